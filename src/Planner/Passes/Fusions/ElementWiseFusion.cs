namespace Fusion.Planning;

/// <summary>Makes one pass of a chain of element-wise nodes, with all its outputs and reductions.</summary>
internal sealed class ElementWiseFusion : FusionPass
{
    public override string Name => "element-wise-fusion";

    public override void Fuse(FusionGraph graph)
    {
        foreach (var edge in graph.Edges)
        {
            if (edge.IsAligned && graph.Contains(edge.From) && edge.From.Kind is not (NodeKind.Product or NodeKind.Kronecker))
            {
                graph.TryMerge(edge.From, edge.To);
            }
        }
    }
}
