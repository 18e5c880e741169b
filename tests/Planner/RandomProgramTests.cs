using Fusion.Programs;

namespace Fusion.Planner.Tests;

/// <summary>
/// Seeded random programs against the plain reference, with one rule alone on or alone off.
/// FUSION_PLANNER_FORMS and FUSION_PLANNER_FIRINGS set how many there are.
/// </summary>
public sealed class RandomProgramTests
{
    private static readonly Suite Programs = new(TestEnvironment.Seed)
    {
        Forms = TestEnvironment.Number("FUSION_PLANNER_FORMS", 24),
        DataSets = 2,
        MostOperations = 12,
        Types = [typeof(bool), typeof(long), typeof(double)],
    };

    private static readonly int Firings = TestEnvironment.Number("FUSION_PLANNER_FIRINGS", 5);

    [Theory]
    [MemberData(nameof(RuleTests.Rules), MemberType = typeof(RuleTests))]
    public void AgreeWithTheRuleAloneOn(string rule)
    {
        using var context =
            new Context(new() { Passes = [Pass.Default.Single(pass => pass.Name == rule)], Device = Device.Host });
        var candidates = new[] { Cases.Chains, Cases.Programs }.SelectMany(cases =>
            (Programs with { Cases = cases, Forms = 60 * Firings, Hostile = true }).WhereRuleFires(rule, context).Take(Firings));
        var fired = 0;

        foreach (var suite in candidates)
        {
            using var profile = context.Profile();
            suite.Check(context);
            fired += profile.Plans.Any(plan => plan.Rules.Contains(rule)) ? 1 : 0;
        }

        Assert.True(fired > 0, $"{rule} fired in no program, so nothing was tested.");
    }

    [Theory]
    [MemberData(nameof(RuleTests.Rules), MemberType = typeof(RuleTests))]
    public void AgreeWithTheRuleAloneOff(string rule) => Check(pass => pass.Name != rule);

    [Fact]
    public void AgreeWithThePassesReversed() => Check(Pass.Default.Reverse());

    [Theory]
    [MemberData(nameof(RuleTests.Rules), MemberType = typeof(RuleTests))]
    public void ProgramsInWhichTheRuleFiresAgreeWithBlockingMode(string rule)
    {
        ContextOptions alone = new() { Passes = [Pass.Default.Single(pass => pass.Name == rule)] };
        static T With<T>(ContextOptions options, int seed, Func<Expr[], T> use)
        {
            using var data = new Operands(options);
            return use(new ProductPrograms(data, seed).Results());
        }

        var seeds = Enumerable.Range(TestEnvironment.Seed, 1000 * Firings)
            .Where(seed => With(alone, seed, results => Expr.Explain(results).Rules.Count > 0)).Take(Firings).ToList();
        Assert.Equal(Firings, seeds.Count);
        foreach (var seed in seeds)
        {
            var expected = With(new() { Blocking = true }, seed, Operands.Read);
            foreach (var options in new[] { alone, new() })
            {
                var plan = With(options, seed, results => Expr.Explain(results).Summary);
                Assert.True(expected.SequenceEqual(With(options, seed, Operands.Read)), $"Seed {seed} differs:\n{plan}");
            }
        }
    }

    private static void Check(Func<Pass, bool> isOn) => Check(Pass.Default.Where(isOn));

    private static void Check(IEnumerable<Pass> passes)
    {
        using var context = new Context(new ContextOptions { Passes = [.. passes], Device = Device.Host });
        Assert.True(Programs.Check(context) > 0);
    }
}
