namespace Fusion.Planning;

/// <summary>In (R·A)·P over sparse matrices, feeds the rows of R·A to the second product a few at a time.</summary>
internal sealed class ProductChains : FusionPass
{
    /// <summary>A mask with this many times fewer entries than the middle product is better served by dot products.</summary>
    private const int SelectiveMask = 16;

    public override string Name => "product-chains";

    public override void Fuse(FusionGraph graph)
    {
        foreach (var outer in graph.Nodes)
        {
            if (outer is { Kind: NodeKind.Product, Inputs: [{ Kind: NodeKind.Product } inner, ..] } &&
                graph.Obstacle(inner, outer) is null && graph.Context.Decide(data => Pays(inner, outer, data)))
            {
                graph.Merge(inner, outer);
            }
        }
    }

    /// <summary>A full factor has a faster traversal of its own.</summary>
    private static bool Pays(Node inner, Node outer, Estimates data)
    {
        bool HasGaps(Node factor) => data.Entries(factor) < Math.Max((double)data.Rows(factor) * data.Columns(factor), 1);
        return HasGaps(inner.Inputs[1]) && HasGaps(outer.Inputs[1]) &&
            (outer.ProductMask is null || data.Entries(outer.ProductMask) * SelectiveMask > data.Entries(inner));
    }
}
