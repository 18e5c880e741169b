namespace Fusion.Planning;

/// <summary>
/// Lets a result overwrite the operand it updates, if nothing else will read that. A sparse update then costs its own size.
/// </summary>
internal sealed class InPlaceUpdate : FusionPass
{
    public override string Name => "in-place-update";

    public override void Fuse(FusionGraph graph)
    {
        foreach (var result in graph.Nodes.Where(graph.IsStored))
        {
            var (group, old) = (graph.GroupOf(result), result);
            while (group.Contains(old) && UpdatedInput(old) is { } input &&
                (input.Type, input.Rank) == (result.Type, result.Rank))
            {
                old = input;
            }

            graph.TryOverwrite(result, old);
        }
    }

    /// <summary>
    /// The input that a node leaves alone wherever its other inputs have nothing to say, or that it maps entry by entry.
    /// </summary>
    private static Node? UpdatedInput(Node node) => node.Kind switch
    {
        NodeKind.Choose => node.Inputs[2],
        NodeKind.Union or NodeKind.PaddedUnion or NodeKind.Fallback or NodeKind.Mask or NodeKind.Apply => node.Inputs[0],
        _ => null,
    };
}
