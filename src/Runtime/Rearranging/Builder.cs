namespace Fusion.Runtime;

/// <summary>Entries in any order. A vector's have no rows; mirrored ones stand for both sides of the diagonal.</summary>
internal readonly record struct Tuples(
    long Count, IndexArray? Rows, IndexArray Columns, ValueArray Values, bool Mirrored = false);

/// <summary>Builds a compressed store from tuples, checking their indices. Repeats stay side by side, in order.</summary>
/// <remarks>
/// The tuples may be the user's memory, which another thread can change at any moment. So an index is checked each time it is
/// read, and used only from the variable that was checked; and whatever two readings must agree on is compared afterwards.
/// </remarks>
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

        var ids = hyper ? TupleSorter.DistinctRows(tuples, rows, columns) : [];
        var store = Store.Compressed(resources, type, rows, columns, hyper, hyper ? ids.Length : rows, tuples.Values.Stride == 0);
        try
        {
            ids.CopyTo(new Span<long>(store.RowIds, ids.Length));
            TupleSorter.Run(resources, store, tuples);
            repeats = RowSorter.Run(resources, store);
        }
        catch
        {
            store.Release();
            throw;
        }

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
}
