using System.Numerics;
using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>A minimum or maximum that is then compared, against loops that drop no term.</summary>
public sealed class LimitedPushTests
{
    private const int Order = 9001;
    private readonly Random _random = new(TestEnvironment.Seed);

    public static MatrixTheoryData<bool, string, bool> Comparisons => new([true, false], ["<", "<=", ">", ">="], [true, false]);

    [Theory]
    [MemberData(nameof(Comparisons))]
    public void IntegerTermsAreDroppedOnlyByATestThatTheBestOnePasses(bool minimum, string relation, bool negated) =>
        Assert.Equal(
        minimum == (relation[0] == '<') != negated, Check(minimum, relation, negated, () => _random.Next(-40, 40)));

    [Theory]
    [MemberData(nameof(Comparisons))]
    public void FloatTermsAreDroppedOnlyByATestThatNaNFails(bool minimum, string relation, bool negated) => Assert.Equal(
        minimum == (relation[0] == '<') && !negated,
        Check(minimum, relation, negated, () => _random.Next(8) == 0 ? double.NaN : _random.Next(-40, 40)));

    [Fact]
    public void NoTermIsDroppedIfTheResultsThatFailAreReadToo()
    {
        using var context = new Context(new() { Device = Device.Host, Direction = Direction.Push });
        using var a = Matrix.FromEntries<int>(1, 3, [0, 0, 0], [0, 1, 2], [1, 20, 300], context: context);
        using var x = Vector.FromDense<int>([4000], context);
        var product = x.VxM(a, Semiring.MinPlus<int>());
        var (below, all) = (product.Select(sum => sum < 4100).Sum(), product.Sum());
        Expr.WaitAll(below, all);
        Assert.Equal((4001 + 4020, 4001 + 4020 + 4300), (below.Wait(), all.Wait()));
    }

    /// <summary>
    /// Keeps the results that pass or have nothing to be compared with; returns whether the kernels sifted their terms.
    /// </summary>
    private bool Check<T>(bool minimum, string relation, bool negated, Func<T> next)
        where T : unmanaged, INumber<T>
    {
        using var context = new Context(new() { Device = Device.Host, Direction = Direction.Push, Threads = 3 });
        Dictionary<int, T> Row(int entries) =>
            Enumerable.Range(0, entries).Select(_ => _random.Next(Order)).Distinct().ToDictionary(j => j, _ => next());
        Vector<T> ToVector(Dictionary<int, T> row) =>
            Vector.FromEntries<T>(Order, [.. row.Keys], [.. row.Values], context: context);
        var (rows, held) = (Enumerable.Range(0, Order).Select(_ => Row(_random.Next(20))).ToArray(), Row(Order));
        using var a = Matrix.FromEntries<T>(
            Order, Order, rows.SelectMany((row, i) => row.Select(_ => i)).ToArray(), rows.SelectMany(row => row.Keys).ToArray(),
            rows.SelectMany(row => row.Values).ToArray(), context: context);
        (BinaryOp<bool> Operator, Func<T, T, bool> Holds) test = relation switch
        {
            "<" => (BinaryOp.Less<T>(), (x, y) => x < y),
            "<=" => (BinaryOp.LessOrEqual<T>(), (x, y) => x <= y),
            ">" => (BinaryOp.Greater<T>(), (x, y) => x > y),
            _ => (BinaryOp.GreaterOrEqual<T>(), (x, y) => x >= y),
        };
        using var profile = context.Profile();
        foreach (var frontier in new[] { Row(300), Row(Order) })
        {
            var expected = frontier.SelectMany(
                entry => rows[entry.Key].Select(edge => (edge.Key, Term: entry.Value + edge.Value)))
                .GroupBy(term => term.Key, term => term.Term)
                .Select(terms => ((long)terms.Key, Best: terms.Aggregate<T>(minimum ? T.MinNumber : T.MaxNumber)))
                .Where(result => !held.TryGetValue((int)result.Item1, out var limit) || test.Holds(result.Best, limit) != negated)
                .OrderBy(result => result.Item1);
            using Vector<T> x = ToVector(frontier), limits = ToVector(held);
            var product = x.VxM(a, minimum ? Semiring.MinPlus<T>() : Semiring.MaxPlus<T>());
            var holds = product.EWiseMult(limits, test.Operator);
            using var actual = product.Mask(!(negated ? holds : holds.Apply(UnaryOp.Not<bool>())).Values).Wait();
            Assert.True(expected.SequenceEqual(actual.Entries()));
        }

        Assert.Equal(["push", "push in buckets"], profile.Launches.Select(launch => launch.Variant));
        return profile.Launches.All(launch => launch.Source!.Contains("Sift(", StringComparison.Ordinal));
    }
}
