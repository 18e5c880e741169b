using System.Numerics;
using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>
/// Products large and skewed enough, and repeated often enough, for each tuned traversal and cached view to be chosen, against
/// plain loops. Values are small integers, so every order of summing is exact.
/// </summary>
public sealed class LargeProductTests
{
    private const int Order = 17_001;

    private readonly Random _random = new(TestEnvironment.Seed);

    [Theory]
    [InlineData(Direction.Push, "buckets")]
    [InlineData(Direction.Pull, "SlimSell")]
    public void VectorProductsAgreeWithLoops(Direction direction, string traversal)
    {
        using var context = new Context(new() { Direction = direction, Threads = 3 });
        using var profile = context.Profile();

        CheckVectorProducts(context, Semiring.PlusTimes<double>(), (a, b) => a + b, (a, b) => a * b);
        CheckVectorProducts(context, Semiring.MinPlus<int>(), Math.Min, (a, b) => a + b);
        CheckVectorProducts(context, Semiring.AnyPair<byte>(), (a, _) => a, (_, _) => (byte)1);

        Assert.Contains(profile.Launches, launch => launch.Variant.Contains(traversal));
    }

    /// <summary>The wide vector is too large for the caches, so its values are fetched ahead.</summary>
    [Theory]
    [InlineData(40_000, false)]
    [InlineData(800_000, true)]
    public void SlicesWithRankedColumnsAgreeWithLoops(int order, bool symmetric)
    {
        using var context = new Context(new() { Device = Device.Host, Direction = Direction.Pull, Threads = 3 });
        using var profile = context.Profile();

        // Each vertex of the upper half is joined to 17 different ones among the first 1,700.
        int[] upper = [.. Enumerable.Range(0, order / 2 * 17).Select(k => (order / 2) + (k / 17))];
        int[] hubs = [.. upper.Select((_, k) => (k % 17 * 100) + _random.Next(100))];
        long[] weights = [.. upper.Select(_ => _random.Next(9))],
            x = [.. Enumerable.Range(0, order).Select(_ => _random.Next(99))];
        long[] totals = new long[order], first = [.. Enumerable.Repeat(long.MaxValue, order)];
        for (var k = 0; k < upper.Length; k++)
        {
            foreach (var (i, j) in symmetric ? [(upper[k], hubs[k]), (hubs[k], upper[k])] : new[] { (upper[k], hubs[k]) })
            {
                (totals[i], first[i]) = (totals[i] + (weights[k] * x[j]), Math.Min(first[i], j));
            }
        }

        using var a = symmetric
            ? Matrix.FromSymmetricEntries<long>(order, upper, hubs, weights, context: context)
            : Matrix.FromEntries<long>(order, order, upper, hubs, weights, context: context);
        using var u = Vector.FromDense<long>(x, context);
        IEnumerable<(long, long)> Expected(long[] values) =>
            Enumerable.Range(0, order).Where(i => first[i] != long.MaxValue).Select(i => ((long)i, values[i]));
        for (var round = 0; round < 2; round++)
        {
            Assert.True(Expected(totals).SequenceEqual(a.MxV(u, Semiring.PlusTimes<long>()).Wait().Entries()));
            Assert.True(Expected(first).SequenceEqual(a.MxV(u, Semiring.MinIndex<long>()).Wait().Entries()));
        }

        Assert.Equal(3, profile.Launches.Count(launch => launch.Variant.Contains("columns ranked")));
    }

    [Theory]
    [InlineData(Direction.Push, "Gustavson")]
    [InlineData(Direction.Pull, "dot")]
    public void MaskedMatrixProductsAgreeWithLoops(Direction direction, string traversal)
    {
        using var context = new Context(new() { Direction = direction, Threads = 3 });
        using var profile = context.Profile();
        var rows = Rows<long>(700, 700, 30);
        using var a = ToMatrix(rows, 700, context);
        List<(long, long, long)> Expected(Func<long, long, long> multiply) =>
            [.. Product(rows, rows, (x, y) => x + y, multiply).Where(entry => rows[entry.Row].ContainsKey((int)entry.Column))];

        Assert.Equal(Expected((x, y) => x * y), a.MxM(a, Semiring.PlusTimes<long>(), a.Structure).Wait().Entries());
        Assert.Equal(Expected((_, _) => 1), a.MxM(a, Semiring.PlusPair<long>(), a.Structure).Wait().Entries());
        Assert.Contains(profile.Launches, launch => launch.Variant.Contains(traversal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(19)]
    [InlineData(64)]
    public void SparseTimesDenseAgreesWithLoops(int width)
    {
        using var context = new Context(new() { Threads = 3 });
        var left = Rows<float>(300, Order, 10);
        var right = Enumerable.Range(0, Order).Select(_ => Row<float>(width, 1.0)).ToArray();

        var product = ToMatrix(left, Order, context).MxM(ToMatrix(right, width, context), Semiring.PlusTimes<float>()).Wait();

        Assert.True(Product(left, right, (a, b) => a + b, (a, b) => a * b).SequenceEqual(product.Entries()));
    }

    [Theory]
    [InlineData(Direction.Push, 0.01, "push")]
    [InlineData(Direction.Push, 1, "push in buckets")]
    [InlineData(Direction.Pull, 1, "SlimSell")]
    public void EveryTraversalOfAVectorTakesAPrivateStruct(Direction direction, double density, string traversal)
    {
        using var context = new Context(new() { Device = Device.Host, Direction = direction, Threads = 3 });
        using var profile = context.Profile();
        var (rows, x, seen) = (Rows<int>(Order, Order, 6, hub: false), Row<int>(Order, density), Row<int>(Order, 0.1));
        using var a = ToMatrix(rows, Order, context).Apply(value => new Hidden(value)).Wait();
        using var u = ToVector(x, context).Apply(value => new Hidden(value)).Wait();
        using var mask = ToVector(seen, context);
        var semiring = Semiring.Create(
            Monoid.Create<Hidden>((p, q) => new Hidden(p.Value + q.Value), default), (p, q) => new Hidden(p.Value * q.Value));
        var expected = Product(x, rows, (p, q) => p + q, (p, q) => p * q).OrderBy(e => e.Key)
            .Select(e => (Index: (long)e.Key, Sum: new Hidden(e.Value))).ToList();
        Assert.True(expected.SequenceEqual(u.VxM(a, semiring).Wait().Entries()));
        Assert.True(expected.SequenceEqual(u.VxM(a, semiring).Wait().Entries()));
        Assert.True(expected.Where(e => !seen.ContainsKey((int)e.Index))
            .SequenceEqual(u.VxM(a, semiring, !mask.Structure).Wait().Entries()));
        Assert.Contains(profile.Launches, launch => launch.Variant.EndsWith(traversal, StringComparison.Ordinal));
    }

    /// <summary>The mask can sift the terms only where forming them cannot throw, as with no constructor to call.</summary>
    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    public void APrivateStructCanBeSifted(double density)
    {
        using var context = new Context(new() { Device = Device.Host, Direction = Direction.Push, Threads = 3 });
        var (rows, x, seen) = (Rows<int>(Order, Order, 6, hub: false), Row<int>(Order, density), Row<int>(Order, 0.1));
        using var a = ToMatrix(rows, Order, context).Apply(value => new Hidden(value)).Wait();
        using var u = ToVector(x, context).Apply(value => new Hidden(value)).Wait();
        using var mask = ToVector(seen, context);
        using var profile = context.Profile();
        var semiring = Semiring.Create(Monoid.Create<Hidden>((p, q) => new Hidden(p.Value + q.Value), default), (p, _) => p);
        var expected = Product(x, rows, (p, q) => p + q, (p, _) => p).Where(e => !seen.ContainsKey(e.Key)).OrderBy(e => e.Key);
        Assert.True(expected.Select(e => ((long)e.Key, new Hidden(e.Value)))
            .SequenceEqual(u.VxM(a, semiring, !mask.Structure).Wait().Entries()));
        Assert.Contains("Sift(", Assert.Single(profile.Launches).Source, StringComparison.Ordinal);
    }

    [Fact]
    public void AChainOfProductsAgreesWithLoops()
    {
        using var context = new Context(new() { Threads = 3 });
        var rows = Rows<int>(5000, 5000, 3, hub: false);
        using var a = ToMatrix(rows, 5000, context);
        var squared = rows.Select(row => Product(row, rows, (x, y) => x + y, (x, y) => x * y)).ToArray();

        var cubed = a.MxM(a, Semiring.PlusTimes<int>()).MxM(a, Semiring.PlusTimes<int>()).Wait();

        Assert.True(Product(squared, rows, (x, y) => x + y, (x, y) => x * y).SequenceEqual(cubed.Entries()));
    }

    private static Matrix<T> ToMatrix<T>(Dictionary<int, T>[] rows, int columns, Context context) where T : unmanaged =>
        Matrix.FromEntries<T>(
            rows.Length, columns, rows.SelectMany((row, i) => row.Select(_ => i)).ToArray(),
            rows.SelectMany(row => row.Keys).ToArray(), rows.SelectMany(row => row.Values).ToArray(), context: context);

    private static Vector<T> ToVector<T>(Dictionary<int, T> row, Context context) where T : unmanaged =>
        Vector.FromEntries<T>(Order, [.. row.Keys], [.. row.Values], context: context);

    private static Dictionary<int, T> Product<T>(
        Dictionary<int, T> left, Dictionary<int, T>[] right, Func<T, T, T> add, Func<T, T, T> multiply)
    {
        var sums = new Dictionary<int, T>();
        foreach (var (k, a) in left)
        {
            foreach (var (j, b) in right[k])
            {
                sums[j] = sums.TryGetValue(j, out var sum) ? add(sum, multiply(a, b)) : multiply(a, b);
            }
        }

        return sums;
    }

    private static IEnumerable<(long Row, long Column, T Value)> Product<T>(
        Dictionary<int, T>[] left, Dictionary<int, T>[] right, Func<T, T, T> add, Func<T, T, T> multiply) =>
        left.SelectMany(
            (row, i) => Product(row, right, add, multiply).OrderBy(e => e.Key).Select(e => ((long)i, (long)e.Key, e.Value)));

    private void CheckVectorProducts<T>(Context context, Semiring<T> semiring, Func<T, T, T> add, Func<T, T, T> multiply)
        where T : unmanaged, INumber<T>
    {
        var rows = Rows<T>(Order, Order, 6);
        using var a = ToMatrix(rows, Order, context);
        foreach (var density in new[] { 1, 1, 1, 0.5, 0.5, 0.5, 0.5, 0.5, 0.002 })
        {
            var (x, seen) = (Row<T>(Order, density), Row<T>(Order, 0.3));
            var expected = Product(x, rows, add, multiply).OrderBy(e => e.Key).Select(e => ((long)e.Key, e.Value)).ToList();
            using Vector<T> u = ToVector(x, context), mask = ToVector(seen, context);

            Assert.True(expected.SequenceEqual(u.VxM(a, semiring).Wait().Entries()));
            Assert.True(expected.Where(e => !seen.ContainsKey((int)e.Item1))
                .SequenceEqual(u.VxM(a, semiring, !mask.Structure).Wait().Entries()));
        }
    }

    private Dictionary<int, T> Row<T>(int size, double density) where T : INumber<T> =>
        Enumerable.Range(0, size).Where(_ => _random.NextDouble() < density)
            .ToDictionary(j => j, _ => T.CreateChecked(_random.Next(5)));

    /// <summary>Rows of any length up to twice the degree; with a hub, row 5 and column 5 are nearly full.</summary>
    private Dictionary<int, T>[] Rows<T>(int count, int size, int degree, bool hub = true) where T : INumber<T> =>
    [
        .. Enumerable.Range(0, count).Select(i => hub && i == 5
            ? Row<T>(size, 0.99)
            : Enumerable.Range(0, _random.Next(2 * degree)).Select(k => hub && k == 0 ? 5 : _random.Next(size)).Distinct()
                .ToDictionary(j => j, _ => T.CreateChecked(_random.Next(5)))),
    ];

    private readonly record struct Hidden(int Value);
}
