namespace Fusion.Planning;

/// <summary>Nodes that run as one step.</summary>
internal sealed class Group(Node first)
{
    public List<Node> Nodes { get; } = [first];

    public Node? Producer { get; set; } = first.Operation.IsProducer ? first : null;

    /// <summary>The product that computes the producer's left factor.</summary>
    public Node? Feeder { get; set; }

    /// <summary>For each result that may be written over an operand, that operand.</summary>
    public Dictionary<Node, Node> Updates { get; } = [];
}

/// <summary>Two nodes that might share a kernel.</summary>
internal sealed record Pair(Node First, Node Second);

/// <summary>
/// Divides a DAG into steps. Each node starts alone, but for those that are inlined wherever they are read.
/// </summary>
internal sealed class Grouping
{
    private const int MostStores = 12;
    private const int MostScalars = 48;

    private readonly Dictionary<Node, Group> groups = [];
    private readonly Inlining inlining;

    public Grouping(PassContext context)
    {
        (Context, inlining) = (context, new(context.Dag));
        foreach (var node in context.Dag.Nodes.Where(node => node.Kind >= NodeKind.Empty && !IsInlined(node)))
        {
            Nodes.Add(node);
            Groups.Add(groups[node] = new(node));
        }
    }

    public PassContext Context { get; }

    /// <summary>The nodes that are in a group, inputs first.</summary>
    public List<Node> Nodes { get; } = [];

    public List<Group> Groups { get; } = [];

    /// <summary>Why a merge that was tried did not happen.</summary>
    public Dictionary<Pair, string> Refusals { get; } = [];

    /// <summary>Each node with each consumer that could share its kernel.</summary>
    public IEnumerable<Pair> Neighbours =>
        Nodes.SelectMany(node => Reads(node).Where(read => read.Aligned && groups.ContainsKey(read.Node))
            .Select(read => new Pair(read.Node, node)));

    public Group this[Node node] => groups[node];

    public Read[] Reads(Node node) => inlining.Reads(node);

    public bool IsInlined(Node node) => inlining.IsInlined(node);

    public bool IsOutput(Node node) => Context.Dag.Targets.Contains(node) ||
        Nodes.Exists(reader => groups[reader] != groups[node] && Array.Exists(Reads(reader), read => read.Node == node));

    /// <summary>The other groups whose results a group reads.</summary>
    public IEnumerable<Group> Needs(Group group) => group.Nodes.SelectMany(Reads)
        .Select(read => groups.GetValueOrDefault(read.Node)).OfType<Group>().Where(other => other != group).Distinct();

    public bool MergeAll(IEnumerable<Pair> pairs)
    {
        var before = Groups.Count;
        foreach (var (first, second) in pairs)
        {
            if (groups[first] == groups[second])
            {
                continue;
            }

            if (Obstacle(first, second) is { } reason)
            {
                Refusals[new(first, second)] = reason;
            }
            else
            {
                Merge(groups[first], groups[second]);
            }
        }

        return Groups.Count < before;
    }

    public bool Feed(Node inner, Node outer)
    {
        if (groups[outer].Feeder is not null || !Context.Costs.Fuses(inner, outer))
        {
            return false;
        }

        Merge(groups[outer], groups[inner]);
        groups[outer].Feeder = inner;
        return true;
    }

    /// <summary>Such a node costs nothing alone, but would make a kernel that it shared visit every position.</summary>
    private static bool IsUniform(Node node) => (node.Kind == NodeKind.Reduce ? node[0] : node).IsUniform;

    private string? Obstacle(Node first, Node second)
    {
        var (a, b) = (groups[first], groups[second]);
        List<Node> all = [.. a.Nodes, .. b.Nodes];
        var outside = all.SelectMany(Reads).Where(read => !all.Contains(read.Node)).Distinct().ToList();
        bool Waits(Group reader, Group source) => reader.Nodes.SelectMany(Reads).Any(read =>
            source.Nodes.Contains(read.Node) && (!read.Aligned || read.Node.Operation.IsReduction));
        return all.Exists(node => node.Operation.IsRearrangement) ? "a rearrangement runs no generated kernel"
            : Waits(a, b) || Waits(b, a) ? "one needs the whole of the other before it starts"
            : a.Producer is not null && b.Producer is not null ? "a kernel has one product"
            : IsUniform(first) != IsUniform(second) ? "one has the same value everywhere, and needs no pass"
            : Reaches(a, b) || Reaches(b, a) ? "another step must run between them"
            : all.Union(all.SelectMany(inlining.Brings)).Count() > Math.Min(Context.Costs.LargestKernel, 32) ||
                outside.Count(read => read.Node.Rank > 0) > MostStores || outside.Count > MostScalars ? "the kernel would be too large"
            : Context.Costs.Fuses(first, second) ? null : "the cost model declined";
    }

    /// <summary>Whether one group needs the other by way of a third.</summary>
    private bool Reaches(Group from, Group to)
    {
        var seen = Needs(from).Where(group => group != to).ToHashSet();
        for (var open = new Stack<Group>(seen); open.TryPop(out var group);)
        {
            foreach (var next in Needs(group).Where(seen.Add))
            {
                open.Push(next);
            }
        }

        return seen.Contains(to);
    }

    private void Merge(Group kept, Group gone)
    {
        kept.Nodes.AddRange(gone.Nodes);
        kept.Nodes.Sort((a, b) => Context.Dag.NumberOf(a) - Context.Dag.NumberOf(b));
        kept.Producer ??= gone.Producer;
        kept.Feeder ??= gone.Feeder;
        gone.Nodes.ForEach(node => groups[node] = kept);
        Groups.Remove(gone);
        kept.Updates.Clear();
    }
}
