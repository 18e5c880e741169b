namespace Fusion.Planning;

/// <summary>Lets independent passes over one operand share its reads. Passes that do more than stream are left apart.</summary>
internal sealed class SharedSweeps : GroupingPass
{
    public override string Name => "shared-sweeps";

    public override bool Apply(Grouping grouping) => grouping.MergeAll(
        from node in grouping.Nodes
        where Streams(grouping[node])
        from read in grouping.Reads(node)
        where read.Aligned && node.Operation.IsReduction | node.Rank > 0
        group node by read.Node into readers
        from pair in readers.Zip(readers.Skip(1), (first, second) => new Pair(first, second))
        select pair);

    private static bool Streams(Group group) =>
        group.Nodes.TrueForAll(node => node.Kind is < NodeKind.Gather or NodeKind.Reduce or NodeKind.ReduceRows);
}
