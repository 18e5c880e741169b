using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>
/// What some groups must satisfy to become one kernel. A kernel visits the positions of one shape once. At each it has the entry
/// of at most one product, and the entries of its other nodes there; whatever else it reads must be complete before it starts.
/// </summary>
internal sealed class KernelRules
{
    private readonly FusionGraph graph;
    private readonly List<Group> groups;
    private readonly List<Node> nodes;
    private readonly List<Node> products;
    private readonly List<FusionEdge> reads;

    public KernelRules(FusionGraph graph, List<Group> groups)
    {
        (this.graph, this.groups) = (graph, groups);
        nodes = [.. graph.Nodes.Where(node => groups.Exists(group => group.Nodes.Contains(node)))];
        products = nodes.FindAll(node => node.Operation.IsProducer);
        reads = [.. groups.SelectMany(graph.ReadsOf)];
    }

    /// <summary>
    /// An unmasked product that is nothing but the left factor of another can hand that its rows as they are needed.
    /// </summary>
    private Node? Feeder =>
        products is [{ Kind: NodeKind.Product, Rank: 2, ProductMask: null } inner, { Kind: NodeKind.Product } outer] &&
        outer[0] == inner && graph.Context.Uses(inner) == 1 ? inner : null;

    /// <param name="willMerge">Whether the plan will rest on the answer.</param>
    public string? Obstacle(bool willMerge)
    {
        if (nodes.Exists(node => node.Operation.IsRearrangement))
        {
            return "a rearrangement runs no generated kernel";
        }

        if (reads.Exists(
            edge => nodes.Contains(edge.From) && edge.From != Feeder && (!edge.IsAligned || edge.From.Operation.IsReduction)))
        {
            return "one needs the whole of the other before it starts";
        }

        return products.Count > 1 && Feeder is null ? "a kernel has one product"
            : nodes.Exists(IsUniform) && !nodes.TrueForAll(IsUniform) ? "one has the same value everywhere, and needs no pass"
            : HasStepBetween() ? "another step must run between them"
            : Excess() is { } excess ? $"the kernel would be too large, with {excess}"
            : IsVetoed() ? "the cost model declined"
            : HaveOneShape(willMerge) ? null : "they visit different shapes";
    }

    /// <summary>A node shaped like the positions that computing this one visits.</summary>
    private static Node Domain(Node node) => node.Operation.IsReduction ? node[0] : node;

    /// <summary>Such a node costs nothing alone, but would make a kernel that it shared visit every position.</summary>
    private static bool IsUniform(Node node) => (node.Kind == NodeKind.Reduce ? node[0] : node).IsUniform;

    /// <summary>Whether one of the groups needs another by way of a group that is not among them.</summary>
    private bool HasStepBetween()
    {
        var seen = groups.SelectMany(graph.Needs).Except(groups).ToHashSet();
        for (var open = new Stack<Group>(seen); open.TryPop(out var group);)
        {
            graph.Needs(group).FindAll(seen.Add).ForEach(open.Push);
        }

        return seen.Overlaps(groups);
    }

    private string? Excess()
    {
        var operands =
            reads.Where(edge => !nodes.Contains(edge.From)).Select(edge => edge with { To = edge.From }).Distinct().ToList();
        var size = nodes.Union(nodes.SelectMany(graph.Inlining.Brings)).Count();
        var stored = operands.Count(edge => edge.From.Rank > 0);
        return size > Math.Min(graph.Context.Costs.LargestKernel, Thresholds.MostKernelNodes) ? $"{size} nodes"
            : stored > Thresholds.MostKernelOperands ? $"{stored} operands"
            : operands.Count > Thresholds.MostKernelReads ? $"{operands.Count - stored} scalars"
            : null;
    }

    /// <summary>Every pair is asked about, so that no other path between two nodes can bring them together.</summary>
    private bool IsVetoed() => nodes.Where((first, place) =>
        nodes.Skip(place + 1).Any(second => !graph.AreTogether(first, second) && !graph.Context.Costs.Fuses(first, second)))
            .Any();

    /// <summary>
    /// Nodes that read one another, or one operand, in step have one shape in every run. For others it is a premise.
    /// </summary>
    private bool HaveOneShape(bool willMerge)
    {
        var visiting = nodes.FindAll(node => node != Feeder);
        HashSet<Node> linked = [visiting[0]];
        for (var known = 0; known < linked.Count;)
        {
            known = linked.Count;
            linked.UnionWith([.. reads.Where(edge => edge.IsAligned && (linked.Contains(edge.From) || linked.Contains(edge.To)))
                .SelectMany(edge => new[] { edge.From, edge.To })]);
        }

        var (first, others) = (Domain(visiting[0]), visiting.Except(linked).Select(Domain).ToList());
        bool Agree(Estimates data) => others.TrueForAll(other =>
            (other.Rank, data.Rows(other), data.Columns(other)) == (first.Rank, data.Rows(first), data.Columns(first)));
        return others.Count == 0 || (willMerge ? graph.Context.Decide(Agree) : Agree(graph.Context.Estimates));
    }
}
