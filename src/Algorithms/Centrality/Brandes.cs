namespace Fusion.Algorithms;

/// <summary>
/// Betweenness: a breadth-first search counts the shortest paths to each vertex, and a sweep back over its levels shares
/// each path among the vertices on it. Method: Brandes, for one source or a batch.
/// </summary>
public static class Brandes
{
    /// <summary>Only ratios of counts matter, so a path counts as 2^-960, which uses the small half of the exponents too.</summary>
    private const double OnePath = 1.0261342003245941e-289;

    /// <summary>Counts above this have reciprocals that underflow. A grid of 1,000 × 1,000 has more paths.</summary>
    private const double MostPaths = 1e290;

    /// <summary>A batch pays while steps are too small to cover their overhead.</summary>
    private const long BatchEntries = 1 << 16;

    /// <summary>
    /// For each vertex, the share of shortest paths through it, summed over pairs that start at one of the sources (by default
    /// every vertex). Paths are measured in edges. The sum is halved on an undirected graph, and not otherwise scaled.
    /// </summary>
    public static Vector<double> Betweenness(
        this Graph graph, IReadOnlyList<long>? sources = null,
        IProgress<AlgorithmProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var starts = Require.Vertices(graph, sources).Distinct().ToArray();
        var steps = new Steps("Betweenness", progress, cancellationToken);
        using var centrality = graph.Everywhere(0.0);
        var left = starts.Length;
        foreach (var batch in starts.Chunk((int)Math.Max(1, BatchEntries / Math.Max(1, graph.VertexCount))))
        {
            steps.Continue(left);
            left -= batch.Length;
            if (batch.Length > 1 && AddBatch(graph, batch, centrality, cancellationToken))
            {
                continue;
            }

            foreach (var source in batch)
            {
                _ = AddSource(graph, source, Counting.Plain, centrality, cancellationToken)
                    || AddSource(graph, source, Counting.Logarithmic, centrality, cancellationToken);
            }
        }

        return (graph.IsDirected ? centrality : centrality * 0.5).Wait(cancellationToken);
    }

    /// <summary>Adds one source's paths, unless there are too many to count.</summary>
    private static bool AddSource(
        Graph graph, long source, Counting count, Vector<double> centrality, CancellationToken cancellationToken)
    {
        using var levels = new Levels<Vector<double>> { graph.At(source, count.One) };
        using var paths = graph.At(source, count.One);
        while (levels[^1].Count() > 0)
        {
            levels.Add(levels[^1].VxM(graph.Adjacency, count.Sum, mask: !paths.Structure).Keep());
            paths.Assign(levels[^1], mask: levels[^1].Structure);
            Expr.WaitAll([levels[^1], paths], cancellationToken);
        }

        if (paths.Max().Wait(cancellationToken) > MostPaths)
        {
            return false;
        }

        // A vertex's share is what it passes back along each path to it: (1 + its dependency) / its paths.
        using var share = levels[^2].Apply(count.Reciprocal).Keep();
        for (var depth = levels.Count - 3; depth > 0; depth--)
        {
            var level = levels[depth];
            using var onward = share.VxM(graph.Backward, count.Sum, mask: level.Structure).Keep();
            centrality.Assign(onward.EWiseMult(level, count.Product), accumulate: BinaryOp.Plus<double>());
            share.Assign(onward.EWiseAdd(level.Apply(count.Reciprocal), count.Plus));
            Expr.WaitAll([share, centrality], cancellationToken);
        }

        return true;
    }

    /// <summary>The same steps, with a row for each source.</summary>
    private static bool AddBatch(Graph graph, long[] sources, Vector<double> centrality, CancellationToken cancellationToken)
    {
        var sum = Semiring.PlusFirst<double>();
        using var levels = new Levels<Matrix<double>> { Idioms.OnePerRow(sources, graph.VertexCount, OnePath, graph.Context) };
        using var paths = new Matrix<double>(sources.Length, graph.VertexCount, graph.Context);
        while (levels[^1].Count() > 0)
        {
            paths.Assign(levels[^1], mask: levels[^1].Structure);
            levels.Add(levels[^1].MxM(graph.Adjacency, sum, mask: !paths.Structure).Wait(cancellationToken));
        }

        if (paths.Max().Wait(cancellationToken) > MostPaths)
        {
            return false;
        }

        using var share = (1.0 / levels[^2]).Keep();
        for (var depth = levels.Count - 3; depth > 0; depth--)
        {
            var level = levels[depth];
            using var onward = share.MxM(graph.Backward, sum, mask: level.Structure).Wait(cancellationToken);
            centrality.Assign((onward * level).ReduceColumns(Monoid.Plus<double>()), accumulate: BinaryOp.Plus<double>());
            share.Assign(onward + 1.0 / level);
        }

        return true;
    }

    /// <summary>The arithmetic of path counts. <paramref name="Product"/> always gives a plain number.</summary>
    private sealed record Counting(double One, Monoid<double> Plus, UnaryOp<double> Reciprocal, BinaryOp<double> Product)
    {
        public static Counting Plain { get; } = new(
            OnePath, Monoid.Plus<double>(), UnaryOp.Reciprocal<double>(), BinaryOp.Times<double>());

        public static Counting Logarithmic => field ??= new(
            0,
            Monoid.Create((double a, double b) => (a > b ? a : b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b))), -1e300),
            UnaryOp.Negate<double>(),
            BinaryOp.Create((double a, double b) => Math.Exp(a + b)));

        public Semiring<double> Sum { get; } = Semiring.Create(Plus, BinaryOp.First<double>());
    }

    private sealed class Levels<T> : List<T>, IDisposable
        where T : IDisposable
    {
        public void Dispose() => ForEach(level => level.Dispose());
    }
}
