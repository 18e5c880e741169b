using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// Groups tuples by row, in a pass that counts and a pass that places. The second trusts nothing that the first read: if the
/// tuples have changed between them, it stays inside the store, and throws unless it has filled every place exactly once.
/// </summary>
internal static unsafe class TupleSorter
{
    /// <summary>How many entries ahead of the one being placed its destination is prefetched.</summary>
    private const int Ahead = 12;

    /// <summary>The rows that a hypersparse store of these tuples must list.</summary>
    public static long[] DistinctRows(Tuples tuples, long height, long width)
    {
        var ids = new long[tuples.Count * (tuples.Mirrored ? 2 : 1)];
        for (long k = 0; k < tuples.Count; k++)
        {
            long row = tuples.Rows!.Value[k], column = tuples.Columns[k];
            if ((ulong)row >= (ulong)height || (ulong)column >= (ulong)width)
            {
                throw OutOfRange(k, row, column, height, width, isVector: false);
            }

            ids[k] = row;
            if (tuples.Mirrored)
            {
                ids[tuples.Count + k] = column;
            }
        }

        return Search.SortDistinct(ids);
    }

    /// <summary>Gives the store its offsets and entries. Within a row they keep the order of the tuples.</summary>
    public static void Run(Resources resources, Store store, Tuples tuples)
    {
        var counters = new RowCounters(resources, store.Slots, tuples.Count);
        try
        {
            long Bound(int part) => tuples.Count * part / counters.Parts;
            resources.For(counters.Parts, part => Count(store, tuples, counters.Of(part), Bound(part), Bound(part + 1)));
            store.WithEntries(resources, counters.Settle(store.Offsets)).WithIsoValue(tuples.Values[0]);
            var pairs = new PartPairs(counters, store.Offsets);
            resources.Ranges(store.Slots, store.Slots * counters.Parts, pairs.Face);
            resources.For(counters.Parts, part =>
                Place(store, tuples, counters.Of(part), Bound(part), Bound(part + 1), PartPairs.StepOf(part)));
            resources.Ranges(store.Slots, store.Slots * counters.Parts, (from, to) =>
            {
                if (!pairs.HaveMet(from, to) || ListsAnEmptyRow(store, from, to))
                {
                    throw Changed();
                }
            });
        }
        finally
        {
            counters.Release();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Count(Store store, Tuples tuples, long* counts, long from, long to)
    {
        var (rows, columns, hyper) = (tuples.Rows.GetValueOrDefault(), tuples.Columns, store.RowIds != null);
        var (height, width) = ((ulong)store.Rows, (ulong)store.Columns);
        for (var k = from; k < to; k++)
        {
            long row = rows.Pointer == null ? 0 : rows[k], column = columns[k];
            if ((ulong)row >= height || (ulong)column >= width)
            {
                throw OutOfRange(k, row, column, store.Rows, store.Columns, isVector: tuples.Rows is null);
            }

            counts[hyper ? ListedSlot(store, row) : row]++;
            if (tuples.Mirrored && row != column)
            {
                counts[hyper ? ListedSlot(store, column) : column]++;
            }
        }
    }

    /// <summary>With a step of -1 both the tuples and the rows are walked from their ends, which keeps the order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Place(Store store, Tuples tuples, long* next, long from, long to, long step)
    {
        var (rows, columns, source) = (tuples.Rows.GetValueOrDefault(), tuples.Columns, tuples.Values);
        var (indices, values, hyper) = (store.Indices, store.Values, store.RowIds != null);
        var (height, width, count) = ((ulong)store.Rows, (ulong)store.Columns, (ulong)store.Count);

        // Sorted input is in order along one axis. The other is where mirrored entries land, at random.
        var rowsAreSorted = rows.Pointer != null && to - from > 4 &&
            rows[from] <= rows[from + 1] && rows[from + 1] <= rows[from + 2] && rows[from + 2] <= rows[from + 3];
        var unsorted = rowsAreSorted ? columns : rows;
        var scatters = !hyper && rows.Pointer != null && (tuples.Mirrored || !rowsAreSorted);
        for (long k = step > 0 ? from : to - 1, left = to - from; left > 0; k += step, left--)
        {
            long row = rows.Pointer == null ? 0 : rows[k], column = columns[k];
            if ((ulong)row >= height || (ulong)column >= width)
            {
                throw Changed();
            }

            // A prefetch may name any address, but the counter is really read.
            if (scatters && left > 2 * Ahead && unsorted[k + (Ahead * step)] is var coming && (ulong)coming < height)
            {
                var soon = next[coming];
                Bitwise.Prefetch(next + unsorted[k + (2 * Ahead * step)]);
                Bitwise.Prefetch((byte*)indices.Pointer + (soon * indices.Size));
                Bitwise.Prefetch(values[soon]);
            }

            var at = Claim(next + (hyper ? ListedSlot(store, row) : row), step, count);
            indices[at] = column;
            values.Set(at, source[k]);
            if (tuples.Mirrored && row != column)
            {
                // The value comes from the store, so that the two sides are equal whatever the source holds by now.
                var mirror = Claim(next + (hyper ? ListedSlot(store, column) : column), step, count);
                indices[mirror] = row;
                values.Set(mirror, values[at]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Claim(long* next, long step, ulong count)
    {
        var at = *next;
        *next = at + step;
        return (ulong)at < count ? at : throw Changed();
    }

    private static long ListedSlot(Store store, long row) => store.SlotOf(row) is var slot and >= 0 ? slot : throw Changed();

    private static bool ListsAnEmptyRow(Store store, long from, long to)
    {
        for (var slot = from; store.RowIds != null && slot < to; slot++)
        {
            if (store.Offsets[slot] == store.Offsets[slot + 1])
            {
                return true;
            }
        }

        return false;
    }

    private static InvalidOperationException Changed() =>
        new("The spans of indices changed while a container was being built from them.");

    private static ArgumentOutOfRangeException OutOfRange(
        long k, long row, long column, long height, long width, bool isVector) => new(null, isVector
            ? FormattableString.Invariant($"Entry {k} has index {column}, outside a vector of size {width}.")
            : FormattableString.Invariant($"Entry {k} is at ({row}, {column}), outside a {height} x {width} matrix."));
}
