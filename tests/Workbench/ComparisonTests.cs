using static Fusion.Workbench.Tests.SamplePrograms;

namespace Fusion.Workbench.Tests;

public sealed class ComparisonTests : IDisposable
{
    private readonly Context context = NewContext();
    private readonly Workload chain;

    public ComparisonTests()
    {
        using var x = Vector.FromDense<long>([.. Enumerable.Range(0, 1000).Select(k => (long)k)], context);
        chain = Workload.Capture("<chain>", () => ((x * x) + x).Sum().Wait(), context);
    }

    public void Dispose()
    {
        chain.Dispose();
        context.Dispose();
    }

    [Fact]
    public void CountsTheLaunchesAndBytesThatFusionSpares()
    {
        var comparison = Comparison.Run([chain], ("default", Pass.Default), ("none", []));

        Assert.True(comparison.AllAgree);
        Assert.Equal(
            [("<chain>", "default", 1, 0), ("<chain>", "none", 3, 2 * 1000 * sizeof(long))],
            comparison.Measurements.Select(run => (run.Workload, run.Contender, (int)run.Launches, (int)run.Bytes)));
        Assert.Matches(@"\n +none +[\d.]+ +[\d.]+ +3 +16,000  agrees\n", comparison.ToString());
        Assert.Contains("<td>&lt;chain&gt;", comparison.ToHtml());
        Assert.Contains("<td>16,000", comparison.ToHtml());
        Assert.DoesNotContain("<chain>", comparison.ToHtml());
    }

    [Fact]
    public void NamesTheWaitWhereAPassIsWrongOrThrows()
    {
        Pass wrong = new Rewrites(node => node.Kind == NodeKind.Union ? node.Inputs[1] : null),
            broken = new Rewrites(_ => throw new InvalidOperationException("No idea."));

        var comparison = Comparison.Run([chain], ("default", Pass.Default), ("wrong", [wrong]), ("broken", [broken]));

        // The sums of 0..999, and of that with its squares.
        Assert.False(comparison.AllAgree);
        Assert.Null(comparison.Measurements[0].Problem);
        Assert.Matches("^wait 1, .*Reduce.* is 499500, and should be 333333000$", comparison.Measurements[1].Problem);
        Assert.Equal("wait 1 failed: No idea.", comparison.Measurements[2].Problem);
    }

    [Fact]
    public void TheCorpusCallsEveryBundledAlgorithmAndAllOfItCanBeSaved()
    {
        using var folder = new ScratchFolder();
        var corpus = Corpus.Capture(scale: 6);

        Assert.Equal(Corpus.Names, corpus.Select(workload => workload.Name));
        Assert.All(corpus, workload =>
        {
            workload.Save(folder[workload.Name]);
            using var loaded = Workload.Load(folder[workload.Name]);
            Assert.InRange(loaded.Waits, 1, 40);
        });
        var calls = File.ReadAllText(Path.Combine(TestEnvironment.Root, "src", "Workbench", "Corpus", "AlgorithmCorpus.cs"));
        var algorithms = typeof(Algorithms.Graph).Assembly.ExportedTypes.Where(
            type => type.IsAbstract && type.IsSealed && type.Name != "Generators");
        Assert.All(algorithms, type => Assert.Contains(type.GetMethods(), method =>
            calls.Contains($".{method.Name}", StringComparison.Ordinal) && method.IsStatic));
    }

    [Fact]
    public void AnUnknownNameIsRefusedWithTheKnownOnes() =>
        Assert.Contains("has no 'bsf'. It has bfs, ", Assert.Throws<ArgumentException>(() => Corpus.Capture(["bsf"])).Message);

    private sealed class Rewrites(Func<Node, Node?> rewrite) : Pass
    {
        public override string Name => "rewrites";

        public override Node? Rewrite(Node node, PassContext context) => rewrite(node);
    }
}
