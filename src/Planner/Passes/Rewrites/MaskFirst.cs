using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>
/// Whatever discards entries by position (a mask, an intersection, a positional select) tells the products that feed it, through
/// any element-wise nodes that nothing else uses. They then compute only what will be kept.
/// </summary>
internal sealed class MaskFirst : Pass
{
    public override string Name => "mask-first";

    public override Node? Rewrite(Node node, PassContext context)
    {
        Node? Tell(int input, Node mask) => Restrict(node[input], mask, context) is { } fewer
            ? node.WithInput(input, fewer)
            : null;

        // Storing a pending vector to serve as a mask costs about what the mask could save.
        Node? TellOther(int input) => node[1 - input] is var other && other.Rank == node.Rank &&
            (node.Rank == 2 || other.Kind == NodeKind.Source || context.Dag.Targets.Contains(other))
                ? Tell(input, Node.Create(NodeKind.Structure, null, other))
                : null;
        return node.Rank == 0 ? null : node.Kind switch
        {
            NodeKind.Mask when node[0].ProductMask is { } mask && Implies(mask, node[1]) => node[0],
            NodeKind.Mask => Tell(0, node[1]),
            NodeKind.Choose => Tell(1, node[0]),
            NodeKind.Intersect => TellOther(0) ?? TellOther(1),
            NodeKind.Select when node[0].Rank > 0 && !node.Operator!.Reads(0) && !node.Operator.Body.IsRisky =>
                Tell(0, Positions(node)) is { } told && (!IsDiagonal(node) || BandFits(node[0], context)) ? told : null,
            NodeKind.Diagonal => Tell(0, Band(node[0], node.Columns, node[1])) is { } told && BandFits(node[0], context)
                ? told
                : null,
            _ => null,
        };
    }

    /// <summary>
    /// The node with the mask moved into a product beneath it, or null. Outside the mask its values may then differ, which
    /// matters if it is <paramref name="watched"/>: read by an operator that could throw at them, or note them.
    /// </summary>
    private static Node? Restrict(Node node, Node mask, PassContext context, bool watched = false)
    {
        if (context.Uses(node) != 1 || node.Rank != mask.Rank)
        {
            return null;
        }

        if (node.Kind == NodeKind.Product)
        {
            return node.ProductMask is not { } old
                ? node.With(node.Operation with { Marks = node.Operation.Marks | Marks.Masked }, [.. node.Inputs, mask])
                : Implies(old, mask) ? null
                : node.WithInput(node.Inputs.Count - 1,
                    old.With(new Operation(NodeKind.Mask, old.Type, old.Rank, Marks: Marks.IsMask), old, mask));
        }

        if (node.Kind is not (NodeKind.Transpose or (>= NodeKind.Apply and <= NodeKind.Fallback)))
        {
            return null;
        }

        // A union's operator runs only where both sides exist, so it never sees what stands in for one.
        var isRisky = node.Operator?.Body.IsRisky == true;
        var seesStandIns = watched || (isRisky && node.Kind == NodeKind.PaddedUnion);
        var inner = node.Kind == NodeKind.Transpose ? mask.Transposed() : mask;
        for (var number = 0; number < node.Inputs.Count; number++)
        {
            if (!(seesStandIns && HasStandIn(node, number)) && Restrict(node[number], inner, context, watched || isRisky) is { } fewer)
            {
                return node.WithInput(number, fewer);
            }
        }

        return null;
    }

    /// <summary>Whether an entry that is taken from this input gives way to another value, rather than to none.</summary>
    private static bool HasStandIn(Node node, int input) =>
        node.Kind is NodeKind.Union or NodeKind.PaddedUnion || (node.Kind is NodeKind.Fallback or NodeKind.Choose && input == 0);

    /// <summary>
    /// The mask of a select that ignores values. A diagonal is stored, so that its few entries can drive dot products.
    /// </summary>
    private static Node Positions(Node select)
    {
        if (IsDiagonal(select))
        {
            return Band(select, select.Rows, select[1]);
        }

        var predicate = new Operator(select.Operator!.Parts with { Inputs = [typeof(bool), .. select.Operator.Inputs[1..]] });
        return select.With(new Operation(NodeKind.Select, typeof(bool), select.Rank, predicate, Marks: Marks.IsMask),
            [Everywhere(select.Rank, select.Rows, select.Columns), .. select.Inputs.Skip(1)]);
    }

    private static bool IsDiagonal(Node select) => select is { Rank: 2, Inputs.Count: 2 } && select.Operator!.Body ==
        Terms.Binary(TermKind.Equal, Terms.Binary(TermKind.Subtract, Terms.Column, Terms.Row), Terms.Argument(1, typeof(long)));

    private static bool BandFits(Node matrix, PassContext context) => context.Decide(data => data.Rows(matrix) <= 1 << 26);

    private static Node Band(Node matrix, Extent length, Node k) =>
        matrix.With(new Operation(NodeKind.ToDiagonal, typeof(bool), 2), Everywhere(1, Extent.One, length), k);

    private static Node Everywhere(int rank, Extent rows, Extent columns) =>
        new(new(NodeKind.Complement, typeof(bool), rank), rows, columns,
            [new(new(NodeKind.Empty, typeof(bool), rank), rows, columns, [])]);

    private static bool Implies(Node mask, Node other) =>
        Same(mask, other) || (mask.Kind == NodeKind.Mask && (Implies(mask[0], other) || Implies(mask[1], other)));

    private static bool Same(Node a, Node b) =>
        a == b || (a.Operation == b.Operation && (a.Operation.IsView || a.Kind == NodeKind.ToDiagonal) &&
        a.Inputs.Zip(b.Inputs).All(pair => Same(pair.First, pair.Second)));
}
