using Fusion.Samples;
using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>What a researcher can change from outside; this assembly sees only the public API.</summary>
public sealed class WorkbenchTests
{
    [Fact]
    public void AnAddedPassRewritesAndKeepsTheValue()
    {
        using var o = new Operands(new ContextOptions { Passes = [new SumOfProduct(), .. Pass.Default], Check = true });
        var explanation = o.AB.Sum().Explain();
        Assert.Equal("sum-of-product", explanation.Rules[0]);
        Assert.DoesNotContain("Product", explanation.ToDot(), StringComparison.Ordinal);
        var terms = from a in o.A.Entries() from b in o.B.RowEntries(a.Column) select a.Value * b.Value;
        Assert.Equal(terms.Sum(), o.AB.Sum().Wait());
    }

    [Fact]
    public void TheSamplePassDeclinesWhereItWouldBeWrong()
    {
        using var o = new Operands(new ContextOptions { Passes = [.. Pass.Default, new SumOfProduct()], ReorderFloats = false });
        Expr[] programs =
        [
            o.AB.Max(), o.AB.Mask(o.C.Structure).Sum(), o.A.MxM(o.B, Semiring.MinPlus<long>()).Sum(),
            o.A.MxM(o.B, Semiring.PlusTimes<double>()).Sum(),
        ];
        Assert.All(programs, program => Assert.DoesNotContain("sum-of-product", program.Explain().Rules));
    }

    [Fact]
    public void ARemovedPassLeavesItsWorkUndoneAndTheExplanationSaysSo()
    {
        using var o = new Operands(Pass.Default.Where(pass => pass.Name != "element-wise-fusion"));
        var explanation = ((o.U * 2) + o.V).Explain();
        Assert.Equal(2, explanation.Sources.Count);
        Assert.Contains("no pass in use fuses them", explanation.Summary, StringComparison.Ordinal);
    }

    [Fact]
    public void PassesRunInTheOrderGiven()
    {
        Pass Named(string name) => Pass.Default.Single(pass => pass.Name == name);
        using Operands first = new(Named("reassociation"), Named("mask-first")),
            second = new(Named("mask-first"), Named("reassociation"));
        static Expr Program(Operands o) => o.AB.MxV(o.U, PlusTimes).Mask(!o.V.Where(v => v > 4));
        Assert.Equal(["reassociation", "mask-first"], Program(first).Explain().Rules);
        Assert.Equal(["mask-first", "reassociation"], Program(second).Explain().Rules);
        Assert.Equal(Read(Program(first)), Read(Program(second)));
    }

    [Fact]
    public void APlanIsReusedOnlyWhileAPassWouldDecideTheSame()
    {
        using var o = new Operands(new SumOfProduct());
        long PlansFor(int perRow)
        {
            var (a, b, before) = (o.Sparse(Order, Order, perRow), o.Sparse(Order, Order, perRow), o.Context.Statistics.Plans);
            a.MxM(b, PlusTimes).Sum().Wait();
            return o.Context.Statistics.Plans - before;
        }

        Assert.Equal([1, 0, 1, 0], new[] { 6, 7, 1, 6 }.Select(PlansFor));
    }

    [Fact]
    public void ACostModelDeclinesToFuse()
    {
        using var o = new Operands(new ContextOptions { CostModel = new NeverFuses() });
        var explanation = ((o.U * 2) + o.V).Explain();
        Assert.Equal(2, explanation.Sources.Count);
        Assert.Contains("the cost model declined", explanation.Summary, StringComparison.Ordinal);
    }

    [Fact]
    public void AKernelThatWouldBeTooLargeIsSplit()
    {
        using var o = new Operands(Pass.Default);
        var explanation = Enumerable.Range(0, 40).Aggregate((VectorExpr<long>)o.U, (x, _) => x + o.V).Explain();
        Assert.Equal(2, explanation.Sources.Count);
        Assert.Contains("the kernel would be too large", explanation.Summary, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Direction.Push, true)]
    [InlineData(Direction.Pull, true)]
    [InlineData(Direction.Push, false)]
    [InlineData(Direction.Pull, false)]
    public void TheDirectionIsForcedOrLeftToAReplacedRule(Direction direction, bool forced)
    {
        var rule = new Always(direction);
        using var o = new Operands(forced ? new ContextOptions { Direction = direction } : new() { CostModel = rule });
        var (a, x) = (o.Sparse(4096, 4096, 8), o.Dense(4096));
        var expected = new long[4096];
        var dense = x.ToDense(0);
        a.Entries().ToList().ForEach(entry => expected[entry.Column] += dense[entry.Row] * entry.Value);

        using var profile = o.Context.Profile();
        Assert.Equal(expected, x.VxM(a, PlusTimes).Wait().ToDense(0));
        Assert.Equal(direction, Assert.Single(profile.Launches).Direction);
        Assert.Equal(forced ? [] : [4096L], rule.Frontiers);
    }

    [Theory]
    [InlineData("type", "became a vector<double>")]
    [InlineData("rank", "became a scalar")]
    [InlineData("shape", "inputs of the wrong shape")]
    [InlineData("arity", "has 1 inputs and needs 2")]
    [InlineData("unary", "needs an operator of 2 operands")]
    [InlineData("operator", "lacks its operator")]
    public void TheVerifierNamesThePassThatBrokeTheIr(string fault, string cause)
    {
        using var o = new Operands(new Rewrites("vandal", node => node.Kind != NodeKind.Intersect ? null : fault switch
        {
            "type" => Node.Create(NodeKind.Apply, UnaryOp.Identity<double>(), node.Inputs[0]),
            "rank" => Node.Create(NodeKind.Reduce, Monoid.Plus<long>(), node.Inputs[0]),
            "shape" => node.With(node.Inputs[0], node.Inputs[1].Inputs[0]),
            "arity" => node.With(node.Inputs[0]),
            "unary" => Node.Create(NodeKind.Intersect, UnaryOp.Negate<long>(), [.. node.Inputs]),
            _ => Node.Create(NodeKind.Apply, null, node.Inputs[0]),
        }));
        var error = Assert.Throws<InvalidOperationException>(() => (o.U * o.Dense(2 * Order).Extract(0..Order)).Wait());
        Assert.StartsWith("The pass 'vandal' broke the IR", error.Message, StringComparison.Ordinal);
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal(o.U.ToDense(0).Sum(), o.U.Sum().Wait());
    }

    [Fact]
    public void APassThatNeverStopsIsNamed()
    {
        using var o = new Operands(
            new Rewrites("restless", node => node.Kind == NodeKind.Intersect ? node.With([.. node.Inputs.Reverse()]) : null));
        var error = Assert.Throws<InvalidOperationException>(() => (o.U * o.V).Explain());
        Assert.StartsWith("The pass 'restless' did not stop", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheCheckingModeNamesTheFirstNodeThatDiffersAndItsPass()
    {
        var unsound = new Rewrites("drops-a-factor", node => node.Kind == NodeKind.Intersect ? node.Inputs[0] : null);
        using var o =
            new Operands(new ContextOptions { Passes = [Pass.Default[0], unsound, .. Pass.Default.Skip(1)], Check = true });
        Assert.Equal(2 * o.U.ToDense(0).Sum(), (o.U * 2).Sum().Wait());
        var error = Assert.Throws<InvalidOperationException>(() => (((o.U * 2) * o.V) + o.U).Sum().Wait());
        Assert.Matches(
            @"^After the pass 'drops-a-factor', n\d+ = Intersect\[times\].* differs from blocking mode", error.Message);
    }

    [Fact]
    public void TheCheckingModeChecksThePlanThatWouldRun()
    {
        var calls = 0;
        var once = new Rewrites("once", node => node.Kind == NodeKind.Intersect && calls++ == 0 ? node.Inputs[0] : null);
        using var o = new Operands(new ContextOptions { Passes = [once], Check = true });
        var error = Assert.Throws<InvalidOperationException>(() => (o.U * o.V).Sum().Wait());
        Assert.StartsWith("After passes that do not always do the same (once), ", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ANodeOfAnotherPlanIsRefused()
    {
        Node? kept = null;
        using var o = new Operands(new Rewrites("hoarder", node =>
        {
            kept ??= node.Inputs[0];
            return node.Kind == NodeKind.Apply ? kept : null;
        }));
        (o.U * o.V).Wait();
        Assert.Contains("a node of another plan", Assert.Throws<InvalidOperationException>(() => (-o.V).Wait()).Message);
    }

    [Fact]
    public void AQuestionThatFailsWhenAskedAgainNamesItsPass()
    {
        using var o = new Operands(new AsksOnce());
        o.U.Sum().Wait();
        Assert.Contains("the pass 'asks-once'", Assert.Throws<InvalidOperationException>(() => o.V.Sum().Wait()).Message);
    }

    private sealed class AsksOnce : FusionPass
    {
        public override string Name => "asks-once";

        public override void Fuse(FusionGraph graph)
        {
            var left = new Queue<Node>(graph.Nodes);
            graph.Context.Decide(data => data.Entries(left.Dequeue()) > 0);
        }
    }

    private sealed class Rewrites(string name, Func<Node, Node?> rewrite) : Pass
    {
        public override string Name => name;

        public override Node? Rewrite(Node node, PassContext context) => rewrite(node);
    }

    private sealed class NeverFuses : CostModel
    {
        public override bool Fuses(Node first, Node second) => false;
    }

    private sealed class Always(Direction direction) : CostModel
    {
        public List<long> Frontiers { get; } = [];

        public override Direction Choose(ProductWork work)
        {
            Frontiers.Add(work.Frontier);
            return direction;
        }
    }
}
