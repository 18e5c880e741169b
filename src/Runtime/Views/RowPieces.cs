namespace Fusion.Runtime;

/// <summary>
/// The rows too long for one task, cut into equal pieces whose partial results are folded in order. With the other rows
/// split along the merge path, no task gets more than a small multiple of the mean work.
/// </summary>
internal sealed unsafe class RowPieces
{
    private readonly Block shortRows;

    public RowPieces(Resources resources, Store store)
    {
        Cut = CutOf(store.Count, resources.Grain);
        List<(long, long, long)> pieces = [];
        for (long row = 0; row < store.Rows; row++)
        {
            var (start, end) = (store.Offsets[row], store.Offsets[row + 1]);
            for (var at = start; end - start > Cut && at < end; at += Cut)
            {
                pieces.Add((row, at, Math.Min(at + Cut, end)));
            }
        }

        All = [.. pieces];
        shortRows = StoreViews.MarkRows(resources, store, Cut);
    }

    public long Cut { get; }

    public (long Row, long Start, long End)[] All { get; }

    /// <summary>A bit for each row that has entries and was not cut.</summary>
    public ulong* ShortRows => (ulong*)shortRows.Pointer;

    /// <summary>The longest row that one task takes whole: twice its share, if there were as many tasks as can be.</summary>
    public static long CutOf(long entries, long grain) => Math.Max(grain, entries / (Launch.MostTasks / 2));

    /// <summary>The first piece of this row or a later one.</summary>
    public int From(long row) => ~Array.BinarySearch(All, (row, -1L, -1L));

    public void Release() => shortRows.Release();
}
