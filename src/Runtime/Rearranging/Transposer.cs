using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Transposes a store of any format.</summary>
internal static unsafe class Transposer
{
    public static Store Run(Resources resources, Store store) =>
        store.Count == 0 ? Store.Empty(resources, store.Type, store.Columns, store.Rows)
        : store.IsDense ? Dense(resources, store)
        : Store.SuitsHypersparse(store.Columns, store.Count)
            ? Builder.Remap(resources, store, store.Columns, store.Rows, (i, j) => (j, i))
        : Compressed(resources, store);

    /// <summary>Whether two sparse stores hold the same bytes.</summary>
    public static bool SameEntries(Store a, Store b) =>
        a.Format == StorageFormat.Sparse && b.Format == a.Format && a.Rows == b.Rows && a.Columns == b.Columns &&
            a.Iso == b.Iso &&
        Same(a.Offsets, b.Offsets, (a.Rows + 1) * sizeof(long)) &&
        Same(a.Indices.Pointer, b.Indices.Pointer, a.Count * a.Indices.Size) &&
        Same(a.Values[0], b.Values[0], a.Count * a.Values.Stride);

    public static bool Same(void* a, void* b, long bytes)
    {
        for (long done = 0; done < bytes; done += 1 << 30)
        {
            var length = (int)Math.Min(bytes - done, 1 << 30);
            if (!new Span<byte>((byte*)a + done, length).SequenceEqual(new Span<byte>((byte*)b + done, length)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The entries in each column of a compressed store, counted for a few runs of its rows.</summary>
    public static RowCounters CountColumns(Resources resources, Store store)
    {
        var counters = new RowCounters(resources, store.Columns, store.Count);
        long Bound(int part) => FirstSlot(store, part, counters.Parts);
        resources.For(counters.Parts, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (part) =>
        {
            var indices = store.Indices;
            var counts = counters.Of(part);
            for (long at = store.Offsets[Bound(part)], end = store.Offsets[Bound(part + 1)]; at < end; at++)
            {
                counts[indices[at]]++;
            }
        });
        return counters;
    }

    private static long FirstSlot(Store store, int part, int parts) =>
        Search.LowerBound(store.Offsets, 0, store.Slots, store.Count * part / parts);

    private static Store Compressed(Resources resources, Store store)
    {
        var result = Store.Compressed(resources, store.Type, store.Columns, store.Rows, hyper: false, store.Columns, store.Iso)
            .WithEntries(resources, store.Count).WithIsoValue(store.Values[0]);
        var counters = CountColumns(resources, store);
        long Bound(int part) => FirstSlot(store, part, counters.Parts);
        counters.Settle(result.Offsets);
        resources.For(counters.Parts, part => Place(store, result, counters.Of(part), Bound(part), Bound(part + 1)));
        counters.Release();
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Place(Store store, Store result, long* next, long from, long to)
    {
        const int Ahead = 16;
        var (columns, source, rows, target) = (store.Indices, store.Values, result.Indices, result.Values);
        var last = store.Count - Ahead;
        for (var slot = from; slot < to; slot++)
        {
            var row = store.RowAt(slot);
            for (long at = store.Offsets[slot], end = store.Offsets[slot + 1]; at < end; at++)
            {
                if (at < last)
                {
                    var soon = next[columns[at + Ahead]];
                    Bitwise.Prefetch((byte*)rows.Pointer + (soon * rows.Size));
                    Bitwise.Prefetch(target[soon]);
                }

                var place = next[columns[at]]++;
                rows[place] = row;
                target.Set(place, source[at]);
            }
        }
    }

    private static Store Dense(Resources resources, Store store)
    {
        var full = store.Format == StorageFormat.Full;
        var result = Store.Dense(resources, store.Type, store.Columns, store.Rows, full, store.Iso).WithIsoValue(store.Values[0]);
        result.Count = store.Count;
        if (full && store.Iso)
        {
            return result;
        }

        resources.Ranges(result.Rows, result.Rows * result.Columns,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var (source, target) = (store.Values, result.Values);
            for (long word = 0; word < result.Words; word++)
            {
                for (var row = from; row < to; row++)
                {
                    ulong bits = 0;
                    for (long column = word << 6, end = Math.Min(column + 64, result.Columns); column < end; column++)
                    {
                        target.Set((row * result.Columns) + column, source[(column * result.Rows) + row]);
                        bits |= full ? 0 : ((store.Bits[(column * store.Words) + (row >> 6)] >> (int)row) & 1) << (int)column;
                    }

                    if (!full)
                    {
                        result.Bits[(row * result.Words) + word] = bits;
                    }
                }
            }
        });
        return result;
    }
}
