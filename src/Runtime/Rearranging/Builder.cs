using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Entries in any order. A vector's have no rows; mirrored ones stand for both sides of the diagonal.</summary>
internal readonly record struct Tuples(
    long Count, IndexArray? Rows, IndexArray Columns, ValueArray Values, bool Mirrored = false);

/// <summary>Builds a compressed store from tuples, checking their indices. Repeats stay side by side, in order.</summary>
internal static unsafe class Builder
{
    public static Store Run(Resources resources, Type type, long rows, long columns, Tuples tuples, out bool repeats)
    {
        var hyper = Store.SuitsHypersparse(rows, tuples.Count * (tuples.Mirrored ? 2 : 1));
        if (!hyper && OrderedBuilder.TryRun(resources, type, rows, columns, tuples) is { } ordered)
        {
            repeats = false;
            return ordered;
        }

        var ids = hyper ? DistinctRows(tuples) : [];
        var store = Store.Compressed(resources, type, rows, columns, hyper, hyper ? ids.Length : rows, tuples.Values.Stride == 0);
        ids.CopyTo(new Span<long>(store.RowIds, ids.Length));
        var counters = new RowCounters(resources, store.Slots, tuples.Count);
        long Bound(int part) => tuples.Count * part / counters.Parts;
        resources.For(counters.Parts, part => Count(store, tuples, counters.Of(part), Bound(part), Bound(part + 1)));
        store.WithEntries(resources, counters.Settle(store.Offsets)).WithIsoValue(tuples.Values[0]);
        resources.For(counters.Parts, part => Place(store, tuples, counters.Of(part), Bound(part), Bound(part + 1)));
        counters.Release();
        repeats = RowSorter.Run(resources, store);
        store.Symmetric = tuples.Mirrored;
        return store;
    }

    /// <summary>Moves each entry to the distinct place that a function gives, or drops it.</summary>
    public static Store Remap(Resources resources, Store source, long rows, long columns, Func<long, long, (long, long)?> place)
    {
        var places = resources.Rent(source.Count, 2 * sizeof(long));
        var copies = resources.Rent(source.Iso ? 1 : source.Count, source.ElementSize);
        long* newRows = (long*)places.Pointer, newColumns = newRows + source.Count;
        var values = source.Iso ? source.Values : new(copies.Pointer, source.ElementSize);
        long count = 0;
        for (var cursor = new EntryCursor(source); cursor.MoveNext();)
        {
            if (place(cursor.Row, cursor.Column) is var (row, column))
            {
                (newRows[count], newColumns[count]) = (row, column);
                values.Set(count++, source.Values[cursor.Position]);
            }
        }

        var tuples = new Tuples(count, new(newRows, wide: true), new(newColumns, wide: true), values);
        var result = Run(resources, source.Type, rows, columns, tuples, out _);
        places.Release();
        copies.Release();
        return result;
    }

    /// <summary>The entries (i, i + k), by one search in each stored row, as a vector of the given length.</summary>
    public static Store Diagonal(Resources resources, Store source, long length, long k)
    {
        var (first, most) = (Math.Max(-k, 0), Math.Min(length, Math.Min(source.Slots, source.Count)));
        var result = Store.Compressed(resources, source.Type, 1, length, hyper: false, 1, source.Iso)
            .WithEntries(resources, most).WithIsoValue(source.Values[0]);
        var (indices, values, count) = (result.Indices, result.Values, 0L);
        var slot = source.RowIds == null ? first : Search.LowerBound(source.RowIds, 0, source.Slots, first);
        for (; count < most && slot < source.Slots && source.RowAt(slot) - first < length; slot++)
        {
            if (source.RowAt(slot) is var row && source.Find(row, row + k) is var at and >= 0)
            {
                indices[count] = row - first;
                values.Set(count++, source.Values[at]);
            }
        }

        (result.Offsets[0], result.Offsets[1], result.Count) = (0, count, count);
        return result;
    }

    private static long[] DistinctRows(Tuples tuples)
    {
        var ids = new long[tuples.Count * (tuples.Mirrored ? 2 : 1)];
        for (long k = 0; k < ids.Length; k++)
        {
            ids[k] = k < tuples.Count ? tuples.Rows!.Value[k] : tuples.Columns[k - tuples.Count];
        }

        return Search.SortDistinct(ids);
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
                throw OutOfRange(store, tuples, k);
            }

            counts[hyper ? store.SlotOf(row) : row]++;
            if (tuples.Mirrored && row != column)
            {
                counts[hyper ? store.SlotOf(column) : column]++;
            }
        }
    }

    private static ArgumentOutOfRangeException OutOfRange(Store store, Tuples tuples, long k) => new(null, tuples.Rows is { } rows
        ? FormattableString.Invariant(
            $"Entry {k} is at ({rows[k]}, {tuples.Columns[k]}), outside a {store.Rows} x {store.Columns} matrix.")
        : FormattableString.Invariant($"Entry {k} has index {tuples.Columns[k]}, outside a vector of size {store.Columns}."));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Place(Store store, Tuples tuples, long* next, long from, long to)
    {
        var (rows, columns, source) = (tuples.Rows.GetValueOrDefault(), tuples.Columns, tuples.Values);
        var (indices, values, hyper) = (store.Indices, store.Values, store.RowIds != null);

        // Sorted input is in order along one axis. The other is where mirrored entries land, at random.
        const int Ahead = 12;
        var rowsAreSorted = rows.Pointer != null && to - from > 4 &&
            rows[from] <= rows[from + 1] && rows[from + 1] <= rows[from + 2] && rows[from + 2] <= rows[from + 3];
        var scattered = hyper ? default : !rowsAreSorted ? rows : tuples.Mirrored ? columns : default;
        for (var k = from; k < to; k++)
        {
            long row = rows.Pointer == null ? 0 : rows[k], column = columns[k];
            if (k + (2 * Ahead) < to && scattered.Pointer != null)
            {
                var soon = next[scattered[k + Ahead]];
                Bitwise.Prefetch(next + scattered[k + (2 * Ahead)]);
                Bitwise.Prefetch((byte*)indices.Pointer + (soon * indices.Size));
                Bitwise.Prefetch(values[soon]);
            }

            var at = next[hyper ? store.SlotOf(row) : row]++;
            indices[at] = column;
            values.Set(at, source[k]);
            if (tuples.Mirrored && row != column)
            {
                at = next[hyper ? store.SlotOf(column) : column]++;
                indices[at] = row;
                values.Set(at, source[k]);
            }
        }
    }
}
