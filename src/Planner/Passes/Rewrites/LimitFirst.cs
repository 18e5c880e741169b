using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>
/// A minimum that is only wanted below some limit has no use for the terms above it, so a push may drop each as it is formed;
/// likewise a maximum. This marks a vector's products that are compared; <see cref="Limits"/> finds the test once all that
/// reads the product is known.
/// </summary>
internal sealed class LimitFirst : Pass
{
    public override string Name => "limit-first";

    public override Node? Rewrite(Node node, PassContext context) =>
        node is { Kind: NodeKind.Product, Rank: 1, Monoid.Fold: { } fold } && !node.Operation.Has(Marks.Limited) &&
        Limits.PrefersLess(fold) is not null && context.Dag.Nodes.Exists(user => user.Inputs.Contains(node) && Compares(user))
            ? node.With(node.Operation with { Marks = node.Operation.Marks | Marks.Limited }, [.. node.Inputs])
            : null;

    private static bool Compares(Node node) => node.Operation.IsElementWise && node.Operator?.ResultType == typeof(bool) &&
        node.Operator.Body.Mentions(term => term.Kind is TermKind.Less or TermKind.LessOrEqual);
}
