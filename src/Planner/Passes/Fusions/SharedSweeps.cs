namespace Fusion.Planning;

/// <summary>Lets independent passes over one operand share its reads. Passes that do more than stream are left apart.</summary>
internal sealed class SharedSweeps : FusionPass
{
    public override string Name => "shared-sweeps";

    public override void Fuse(FusionGraph graph)
    {
        var sweeps =
            graph.Edges.Where(edge => edge is { IsAligned: true, From.Rank: > 0 } && graph.GroupOf(edge.To).All(Streams));
        foreach (var readers in sweeps.GroupBy(edge => edge.From, edge => edge.To))
        {
            foreach (var (first, second) in readers.Zip(readers.Skip(1)))
            {
                graph.TryMerge(first, second);
            }
        }
    }

    private static bool Streams(Node node) =>
        node.Kind is not (NodeKind.Product or NodeKind.Kronecker or NodeKind.Gather or NodeKind.Scatter or
            NodeKind.ReduceColumns);
}
