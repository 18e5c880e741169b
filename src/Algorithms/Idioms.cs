namespace Fusion.Algorithms;

/// <summary>Phrases of algebra that several algorithms share.</summary>
internal static class Idioms
{
    /// <summary>With fewer entries, looking at the degrees costs more than any order could save.</summary>
    private const int FewEdges = 1000;

    public static long[] Range(long count) => [.. Enumerable.Range(0, checked((int)count)).Select(i => (long)i)];

    /// <summary>The same value at every vertex.</summary>
    public static Vector<T> Everywhere<T>(this Graph graph, T value)
        where T : unmanaged => Vector.Filled(graph.VertexCount, value, graph.Context);

    /// <summary>No value at any vertex.</summary>
    public static Vector<T> Nowhere<T>(this Graph graph)
        where T : unmanaged => new(graph.VertexCount, graph.Context);

    /// <summary>A value at one vertex.</summary>
    public static Vector<T> At<T>(this Graph graph, long vertex, T value)
        where T : unmanaged => new(graph.VertexCount, graph.Context) { [vertex] = value };

    /// <summary>Each entry's own index in place of its value.</summary>
    public static VectorExpr<long> OwnIndex<T>(this VectorExpr<T> vector)
        where T : unmanaged => vector.Apply(IndexOp.RowIndex<long>(0));

    /// <summary>The L1 distance between two vectors, summed in double precision.</summary>
    public static Scalar<double> DistanceTo<T>(this VectorExpr<T> from, VectorExpr<T> to)
        where T : unmanaged => (from - to).Apply(UnaryOp.Abs<double>()).Sum();

    /// <summary>The offers that are below the value held, or for which none is held.</summary>
    public static VectorExpr<T> Below<T>(this VectorExpr<T> offers, VectorExpr<T> held)
        where T : unmanaged => offers.Mask(!offers.EWiseMult(held, BinaryOp.Less<T>()).Apply(UnaryOp.Not<bool>()).Values);

    /// <summary>The edges (i, j) for which <c>test(key[i], key[j])</c> holds.</summary>
    public static MatrixExpr<T> WhereEnds<T, TKey>(this MatrixExpr<T> edges, VectorExpr<TKey> key, BinaryOp<bool> test)
        where T : unmanaged
        where TKey : unmanaged =>
            edges.Mask(edges.BroadcastRows(key, BinaryOp.Second<TKey>()).BroadcastColumns(key, test).Values);

    /// <summary>The matrix with one entry in row i, at column <c>columns[i]</c>.</summary>
    public static Matrix<T> OnePerRow<T>(long[] columns, long width, T value, Context context)
        where T : unmanaged => Matrix.FromEntries(columns.Length, width, Range(columns.Length), columns, value, context: context);

    /// <summary>Moves each vertex to its new root, once some roots have hooked onto others. It shortcuts the hooks too.</summary>
    public static void Follow<T>(this Vector<T> root, Vector<T> hooks)
        where T : unmanaged
    {
        // Pointer jumping, in which a hook drops out as soon as it points at a root.
        using var further = hooks.Gather(hooks).Keep();
        while (further.Count() > 0)
        {
            hooks.Assign(further, mask: further.Structure);
            further.Assign(hooks.Gather(further));
        }

        root.Assign(hooks, mask: hooks.Structure);
        root.Assign(root.Gather(root));
    }

    /// <summary>
    /// The vertices with edges by descending degree, an order in which a row of the lower triangle holds only better-connected
    /// vertices, and so is short. It is null, as not worth a sort, unless the end of a random edge has far more neighbours
    /// than a random vertex.
    /// </summary>
    public static long[]? HubsFirstIfSkewed(this Graph graph)
    {
        if (graph.Adjacency.Count() < FewEdges || graph.EdgeDegree <= 64 ||
            graph.EdgeDegree <= 4.0 * graph.Adjacency.Count() / graph.OutDegrees.Count())
        {
            return null;
        }

        using var negated = (-graph.OutDegrees).Wait();
        var (order, keys) = negated.ToArrays();
        Array.Sort(keys, order);
        return order;
    }

    /// <summary>The bits that hold a vertex index.</summary>
    public static long IndexBits(this Graph graph) =>
        (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)graph.VertexCount + 1) - 1;

    /// <summary>
    /// Distinct non-negative keys in random order: a hash (SplitMix64) above the vertex's <see cref="IndexBits"/>.
    /// </summary>
    public static Vector<long> RandomOrder(this Graph graph, int seed)
    {
        var high = ~graph.IndexBits();
        using var seeds = graph.Everywhere((ulong)(uint)seed << 32);
        return seeds
            .Apply((x, i) => (x + (ulong)i + 1) * 0x9E3779B97F4A7C15)
            .Apply(x => (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9)
            .Apply(x => (x ^ (x >> 27)) * 0x94D049BB133111EB)
            .Apply((x, i) => ((long)(x >> 1) & high) | i)
            .Wait();
    }
}
