namespace Fusion.Planning;

/// <summary>
/// Regroups a chain of products over one distributive semiring by estimated cost. Grouping to the left wins unless it costs twice
/// as much, because its middle product can then be consumed a few rows at a time.
/// </summary>
internal sealed class Reassociation : Pass
{
    /// <summary>
    /// Estimates are rough, so a chain is multiplied from the left unless the other way is this many times cheaper.
    /// </summary>
    private const double LeastGain = 2;

    public override string Name => "reassociation";

    public override Node? Rewrite(Node node, PassContext context)
    {
        if (!context.MayRegroup(node))
        {
            return null;
        }

        Node? Inner(int side) => TransposeFolding.SoleProducer(node[side], NodeKind.Product, context) is { } inner &&
            context.MayRegroup(inner) && inner.Operator!.Equals(node.Operator) && inner.Monoid!.Equals(node.Monoid)
                ? inner
                : null;
        var (costs, rest) = (context.Costs, node.Inputs.Skip(2).ToArray());
        Func<Estimates, bool> LeftWins(Node inner, Node a, Node b, Node c)
        {
            Node ab = inner.With(a, b), bc = inner.With(b, c), left = inner.With(ab, c), right = inner.With(a, bc);
            return data => costs.ProductCost(ab, data) + costs.ProductCost(left, data) <=
                LeastGain * (costs.ProductCost(bc, data) + costs.ProductCost(right, data));
        }

        // With products on both sides, regrouping one would be judged without the other's cost.
        return (Inner(0), Inner(1)) switch
        {
            (_, { } bc) when node.Rank == 1 && context.Decide(LeftWins(bc, node[0], bc[0], bc[1])) =>
                node.With([bc.With(node[0], bc[0]), bc[1], .. rest]),
            (null, { } bc) when node.Rank == 2 && context.Decide(LeftWins(bc, node[0], bc[0], bc[1])) =>
                node.With([bc.With(node[0], bc[0]), bc[1], .. rest]),
            ({ } ab, null) when node.Rank == 2 && !context.Decide(LeftWins(ab, ab[0], ab[1], node[1])) =>
                node.With([ab[0], ab.With(ab[1], node[1]), .. rest]),
            _ => null,
        };
    }
}
