namespace Fusion.Algorithms;

/// <summary>
/// Breadth-first search: one product a level, masked by the vertices not yet seen. Whether a level pushes or pulls
/// is the planner's choice. Waiting for the frontier and the result together makes a level one kernel.
/// Method: Yang, "High-Performance Linear Algebra-based Graph Framework on the GPU" (2019).
/// </summary>
public static class BreadthFirstSearch
{
    /// <summary>The number of edges from the source to each vertex that it reaches.</summary>
    public static Vector<int> BfsLevels(
        this Graph graph, long source, IProgress<AlgorithmProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        Require.Vertex(graph, source);
        var steps = new Steps("Breadth-first search", progress, cancellationToken);
        using var level = graph.At(source, 0);
        using var frontier = graph.At(source, true);
        for (var depth = 1; steps.Continue(frontier.Count()); depth++)
        {
            frontier.Assign(frontier.VxM(graph.Adjacency, Semiring.AnyPair<bool>(), mask: !level.Structure));
            level.Assign(depth, mask: frontier.Structure);
            Expr.WaitAll([frontier, level], cancellationToken);
        }

        return level.Wait(cancellationToken);
    }

    /// <summary>A parent one level nearer the source, for each vertex that it reaches. The source is its own parent.</summary>
    public static Vector<long> BfsParents(
        this Graph graph, long source, IProgress<AlgorithmProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        Require.Vertex(graph, source);
        var steps = new Steps("Breadth-first search", progress, cancellationToken);
        using var parent = graph.At(source, source);
        using var frontier = graph.At(source, source);
        while (steps.Continue(frontier.Count()))
        {
            frontier.Assign(frontier.VxM(graph.Adjacency, Semiring.AnyIndex<long>(), mask: !parent.Structure));
            parent.Assign(frontier, mask: frontier.Structure);
            Expr.WaitAll([frontier, parent], cancellationToken);
        }

        return parent.Wait(cancellationToken);
    }
}
