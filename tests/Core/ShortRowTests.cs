using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>
/// Matrices like a road network's, whose kernels run across rows, against dictionaries. Among the short rows are stretches of
/// empty ones, and a few that are longer than a run.
/// </summary>
public sealed class ShortRowTests : IDisposable
{
    private const int Order = 20_011;

    private readonly Random _random = new(TestEnvironment.Seed);
    private readonly Context _context = new(new() { Device = Device.Host, Direction = Direction.Pull, Threads = 3 });

    public void Dispose() => _context.Dispose();

    [Fact]
    public void MergesAgreeWithLoops()
    {
        var (first, second) = (Entries(), Entries());
        using Matrix<long> a = ToMatrix(first), b = ToMatrix(second);
        using var x = Vector.FromDense<long>([.. Enumerable.Range(0, Order).Select(i => (long)(i % 7))], _context);
        using var profile = _context.Profile();

        Same(first.Where(e => e.Key.J < e.Key.I), a.Tril(-1));
        Same(first.Where(e => !second.ContainsKey(e.Key)), a.Mask(!b.Structure));
        Same(first.Where(e => second.ContainsKey(e.Key)).ToDictionary(e => e.Key, e => e.Value * second[e.Key]), a * b);
        Same(first.ToDictionary(e => e.Key, e => e.Value + (e.Key.I % 7)), a.BroadcastRows(x, BinaryOp.Plus<long>()));
        Assert.Equal(first.Where(e => e.Key.J > e.Key.I).Sum(e => e.Value), a.Triu(1).Sum().Wait());
        using var columns = a.ReduceColumns(Monoid.Plus<long>()).Wait();
        Assert.Equal(
            first.GroupBy(e => e.Key.J).Select(column => (column.Key, column.Sum(e => e.Value))).Order(), columns.Entries());

        // Two lists and a total from one walk.
        var (small, large, total) = (a.Select(value => value < 3).Keep(), a.Select(value => value > 6).Keep(), a.Max());
        Expr.WaitAll(small, large, total);
        Same(first.Where(e => e.Value < 3), small);
        Same(first.Where(e => e.Value > 6), large);
        Assert.Equal(first.Values.Max(), total.Wait());

        Assert.Equal(7, profile.Launches.Count);
        Assert.All(profile.Launches, launch => Assert.Contains("EntryRows.List", launch.Source));
    }

    [Fact]
    public void MaskedProductsAgreeWithLoops()
    {
        var (first, second, third) = (Entries(), Entries(), Entries());
        using Matrix<long> a = ToMatrix(first), b = ToMatrix(second), mask = ToMatrix(third);
        using var profile = _context.Profile();
        var rows = second.Keys.ToLookup(key => key.I, key => key.J);
        var terms = third.Keys.Select(key => (Key: key, Products: rows[key.J].Where(k => first.ContainsKey((key.I, k)))
            .Select(k => first[(key.I, k)] * second[(key.J, k)]).ToList())).Where(dot => dot.Products.Count > 0).ToList();
        MatrixExpr<long> Product(Semiring<long> semiring) => a.MxM(b.T, semiring, mask.Structure);

        Assert.InRange(terms.Count, 1000, third.Count - 1000);
        Same(terms.ToDictionary(dot => dot.Key, dot => dot.Products.Sum()), Product(Semiring.PlusTimes<long>()));
        Same(terms.ToDictionary(dot => dot.Key, dot => (long)dot.Products.Count), Product(Semiring.PlusPair<long>()));
        Assert.Equal(terms.Sum(dot => dot.Products.Sum() * third[dot.Key]), (Product(Semiring.PlusTimes<long>()) * mask).Sum()
            .Wait());
        using var byRow = Product(Semiring.PlusPair<long>()).ReduceRows(Monoid.Plus<long>()).Wait();
        Assert.Equal(
            terms.GroupBy(dot => dot.Key.I).Select(row => (row.Key, row.Sum(dot => (long)dot.Products.Count))).Order(),
            byRow.Entries());
        Assert.All(profile.Launches, launch => Assert.Contains("EntryRows.List", launch.Source));
    }

    private static void Same(IEnumerable<KeyValuePair<(long I, long J), long>> expected, MatrixExpr<long> actual)
    {
        using var result = actual.Wait();
        Assert.Equal(expected.Select(e => (e.Key.I, e.Key.J, e.Value)).Order(), result.Entries());
    }

    private Dictionary<(long I, long J), long> Entries()
    {
        var entries = new Dictionary<(long, long), long>();
        for (var row = 0; row < Order; row++)
        {
            var (length, width) = row is 0 or 7000 or 7001 or Order - 1 ? (5000, Order) : row % 997 == 0 ? (_random.Next(40), 60)
                : (row is > 3000 and < 4500 ? 0 : _random.Next(6), 7);
            for (var k = 0; k < length; k++)
            {
                entries[(row, (row + _random.Next(width) + Order - 3) % Order)] = _random.Next(10);
            }
        }

        return entries;
    }

    private Matrix<long> ToMatrix(Dictionary<(long I, long J), long> entries) => Matrix.FromEntries<long>(
        Order, Order, [.. entries.Keys.Select(key => key.I)], [.. entries.Keys.Select(key => key.J)], [.. entries.Values],
        context: _context);
}
