namespace Fusion.Planning;

/// <summary>Joins a product to the element-wise nodes and reductions that follow it, so that it is never stored.</summary>
internal sealed class ProductFusion : FusionPass
{
    public override string Name => "product-fusion";

    public override void Fuse(FusionGraph graph)
    {
        foreach (var edge in graph.Edges)
        {
            if (edge.IsAligned && graph.GroupOf(edge.From).Any(node => node.Kind is NodeKind.Product or NodeKind.Kronecker))
            {
                graph.TryMerge(edge.From, edge.To);
            }
        }
    }
}
