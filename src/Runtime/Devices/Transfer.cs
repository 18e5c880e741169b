namespace Fusion.Runtime.Devices;

/// <summary>Copies between the host's stores and a device's values, converting offsets and presence on the way.</summary>
internal static unsafe class Transfer
{
    /// <summary>Whether an array as long as the dimension is in proportion to the entries.</summary>
    public static bool CanSpan(long dimension, long entries) =>
        dimension <= DeviceTraits.MaxItems &&
            (dimension <= Thresholds.SmallDimension || dimension / Thresholds.PositionsForSpannedEntry <= entries);

    /// <summary>A number of rows that the device can keep an offset for.</summary>
    public static int Height(long rows, long entries) => CanSpan(rows, entries)
        ? (int)rows
        : throw new DeviceLimitException(FormattableString.Invariant($"a dimension of {rows} is hypersparse"));

    /// <summary>A shape that the device can index. Columns need no array of their own, and so only have to fit.</summary>
    public static (int Rows, int Columns) Shape(long rows, long columns, long entries) =>
        (Height(rows, entries), columns <= DeviceTraits.MaxItems ? (int)columns : Height(columns, entries));

    public static DeviceValue Upload(DeviceWork work, Resources resources, Store store)
    {
        var ((rows, columns), size) = (Shape(store.Rows, store.Columns, store.Count), store.ElementSize);
        var slots = DeviceWork.Fit(store.IsDense ? (long)rows * columns : store.Count, "entries");
        var values = work.Upload(ref *store.ValueBlock!.Pointer, (long)size * (store.Iso ? 1 : slots));
        if (store.IsDense)
        {
            var present = store.Count == slots ? null : work.Upload<byte>(Unpack(resources, store, slots));
            return new DeviceValue(work, rows, columns, present, values, size, store.Iso) { KnownCount = (int)store.Count };
        }

        var (offsets, longest) = (new int[rows + 1], 0);
        for (long slot = 0; slot < store.Slots; slot++)
        {
            offsets[store.RowAt(slot) + 1] = (int)(store.Offsets[slot + 1] - store.Offsets[slot]);
        }

        for (var row = 0; row < rows; row++)
        {
            longest = Math.Max(longest, offsets[row + 1]);
            offsets[row + 1] += offsets[row];
        }

        var indices = work.Upload(ref *store.IndexBlock!.Pointer, (long)slots * sizeof(int));
        var pattern = new Pattern(work, rows, columns, slots, work.Upload<int>(offsets), indices, longest);
        return new DeviceValue(work, pattern, values, size, store.Iso) { IsSymmetric = store.Symmetric };
    }

    /// <summary>A store that a value can be copied into.</summary>
    public static Store RoomFor(Resources resources, DeviceValue value, Type type) => value.Pattern is null
        ? Store.Dense(resources, type, value.Rows, value.Columns, value.IsFull, value.IsIso)
        : Store.Compressed(resources, type, value.Rows, value.Columns, hyper: false, value.Rows, value.IsIso)
            .WithEntries(resources, value.Slots);

    public static void Download(DeviceWork work, DeviceValue value, Store store)
    {
        if (value.Pattern is { } pattern)
        {
            var offsets = work.Download<int>(pattern.Offsets, value.Rows + 1);
            for (var row = 0; row <= value.Rows; row++)
            {
                store.Offsets[row] = offsets[row];
            }

            work.Download(pattern.Columns, 0, store.IndexBlock!.Pointer, (long)pattern.Count * sizeof(int));
        }
        else if (value.Present is not null)
        {
            Pack(work.Download<byte>(value.Present, value.Slots), store);
        }

        work.Download(value.Values, 0, store.ValueBlock!.Pointer, (long)value.ElementSize * (value.IsIso ? 1 : value.Slots));
        (store.Symmetric, value.KnownCount) = (value.IsSymmetric, (int)store.Count);
    }

    /// <summary>Reads a scalar in one copy where its presence byte follows its value, as a reduction leaves it.</summary>
    public static ScalarValue DownloadScalar(DeviceWork work, DeviceValue value)
    {
        var (size, packed) = (value.ElementSize, value.Present?.Whole == value.Values);
        var bytes = work.Download<byte>(value.Values, packed ? size + 1 : size);
        var present = value.Present is null || (packed ? bytes[size] : work.Download<byte>(value.Present, 1)[0]) != 0;
        return present ? new(bytes[..size]) : ScalarValue.None;
    }

    private static byte[] Unpack(Resources resources, Store store, int positions)
    {
        var present = new byte[positions];
        resources.Ranges(positions, positions, (from, to) =>
        {
            var (row, column) = Math.DivRem(from, store.Columns);
            for (var position = from; position < to; position++)
            {
                present[position] = (byte)((store.Bits[(row * store.Words) + (column >> 6)] >> (int)column) & 1);
                (row, column) = column + 1 == store.Columns ? (row + 1, 0) : (row, column + 1);
            }
        });
        return present;
    }

    private static void Pack(byte[] present, Store store)
    {
        for (long row = 0; row < store.Rows; row++)
        {
            for (long word = 0; word < store.Words; word++)
            {
                var flags =
                    present.AsSpan((int)((row * store.Columns) + (word * 64)), (int)Math.Min(64, store.Columns - (word * 64)));
                ulong bits = 0;
                for (var bit = 0; bit < flags.Length; bit++)
                {
                    bits |= (flags[bit] != 0 ? 1UL : 0) << bit;
                }

                store.Bits[(row * store.Words) + word] = bits;
                store.Count += (long)ulong.PopCount(bits);
            }
        }
    }
}
