namespace Fusion.Runtime.Devices;

/// <summary>Extracting, placing and ranking on a device. None depends on an operator, so none is generated.</summary>
internal static class DeviceRearranger
{
    public static DeviceValue Extract(DeviceWork work, DeviceValue source, IndexList rows, IndexList columns)
    {
        var (height, width) = (Transfer.Height(rows.Count, source.Slots), DeviceWork.Fit(columns.Count, "columns"));
        var columnPicks = columns.IsAll(source.Columns) ? null : Upload(work, columns);
        var part = Take(work, source, Upload(work, rows), height, columnPicks, width);
        part.IsSymmetric = source.IsSymmetric && rows.SameAs(columns);
        return part;
    }

    /// <summary>Placing is extracting by the inverse lists, in which the last repeat wins.</summary>
    public static DeviceValue Place(
        DeviceWork work, DeviceValue source, IndexList rows, IndexList columns, long height, long width)
    {
        var (tall, wide) = (Transfer.Height(height, source.Slots), Transfer.Height(width, source.Slots));
        var spreadsThin = tall > 1 && (long)tall * wide > 8L * source.Slots;
        var columnPicks = columns.IsAll(wide) ? null : Invert(work, columns, wide);
        return Take(work, spreadsThin ? source.Compressed(work) : source, Invert(work, rows, tall), tall, columnPicks, wide);
    }

    public static DeviceValue Reshape(DeviceWork work, DeviceValue source, long height, long width) => source.Pattern is null
        ? new DeviceValue(
            work, DeviceWork.Fit(height, "rows"), DeviceWork.Fit(width, "columns"), source.Present, source.Values,
            source.ElementSize,
            source.IsIso)
        : Relocate(work, source, height, width, source.Columns, 1, 0);

    public static DeviceValue ToDiagonal(DeviceWork work, DeviceValue vector, long diagonal, long order) =>
        Relocate(work, vector.Compressed(work), order, order, 0, order + 1, diagonal < 0 ? -diagonal * order : diagonal);

    public static DeviceValue Diagonal(DeviceWork work, DeviceValue source, long diagonal, long length)
    {
        var (matrix, count) = (source.Compressed(work), (int)length);
        var (rows, columns) =
            (work.Sequence(count, (int)Math.Max(0, -diagonal)), work.Sequence(count, (int)Math.Max(0, diagonal)));
        var picks = work.Ints(count);
        work.Each(PatternKernels.Locate, count, picks, rows, columns, matrix.Pattern!.Offsets, matrix.Pattern.Columns);
        return matrix.Picked(work, 1, count, picks);
    }

    /// <summary>The largest entries of each row: stable sorts by value and then by row leave them at the rows' starts.</summary>
    public static DeviceValue Top(DeviceWork work, DeviceValue source, Type type, long leaders)
    {
        if (!type.IsPrimitive)
        {
            throw new DeviceLimitException($"only the host can order values of type {type.Name}");
        }

        source = source.Compressed(work);
        var (pattern, count, size) = (source.Pattern!, source.Slots, source.ElementSize);
        var infinity = type == typeof(double) ? 0x7FF0L << 48 : type == typeof(float) ? 0x7F80L << 48 : 0;
        var signBit = Type.GetTypeCode(type) is TypeCode.Boolean or TypeCode.Byte or TypeCode.UInt16 or TypeCode.UInt32
            or TypeCode.UInt64 ? 0 : long.MinValue;
        var order = work.Sequence(count);
        for (var shift = 64 - Math.Max(8 * size, PartKernels.KeyBits); shift < 64 && !source.IsIso; shift += PartKernels.KeyBits)
        {
            var keys = work.Ints(count);
            work.Each(PartKernels.DescendingKeys, count, keys, order, source.Values, size, signBit, infinity, shift);
            order = work.Sort(keys, order, count, 1 << PartKernels.KeyBits).Payload;
        }

        (var rows, order) = work.Sort(work.Gather(pattern.EntryRows(work), order, count), order, count, pattern.Rows);
        var flags = work.Bytes(count);
        work.Each(PartKernels.FlagLeaders, count, flags, order, rows, pattern.Offsets, Math.Min(leaders, count));
        var (kept, picks) = pattern.Filter(work, flags);
        return source.Picked(work, kept, picks);
    }

    /// <summary>
    /// The matrix of the picked rows and columns. A negative pick gives an empty line; no column picks mean all.
    /// </summary>
    private static DeviceValue Take(
        DeviceWork work, DeviceValue source, DeviceBuffer rows, int height, DeviceBuffer? columns, int width)
    {
        if (source.Pattern is not { } pattern)
        {
            var positions = DeviceWork.Fit((long)height * width, "positions");
            var cells = work.Ints(positions);
            work.Each(
                PartKernels.DensePicks, positions, cells, rows, columns ?? work.Sequence(width), width, source.Columns,
                source.Present ?? work.Ones, source.IsFull ? 0 : -1);
            return source.Picked(work, height, width, cells);
        }

        var (offsets, entryRows, picks, count) = Expand(work, pattern, rows, height);
        var oldColumns = work.Gather(pattern.Columns, picks, count);
        if (columns is null)
        {
            return source.Picked(work, new Pattern(work, height, width, count, offsets, oldColumns), picks);
        }

        // Row j of the selector lists the new columns that take old column j.
        Transfer.Height(pattern.Width, pattern.Count);
        var (_, places, listed) = work.Compact(work.FlagNonNegative(columns, width), width);
        (var keys, places) = work.Sort(work.Gather(columns, places, listed), places, listed, pattern.Width);
        var selector = Pattern.FromSorted(work, pattern.Width, width, listed, keys, places);
        var (_, entries, choices, total) = Expand(work, selector, oldColumns, count);
        var (result, order) = Pattern.FromUnsorted(
            work, height, width, total, work.Gather(entryRows, entries, total), work.Gather(places, choices, total));
        return source.Picked(work, result, work.Gather(picks, work.Gather(entries, order, total), total));
    }

    /// <summary>Moves the entries by a rule that keeps their order.</summary>
    private static DeviceValue Relocate(
        DeviceWork work, DeviceValue source, long height, long width, long down, long across, long first)
    {
        var (pattern, count) = (source.Pattern!, source.Slots);
        var (tall, wide) = (Transfer.Height(height, count), DeviceWork.Fit(width, "columns"));
        var (rows, columns) = (work.Ints(count), work.Ints(count));
        work.Each(
            PartKernels.Relocate, count, rows, columns, pattern.EntryRows(work), pattern.Columns, down, across, first, width);
        return source.Picked(work, Pattern.FromSorted(work, tall, wide, count, rows, columns), null);
    }

    private static (DeviceBuffer Spans, DeviceBuffer Owners, DeviceBuffer Positions, int Count) Expand(
        DeviceWork work, Pattern pattern, DeviceBuffer rows, int count)
    {
        var (spans, total) = pattern.Spans(work, rows, count);
        var (owners, positions) = (work.Ints(total), work.Ints(total));
        work.Each(PatternKernels.Expand, total, owners, positions, spans, rows, count, pattern.Offsets);
        return (spans, owners, positions, total);
    }

    private static DeviceBuffer Upload(DeviceWork work, IndexList indices) => indices.List is { } list
        ? work.Upload<int>(Array.ConvertAll(list, index => (int)index))
        : work.Sequence(DeviceWork.Fit(indices.Count, "indices"), (int)indices.Start, (int)indices.Step);

    private static DeviceBuffer Invert(DeviceWork work, IndexList indices, int extent)
    {
        var inverse = work.Filled((long)extent * sizeof(int), -1);
        work.Each(PartKernels.Invert, DeviceWork.Fit(indices.Count, "indices"), inverse, Upload(work, indices));
        return inverse;
    }
}
