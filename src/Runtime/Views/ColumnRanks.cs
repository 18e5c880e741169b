using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// A sparse store's columns renumbered with the most used first. Most of a skewed matrix's entries then read a vector in that
/// order within a few cache lines. Columns of about the same use keep their order, and so whatever locality they had.
/// </summary>
internal sealed unsafe class ColumnRanks
{
    private const int Samples = 4096;
    private const int Classes = 65;

    private readonly Block ranks;
    private readonly Block columns;
    private readonly long count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ColumnRanks(Resources resources, Store store)
    {
        count = store.Columns;
        (ranks, columns) = (resources.Rent(count, sizeof(int)), resources.Rent(count, sizeof(int)));
        var counted = store.Symmetric ? store.OffsetBlock!.Retain() : CountColumns(resources, store);
        var starts = (long*)counted.Pointer;
        int Class(long column) => BitOperations.LeadingZeroCount((ulong)(starts[column + 1] - starts[column]));
        Span<int> next = stackalloc int[Classes + 1];
        for (long column = 0; column < count; column++)
        {
            next[Class(column) + 1]++;
        }

        for (var k = 1; k <= Classes; k++)
        {
            next[k] += next[k - 1];
        }

        for (var column = 0; column < count; column++)
        {
            Columns[Ranks[column] = next[Class(column)]++] = column;
        }

        counted.Release();
    }

    /// <summary>Each column's rank.</summary>
    public int* Ranks => (int*)ranks.Pointer;

    /// <summary>Each rank's column.</summary>
    public int* Columns => (int*)columns.Pointer;

    /// <summary>Whether a store is skewed, and has entries enough to repay reordering a vector for each product.</summary>
    public static bool Suit(Store store, Thresholds limits) => store.Columns >= limits.LeastRankedColumns &&
        store.Count >= limits.LeastRankedUses * store.Columns && IsSkewed(store, limits.LeastRankedSkew);

    /// <summary>A dense vector's values by rank. Each class of columns is one stream of writes.</summary>
    public Block Reorder(Resources resources, Store vector)
    {
        var block = resources.Rent(count, vector.ElementSize);
        resources.Ranges(count, count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var (source, target) = (vector.Values, new ValueArray(block.Pointer, vector.ElementSize));
            for (int* rank = Ranks + from, end = Ranks + to; rank < end; rank++)
            {
                target.Set(*rank, source[from++]);
            }
        });
        return block;
    }

    public void Release()
    {
        ranks.Release();
        columns.Release();
    }

    /// <summary>Whether two entries share a column so many times as often as they would if all columns were alike.</summary>
    private static bool IsSkewed(Store store, double times)
    {
        var sampled = new int[Samples];
        for (var k = 0; k < Samples; k++)
        {
            sampled[k] = (int)store.Indices[(long)(k * 0.6180339887498949 % 1 * store.Count)];
        }

        Array.Sort(sampled);
        double pairs = 0;
        for (int k = 1, run = 0; k < Samples; k++)
        {
            pairs += run = sampled[k] == sampled[k - 1] ? run + 1 : 0;
        }

        return pairs > 4 + (times * Samples * Samples / 2 / store.Columns);
    }

    private static Block CountColumns(Resources resources, Store store)
    {
        var (offsets, counters) = (resources.Rent(store.Columns + 1, sizeof(long)), Transposer.CountColumns(resources, store));
        counters.Settle((long*)offsets.Pointer);
        counters.Release();
        return offsets;
    }
}
