using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>What is known or expected of a store. It has no pointers, so nothing that holds one can change data.</summary>
internal sealed record Sketch(StorageFormat Format, bool Iso, long Rows, long Columns, double Count)
{
    private const long MostRowsRead = 1 << 16;

    /// <summary>One object for all compressed stores that share their indices.</summary>
    public object Pattern { get; init; } = new();

    public long Debt { get; init; }

    /// <summary>Whether it is a matrix whose rows would fold to less than a full vector.</summary>
    public bool HasEmptyRows { get; init; }

    /// <summary>Whether a pull has read all of it, so that the next such pull will slice it.</summary>
    public bool WasScanned { get; init; }

    /// <summary>Whether it is stored both by row and by column.</summary>
    public bool HasTranspose { get; init; }

    public bool IsDense => Format >= StorageFormat.Bitmap;

    public Layout Layout => new(Format, Iso, Store.IsWide(Columns) && !IsDense);

    public double Density => Count / Math.Max((double)Rows * Columns, 1);

    public Sketch Dense => IsDense ? this : this with { Format = StorageFormat.Bitmap };

    public Sketch Compressed => IsDense ? this with { Format = Formats.Compressed(Rows, (long)Count) } : this;

    public Sketch Settled => this with { Format = Formats.Settled(Format, Rows, Columns, (long)Count) };

    public Sketch Transposed => (this with { Rows = Columns, Columns = Rows, Pattern = new() }).Settled;

    public static Sketch Of(Store store) => new(store.Format, store.Iso, store.Rows, store.Columns, store.Count)
    {
        Pattern = store.IndexBlock ?? new object(),
        Debt = store.Debt,
        HasEmptyRows = store.Rows > 1 && (store.Count < store.Rows || RepeatsAnOffset(store)),
        WasScanned = store.Views.WasScanned,
        HasTranspose = store.Views.HasTranspose,
    };

    private static unsafe bool RepeatsAnOffset(Store store)
    {
        var offsets = store.Offsets;
        for (long slot = 0; offsets != null && slot < Math.Min(store.Slots, MostRowsRead); slot++)
        {
            if (offsets[slot] == offsets[slot + 1])
            {
                return true;
            }
        }

        return false;
    }
}
