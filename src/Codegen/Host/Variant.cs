using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>How a host kernel computes its producer.</summary>
internal enum Traversal
{
    None,

    /// <summary>Each entry of the left row scales a row of the right factor: push for a vector, Gustavson for a matrix.</summary>
    Push,

    /// <summary>A vector's push in two parallel phases, through buckets of columns.</summary>
    BucketPush,

    /// <summary>A dot product for each wanted result, with the right factor transposed.</summary>
    Pull,

    /// <summary>A pull over the right factor's slices.</summary>
    SlicedPull,

    /// <summary>A full right factor, whose rows are added in SIMD lanes.</summary>
    DenseRows,

    Kronecker,
}

[Flags]
internal enum Traits
{
    None = 0,

    /// <summary>One row, split by columns; otherwise rows are split.</summary>
    Vector = 1,

    /// <summary>Visits bitmap words; otherwise merges the entries of sparse drivers.</summary>
    Sweep = 1 << 1,

    /// <summary>Visits a list of rows.</summary>
    Listed = 1 << 2,

    /// <summary>The result's columns need 64 bits.</summary>
    Wide = 1 << 3,

    /// <summary>Uses no workspace as long as a row: hashes in a push, searches in a pull.</summary>
    Hashed = 1 << 4,

    /// <summary>Row and scatter sinks append entries, rather than write a bitmap.</summary>
    AppendFolds = 1 << 5,

    Pieces = 1 << 6,
    BestNeighbours = 1 << 7,
    RowBitmaps = 1 << 8,

    /// <summary>The right factor's rows are fetched ahead.</summary>
    Prefetch = 1 << 9,

    /// <summary>One entry stands for many equal ones.</summary>
    Uniform = 1 << 10,

    /// <summary>
    /// Most rows have a few entries: a merge runs across rows, a dot product compares all pairs, and a push reads less of each.
    /// </summary>
    ShortRows = 1 << 12,

    /// <summary>Slices are read by SIMD gathers, rather than in scalar lanes.</summary>
    Gather = 1 << 11,

    /// <summary>Slices hold the ranks of their columns.</summary>
    Ranked = 1 << 13,

    /// <summary>The vector that slices read is beyond the caches, so its values are fetched ahead.</summary>
    FarVector = 1 << 14,
}

/// <summary>What the generator must know of an operand's storage.</summary>
internal readonly record struct Layout(StorageFormat Format, bool Iso, bool Wide)
{
    public bool IsDense => Format is StorageFormat.Bitmap or StorageFormat.Full;

    public static Layout Of(in OperandFacts facts) => new(facts.Format, facts.Iso, facts.IsWide && !facts.IsDense);
}

/// <summary>The choices made at a launch. With a <see cref="KernelSpec"/> it is a kernel's whole signature.</summary>
internal record struct Variant
{
    // Four bits for each operand. One UInt128 would keep every method that touches a variant from being precompiled.
    private ulong low;
    private ulong high;

    public Traversal Traversal { get; set; }

    public Traits Traits { get; set; }

    /// <summary>A bit for each sparse operand whose entries the sinks' merge visits.</summary>
    public uint Drivers { get; set; }

    /// <summary>The same for the producer's mask; none if it has no sparse cover.</summary>
    public uint MaskDrivers { get; set; }

    /// <summary>A bit for each sink that overwrites its operand.</summary>
    public uint InPlace { get; set; }

    public Layout this[int operand]
    {
        readonly get => (int)((operand < 16 ? low : high) >> (4 * operand)) is var bits
            ? new((StorageFormat)(bits & 3), (bits & 4) != 0, (bits & 8) != 0)
            : default;
        set
        {
            ref var half = ref operand < 16 ? ref low : ref high;
            var bits = (uint)value.Format | (value.Iso ? 4UL : 0) | (value.Wide ? 8UL : 0);
            half = (half & ~(15UL << (4 * operand))) | (bits << (4 * operand));
        }
    }

    public readonly bool Has(Traits traits) => (Traits & traits) != 0;

    public readonly bool Overwrites(int sink) => ((InPlace >> sink) & 1) != 0;

    public readonly bool Equals(Variant other) =>
        low == other.low && high == other.high && Traversal == other.Traversal && Traits == other.Traits &&
        Drivers == other.Drivers && MaskDrivers == other.MaskDrivers && InPlace == other.InPlace;

    public override readonly int GetHashCode() =>
        (int)low + ((int)(low >> 32) * 7) + ((int)Traits * 8191) + (int)(Drivers * 131);

    /// <summary>The traversal in the field's words.</summary>
    public readonly string Name => (Traversal, Has(Traits.Vector)) switch
    {
        (Traversal.None, _) => Has(Traits.Sweep) ? "sweep" : "merge",
        (Traversal.Push, true) => "push",
        (Traversal.Push, false) => Has(Traits.Hashed) ? "hashed Gustavson" : "Gustavson",
        (Traversal.BucketPush, _) => "push in buckets",
        (Traversal.Pull, true) => Has(Traits.Pieces) ? "pull, merge-based" : "pull",
        (Traversal.Pull, false) => "dot",
        (Traversal.SlicedPull, _) =>
            "pull over SlimSell" + (Has(Traits.Ranked) ? ", columns ranked" : "") +
                (Has(Traits.Pieces) ? ", long rows split" : ""),
        (Traversal.DenseRows, _) => Has(Traits.Pieces) ? "sparse x dense, merge-based" : "sparse x dense, row-split",
        _ => "Kronecker",
    };
}
