using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fusion.Programs;
using static Fusion.Embedding.Tests.Fixtures;

namespace Fusion.Embedding.Tests;

/// <summary>Arguments at and beyond the edges give a right answer or a clear error, under checked kernels.</summary>
public sealed class ArgumentTests : IDisposable
{
    private static readonly long[] Edges =
        [long.MinValue, long.MinValue + 1, -(1L << 60), -1, 0, 1, 2, 3, 70, 1L << 31, 1L << 32, 1L << 60, (1L << 60) + 1,
            long.MaxValue];

    private readonly BoundsChecker checks = new();
    private readonly Context context = Host(budget: 1 << 20);

    public void Dispose()
    {
        context.Dispose();
        checks.Dispose();
    }

    [Fact]
    public void EveryRangeIsExactOrRefused()
    {
        foreach (var size in new[] { 3, 1L << 60 })
        {
            using var x = Vector.FromEntries<long>(size, [0, 1, size - 1], [7, 8, 9], context: context);
            foreach (var (start, end, step) in from a in Edges
                                               from b in Edges
                                               from c in Edges
                                               where c != 0
                                               select ((Int128)a,
                (Int128)b, (Int128)c))
            {
                var count = (end - start) * Int128.Sign(step) <= 0 ? 0 : ((Int128.Abs(end - start) - 1) / Int128.Abs(step)) + 1;
                var range = Indices.Range((long)start, (long)end, (long)step);
                if (count > 0 && new[] { start, start + ((count - 1) * step) }.Any(index => index < 0 || index >= size))
                {
                    Assert.Throws<ArgumentOutOfRangeException>(() => x.Extract(range));
                    continue;
                }

                using var part = x.Extract(range).Wait();
                var expected = from entry in x.Entries()
                               let place = (entry.Index - start) / step
                               where (entry.Index - start) % step == 0 && place >= 0 && place < count
                               orderby place
                               select ((long)place, entry.Value);
                Assert.Equal((long)count, part.Size);
                Assert.Equal(expected, part.Entries());
            }
        }
    }

    [Theory]
    [InlineData(3, StorageFormat.Sparse)]
    [InlineData(70, StorageFormat.Bitmap)]
    [InlineData(1L << 60, StorageFormat.Hypersparse)]
    public void ExtremeNumbersGiveResultsOrClearErrors(long order, StorageFormat format) => Together(1, _ =>
    {
        using var scope = context.Use();
        using var a = Matrix.FromEntries<long>(order, order, [0, 1, order - 1], [order - 1, 1, 0], [7, 8, 9]);
        using var v = Vector.FromEntries<long>(order, [0, order - 1], [5, 6]);
        a.Reformat(format);
        v.Reformat(format);
        Vector<long> Positions(long k) => Vector.FromEntries<long>(order, [0, order - 1], [k, 0]);
        var cases = new List<Action<long>>
        {
            k => Assert.Equal(a.Entries().Where(e => e.Column - e.Row <= k), a.Tril(k).Wait().Entries()),
            k => Assert.Equal(a.Entries().Where(e => e.Column - e.Row >= k), a.Triu(k).Wait().Entries()),
            k => Assert.Equal(a.Entries().Count(e => e.Column - e.Row == k), a.Diagonal(k).Wait().Count()),
            k => Assert.Equal([5, 6], v.ToDiagonal(k).Wait().ToArrays().Values),
            k => Assert.Equal(Math.Min(k, 2), v.TopK(k).Wait().Count()),
            k => Assert.Equal(a.Entries().Count(e => e.Row == k), a.Row(k).Wait().Count()),
            k => Assert.Equal(a.Entries().Count(e => e.Column == k), a.Column(k).Wait().Count()),
            k => Assert.Equal(a.Entries().Count(e => e.Row == k), a.RowEntries(k).Count()),
            k => Assert.Equal(k == 1, a.TryGet(k, k, out long _)),
            k => Assert.Equal(v.Entries().Count(e => e.Index == k) + 1, v.Gather(Positions(k)).Wait().Count()),
            k => Assert.Equal(k >= 0 && k < order ? 11 : 6, v.Scatter(Positions(k), order, Monoid.Plus<long>()).Sum().Wait()),
            k => Assert.Equal(k > 0 ? 11 : 0, v.Scatter(Positions(0), k, Monoid.Plus<long>()).Sum().Wait()),
            k => Assert.Equal(2, v.Split(k, order - k).Sum(part => part.Wait().Count())),
            k => Assert.Equal(1, Matrix.FromEntries<long>(k, k, [k - 1], [k - 1], 1).T.Wait().Count()),
            k => Assert.Equal(2, Matrix.FromSymmetricEntries<long>(order, [k, 0], [k, 0], 1).Count()),
            k => Assert.Equal((Int128)k * k, Matrix.Filled(k, k, 1L).Count()),
            k => Assert.Equal((Int128)k * 16, Matrix.Filled(1, k, 1L).Extract(new long[16], Indices.All).Wait().Count()),
            k => Assert.Equal(k, Vector.Filled(k, 1L).ToDiagonal().Wait().Count()),
            k => Assert.Equal(k, Vector.Filled(k, 1L).AsColumn().Wait().Count()),
            k => Assert.Equal((Int128)k * 3, Matrix.Filled(k, 1, 1L).Kronecker(a, BinaryOp.Times<long>()).Wait().Count()),
            k => Assert.Equal(k, Matrix.Filled(k, 1, 1L)
                .Kronecker(Matrix.FromEntries<long>(100, 1, [3L], [0L], 1), BinaryOp.Times<long>()).Wait().Count()),
            k => Assert.Equal(Math.Min(k, 1), Changed(a, copy => copy.Resize(Math.Min(k, 1), order)).Count()),
            k => Assert.Equal(a.Entries().Count(e => e.Row < k && e.Column < k), Changed(a, copy => copy.Resize(k, k)).Count()),
            k => Assert.Equal(4, Changed(a, copy => copy[k, k] = 4)[k, k]),
            k => Assert.Equal(4, Changed(a, copy => copy.Assign(Indices.Of(k), Indices.Of(k), 4L))[k, k]),
            k => Assert.Equal(0, Changed(new(k, k), copy => copy.Reformat(StorageFormat.Bitmap)).Count()),
            k => Assert.Equal(0, Changed(new(k, k), copy => copy.Reformat(StorageFormat.Sparse, byColumn: true)).Count()),
            k => Assert.Equal((Int128)k * k, Changed(new(k, k), copy => copy.Assign(1L)).Count()),
            k => Assert.Equal(3, Changed(a, copy => copy.Reformat((StorageFormat)k)).Count()),
        };
        foreach (var (number, attempt) in cases.Index())
        {
            var failures = Array.ConvertAll(Edges, k => Record.Exception(() => attempt(k)));
            Assert.All(failures.Index(), pair => Assert.True(
                pair.Item is null or ArgumentException or InsufficientMemoryException,
                $"Case {number}, {Edges[pair.Index]}: {pair.Item}"));
        }

        BoundsChecker.RequireClean();
    });

    [Fact]
    public void ARowThatWasResizedAwayIsNotRead()
    {
        using var a = Matrix.FromDense<long>(100, 2, Numbers(200), context);
        var row = a.RowEntries(99);
        a.Resize(1, 2);

        Assert.Throws<ArgumentOutOfRangeException>(() => row.ToList());
    }

    [Fact]
    public void ABoolCastFromAnyByteCountsOnce()
    {
        byte[] bytes = [.. Numbers(100).Select(k => (byte)(k % 2 == 0 ? 255 - k : 0))];
        using var flags = Vector.FromEntries<bool>(10_000, Numbers(100), MemoryMarshal.Cast<byte, bool>(bytes), context: context);

        Assert.Equal(Numbers(50).Select(k => 2 * k), flags.Select(flag => flag).Wait().ToArrays().Indices);
        BoundsChecker.RequireClean();
    }

    [Fact]
    public void AStructLargerThanTheSlackIsReadWithinItsBlock()
    {
        var large = default(Large);
        large[63] = 7;
        using var none = Vector.FromEntries<Large>(1000, ReadOnlySpan<long>.Empty, [], context: context);
        using var some = Vector.FromEntries<Large>(1000, [1L, 2L], [large, default], context: context);
        using var other = Vector.FromEntries<Large>(1000, [5L, 6L], [large, default], context: context);

        Assert.Equal([7, 0, 7, 0], some.FillMissing(other).FillMissing(none).Wait().ToArrays().Values.Select(value => value[63]));
        BoundsChecker.RequireClean();
    }

    private static Matrix<long> Changed(Matrix<long> matrix, Action<Matrix<long>> change)
    {
        var copy = matrix.Keep();
        change(copy);
        return copy;
    }

    [InlineArray(64)]
    private struct Large
    {
        private long first;
    }
}
