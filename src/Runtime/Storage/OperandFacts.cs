namespace Fusion.Runtime;

/// <summary>
/// What a back end may know of a vector or a matrix when it chooses a kernel. The facts are measured if the value exists, and
/// otherwise estimated. Those of another form of it are worked out here, so that choosing builds nothing.
/// </summary>
internal readonly record struct OperandFacts(StorageFormat Format, bool Iso, long Rows, long Columns, long Count)
{
    // One field serves for both, as facts are copied at every step and each reference makes that dearer.
    private readonly Store? sample;
    private readonly bool isSampleTransposed;
    /// <summary>
    /// A store with these entries, perhaps in another format. It may be sampled, and its views asked what they have cost.
    /// </summary>
    public Store? Measured { get => isSampleTransposed ? null : sample; init => sample = value; }

    /// <summary>Failing that, one with their transpose.</summary>
    public Store? MeasuredTranspose
    {
        get => isSampleTransposed ? sample : null;
        init => (sample, isSampleTransposed) = (value, true);
    }

    public bool IsDense => Format is StorageFormat.Bitmap or StorageFormat.Full;

    public bool IsWide => Store.IsWide(Columns);

    public long Words => Store.WordsFor(Columns);

    /// <summary>The rows that have offsets.</summary>
    public long Slots => Format != StorageFormat.Hypersparse ? Rows : Measured is { IsDense: false } store ? store.Slots : Count;

    public double MeanRow => (double)Count / Math.Max(Slots, 1);

    /// <summary>Exact for a compressed store, and otherwise too low.</summary>
    public long LongestRow => Measured is { IsDense: false } store ? store.Views.LongestRow : Count / Math.Max(Slots, 1);

    public bool HasShortRows => Count <= Thresholds.ShortRow * Slots;

    /// <summary>
    /// Whether the transpose needs no building. Nothing is known to be built for a value that does not exist yet.
    /// </summary>
    public bool HasTranspose => Measured?.Views.KnownTranspose is not null;

    public OperandFacts Transposed => Measured?.Views.KnownTranspose?.Facts ??
        new(IsDense && Count > 0 ? Format : Formats.Compressed(Columns, Count), Iso && Count > 0, Columns, Rows, Count)
        {
            MeasuredTranspose = Measured,
        };

    public OperandFacts Dense => IsDense ? this : this with { Format = StorageFormat.Bitmap };

    public OperandFacts Compressed =>
        IsDense ? this with { Format = Formats.Compressed(Rows, Count), Iso = Iso && Count > 0 } : this;

    /// <summary>A fresh result in the format that suits its density.</summary>
    public OperandFacts Settled => this with { Format = Formats.Settled(Format, Rows, Columns, Count) };

    /// <summary>Whether two operands of one shape are known to have their entries in the same places and order.</summary>
    public bool SharesPattern(in OperandFacts other) => Format == other.Format && (Format == StorageFormat.Full ||
        (!IsDense && Measured is { } mine && other.Measured is { } theirs && mine.IndexBlock == theirs.IndexBlock &&
            mine.OffsetBlock == theirs.OffsetBlock));
}
