namespace Fusion.Planning;

/// <summary>
/// Moves an extract back through element-wise nodes into a product's factors, so that only its part is computed.
/// </summary>
internal sealed class ExtractFirst : Pass
{
    public override string Name => "extract-first";

    public override Node? Rewrite(Node node, PassContext context)
    {
        if (node.Kind != NodeKind.Extract || node[0].Rank != node.Rank || !LeadsToProduct(node[0], context))
        {
            return null;
        }

        var x = node[0];
        if (!context.Decide(data => (double)data.Rows(node) * data.Columns(node) <= (double)data.Rows(x) * data.Columns(x) / 2))
        {
            return null;
        }

        Node Part(Node input) =>
            input.Rank == 0 ? input : node.With(node.Operation with { Type = input.Type }, input, node[1], node[2]);
        if (x.Kind != NodeKind.Product)
        {
            return node.With(x.Operation, [.. x.Inputs.Select(Part)]);
        }

        var inner = Node.Indices(x[1].Shape.Rows);
        var left = x.Rank == 1
            ? x[0]
            : new(node.Operation with { Type = x[0].Type }, node.Rows, x[0].Columns, [x[0], node[1], inner]);
        var right = new Node(new(NodeKind.Extract, x[1].Type, 2), x[1].Rows, node.Columns, [x[1], inner, node[2]]);
        return node.With(x.Operation, [left, right, .. x.Inputs.Skip(2)]);
    }

    private static bool LeadsToProduct(Node node, PassContext context) =>
        context.Uses(node) == 1 && node.Operator?.UsesPosition != true &&
        (node is { Kind: NodeKind.Product, ProductMask: null, Operation.Filter: null } ||
            (node.Operation.Traits is { IsPointwise: true, HasOperator: true } &&
                node.Inputs.All(input => input.Rank == 0 || !(input.Operation.IsView || input.Fills)) &&
                node.Inputs.Any(input => input.Rank > 0 && LeadsToProduct(input, context))));
}
