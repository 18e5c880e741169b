using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>Drops what cannot matter: an empty operand annihilates or vanishes, and a constant is transformed once.</summary>
internal sealed class Identities : Pass
{
    public override string Name => "identities";

    public override Node? Rewrite(Node node, PassContext context)
    {
        bool IsEmpty(int input) => node[input].Kind == NodeKind.Empty;
        Node? Only(int input) => node[input].Type == node.Type && node[input].Rank == node.Rank ? node[input] : null;
        return node.Rank == 0 ? null : node.Kind switch
        {
            _ when node.Inputs.Take(node.Operation.Traits.Annihilators).Any(input => input.Kind == NodeKind.Empty) =>
                Node.Empty(node.Shape, node.Type),
            NodeKind.Union or NodeKind.Fallback when IsEmpty(0) => Only(1),
            NodeKind.Union or NodeKind.Fallback when IsEmpty(1) => Only(0),
            NodeKind.Choose when IsEmpty(0) => Only(2),
            NodeKind.Choose when IsEmpty(2) && Only(1) is { } x => Node.Create(NodeKind.Mask, null, x, node[0]),
            NodeKind.Mask when node[1] is { Kind: NodeKind.Complement, Inputs: [var inner] } &&
                Pattern(inner).Kind == NodeKind.Empty => Only(0),
            NodeKind.Mask when Pattern(node[1]) == node[0] => Only(0),
            NodeKind.Apply when node.Inputs.Count == 1 && node.Operator!.Body == Term.Argument(0, node.Type) => Only(0),
            NodeKind.Apply when node[0].Kind == NodeKind.Spread && !node.Operator!.UsesPosition && !node.Operator.Body.IsRisky =>
                node.With(new Operation(NodeKind.Spread, node.Type, node.Rank),
                    Node.Create(NodeKind.Apply, node.Operator, [node[0][0], .. node.Inputs.Skip(1)])),
            NodeKind.Union or NodeKind.Intersect when node[0] == node[1] && node.Operator is { Inputs.Length: 2 } op &&
                op.Properties.HasFlag(OperatorProperties.Idempotent) && op.Inputs[0] == node.Type => Only(0),
            _ => null,
        };
    }

    private static Node Pattern(Node mask) => mask.Kind == NodeKind.Structure ? mask[0] : mask;
}
