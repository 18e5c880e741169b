namespace Fusion.Algorithms;

/// <summary>
/// Triangle counting: with L the edges that lead to a lower index, each triangle appears once in L·Lᵀ masked by L.
/// Method: Wolf, Deveci, Berry, Hammond and Rajamanickam's masked product.
/// </summary>
public static class Triangles
{
    /// <summary>The number of triangles. Direction and self-loops are ignored.</summary>
    public static long TriangleCount(this Graph graph, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(graph);
        using var undirected = graph.IsDirected ? graph.ToUndirected() : null;
        graph = undirected ?? graph;
        using var lower = graph.HubsFirstIfSkewed() is { } order
            ? LowerInOrder(graph, order, cancellationToken)
            : graph.Pattern.Tril(-1).Wait(cancellationToken);
        return lower.MxM(lower.T, Semiring.PlusPair<long>(), mask: lower.Structure).Sum().Wait(cancellationToken);
    }

    /// <summary>
    /// L with the vertices renumbered. Half the edges are dropped first, so only its short rows are moved and sorted.
    /// </summary>
    private static Matrix<bool> LowerInOrder(Graph graph, long[] order, CancellationToken cancellationToken)
    {
        using var place = Vector.FromEntries<int>(
            graph.VertexCount, order, [.. Enumerable.Range(0, order.Length)], context: graph.Context);
        return graph.Pattern.WhereEnds(place, BinaryOp.Greater<int>()).Extract(order, order).Wait(cancellationToken);
    }
}
