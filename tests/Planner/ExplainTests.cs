using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>Where a step's operands exist, <c>Explain</c> shows the kernel that will run, and asking changes nothing.</summary>
public sealed class ExplainTests
{
    private const int Large = 1 << 14;

    [Fact]
    public void WhileAProductEarnsATransposeAndThenSlices()
    {
        using var o = new Operands(Pass.Default);
        var (a, x) = (o.Sparse(Large, Large, 8), o.Dense(Large));

        var variants = Enumerable.Range(0, 8).Select(_ => RunAsExplained(o, x.VxM(a, PlusTimes)).Variant).ToList();

        Assert.Equal(["push in buckets", "pull", "pull over SlimSell"], variants.Distinct());
    }

    [Fact]
    public void ExplainingOftenEarnsNothing()
    {
        using var o = new Operands(Pass.Default);
        var product = o.Dense(Large).VxM(o.Sparse(Large, Large, 8), PlusTimes);
        var before = o.Context.Statistics;

        Assert.Single(Enumerable.Range(0, 20).Select(_ => product.Explain().ToString()).Distinct());
        Assert.Equal(before, o.Context.Statistics);
        Assert.Equal(Direction.Push, RunAsExplained(o, product).Direction);
    }

    [Theory]
    [InlineData(Direction.Push)]
    [InlineData(Direction.Pull)]
    public void UnderAUsersRuleForTheDirection(Direction direction)
    {
        using var o = new Operands(new ContextOptions { CostModel = new Always(direction) });
        Assert.Equal(direction, RunAsExplained(o, o.Dense(4096).VxM(o.Sparse(4096, 4096, 8), PlusTimes)).Direction);
    }

    [Fact]
    public void ForAnUpdateInPlace()
    {
        using var o = new Operands(Pass.Default);
        using var x = o.Dense(Large);
        x.Assign(Vector.FromEntries<long>(Large, [5], [7], context: o.Context), accumulate: BinaryOp.Plus<long>());
        Assert.True(RunAsExplained(o, x).InPlace);
    }

    [Fact]
    public void ForTheFirstKernelOfRandomPrograms()
    {
        var compared = 0;
        foreach (var seed in Enumerable.Range(TestEnvironment.Seed, 25))
        {
            using var o = new Operands(Pass.Default);
            var results = Array.ConvertAll(new ProductPrograms(o, seed).Results(), Kept);
            var explained = Expr.Explain(results).Sources;
            using var profile = o.Context.Profile();
            Expr.WaitAll(results);
            if (profile.Launches is [{ Source.Length: > 0 } first, ..])
            {
                Assert.Equal(explained[0], first.Source);
                compared++;
            }
        }

        Assert.InRange(compared, 10, 25);
    }

    private static LaunchRecord RunAsExplained(Operands o, Expr result)
    {
        var explained = Assert.Single(result.Explain().Sources);
        using var profile = o.Context.Profile();
        Expr.WaitAll(Kept(result));
        var launch = Assert.Single(profile.Launches);
        Assert.Equal(explained, launch.Source);
        return launch;
    }

    private sealed class Always(Direction direction) : CostModel
    {
        public override Direction Choose(ProductWork work) => direction;
    }
}
