namespace Fusion.Algorithms.Tests;

public sealed class CentralityTests : Suite
{
    [Theory, MemberData(nameof(Targets))]
    public void Case24PageRankOnOneEdge(Target target) =>
        Close([0.3509, 0.6491], Sample.Of(2, directed: true, (0, 1)).ToGraph(Open(target)).PageRank(), 1e-4);

    [Theory, MemberData(nameof(HostTargets))]
    public void PageRank(Target target) => Each(target, Sample.All, (sample, graph) =>
    {
        Close(Reference.PageRank(sample, 3), graph.PageRank(new() { Iterations = 3, Tolerance = 1 }));
        Close(Reference.PageRank(sample, 0), graph.PageRank(new() { Iterations = 0 }));
        var converged = Reference.PageRank(sample, 150);
        Close(converged, graph.PageRank(), 1e-5);
        Close(converged, graph.PageRank<float>().Cast<double>().Wait(), 1e-5);
    });

    [Theory, MemberData(nameof(HostTargets))]
    public void AdaptivePageRank(Target target) => Each(target, Sample.All, (sample, graph) =>
        Close(Reference.PageRank(sample, 150), graph.PageRank(new() { Adaptive = true }), 1e-5));

    [Theory, MemberData(nameof(HostTargets))]
    public void WeightedPersonalizedPageRank(Target target) => Each(target, Sample.NonEmpty, (sample, graph) =>
    {
        var jumps = new double[sample.Order];
        jumps[0] += 0.25;
        jumps[^1] += 0.75;
        var given = new Vector<double>(sample.Order) { [0] = 8 * jumps[0], [sample.Order - 1] = 8 * jumps[^1] };
        var options = new PageRankOptions { Weighted = true, Personalization = given, Iterations = 6 };
        Close(Reference.PageRank(sample, 6, weighted: true, jumps), graph.PageRank(options));
    });

    [Theory, MemberData(nameof(HostTargets))]
    public void Betweenness(Target target) => Each(target, Sample.All, (sample, graph) =>
    {
        Close(Reference.Betweenness(sample, sample.Vertices), graph.Betweenness());
        foreach (var source in sample.Sources.Take(sample.Order))
        {
            Close(Reference.Betweenness(sample, [source]), graph.Betweenness([source]));
        }
    });

    [Theory, MemberData(nameof(HostTargets))]
    public void BetweennessWithMorePathsThanADoubleHolds(Target target)
    {
        // Complete layers of 16. The last has 10^576 paths to each vertex, which plain counts just hold, or else 10^625.
        foreach (var depth in new[] { 480, 520 })
        {
            var layers = Sample.Of((depth + 1) * 16, directed: true,
                [.. from v in Enumerable.Range(0, depth * 16) from k in Enumerable.Range(0, 16) select (v, v / 16 * 16 + 16 + k)]);
            Close(Reference.Betweenness(layers, [0, 1]), layers.ToGraph(Open(target)).Betweenness([0, 1]), 1e-8);
        }
    }

    [Theory, MemberData(nameof(HostTargets))]
    public void Closeness(Target target) => Each(target, Sample.All, (sample, graph) =>
    {
        var levels = sample.Vertices.Select(source => Reference.Levels(sample, source)).ToArray();
        var expected = sample.Vertices.Select(v => levels.Select(level => level[v]).Where(hops => hops > 0).ToArray())
            .Select(hops => hops.Length == 0 ? 0 : hops.Length / (sample.Order - 1.0) / hops.Average()!.Value).ToArray();
        Close(expected, graph.Closeness());
        if (sample.Order > 0)
        {
            var (vertex, value) = Assert.Single(graph.Closeness([sample.Order / 2]).Entries());
            Assert.Equal(expected[sample.Order / 2], value, 1e-12);
            Assert.Equal(sample.Order / 2, vertex);
        }
    });

    [Theory, MemberData(nameof(Targets))]
    public void KatzSumsTheDiscountedWalks(Target target) => Each(target, Sample.All, (sample, graph) =>
    {
        double[] walks = [.. sample.Vertices.Select(_ => 1.0)], total = walks;
        for (var length = 1; length < 60; length++)
        {
            walks = [.. Reference.Multiply(sample, walks).Select(x => 0.004 * x)];
            total = [.. total.Zip(walks, (a, b) => a + b)];
        }

        Close(total.Select(x => x / Math.Sqrt(total.Sum(y => y * y))), graph.Katz(alpha: 0.004), 1e-7);
    });

    [Theory, MemberData(nameof(HostTargets))]
    public void HitsIsAFixedPoint(Target target) => Each(target, Sample.All, (sample, graph) =>
    {
        var (hubs, authorities) = graph.Hits(tolerance: 1e-3, maxIterations: 10_000);
        Close(Scaled(Reference.Multiply(sample, Full(authorities), transposed: true)), hubs);
        Close(Scaled(Reference.Multiply(sample, Full(hubs))), authorities, 1e-2);
        Assert.Equal(sample.Arcs.Any(e => e.Weight > 0) ? 1 : 0, Full(hubs).Sum(), 1e-9);

        static IEnumerable<double> Scaled(double[] x) => x.Select(value => value == 0 ? 0 : value / x.Sum());
    });
}
