using Fusion.Programs;
using Fusion.Samples;
using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>Fusion passes written from outside; this assembly sees only the public API.</summary>
public sealed class FusionTests
{
    private static readonly Pass[] Rewrites = [.. Pass.Default.Where(pass => pass is not FusionPass)];

    /// <summary>The project file compiles these passes' own source into this assembly.</summary>
    [Fact]
    public void TheBuiltInFusionsAndMaskFirstPlanAlikeFromHere()
    {
        Pass[] copies = [new MaskFirst(), new ProductFusion(), new ProductChains(), new ElementWiseFusion(), new SharedSweeps(),
            new InPlaceUpdate()];
        Assert.All(copies, copy => Assert.Same(GetType().Assembly, copy.GetType().Assembly));
        Assert.Empty(Pass.Default.OfType<FusionPass>().Select(pass => pass.Name).Except(copies.Select(copy => copy.Name)));
        var passes = Pass.Default.Select(pass => Array.Find(copies, copy => copy.Name == pass.Name) ?? pass).ToList();

        Assert.All(RuleCases.Fires.Values.Concat(RuleCases.Declines.Values), program =>
        {
            using Operands inside = new(Pass.Default), outside = new(passes);
            Assert.Equal(Expr.Explain(program(inside)).Summary, Expr.Explain(program(outside)).Summary);
        });
    }

    [Theory]
    [InlineData("total", "one needs the whole of the other before it starts")]
    [InlineData("products", "a kernel has one product")]
    [InlineData("shapes", "they visit different shapes")]
    [InlineData("between", "another step must run between them")]
    [InlineData("rearranged", "a rearrangement runs no generated kernel")]
    public void AnIllegalGroupIsRefusedWithItsReason(string name, string reason)
    {
        using var o = new Operands(new Fuses(graph => graph.Merge(graph.Nodes[0], graph.Nodes[^1])));
        Expr[] program = name switch
        {
            "total" => [o.U * o.U.Sum()],
            "products" => [o.AB, o.B.MxM(o.C, PlusTimes)],
            "shapes" => [o.U * 2, o.Dense(Order + 1) * 2],
            "between" => [(o.U * 2).VxM(o.A, PlusTimes) + o.V],
            _ => [o.U.Extract(0..4) * 2],
        };

        var error = Assert.Throws<InvalidOperationException>(() => Read(program));
        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void UnrelatedNodesShareAKernelOnlyInRunsWhereTheirShapesAgree()
    {
        using var o = new Operands(new Fuses(graph => graph.TryMerge(graph.Nodes)));
        foreach (var (size, launches) in new[] { (Order, 1), (1000, 2), (3, 2), (Order, 1) })
        {
            var (x, before) = (o.Dense(size), o.Context.Statistics.Launches);
            Scalar<long> first = o.U.Sum(), second = x.Sum();
            Expr.WaitAll(first, second);
            Assert.Equal(launches, o.Context.Statistics.Launches - before);
            Assert.Equal((o.U.ToDense(0).Sum(), x.ToDense(0).Sum()), (first.Wait(), second.Wait()));
        }
    }

    [Fact]
    public void ADiamondDoesNotGetAroundAVeto()
    {
        using var o = new Operands(new ContextOptions { CostModel = new KeepsApart(NodeKind.Select, NodeKind.Union) });
        var top = o.U.Select(u => u > 2);
        Assert.Equal(2, (top + (top * o.V)).Explain().Sources.Count);
    }

    [Theory]
    [InlineData(Cases.Programs)]
    [InlineData(Cases.Chains)]
    public void NoMergesOrOverwritesGiveAWrongValue(Cases cases)
    {
        var (random, merges) = (new Random(TestEnvironment.Seed), 0);
        void Meddle(FusionGraph graph)
        {
            Node Any() => graph.Nodes[random.Next(graph.Nodes.Count)];
            for (var attempt = 0; attempt < 3 * graph.Nodes.Count; attempt++)
            {
                Node[] nodes = [Any(), Any(), Any()];
                var isApart = !graph.GroupOf(nodes[0]).Contains(nodes[1]);
                merges += graph.TryMerge(nodes[..random.Next(2, 4)]) && isApart ? 1 : 0;
            }

            foreach (var edge in graph.Edges)
            {
                graph.TryOverwrite(Any(), edge.From);
                graph.TryOverwrite(edge.To, edge.From);
            }
        }

        using var context = new Context(new() { Passes = [.. Rewrites, new Fuses(Meddle)], Device = Device.Host });
        var forms = TestEnvironment.Number("FUSION_PLANNER_FORMS", 24);
        new Suite(TestEnvironment.Seed)
        {
            Cases = cases,
            Forms = forms,
            DataSets = 3,
            MostOperations = 12,
            Hostile =
            true
        }.Check(context);
        Assert.True(merges > 0);
    }

    [Fact]
    public void ANodeBetweenTwoKernelsJoinsTheOneThatSparesStoringIt()
    {
        using var o = new Operands(Pass.Default);
        var x = o.U + o.V;
        var result = (x * o.V) - o.A.MxV(x, PlusTimes);
        using var profile = o.Context.Profile();
        result.Wait();
        Assert.Equal([Order, Order], profile.Launches.Select(launch => launch.EntriesStored));
    }

    [Fact]
    public void TheSamplePartitionerStoresNoMoreThanItMust()
    {
        using Operands o = new([.. Rewrites, new ExhaustiveFusion()]), blocking = new(new ContextOptions { Blocking = true });
        static Expr Program(Operands o) => ((o.AB * 2) + o.C).ReduceRows(Monoid.Plus<long>());
        Assert.Single(Program(o).Explain().Sources);
        Assert.Equal(Read(Program(blocking)), Read(Program(o)));
    }

    private sealed class Fuses(Action<FusionGraph> fuse) : FusionPass
    {
        public override string Name => "meddler";

        public override void Fuse(FusionGraph graph) => fuse(graph);
    }

    private sealed class KeepsApart(NodeKind one, NodeKind other) : CostModel
    {
        public override bool Fuses(Node first, Node second) => (first.Kind, second.Kind) != (one, other);
    }
}
