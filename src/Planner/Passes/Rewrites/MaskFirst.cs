namespace Fusion.Planning;

/// <summary>
/// Whatever discards entries by position (a mask, an intersection, a positional select) tells the products that feed it, through
/// any element-wise nodes that nothing else uses. They then compute only what will be kept.
/// </summary>
internal sealed class MaskFirst : Pass
{
    /// <summary>
    /// A diagonal's mask has an entry for each row. It may have so many more than the product would, and no more.
    /// </summary>
    private const long SpareRows = 4096;

    public override string Name => "mask-first";

    public override Node? Rewrite(Node node, PassContext context)
    {
        Node? Tell(int input, Node mask) =>
            Restrict(node.Inputs[input], mask, context) is { } fewer ? node.WithInput(input, fewer) : null;

        // Storing a pending vector to serve as a mask costs about what the mask could save.
        Node? TellOther(int input) => node.Inputs[1 - input] is var other && other.Rank == node.Rank &&
            (node.Rank == 2 || other.Kind == NodeKind.Source || context.IsResult(other))
                ? Tell(input, Node.Create(NodeKind.Structure, null, other))
                : null;

        // A diagonal is stored, so that its few entries can drive dot products.
        Node? TellDiagonal(Node matrix, Shape length, Node k) =>
            Tell(0, Node.Create(matrix.Shape, NodeKind.ToDiagonal, null, Everywhere(length), k)) is { } told &&
            context.Decide(data => data.Rows(matrix) <= SpareRows + data.Entries(matrix)) ? told : null;

        return node.Rank == 0 ? null : (node.Kind, node.Inputs) switch
        {
            (NodeKind.Mask, [{ ProductMask: { } known } product, var mask]) when Implies(known, mask) => product,
            (NodeKind.Mask, [_, var mask]) => Tell(0, mask),
            (NodeKind.Choose, [var mask, ..]) => Tell(1, mask),
            (NodeKind.Intersect, _) => TellOther(0) ?? TellOther(1),
            (NodeKind.Diagonal, [var matrix, var k]) => TellDiagonal(matrix, node.Shape, k),
            (NodeKind.Select, [{ Rank: 2 } matrix, { Kind: NodeKind.Literal } k]) when node.Operator!.Name == "diagonal" =>
                TellDiagonal(matrix, node.Shape.Rows, k),
            (NodeKind.Select, [{ Rank: > 0 }, ..]) when !node.Operator!.Reads(0) && !node.Operator.MayThrow =>
                Tell(0, Node.Create(NodeKind.Select, node.Operator, [Everywhere(node.Shape), .. node.Inputs.Skip(1)])),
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

        switch (node.Kind)
        {
            case NodeKind.Product:
                return node.ProductMask is { } known && Implies(known, mask) ? null : node.WithMask(mask);
            case NodeKind.Transpose:
                mask = mask.Kind == NodeKind.Transpose ? mask.Inputs[0] : Node.Create(NodeKind.Transpose, null, mask);
                break;
            case not (NodeKind.Apply or NodeKind.Select or NodeKind.Intersect or NodeKind.Union or NodeKind.PaddedUnion or
                NodeKind.Mask or NodeKind.Choose or NodeKind.Fallback):
                return null;
        }

        // A union's operator runs only where both sides exist, so it never sees what stands in for one.
        var mayThrow = node.Operator?.MayThrow == true;
        var seesStandIns = watched || (mayThrow && node.Kind == NodeKind.PaddedUnion);
        for (var number = 0; number < node.Inputs.Count; number++)
        {
            var isSafe = !(seesStandIns && HasStandIn(node, number));
            if (isSafe && Restrict(node.Inputs[number], mask, context, watched || mayThrow) is { } fewer)
            {
                return node.WithInput(number, fewer);
            }
        }

        return null;
    }

    /// <summary>Whether an entry that is taken from this input gives way to another value, rather than to none.</summary>
    private static bool HasStandIn(Node node, int input) =>
        node.Kind is NodeKind.Union or NodeKind.PaddedUnion || (node.Kind is NodeKind.Fallback or NodeKind.Choose && input == 0);

    private static Node Everywhere(Shape shape) => Node.Create(NodeKind.Complement, null, Node.Empty(shape, typeof(bool)));

    private static bool Implies(Node mask, Node other) =>
        AreSame(mask, other) || (mask.Kind == NodeKind.Mask && mask.Inputs.Any(part => Implies(part, other)));

    /// <summary>Knows the masks that this pass makes, since it makes them anew each time that it looks at a node.</summary>
    private static bool AreSame(Node a, Node b) => a == b || (a.Kind == b.Kind && Equals(a.Operator, b.Operator) &&
        a.Kind is NodeKind.Empty or NodeKind.Structure or NodeKind.Complement or NodeKind.Select or NodeKind.Transpose or
            NodeKind.ToDiagonal &&
        a.Inputs.Zip(b.Inputs).All(pair => AreSame(pair.First, pair.Second)));
}
