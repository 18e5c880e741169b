using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>
/// Computes equal nodes once. Literals count as equal only while their values are, which the plan then assumes.
/// </summary>
internal sealed class CommonSubexpressions : Pass
{
    public override string Name => "common-subexpressions";

    public override Node? Rewrite(Node node, PassContext context)
    {
        if (node.Inputs.Count == 0 || (node.Inputs.All(input => context.Uses(input) == 1) && node[0].Kind != NodeKind.Literal))
        {
            return null;
        }

        bool HaveSameValue(Node a, Node b) => a == b ||
            context.Assume(data => ((ScalarValue)data.Facts.ValueOf(a)).SameAs((ScalarValue)data.Facts.ValueOf(b)));
        return context.Dag.Nodes.TakeWhile(earlier => earlier != node).FirstOrDefault(earlier =>
            AreAlike(earlier, node) && earlier.Inputs.Zip(node.Inputs).All(pair => HaveSameValue(pair.First, pair.Second)));
    }

    /// <summary>Whether two nodes differ at most in the values of their literals.</summary>
    private static bool AreAlike(Node a, Node b)
    {
        var isShapedByInputs = !a.Operation.Traits.HasOwnShape ||
            a.Kind is NodeKind.Kronecker or NodeKind.Extract or NodeKind.Diagonal;
        return a.Operation == b.Operation && a.Inputs.Count == b.Inputs.Count && a.Inputs.Any(input => input.Rank > 0) &&
            (isShapedByInputs || (a.Rows, a.Columns) == (b.Rows, b.Columns)) &&
            a.Inputs.Zip(b.Inputs).All(pair => pair.First == pair.Second || AreLiterals(pair.First, pair.Second));
    }

    private static bool AreLiterals(Node a, Node b) =>
        a.Kind == NodeKind.Literal && b.Kind == NodeKind.Literal && a.Type == b.Type;
}
