namespace Fusion.Planning;

/// <summary>
/// A pass that changes no node, but which nodes share a kernel. Fusion passes run in order, after all rewrites.
/// </summary>
public abstract class FusionPass : Pass
{
    /// <summary>Always null.</summary>
    public sealed override Node? Rewrite(Node node, PassContext context) => null;

    /// <summary>Merges groups of nodes. The graph refuses whatever could give a wrong value.</summary>
    public abstract void Fuse(FusionGraph graph);
}
