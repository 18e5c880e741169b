using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Runtime;

/// <summary>Conversions between storage formats. Each returns a reference that the caller owns.</summary>
internal static unsafe class Formats
{
    /// <summary>Gives up a fresh result for the same entries in the format that suits their density.</summary>
    public static Store Settle(Resources resources, Store store)
    {
        var format = Settled(store.Format, store.Rows, store.Columns, store.Count);
        return format == store.Format ? store : Replace(store, Convert(resources, store, format));
    }

    public static StorageFormat Settled(StorageFormat format, long rows, long columns, long count)
    {
        var (cells, leastShare) = (Store.Cells(rows, columns), rows == 1 ? Thresholds.LeastBitmapShare : Thresholds.BitmapShare);
        return count == cells && cells > 0 ? StorageFormat.Full
            : rows == 1 && count > cells / Thresholds.BitmapShare ? StorageFormat.Bitmap
            : format is StorageFormat.Sparse or StorageFormat.Hypersparse || count <= cells / leastShare ? Compressed(rows, count)
            : format;
    }

    public static StorageFormat Compressed(long rows, long count) =>
        Store.SuitsHypersparse(rows, count) ? StorageFormat.Hypersparse : StorageFormat.Sparse;

    public static Store Replace(Store old, Store replacement)
    {
        old.Release();
        return replacement;
    }

    public static Store Compress(Resources resources, Store store) =>
        store.IsDense ? Convert(resources, store, Compressed(store.Rows, store.Count)) : store.Retained();

    public static Store Convert(Resources resources, Store store, StorageFormat format)
    {
        if (store.Format == format)
        {
            return store.Retained();
        }

        var result = (store.IsDense, format) switch
        {
            (_, StorageFormat.Full) => new(store.Type, store.Rows, store.Columns, format, store.Iso)
            {
                Count = store.Count,
                ValueBlock = store.ValueBlock!.Retain(),
            },
            (true, StorageFormat.Bitmap) => WithAllBits(resources, store),
            (false, StorageFormat.Bitmap) => Spread(resources, store),
            (true, _) => Pack(resources, store, format),
            _ => Relist(resources, store, format == StorageFormat.Hypersparse),
        };
        result.Symmetric = store.Symmetric;
        return result;
    }

    /// <summary>Lists only the rows that have entries, or else all rows.</summary>
    public static Store Relist(Resources resources, Store store, bool hyper)
    {
        var offsets = store.Offsets;
        var slots = hyper ? 0 : store.Rows;
        for (long slot = 0; hyper && slot < store.Slots; slot++)
        {
            slots += offsets[slot + 1] > offsets[slot] ? 1 : 0;
        }

        var result = Store.Compressed(resources, store.Type, store.Rows, store.Columns, hyper, slots, store.Iso);
        long next = 0;
        for (long slot = 0; slot < store.Slots; slot++)
        {
            if (hyper && offsets[slot + 1] > offsets[slot])
            {
                result.RowIds[next] = store.RowAt(slot);
                result.Offsets[next++] = offsets[slot];
            }

            while (!hyper && next <= store.RowAt(slot))
            {
                result.Offsets[next++] = offsets[slot];
            }
        }

        while (next <= slots)
        {
            result.Offsets[next++] = store.Count;
        }

        (result.Count, result.IndexBlock, result.ValueBlock) =
            (store.Count, store.IndexBlock!.Retain(), store.ValueBlock!.Retain());
        return result;
    }

    /// <summary>Gives a dense store that has one owner bits and values of its own, so that it can be updated in place.</summary>
    public static void MakeWritable(Resources resources, Store store, bool needsBits)
    {
        if (store.Iso || store.ValueBlock!.IsShared)
        {
            OwnValues(resources, store, Store.Cells(store.Rows, store.Columns));
        }

        if (store.BitBlock is { IsShared: true } shared)
        {
            store.BitBlock = resources.Copy(shared.Pointer, shared.Length);
            shared.Release();
        }
        else if (needsBits && store.BitBlock is null)
        {
            (store.BitBlock, store.Format) = (AllBits(resources, store), StorageFormat.Bitmap);
        }

        store.DropViews();
    }

    /// <summary>Keeps one value of a fresh compressed or full store if all its values have the same bits.</summary>
    public static void DetectIso(Resources resources, Store store)
    {
        var values = store.Values;
        var bytes = (store.Count - 1) * values.Stride;
        if (bytes > 0 && Transposer.Same(values[0], values[1], bytes))
        {
            var all = store.ValueBlock!;
            (store.ValueBlock, store.Iso) = (resources.Copy(all.Pointer, store.ElementSize), true);
            all.Release();
        }
    }

    /// <summary>Gives a store that has one owner its own copy of each value.</summary>
    public static void OwnValues(Resources resources, Store store, long count)
    {
        var block = resources.Rent(count, store.ElementSize);
        var (source, target) = (store.Values, new ValueArray(block.Pointer, store.ElementSize));
        resources.Ranges(count, count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            for (var at = from; at < to; at++)
            {
                target.Set(at, source[at]);
            }
        });
        store.ValueBlock!.Release();
        (store.ValueBlock, store.Iso) = (block, false);
    }

    private static Block AllBits(Resources resources, Store store)
    {
        var block = resources.Rent(Store.Cells(store.Rows, store.Words), sizeof(ulong));
        NativeMemory.Fill(block.Pointer, (nuint)block.Length, 0xFF);
        for (long row = 1; row <= store.Rows && store.Columns % 64 != 0; row++)
        {
            ((ulong*)block.Pointer)[(row * store.Words) - 1] = (1UL << (int)store.Columns) - 1;
        }

        return block;
    }

    private static Store WithAllBits(Resources resources, Store store) =>
        new(store.Type, store.Rows, store.Columns, StorageFormat.Bitmap, store.Iso)
        {
            Count = store.Count,
            BitBlock = AllBits(resources, store),
            ValueBlock = store.ValueBlock!.Retain(),
        };

    private static Store Spread(Resources resources, Store store)
    {
        var result = Store.Dense(resources, store.Type, store.Rows, store.Columns, full: false, store.Iso);
        NativeMemory.Clear(result.Bits, (nuint)result.BitBlock!.Length);
        result.Count = store.Count;
        resources.Ranges(store.Slots, store.Count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var (indices, source, target) = (store.Indices, store.Values, result.Values);
            for (var slot = from; slot < to; slot++)
            {
                var bits = result.Bits + (store.RowAt(slot) * store.Words);
                var first = store.RowAt(slot) * store.Columns;
                for (long at = store.Offsets[slot], end = store.Offsets[slot + 1]; at < end; at++)
                {
                    var column = indices[at];
                    bits[column >> 6] |= 1UL << (int)column;
                    target.Set(first + column, source[at]);
                }
            }
        });
        return result.WithIsoValue(store.Values[0]);
    }

    private static Store Pack(Resources resources, Store store, StorageFormat format)
    {
        if (store.Count == 0 && format == Compressed(store.Rows, 0))
        {
            return Store.Empty(resources, store.Type, store.Rows, store.Columns);
        }

        var result = Store.Compressed(resources, store.Type, store.Rows, store.Columns, hyper: false, store.Rows, store.Iso)
            .WithEntries(resources, store.Count).WithIsoValue(store.Values[0]);
        Packer.Run(resources, store, result);
        return format == StorageFormat.Sparse ? result : Replace(result, Relist(resources, result, hyper: true));
    }
}
