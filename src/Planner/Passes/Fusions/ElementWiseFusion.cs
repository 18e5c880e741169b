namespace Fusion.Planning;

/// <summary>Makes one pass of a chain of element-wise nodes, with all its outputs and reductions.</summary>
internal sealed class ElementWiseFusion : FusionPass
{
    public override string Name => "element-wise-fusion";

    public override void Fuse(FusionGraph graph)
    {
        // A node with one use goes to its reader first, which spares storing it; joining what it reads might rule that out.
        foreach (var edge in graph.Edges.OrderBy(edge => graph.Context.Uses(edge.From) > 1))
        {
            if (edge.IsAligned && graph.Contains(edge.From) && edge.From.Kind is not (NodeKind.Product or NodeKind.Kronecker))
            {
                graph.TryMerge(edge.From, edge.To);
            }
        }
    }
}
