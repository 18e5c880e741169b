using static Fusion.Planning.NodeKind;

namespace Fusion.Planning;

/// <summary>How a kind of node is computed.</summary>
internal enum Role
{
    /// <summary>Not at all: each run gives its value.</summary>
    Leaf,

    /// <summary>Position by position, in a kernel's body.</summary>
    ElementWise,

    /// <summary>By a traversal of two factors, whose rows feed a kernel's body.</summary>
    Producer,

    /// <summary>By a kernel's sink.</summary>
    Reduction,

    /// <summary>By ordinary code, with no generated kernel.</summary>
    Rearrangement,
}

/// <summary>
/// What is true of every node of one kind. Code asks these questions rather than list kinds, or rely on their order.
/// </summary>
/// <param name="Role">How it is computed.</param>
/// <param name="Operands">
/// Its inputs, apart from what its operator captured, a padded union's defaults and a product's mask.
/// </param>
/// <param name="ReadWhole">How many of its first inputs are read at other positions than the one being computed.</param>
internal sealed record KindTraits(Role Role, int Operands, int ReadWhole = 0)
{
    private static readonly KindTraits[] Table = MakeTable();

    public bool HasOperator { get; private init; }

    public bool HasMonoid { get; private init; }

    /// <summary>Whether each entry follows from its inputs' entries at the same position, and from nothing else.</summary>
    public bool IsPointwise { get; private init; }

    /// <summary>Whether it is only a way of reading its input, which costs nothing until it is used.</summary>
    public bool IsView { get; private init; }

    /// <summary>Whether its entries are its first input's, and so of that type.</summary>
    public bool KeepsValues { get; private init; }

    /// <summary>Whether it has a shape that its inputs do not decide.</summary>
    public bool HasOwnShape { get; private init; }

    /// <summary>How many of its first inputs make it empty if any of them is.</summary>
    public int Annihilators { get; private init; }

    public static KindTraits Of(NodeKind kind) =>
        (uint)kind < Table.Length
            ? Table[(int)kind]
            : throw new ArgumentException($"There is no kind of node number {(int)kind}.");

    private static KindTraits[] MakeTable()
    {
        var table = new List<KindTraits>();
        for (var kind = default(NodeKind); Describe(kind) is { } traits; kind++)
        {
            table.Add(traits);
        }

        return [.. table];
    }

    private static KindTraits? Describe(NodeKind kind) => kind switch
    {
        Source or Literal or Indices => new(Role.Leaf, 0) { HasOwnShape = true },
        Empty => new(Role.ElementWise, 0) { IsView = true, HasOwnShape = true },
        Apply => new(Role.ElementWise, 1) { IsPointwise = true, HasOperator = true, Annihilators = 1 },
        Select => new(Role.ElementWise, 1) { IsPointwise = true, HasOperator = true, KeepsValues = true, Annihilators = 1 },
        Intersect => new(Role.ElementWise, 2) { IsPointwise = true, HasOperator = true, Annihilators = 2 },
        Union or PaddedUnion => new(Role.ElementWise, 2) { IsPointwise = true, HasOperator = true },
        Mask => new(Role.ElementWise, 2) { IsPointwise = true, KeepsValues = true, Annihilators = 2 },
        Choose => new(Role.ElementWise, 3) { IsPointwise = true },
        Fallback => new(Role.ElementWise, 2) { IsPointwise = true, KeepsValues = true },
        Structure => new(Role.ElementWise, 1) { IsView = true, Annihilators = 1 },
        Complement => new(Role.ElementWise, 1) { IsView = true },
        Spread => new(Role.ElementWise, 1) { IsView = true, KeepsValues = true, HasOwnShape = true },
        BroadcastRows or BroadcastColumns =>
            new(Role.ElementWise, 1, ReadWhole: 1) { IsView = true, KeepsValues = true, HasOwnShape = true },
        Gather => new(Role.ElementWise, 2, ReadWhole: 1) { KeepsValues = true, Annihilators = 2 },
        Transpose => new(Role.Rearrangement, 1) { IsView = true, KeepsValues = true, Annihilators = 1 },
        Product => new(Role.Producer, 2, ReadWhole: 2) { HasOperator = true, HasMonoid = true, Annihilators = 2 },
        Kronecker => new(Role.Producer, 2, ReadWhole: 2) { HasOperator = true, HasOwnShape = true, Annihilators = 2 },
        Reduce => new(Role.Reduction, 1) { HasMonoid = true },
        ReduceRows or ReduceColumns => new(Role.Reduction, 1) { HasMonoid = true, Annihilators = 1 },
        Scatter => new(Role.Reduction, 2) { HasMonoid = true, HasOwnShape = true, Annihilators = 2 },
        Extract or Place => Moves(operands: 3),
        Reshape => Moves(operands: 1),
        ToDiagonal or Diagonal => Moves(operands: 2),
        Top => Moves(operands: 2) with { HasOwnShape = false },
        _ => null,
    };

    private static KindTraits Moves(int operands) =>
        new(Role.Rearrangement, operands, ReadWhole: operands) { KeepsValues = true, HasOwnShape = true, Annihilators = 1 };
}
