using Fusion.Codegen;

namespace Fusion.Planning;

[Flags]
internal enum Marks
{
    None = 0,

    /// <summary>Part of a mask, which is computed where it is used and never stored.</summary>
    IsMask = 1,

    /// <summary>A product whose last input is its mask.</summary>
    Masked = 2,

    /// <summary>A product whose multiplication is associative and distributes over its addition.</summary>
    Distributive = 4,

    /// <summary>A reduction that gives the identity when there is nothing to fold.</summary>
    OrIdentity = 8,

    EarlyExit = 16,
    StructureOnly = 32,

    /// <summary>A product that may drop the terms that fail a later comparison.</summary>
    Limited = 64,

    /// <summary>A source with one stored value at more positions than could be stored one by one.</summary>
    Vast = 128,
}

/// <summary>All of a node but its inputs and its size: what the plan cache compares.</summary>
internal readonly record struct Operation(
    NodeKind Kind, Type Type, int Rank, Operator? Operator = null, Operator? Monoid = null, Marks Marks = Marks.None)
{
    /// <summary>The most inputs that decide where a result has entries. Any others are scalars, or a product's mask.</summary>
    public const int MostOperands = 3;

    private const int TermsInALevel = 16;

    /// <summary>Which pairs of entries a product counts, over the same arguments as its operator.</summary>
    public Term? Filter { get; init; }

    /// <summary>What it adds to the depth of pending work. Fused operators nest, and the generator recurses.</summary>
    public int Levels => 1 + ((Operator?.Body.Depth ?? 0) / TermsInALevel);

    public KindTraits Traits => KindTraits.Of(Kind);

    public bool IsLeaf => Traits.Role == Role.Leaf;

    public bool IsElementWise => Traits.Role == Role.ElementWise;

    public bool IsProducer => Traits.Role == Role.Producer;

    public bool IsReduction => Traits.Role == Role.Reduction;

    public bool IsRearrangement => Traits.Role == Role.Rearrangement;

    /// <summary>A way of reading other values, which costs nothing until it is used and may be too large to store.</summary>
    public bool IsView => Has(Marks.IsMask) || Traits.IsView;

    /// <summary>
    /// Whether the result <i>fills</i>: has entries by its shape rather than where stored entries are, as <c>A.FillMissing(0)</c>
    /// does. Storing that costs every position, however few a later mask keeps. Bit k says whether input k fills; a scalar does.
    /// </summary>
    public bool Fills(uint inputs) => Rank == 0 || Kind switch
    {
        NodeKind.Source => Has(Marks.Vast),
        NodeKind.Spread or NodeKind.Complement or NodeKind.BroadcastRows or NodeKind.BroadcastColumns => true,
        NodeKind.Apply or NodeKind.Select or NodeKind.Structure or NodeKind.Transpose or NodeKind.Extract or NodeKind.Reshape =>
            (inputs & 1) != 0,
        NodeKind.Gather => (inputs & 2) != 0,
        NodeKind.Intersect or NodeKind.Mask => (inputs & 3) == 3,
        NodeKind.Union or NodeKind.PaddedUnion or NodeKind.Fallback => (inputs & 3) != 0,
        NodeKind.Choose => (inputs & 3) == 3 || (inputs & 4) != 0,
        _ => false,
    };

    public bool Has(Marks marks) => (Marks & marks) != 0;

    /// <summary>Whether an input must be stored whole, because it is not read at the position being computed.</summary>
    public bool NeedsStored(int input) => input < Traits.ReadWhole;

    /// <summary>Whether it is equal, and has the very same operators.</summary>
    public bool IsIdenticalTo(in Operation other) =>
        Kind == other.Kind && (object)Type == other.Type && Rank == other.Rank && Marks == other.Marks &&
            Filter == other.Filter &&
        ReferenceEquals(Operator, other.Operator) && ReferenceEquals(Monoid, other.Monoid);

    public bool Equals(Operation other) =>
        Kind == other.Kind && (object)Type == other.Type && Rank == other.Rank && Marks == other.Marks &&
        Filter == other.Filter && Equals(Operator, other.Operator) && Equals(Monoid, other.Monoid);

    public override int GetHashCode() => ((int)Kind * 31) + (int)Type.TypeHandle.Value + (Operator?.GetHashCode() ?? Rank);
}
