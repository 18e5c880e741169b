namespace Fusion.Runtime.Devices;

/// <summary>
/// SlimSell (Besta and others): rows sorted by length and cut into slices, each stored column by column with -1 for
/// padding and no values. The threads of a slice then read neighbouring cells and finish together.
/// </summary>
internal sealed class Slices : RefCounted
{
    /// <summary>Rows in a slice. It is only a layout: kernels are right for any warp size.</summary>
    public const int Height = 32;

    public Slices(DeviceWork work, Pattern pattern)
    {
        work.Own(this);
        var (rows, longest) = (pattern.Rows, pattern.Longest(work));

        // With sorted rows, the padding of all slices together is at most one slice of the longest row.
        var cells = DeviceWork.Fit(pattern.Count + ((long)Height * longest), "sliced cells");
        var keys = work.Ints(rows);
        work.Each(ProductKernels.LengthKeys, rows, keys, pattern.Offsets, longest);
        Order = Keep(work.Sort(keys, work.Sequence(rows), rows, longest + 1).Payload);

        var slices = (rows + Height - 1) / Height;
        var sizes = work.Ints(slices + 1);
        work.Each(ProductKernels.SliceSizes, slices, sizes, Order, pattern.Offsets, Height);
        Starts = Keep(work.Scan(sizes, slices));
        Cells = Keep(work.Filled((long)cells * sizeof(int), -1));
        work.Each(ProductKernels.FillSlices, rows, Cells, Starts, Order, pattern.Offsets, pattern.Columns, Height);
    }

    /// <summary>The rows, longest first.</summary>
    public DeviceBuffer Order { get; }

    /// <summary>The first cell of each slice, and the end of the last.</summary>
    public DeviceBuffer Starts { get; }

    public DeviceBuffer Cells { get; }
}
