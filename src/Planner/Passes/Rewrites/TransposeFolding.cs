namespace Fusion.Planning;

/// <summary>Moves transposes to where they are free: into a reduction's axis, a product's direction, or each other.</summary>
internal sealed class TransposeFolding : Pass
{
    public override string Name => "transpose-folding";

    public override Node? Rewrite(Node node, PassContext context) => node switch
    {
        { Kind: NodeKind.Transpose, Inputs: [{ Kind: NodeKind.Transpose } inner] } => inner[0],
        { Kind: NodeKind.Reduce, Inputs: [{ Kind: NodeKind.Transpose } inner] }
            when node.Monoid!.Fold is { Commutes: true } fold && (context.ReorderFloats || !fold.Rounds) =>
            node.With(inner[0]),
        { Kind: NodeKind.ReduceRows or NodeKind.ReduceColumns, Inputs: [{ Kind: NodeKind.Transpose } inner] } =>
            Node.Create(node.Kind == NodeKind.ReduceRows ? NodeKind.ReduceColumns : NodeKind.ReduceRows, node.Monoid, inner[0]),
        { Kind: NodeKind.Product, Rank: 2, ProductMask: null, Operation.Filter: null } when AllTransposed(node) =>
            Flip(node).Transposed(),
        { Rank: 2, Operation: { Traits.IsPointwise: true, IsView: false } } when AllTransposed(node) =>
            new Node(node.Operation with { Operator = node.Operator?.Mirrored }, node.Columns, node.Rows,
                [.. node.Inputs.Select(input => input.Rank == 0 ? input : input[0])]).Transposed(),
        _ => null,
    };

    /// <summary>The transpose of an unmasked product or a Kronecker product, as the same kind of node.</summary>
    internal static Node Flip(Node product) => product.Kind == NodeKind.Kronecker
        ? new(product.Operation, product.Columns, product.Rows,
            [product[0].Transposed(), product[1].Transposed(), .. product.Inputs.Skip(2)])
        : new(product.Operation with { Operator = product.Operator!.Flipped }, product.Columns, product.Rows,
            [product[1].Transposed(), product[0].Transposed(), .. product.Inputs.Skip(2)]);

    /// <summary>A producer that nothing else uses, seen through a transpose if there is one.</summary>
    internal static Node? SoleProducer(Node node, NodeKind kind, PassContext context)
    {
        var inner = node.Kind == NodeKind.Transpose ? node[0] : node;
        var isSole = inner.Kind == kind && inner is { ProductMask: null, Operation.Filter: null } && context.Uses(node) == 1 &&
            context.Uses(inner) == 1;
        return !isSole ? null : inner == node ? node : Flip(inner);
    }

    private static bool AllTransposed(Node node) =>
        node.Inputs.Any(input => input.Rank == 2) &&
            node.Inputs.All(input => input.Rank == 0 || input.Kind == NodeKind.Transpose);
}
