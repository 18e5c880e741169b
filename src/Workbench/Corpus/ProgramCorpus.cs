using Fusion.Algorithms;

namespace Fusion.Workbench;

/// <summary>Programs of the kinds that users write first: solvers, learning on graphs, and a graph that keeps changing.</summary>
internal static class ProgramCorpus
{
    private const int Features = 32;
    private const int Rounds = 5;

    private static readonly Semiring<float> PlusTimes = Semiring.PlusTimes<float>();
    private static readonly Monoid<float> Sum = Monoid.Plus<float>();

    public static (string Name, Action<CorpusData> Run)[] All =>
    [
        ("cg", ConjugateGradients),
        ("gemm", data => data.Dense(128, 128).MxM(data.Dense(128, 128, 1), PlusTimes).Wait().Dispose()),
        ("gemm-nt", data => data.Dense(128, 128).MxM(data.Dense(128, 128, 1).T, PlusTimes).Wait().Dispose()),
        ("gcn", Convolution),
        ("gat", Attention),
        ("ppr16", data => PersonalRanks(data, byColumn: false)),
        ("ppr16-columns", data => PersonalRanks(data, byColumn: true)),
        ("topk", NearestNeighbours),
        ("louvain", LocalMoves),
        ("msbfs", SearchFromSources),
        ("traffic", TrafficWindows),
        ("stream", ChangingGraph),
        ("elements", SingleEntries),
        ("rowupdate", RowUpdates),
        ("tiny", SmallSearch),
    ];

    /// <summary>Solves (L + I) x = b for the road graph's Laplacian L.</summary>
    private static void ConjugateGradients(CorpusData data)
    {
        var edges = data.Road.Weights<float>();
        using var diagonal = (edges.ReduceRows(Sum) + 1f).Wait();
        using Vector<float> solution = Vector.Filled(data.Order, 0f), residual = Vector.FromDense<float>(data.Noise(data.Order));
        using var direction = residual.Keep();
        var error = (residual * residual).Sum().Wait();
        for (var round = 0; round < Rounds; round++)
        {
            using var image = ((diagonal * direction) - edges.MxV(direction, PlusTimes)).Keep();
            var (step, before) = (error / (direction * image).Sum().Wait(), error);
            solution.Assign(solution + (step * direction));
            residual.Assign(residual - (step * image));
            error = (residual * residual).Sum().Wait();
            direction.Assign(residual + (error / before * direction));
        }

        solution.Wait();
    }

    private static void Convolution(CorpusData data)
    {
        var mixed = data.Weights.MxM(data.Dense(data.Order, 2 * Features), PlusTimes)
            .MxM(data.Dense(2 * Features, Features, 1), PlusTimes);
        mixed.BroadcastColumns(Vector.FromDense<float>(data.Noise(Features, 2)), BinaryOp.Plus<float>())
            .Apply(h => Math.Max(h, 0f)).Wait().Dispose();
    }

    private static void Attention(CorpusData data)
    {
        Matrix<float> Embedding(int stream) => data.Dense(data.Order, Features, stream);
        var scores = Embedding(0).MxM(Embedding(1).T, PlusTimes, mask: data.Links.Structure);
        var raised = scores.BroadcastRows(scores.ReduceRows(Monoid.Max<float>()), (score, top) => MathF.Exp(score - top));
        raised.BroadcastRows(raised.ReduceRows(Sum), BinaryOp.Divide<float>()).MxM(Embedding(2), PlusTimes).Wait().Dispose();
    }

    private static void PersonalRanks(CorpusData data, bool byColumn)
    {
        var walk = data.Weights.BroadcastRows(data.Weights.ReduceRows(Sum), BinaryOp.Divide<float>());
        using var steps = (byColumn ? walk.T : walk).Keep();
        using var home = (byColumn ? data.SourceRows(1f).T : data.SourceRows(1f)).Keep();
        using var ranks = home.Keep();
        for (var round = 0; round < Rounds; round++)
        {
            ranks.Assign((0.85f * (byColumn ? steps.MxM(ranks, PlusTimes) : ranks.MxM(steps, PlusTimes))) + (0.15f * home));
        }

        ranks.Wait();
    }

    /// <summary>The ten rows most like each, by cosine.</summary>
    private static void NearestNeighbours(CorpusData data)
    {
        var rows = data.Small.Weights<float>();
        var units = rows.BroadcastRows((rows * rows).ReduceRows(Sum), (entry, squares) => entry / MathF.Sqrt(squares));
        units.MxM(units.T, PlusTimes).Select(IndexOp.OffDiagonal(0)).RowTopK(10).Wait().Dispose();
    }

    /// <summary>Each vertex joins the community that raises modularity most.</summary>
    private static void LocalMoves(CorpusData data)
    {
        var (edges, sum) = (data.Social.Weights<double>(), Monoid.Plus<double>());
        long[] vertices = [.. Enumerable.Range(0, data.Order).Select(vertex => (long)vertex)];
        using var strength = edges.ReduceRows(sum).Keep();
        using var labels = Vector.FromDense<long>(vertices);
        var whole = strength.Sum().Wait();
        for (var round = 0; round < 2; round++)
        {
            using var members = Matrix.FromEntries(data.Order, data.Order, vertices, labels.ToDense(), 1.0);
            var ties = edges.MxM(members, Semiring.PlusTimes<double>());
            var byChance = ties.BroadcastRows(strength, BinaryOp.Second<double>())
                .BroadcastColumns(strength.Scatter(labels, data.Order, sum), BinaryOp.Times<double>());
            labels.Assign((ties - (byChance / whole)).RowArgMax().FillMissing(labels));
        }

        labels.Wait();
    }

    private static void SearchFromSources(CorpusData data)
    {
        using var frontiers = data.SourceRows(true);
        using var levels = new Matrix<int>(data.Sources.Length, data.Order);
        for (var depth = 0; frontiers.Count() > 0; depth++)
        {
            levels.Assign(depth, mask: frontiers.Structure);
            frontiers.Assign(frontiers.MxM(data.Links, Semiring.AnyPair<bool>()).Mask(!levels.Structure));
        }
    }

    /// <summary>Adds up windows of packets between 32-bit addresses, and finds the busiest.</summary>
    private static void TrafficWindows(CorpusData data)
    {
        long[] Addresses(int stream) =>
            Array.ConvertAll(data.Noise(data.Order, stream), noise => (uint)((long)(noise * noise * 4000) * 0x9E3779B1) + 0L);
        var all = Enumerable.Range(0, 4).Select(window => (MatrixExpr<long>)Matrix.FromEntries<long>(
            1L << 32, 1L << 32, Addresses(2 * window), Addresses((2 * window) + 1), [.. Enumerable.Repeat(1L, data.Order)],
            BinaryOp.Plus<long>()));
        using var packets = all.Aggregate((sum, window) => sum + window).Keep();
        Expr.WaitAll(
            packets.Sum(), packets.ReduceRows(Monoid.Plus<long>()).Max(), packets.ReduceColumns(Monoid.Plus<long>()).Max());
        packets.RowCounts().Max().Wait();
    }

    private static void ChangingGraph(CorpusData data)
    {
        using var links = data.Links.Keep();
        foreach (var (from, to) in data.Sources.Zip(data.Sources.Skip(1)).Take(Rounds))
        {
            links[from, to] = true;
            links.Remove(to, from);
            links.Row(from).VxM(links, Semiring.AnyPair<bool>()).Count();
        }
    }

    private static void SingleEntries(CorpusData data)
    {
        using var depths = Vector.Filled(data.Order, 0L);
        foreach (var (row, column, _) in data.Links.Entries().Take(data.Order))
        {
            depths[row] = Math.Max(depths[row], depths[column] + 1);
        }

        depths.Max().Wait();
    }

    private static void RowUpdates(CorpusData data)
    {
        using var table = data.Dense(data.Order, Features);
        foreach (var (target, source) in data.Sources.Zip(data.Sources.Skip(1)).Take(Rounds))
        {
            table.AssignRow(target, Indices.All, table.Row(target) + (0.1f * table.Row(source)));
        }

        table.Wait();
    }

    private static void SmallSearch(CorpusData data)
    {
        var (links, order) = (data.Small.Weights<bool>().Wait(), data.Small.VertexCount);
        using var levels = new Vector<int>(order);
        using var frontier = new Vector<bool>(order) { [links.Entries().First().Row] = true };
        for (var depth = 0; frontier.Count() > 0; depth++)
        {
            levels.Assign(depth, mask: frontier.Structure);
            frontier.Assign(frontier.VxM(links, Semiring.AnyPair<bool>()).Mask(!levels.Structure));
        }
    }
}
