using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>
/// Checks each rewrite's result, so that a broken pass is named before it can make a kernel read out of bounds.
/// </summary>
internal static class Verifier
{
    /// <summary>Why some new nodes cannot stand for an old one on this run's data, or null.</summary>
    /// <param name="old">The node that was rewritten.</param>
    /// <param name="replacement">What is to take its place.</param>
    /// <param name="made">The nodes that the rewrite made.</param>
    /// <param name="facts">The sizes.</param>
    public static string? Fault(Node old, Node replacement, List<Node> made, IFacts facts)
    {
        foreach (var node in made)
        {
            if (Fault(node, facts) is { } cause)
            {
                return $"{node} {cause}";
            }
        }

        var isAlike =
            (old.Type, old.Rank) == (replacement.Type, replacement.Rank) && Size(old, facts) == Size(replacement, facts);
        return isAlike ? null : $"{old}, a {Describe(old, facts)}, became a {Describe(replacement, facts)}";
    }

    private static string Describe(Node node, IFacts facts) =>
        node.Kind == NodeKind.Indices && facts.ValueOf(node) is IndexList list
        ? $"{list.Count} indices up to {(list.Count == 0 ? 0 : list.List?.Max() ?? Math.Max(list[0], list[list.Count - 1]))}"
        : $"{node.Signature} of {facts.Size(node.Rows)} x {facts.Size(node.Columns)}";

    private static (long Rows, long Columns) Size(Node node, IFacts facts) => (facts.Size(node.Rows), facts.Size(node.Columns));

    private static string? Fault(Node node, IFacts facts)
    {
        var traits = node.Operation.Traits;
        if (traits.HasOperator != (node.Operator is not null) || traits.HasMonoid != (node.Monoid?.Fold is not null))
        {
            return "lacks its operator or monoid, or has one that it cannot use";
        }

        if (node.Operator?.Inputs.Length < traits.Operands)
        {
            return $"needs an operator of {traits.Operands} operands";
        }

        var defaults = node.Kind == NodeKind.PaddedUnion ? 2 : 0;
        var count = Math.Max(traits.Operands, node.Operator?.Inputs.Length ?? 0) + defaults + (node.ProductMask is null ? 0 : 1);
        return node.Inputs.Count != count ? $"has {node.Inputs.Count} inputs and needs {count}"
            : !HasRightTypes(node) ? "has an input or operator of the wrong type"
            : Fits(node, facts) ? null : $"has inputs of the wrong shape for a {Describe(node, facts)}: " +
                string.Join(", ", node.Inputs.Select(input => Describe(input, facts)));
    }

    private static bool HasRightTypes(Node node)
    {
        var arguments = node.Kind == NodeKind.PaddedUnion ? [node[0], node[1], .. node.Inputs.Skip(4)] : node.Inputs;
        var wanted = node.Operator?.Inputs ?? node.Monoid?.Inputs[..1] ?? [];
        bool IsUsable(int number) =>
            node.Operator?.Reads(number) == false || Arithmetic.CanCast(arguments[number].Type, wanted[number]);
        var needsProduct = node.Operator is { UsesPosition: true } op && op.Body.Mentions(term => term == Term.Inner);
        return Enumerable.Range(0, wanted.Length).All(IsUsable) && (!needsProduct || node.Kind == NodeKind.Product) &&
            (!node.Operation.Traits.KeepsValues || node[0].Type == node.Type) && node.Kind switch
            {
                NodeKind.Select => node.Operator!.ResultType == typeof(bool),
                NodeKind.Product => node.Operator!.ResultType == node.Type,
                NodeKind.Gather or NodeKind.Scatter => Types.IsInteger(node[1].Type),
                NodeKind.Extract or NodeKind.Place => node[1].Kind == NodeKind.Indices && node[2].Kind == NodeKind.Indices,
                NodeKind.ToDiagonal or NodeKind.Diagonal or NodeKind.Top =>
                    node[1].Kind == NodeKind.Literal && node[1].Type == typeof(long),
                _ => true,
            };
    }

    private static bool Fits(Node node, IFacts facts)
    {
        var (rows, columns) = Size(node, facts);
        var (height, width) = node.Inputs.Count > 0 ? Size(node[0], facts) : default;
        bool IsAligned(Node input) => input.Rank == 0 || (input.Rank == node.Rank && Size(input, facts) == (rows, columns));
        bool Picks(Node indices, long count, long extent) =>
            facts.ValueOf(indices) is IndexList list && list.Count == count && list.IsWithin(extent);
        long K() => ((ScalarValue)facts.ValueOf(node[1])).Read<long>();
        return node.Kind switch
        {
            NodeKind.Spread => node[0].Rank == 0,
            NodeKind.BroadcastRows => (node[0].Rank, node.Rank, width) == (1, 2, rows),
            NodeKind.BroadcastColumns => (node[0].Rank, node.Rank, width) == (1, 2, columns),
            NodeKind.Gather => (node[0].Rank, node.Rank) == (1, 1) && IsAligned(node[1]),
            NodeKind.Transpose => (node[0].Rank, node.Rank, width, height) == (2, 2, rows, columns),
            NodeKind.Product =>
                node[0].Rank > 0 && node[1].Rank == 2 && height == rows && Size(node[1], facts) == (width, columns) &&
                node.Inputs.Skip(2).All(IsAligned),
            NodeKind.Kronecker => (node[0].Rank, node[1].Rank, node.Rank) == (2, 2, 2) && Size(node[1], facts) is var block &&
                (Store.Cells(height, block.Rows), Store.Cells(width, block.Columns)) == (rows, columns),
            NodeKind.Reduce => node.Rank == 0,
            NodeKind.ReduceRows => (node[0].Rank, node.Rank, height) == (2, 1, columns),
            NodeKind.ReduceColumns => (node[0].Rank, node.Rank, width) == (2, 1, columns),
            NodeKind.Scatter => (node[0].Rank, node[1].Rank, node.Rank) == (1, 1, 1) && Size(node[1], facts).Columns == width,
            _ when node.Operation.IsRearrangement && (node.Rank == 0 || node[0].Rank == 0) => false,
            NodeKind.Extract => Picks(node[1], rows, height) && Picks(node[2], columns, width),
            NodeKind.Place => Picks(node[1], height, rows) && Picks(node[2], width, columns),
            NodeKind.Reshape => Store.Cells(rows, columns) == Store.Cells(height, width),
            NodeKind.ToDiagonal => (node[0].Rank, node.Rank) == (1, 2),
            NodeKind.Diagonal => (node[0].Rank, node.Rank) == (2, 1) &&
                columns <= Math.Max(0, K() >= 0 ? Math.Min(height, width - K()) : Math.Min(height + K(), width)),
            NodeKind.Top => IsAligned(node[0]) && K() >= 0 && Types.IsReal(node.Type),
            _ => node.Inputs.All(IsAligned),
        };
    }
}
