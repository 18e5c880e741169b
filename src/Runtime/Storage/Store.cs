using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// A matrix, by row; a vector is a matrix of one row. It changes only while it has one owner. Offsets are always 64-bit, so
/// there is no second path for more than 2^31 entries; indices are 32-bit where the columns allow. Bitmap rows start on a word.
/// </summary>
internal sealed unsafe class Store(Type type, long rows, long columns, StorageFormat format, bool iso) : Value
{
    private int owners = 1;
    private StoreViews? views;

    public Type Type => type;

    public int ElementSize { get; } = RuntimeHelpers.SizeOf(type.TypeHandle);

    public long Rows { get; } = rows;

    public long Columns => columns;

    public StorageFormat Format { get; set; } = format;

    /// <summary>Whether one stored value stands for all entries.</summary>
    public bool Iso { get; set; } = iso;

    public long Count { get; set; }

    /// <summary>The rows that have offsets: all of them, unless hypersparse.</summary>
    public long Slots { get; set; } = rows;

    /// <summary>Known to equal its own transpose.</summary>
    public bool Symmetric { get; set; }

    /// <summary>Entries copied by updates of earlier versions, which a bitmap would have made in place.</summary>
    public long CopiedByUpdates { get; set; }

    public Block? RowIdBlock { get; set; }

    public Block? OffsetBlock { get; set; }

    public Block? IndexBlock { get; set; }

    public Block? BitBlock { get; set; }

    public Block? ValueBlock { get; set; }

    public bool IsDense => Format is StorageFormat.Bitmap or StorageFormat.Full;

    public bool Wide => IsWide(columns);

    public long Words => WordsFor(columns);

    public bool IsShared => Volatile.Read(ref owners) > 1;

    public long* RowIds => RowIdBlock is null ? null : (long*)RowIdBlock.Pointer;

    public long* Offsets => OffsetBlock is null ? null : (long*)OffsetBlock.Pointer;

    public ulong* Bits => BitBlock is null ? null : (ulong*)BitBlock.Pointer;

    public IndexArray Indices => new(IndexBlock is null ? null : IndexBlock.Pointer, Wide);

    public ValueArray Values => new(ValueBlock!.Pointer, Iso ? 0 : ElementSize);

    public StoreViews Views => views ?? Interlocked.CompareExchange(ref views, new(this), null) ?? views;

    public long Bytes =>
        (RowIdBlock is null ? 0 : Slots * 8) + (OffsetBlock is null ? 0 : (Slots + 1) * 8) +
            (IndexBlock is null ? 0 : Count * Indices.Size) +
        (BitBlock is null ? 0 : Rows * Words * 8) + (ElementSize * (Iso ? 1 : IsDense ? Rows * columns : Count));

    public static bool IsWide(long columns) => columns > int.MaxValue;

    public static long WordsFor(long columns) => (columns + 63) >> 6;

    public static bool SuitsHypersparse(long rows, long entries) =>
        rows >= Thresholds.LeastHypersparseRows && entries < rows / Thresholds.HypersparseShare;

    public static long Cells(long rows, long columns) =>
        (rows | columns) >> 31 == 0 || columns == 0 || rows <= long.MaxValue / columns ? rows * columns : long.MaxValue;

    public static Store Empty(Resources resources, Type type, long rows, long columns)
    {
        var hyper = SuitsHypersparse(rows, 0);
        var store = Compressed(resources, type, rows, columns, hyper, hyper ? 0 : rows, iso: false);
        new Span<long>(store.Offsets, (int)store.Slots + 1).Clear();
        return store.WithEntries(resources, 0);
    }

    /// <summary>A compressed store with room for its offsets; <see cref="WithEntries"/> completes it.</summary>
    public static Store Compressed(Resources resources, Type type, long rows, long columns, bool hyper, long slots, bool iso) =>
        new(type, rows, columns, hyper ? StorageFormat.Hypersparse : StorageFormat.Sparse, iso)
        {
            Slots = slots,
            RowIdBlock = hyper ? resources.Rent(slots, sizeof(long)) : null,
            OffsetBlock = resources.Rent(slots + 1, sizeof(long)),
        };

    /// <summary>A bitmap or full store whose bits and values are yet to be written.</summary>
    public static Store Dense(Resources resources, Type type, long rows, long columns, bool full, bool iso)
    {
        var store = new Store(type, rows, columns, full ? StorageFormat.Full : StorageFormat.Bitmap, iso);
        store.Count = full ? Cells(rows, columns) : 0;
        if (store.Count == long.MaxValue)
        {
            throw new InsufficientMemoryException(
                FormattableString.Invariant($"A full {rows} x {columns} matrix has too many entries to count."));
        }

        store.BitBlock = full ? null : resources.Rent(Cells(rows, store.Words), sizeof(ulong));
        store.ValueBlock = resources.Rent(iso ? 1 : Cells(rows, columns), store.ElementSize);
        return store;
    }

    public Store WithEntries(Resources resources, long count)
    {
        Count = count;
        IndexBlock = resources.Rent(count, Indices.Size);
        ValueBlock = resources.Rent(Iso ? 1 : count, ElementSize);
        return this;
    }

    /// <summary>Takes over the one value of an iso source.</summary>
    public Store WithIsoValue(byte* value)
    {
        if (Iso)
        {
            Unsafe.CopyBlockUnaligned(ValueBlock!.Pointer, value, (uint)ElementSize);
        }

        return this;
    }

    /// <summary>A store that shares this one's structure, and has no values yet.</summary>
    public Store SamePattern(Type valueType, bool isoValued) => new(valueType, Rows, columns, Format, isoValued)
    {
        Count = Count,
        Slots = Slots,
        RowIdBlock = RowIdBlock?.Retain(),
        OffsetBlock = OffsetBlock?.Retain(),
        IndexBlock = IndexBlock?.Retain(),
        BitBlock = BitBlock?.Retain(),
    };

    /// <summary>
    /// Another store over the same memory, with no views. Neither sees the other's updates, which copy what is shared.
    /// </summary>
    public Store Alias()
    {
        var alias = SamePattern(type, Iso);
        (alias.ValueBlock, alias.Symmetric, alias.CopiedByUpdates) = (ValueBlock!.Retain(), Symmetric, CopiedByUpdates);
        return alias;
    }

    public long RowAt(long slot) => RowIdBlock is null ? slot : RowIds[slot];

    /// <summary>The slot of a row, or -1 if it is not stored.</summary>
    public long SlotOf(long row) => RowIdBlock is null ? row : Search.Find(RowIds, 0, Slots, row);

    /// <summary>Where an entry's value is, or -1.</summary>
    public long Find(long row, long column)
    {
        if (IsDense)
        {
            return Bits == null || ((Bits[(row * Words) + (column >> 6)] >> (int)column) & 1) != 0
                ? (row * columns) + column
                : -1;
        }

        var slot = SlotOf(row);
        if (slot < 0)
        {
            return -1;
        }

        var at = Indices.LowerBound(Offsets[slot], Offsets[slot + 1], column);
        return at < Offsets[slot + 1] && Indices[at] == column ? at : -1;
    }

    public override OperandFacts Facts => new(Format, Iso, Rows, columns, Count) { Measured = this };

    public Store Retained()
    {
        Retain();
        return this;
    }

    public override void Retain() => Interlocked.Increment(ref owners);

    public override void Release()
    {
        if (References.IsLast(ref owners))
        {
            DropViews();
            RowIdBlock?.Release();
            OffsetBlock?.Release();
            IndexBlock?.Release();
            BitBlock?.Release();
            ValueBlock?.Release();
            RowIdBlock = OffsetBlock = IndexBlock = BitBlock = ValueBlock = null;
        }
    }

    /// <summary>Forgets all that was derived from the entries, before they change.</summary>
    public void DropViews()
    {
        views?.Release();
        views = null;
        Symmetric = false;
    }
}
