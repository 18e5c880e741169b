namespace Fusion.Runtime.Devices;

/// <summary>
/// The structure of compressed rows on a device: 32-bit offsets, and sorted columns. Values with the same structure share
/// one pattern, and with it the views that it caches.
/// </summary>
internal sealed class Pattern : RefCounted
{
    private DeviceBuffer? entryRows;
    private Slices? slices;
    private int longest;

    public Pattern(DeviceWork work, int rows, int width, int count, DeviceBuffer offsets, DeviceBuffer columns, int longest = -1)
    {
        (Rows, Width, Count, this.longest) = (rows, width, count, longest);
        Offsets = Keep(offsets);
        Columns = Keep(columns);
        work.Own(this);
    }

    public int Rows { get; }

    public int Width { get; }

    public int Count { get; }

    public DeviceBuffer Offsets { get; }

    public DeviceBuffer Columns { get; }

    /// <summary>How many products have read all of it, which decides when a sliced copy pays.</summary>
    public int Passes { get; set; }

    /// <summary>The length of the longest row, if it has been measured.</summary>
    public int? KnownLongest => longest < 0 ? null : longest;

    public static Pattern Empty(DeviceWork work, int rows, int width) =>
        new(work, rows, width, 0, work.Filled((rows + 1L) * sizeof(int), 0), work.Ints(0), 0);

    /// <summary>From coordinates that are sorted by row and column, with no repeats.</summary>
    public static Pattern FromSorted(
        DeviceWork work, int rows, int width, int count, DeviceBuffer entryRows, DeviceBuffer columns)
    {
        var offsets = work.Ints(rows + 1);
        work.Each(PatternKernels.OffsetsOfKeys, rows + 1, offsets, entryRows, count);
        return new Pattern(work, rows, width, count, offsets, columns);
    }

    /// <summary>From coordinates in any order, with the input position of each entry.</summary>
    public static (Pattern Pattern, DeviceBuffer Picks) FromUnsorted(
        DeviceWork work, int rows, int width, int count, DeviceBuffer entryRows, DeviceBuffer columns)
    {
        var picks = work.Sort(columns, work.Sequence(count), count, width).Payload;
        (entryRows, picks) = work.Sort(work.Gather(entryRows, picks, count), picks, count, rows);
        return (FromSorted(work, rows, width, count, entryRows, work.Gather(columns, picks, count)), picks);
    }

    /// <summary>The row of each entry.</summary>
    public DeviceBuffer EntryRows(DeviceWork work)
    {
        if (entryRows is null)
        {
            var target = work.Ints(Count);
            work.Each(PatternKernels.RowOfEntry, Count, target, Offsets, Rows);
            entryRows = Keep(target);
        }

        return entryRows;
    }

    /// <summary>The length of the longest row.</summary>
    public int Longest(DeviceWork work)
    {
        if (longest < 0)
        {
            var result = work.Filled(sizeof(int), 0);
            work.Each(MoveKernels.Longest, Rows, Offsets, result);
            longest = work.ReadInt(result, 0);
        }

        return longest;
    }

    /// <summary>Whether buffers from outside really are compressed rows. Kernels would read out of bounds otherwise.</summary>
    public bool IsWellFormed(DeviceWork work)
    {
        var flaws = work.Filled(sizeof(int), 0);
        work.Each(PatternKernels.FindFlaws, Rows, flaws, Offsets, Columns, Count, Width);
        return Rows > 0 && work.ReadInt(flaws, 0) == 0;
    }

    public Slices Sliced(DeviceWork work) => slices ??= Keep(new Slices(work, this));

    /// <summary>The transpose, with the position here of each of its entries. A stable sort by column is all it takes.</summary>
    public (Pattern Pattern, DeviceBuffer Picks) Transpose(DeviceWork work)
    {
        Transfer.Height(Width, Count);
        var rows = work.Ints(Count);
        work.Each(PatternKernels.RowOfEntry, Count, rows, Offsets, Rows);
        var (keys, picks) = work.Sort(Columns, work.Sequence(Count), Count, Width);
        return (FromSorted(work, Width, Rows, Count, keys, work.Gather(rows, picks, Count)), picks);
    }

    /// <summary>The flagged entries, with their positions here; no positions when every entry is flagged.</summary>
    public (Pattern Pattern, DeviceBuffer? Picks) Filter(DeviceWork work, DeviceBuffer flags)
    {
        var (ranks, picks, kept) = work.Compact(flags, Count);
        return kept == Count
            ? (this, null)
            : (new Pattern(
                work, Rows, Width, kept, work.Gather(ranks, Offsets, Rows + 1), work.Gather(Columns, picks, kept)), picks);
    }

    /// <summary>For each entry, its position in another pattern of the same shape, or -1.</summary>
    public DeviceBuffer Locate(DeviceWork work, Pattern other)
    {
        var found = work.Ints(Count);
        work.Each(PatternKernels.Locate, Count, found, EntryRows(work), Columns, other.Offsets, other.Columns);
        return found;
    }

    public Pattern Union(DeviceWork work, Pattern other)
    {
        if (other == this || other.Count == 0 || Count == 0)
        {
            return Count == 0 ? other : this;
        }

        var shared = work.Ranks(work.FlagNonNegative(Locate(work, other), Count), Count);
        var count = DeviceWork.Fit((long)Count + other.Count - work.ReadInt(shared, Count), "entries");
        if (count == Count || count == other.Count)
        {
            return count == Count ? this : other;
        }

        var sharedThere = work.Ranks(work.FlagNonNegative(other.Locate(work, this), other.Count), other.Count);
        var (offsets, columns) = (work.Ints(Rows + 1), work.Ints(count));
        work.Each(PatternKernels.MergeOffsets, Rows + 1, offsets, Offsets, shared, other.Offsets);
        work.Each(PatternKernels.Merge, Count, columns, EntryRows(work), Columns, shared, other.Offsets, other.Columns);
        work.Each(
            PatternKernels.Merge, other.Count, columns, other.EntryRows(work), other.Columns, sharedThere, Offsets, Columns);
        return new Pattern(work, Rows, Width, count, offsets, columns);
    }

    /// <summary>Where each picked row starts when they are laid end to end, and their total length.</summary>
    public (DeviceBuffer Spans, int Total) Spans(DeviceWork work, DeviceBuffer picks, int count)
    {
        var lengths = work.Ints(count + 1);
        work.Each(PatternKernels.PickedLengths, count, lengths, picks, Offsets);
        var spans = work.Scan(lengths, count, fits: false);
        return (spans, DeviceWork.Fit(work.ReadInt(spans, count), "products"));
    }

    /// <summary>
    /// The structure of a product: the symbolic phase of two-phase SpGEMM. Each row has a hash table of columns, and the
    /// multiplications are dealt evenly to the threads whatever the rows' lengths.
    /// </summary>
    public Pattern Times(DeviceWork work, Pattern right)
    {
        var (spans, products) = right.Spans(work, Columns, Count);
        var sizes = work.Ints(Rows + 1);
        work.Each(ProductKernels.TableSizes, Rows, sizes, Offsets, spans, right.Width);
        var tables = work.Scan(sizes, Rows, fits: false);
        var cells = DeviceWork.Fit(work.ReadInt(tables, Rows), "hash slots");
        var slots = work.Filled((long)cells * sizeof(int), -1);
        work.Each(ProductKernels.HashColumns, products, slots, tables, spans, Count, EntryRows(
            work), Columns, right.Offsets, right.Columns);

        var (ranks, picks, count) = work.Compact(work.FlagNonNegative(slots, cells), cells);
        var offsets = work.Gather(ranks, tables, Rows + 1);
        var rows = work.Ints(count);
        work.Each(PatternKernels.RowOfEntry, count, rows, offsets, Rows);
        (var columns, rows) = work.Sort(work.Gather(slots, picks, count), rows, count, right.Width);
        return new Pattern(work, Rows, right.Width, count, offsets, work.Sort(rows, columns, count, Rows).Payload);
    }

    public Pattern Kronecker(DeviceWork work, Pattern right)
    {
        var rows = DeviceWork.Fit((long)Rows * right.Rows, "rows");
        var width = DeviceWork.Fit((long)Width * right.Width, "columns");
        var count = DeviceWork.Fit((long)Count * right.Count, "entries");
        if (count == 0)
        {
            return Empty(work, rows, width);
        }

        var (offsets, columns) = (work.Ints(rows + 1), work.Ints(count));
        work.Each(ProductKernels.KroneckerOffsets, rows + 1, offsets, Offsets, Rows, right.Offsets, right.Rows);
        work.Each(
            ProductKernels.KroneckerColumns, count, columns, offsets, rows, Offsets, Columns, right.Offsets, right.Columns,
            right.Rows,
            right.Width);
        return new Pattern(work, rows, width, count, offsets, columns);
    }
}
