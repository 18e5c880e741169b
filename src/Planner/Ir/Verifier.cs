using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>
/// Checks each rewrite's result, so that a broken pass is named before it can make a kernel read out of bounds.
/// </summary>
internal static class Verifier
{
    public static void Check(Pass pass, Node old, Node replacement, Dag known, IFacts facts)
    {
        string Shape(Node node) => $"{node.Signature} of {facts.Size(node.Rows)} x {facts.Size(node.Columns)}";
        var fault = new Dag([replacement]).Nodes.Where(node => !known.Contains(node))
            .Select(node => Fault(node, facts) is { } cause ? $"{node} {cause}" : null)
            .FirstOrDefault(cause => cause is not null);
        fault ??= Shape(old) == Shape(replacement) && old.Type == replacement.Type
            ? null
            : $"{old}, a {Shape(old)}, became a {Shape(replacement)}";
        if (fault is not null)
        {
            throw new InvalidOperationException($"The pass '{pass.Name}' broke the IR: {fault}.");
        }
    }

    private static string? Fault(Node node, IFacts facts)
    {
        var (operands, takesOperator) = node.Kind switch
        {
            <= NodeKind.Empty => (0, false),
            NodeKind.Apply or NodeKind.Select => (1, true),
            NodeKind.Intersect or NodeKind.Union or NodeKind.PaddedUnion or NodeKind.Product or NodeKind.Kronecker => (2, true),
            NodeKind.Choose or NodeKind.Extract or NodeKind.Place => (3, false),
            NodeKind.Mask or NodeKind.Fallback or NodeKind.Gather or NodeKind.Scatter or >= NodeKind.ToDiagonal => (2, false),
            _ => (1, false),
        };
        if (takesOperator != node.Operator is not null ||
            (node.Operation.IsReduction || node.Kind == NodeKind.Product) != node.Monoid?.Fold is not null)
        {
            return "lacks its operator or monoid, or has one that it cannot use";
        }

        var extra = node.Kind == NodeKind.PaddedUnion ? 2 : node.ProductMask is null ? 0 : 1;
        var count = Math.Max(operands, node.Operator?.Inputs.Length ?? 0) + extra;
        if (node.Inputs.Count != count)
        {
            return $"has {node.Inputs.Count} inputs and needs {count}";
        }

        var arguments = node.Kind == NodeKind.PaddedUnion ? node.Inputs.Take(2).Concat(node.Inputs.Skip(4)) : node.Inputs;
        var types = node.Operator?.Inputs ?? node.Monoid?.Inputs[..1] ?? [];
        var mistyped = arguments.Take(types.Length)
            .Where((input, number) => node.Operator?.Reads(number) != false && !Arithmetic.CanCast(input.Type, types[number]))
            .Any();
        var passes = node.Kind is NodeKind.Select or NodeKind.Mask or NodeKind.Fallback or
            >= NodeKind.Spread and <= NodeKind.Transpose or >= NodeKind.Extract;
        return mistyped || (passes && node[0].Type != node.Type) ||
            (node.Kind == NodeKind.Select && node.Operator!.ResultType != typeof(bool))
            ? "has an input or operator of the wrong type"
            : Fits(node, facts) ? null : "has inputs of the wrong shape";
    }

    private static bool Fits(Node node, IFacts facts)
    {
        bool Same(Extent a, Extent b) => facts.Size(a) == facts.Size(b);
        bool Aligned(Node input) =>
            input.Rank == 0 || (input.Rank == node.Rank && Same(input.Rows, node.Rows) && Same(input.Columns, node.Columns));
        long Cells(Node shaped) => Runtime.Store.Cells(facts.Size(shaped.Rows), facts.Size(shaped.Columns));
        return node.Kind switch
        {
            NodeKind.BroadcastRows => node[0].Rank == 1 && Same(node[0].Columns, node.Rows),
            NodeKind.BroadcastColumns => node[0].Rank == 1 && Same(node[0].Columns, node.Columns),
            NodeKind.Gather => node[0].Rank == 1 && Aligned(node[1]),
            NodeKind.Transpose or NodeKind.ReduceRows or NodeKind.ReduceColumns => node[0].Rank == 2,
            NodeKind.Product => node[0].Rank > 0 && node[1].Rank == 2 && Same(node[0].Columns, node[1].Rows) &&
                Same(node[0].Rows, node.Rows) && Same(node[1].Columns, node.Columns) && node.Inputs.Skip(2).All(Aligned),
            NodeKind.Kronecker =>
                Runtime.Store.Cells(facts.Size(node[0].Rows), facts.Size(node[1].Rows)) == facts.Size(node.Rows) &&
                Runtime.Store.Cells(facts.Size(node[0].Columns), facts.Size(node[1].Columns)) == facts.Size(node.Columns),
            NodeKind.Scatter => node[0].Rank == 1 && node[1].Rank == 1 && Same(node[0].Columns, node[1].Columns),
            NodeKind.Reshape => Cells(node) == Cells(node[0]),
            NodeKind.Extract or NodeKind.Place => node[1].Kind == NodeKind.Indices && node[2].Kind == NodeKind.Indices,
            _ => !node.Operation.IsElementWise || node.Inputs.All(Aligned),
        };
    }
}
