namespace Fusion.Runtime.Devices;

/// <summary>
/// An immutable matrix on a device: compressed rows, or dense with a presence byte for each position. A vector is one
/// row and a scalar one position. Values are plain bytes here; only generated kernels know their type.
/// </summary>
internal sealed class DeviceValue : RefCounted
{
    private DeviceValue? transpose;
    private DeviceValue? otherLayout;

    /// <summary>A dense value; without presence bytes it is full.</summary>
    public DeviceValue(DeviceWork work, int rows, int columns, DeviceBuffer? present, DeviceBuffer values, int size, bool iso)
    {
        (Rows, Columns, ElementSize, IsIso) = (rows, columns, size, iso);
        Present = Keep(present);
        Values = Keep(values);
        KnownCount = present is null ? Slots : null;
        work.Own(this);
    }

    public DeviceValue(DeviceWork work, Pattern pattern, DeviceBuffer values, int size, bool iso)
    {
        (Rows, Columns, ElementSize, IsIso) = (pattern.Rows, pattern.Width, size, iso);
        Pattern = Keep(pattern);
        Values = Keep(values);
        KnownCount = pattern.Count;
        work.Own(this);
    }

    public int Rows { get; }

    public int Columns { get; }

    public Pattern? Pattern { get; }

    public DeviceBuffer? Present { get; }

    public DeviceBuffer Values { get; }

    public int ElementSize { get; }

    /// <summary>One stored value stands for all.</summary>
    public bool IsIso { get; }

    /// <summary>The value is its own transpose.</summary>
    public bool IsSymmetric { get; set; }

    public bool IsFull => Pattern is null && Present is null;

    public DeviceValue? KnownTranspose => IsSymmetric ? this : transpose;

    /// <summary>Entries when compressed, and positions when dense.</summary>
    public int Slots => Pattern?.Count ?? DeviceWork.Fit((long)Rows * Columns, "positions");

    /// <summary>The number of entries, if the host knows it without asking the device.</summary>
    public int? KnownCount { get; set; }

    public int Count(DeviceWork work)
    {
        if (KnownCount is null)
        {
            var total = work.Filled(sizeof(int), 0);
            work.Each(MoveKernels.CountFlags, Slots, Present!, total);
            KnownCount = work.ReadInt(total, 0);
        }

        return KnownCount.Value;
    }

    /// <summary>The transpose, which is cached.</summary>
    public DeviceValue Transposed(DeviceWork work) => IsSymmetric ? this : transpose ??= Keep(Transpose(work));

    /// <summary>The same entries as compressed rows, which are cached.</summary>
    public DeviceValue Compressed(DeviceWork work) => Pattern is not null ? this : otherLayout ??= Keep(Compress(work));

    /// <summary>The same entries in dense form, which is cached.</summary>
    public DeviceValue Dense(DeviceWork work) => Pattern is null ? this : otherLayout ??= Keep(Spread(work, Pattern));

    /// <summary>A value with another structure whose entries are the picked ones of this; all in order without picks.</summary>
    public DeviceValue Picked(DeviceWork work, Pattern pattern, DeviceBuffer? picks) =>
        new(work, pattern, picks is null ? Values : PickValues(work, picks, pattern.Count), ElementSize, IsIso);

    /// <summary>A dense value with a pick for each position; a negative one leaves it empty.</summary>
    public DeviceValue Picked(DeviceWork work, int rows, int columns, DeviceBuffer picks) =>
        new(work, rows, columns, work.FlagNonNegative(picks, rows * columns), PickValues(
            work, picks, rows * columns), ElementSize, IsIso);

    private DeviceBuffer PickValues(DeviceWork work, DeviceBuffer picks, int count) =>
        IsIso ? Values : work.Gather(Values, picks, count, ElementSize);

    private DeviceValue Transpose(DeviceWork work)
    {
        if (Pattern is not null)
        {
            var (pattern, order) = Pattern.Transpose(work);
            return Picked(work, pattern, order);
        }

        var (present, values) = (Present, Values);
        if (Rows > 1 && Columns > 1)
        {
            var picks = work.Ints(Slots);
            work.Each(PatternKernels.Mirror, Slots, picks, Rows, Columns);
            (present, values) = (present is null ? null : work.Gather(present, picks, Slots, 1), PickValues(work, picks, Slots));
        }

        return new DeviceValue(work, Columns, Rows, present, values, ElementSize, IsIso) { KnownCount = KnownCount };
    }

    private DeviceValue Compress(DeviceWork work)
    {
        var offsets = work.Sequence(Rows + 1, 0, Columns);
        var (picks, count) = ((DeviceBuffer?)null, Slots);
        if (Present is not null)
        {
            (var ranks, picks, count) = work.Compact(Present, Slots);
            offsets = work.Gather(ranks, offsets, Rows + 1);
            KnownCount = count;
        }

        var columns = work.Ints(count);
        work.Each(PatternKernels.ColumnOfPosition, count, columns, picks ?? work.Sequence(count), Columns);
        return Picked(work, new Pattern(work, Rows, Columns, count, offsets, columns), picks);
    }

    private DeviceValue Spread(DeviceWork work, Pattern pattern)
    {
        var positions = DeviceWork.Fit((long)Rows * Columns, "positions");
        var picks = work.Filled((long)positions * sizeof(int), -1);
        work.Each(PatternKernels.Spread, pattern.Count, picks, pattern.EntryRows(work), pattern.Columns, Columns);
        var present = pattern.Count == positions ? null : work.FlagNonNegative(picks, positions);
        return new DeviceValue(work, Rows, Columns, present, PickValues(work, picks, positions), ElementSize, IsIso)
        {
            KnownCount = pattern.Count,
        };
    }
}
