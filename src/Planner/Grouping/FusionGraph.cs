namespace Fusion.Planning;

/// <summary>Nodes that run as one step, inputs first.</summary>
internal sealed class Group(List<Node> nodes)
{
    public List<Node> Nodes => nodes;

    /// <summary>The product whose rows the other nodes consume.</summary>
    public Node? Producer => nodes.FindLast(node => node.Operation.IsProducer);

    /// <summary>The product that computes the producer's left factor.</summary>
    public Node? Feeder => nodes.Find(node => node.Operation.IsProducer && node != Producer);

    /// <summary>For each result that may be written over an operand, that operand.</summary>
    public Dictionary<Node, Node> Updates { get; } = [];
}

/// <summary>
/// A DAG as a <see cref="FusionPass"/> sees it: divided into groups, each of which becomes one step. Every node starts in a group
/// of its own, and groups only ever merge. No sequence of calls can make a plan give other values.
/// </summary>
public sealed class FusionGraph
{
    private readonly Dictionary<Node, Group> groupOf = [];

    internal FusionGraph(PassContext context)
    {
        (Context, Inlining) = (context, new(context.Dag));
        Nodes = context.Dag.Nodes.FindAll(node => !node.Operation.IsLeaf && !Inlining.IsInlined(node));
        Edges = [.. Nodes.SelectMany(Inlining.Reads)];
        foreach (var node in Nodes)
        {
            AllGroups.Add(groupOf[node] = new([node]));
        }
    }

    /// <summary>The cost model, the uses of nodes, and sizes through <c>Decide</c>.</summary>
    public PassContext Context { get; }

    /// <summary>
    /// The nodes that need a step, inputs first. Sources need none, nor does what is computed wherever it is read.
    /// </summary>
    public IReadOnlyList<Node> Nodes { get; }

    /// <summary>What each of those reads, in their order. An edge may start at a source.</summary>
    public IReadOnlyList<FusionEdge> Edges { get; }

    /// <summary>The groups as they are now.</summary>
    public IReadOnlyList<IReadOnlyList<Node>> Groups => AllGroups.ConvertAll(group => group.Nodes.AsReadOnly());

    internal Inlining Inlining { get; }

    internal List<Group> AllGroups { get; } = [];

    /// <summary>Why the two ends of an edge are not in one kernel, where a pass tried that.</summary>
    internal Dictionary<FusionEdge, string> Refusals { get; } = [];

    /// <summary>The merges and overwrites so far.</summary>
    internal int Changes { get; private set; }

    /// <summary>Whether a node is one of <see cref="Nodes"/>.</summary>
    public bool Contains(Node node) => groupOf.ContainsKey(node);

    /// <summary>The nodes that share a step with one, itself included; none for a node that needs no step.</summary>
    public IReadOnlyList<Node> GroupOf(Node node) => groupOf.TryGetValue(node, out var group) ? group.Nodes.AsReadOnly() : [];

    /// <summary>Whether a node's value goes to memory: it is a result of the wait, or another group reads it.</summary>
    public bool IsStored(Node node) =>
        Context.IsResult(node) || Edges.Any(edge => edge.From == node && groupOf[edge.To] != groupOf.GetValueOrDefault(node));

    /// <summary>Why some nodes, with all that share their groups, cannot be one kernel; null if they can.</summary>
    public string? Obstacle(params IEnumerable<Node> nodes)
    {
        ArgumentNullException.ThrowIfNull(nodes);
        return Obstacle([.. nodes], willMerge: false);
    }

    /// <summary>Makes one group of some nodes and all that share their groups, unless there is an obstacle.</summary>
    public bool TryMerge(params IEnumerable<Node> nodes) => Join(nodes) is null;

    /// <summary>The same, but an obstacle throws <see cref="InvalidOperationException"/> with the reason.</summary>
    public void Merge(params IEnumerable<Node> nodes)
    {
        ArgumentNullException.ThrowIfNull(nodes);
        List<Node> given = [.. nodes];
        if (Join(given) is { } reason)
        {
            throw new InvalidOperationException(
                $"The pass '{Context.PassName}' cannot make one kernel of {string.Join(", ", given)}: {reason}.");
        }
    }

    /// <summary>
    /// Lets a stored result be written over an operand of its type that its group reads only in step. At each launch that happens
    /// only if nothing will read the operand again. Merging the group withdraws it.
    /// </summary>
    public bool TryOverwrite(Node result, Node operand)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(operand);
        if (!groupOf.TryGetValue(result, out var group) || result is not { Rank: > 0, Operation.IsElementWise: true })
        {
            return false;
        }

        var reads = ReadsOf(group).Where(edge => edge.From == operand).ToList();
        var isReadInStep = reads.Exists(edge => edge.IsAligned) && !reads.Exists(edge => edge.IsScattered);
        var isExpendable = !group.Nodes.Contains(operand) && !Context.IsResult(operand) && operand.Kind != NodeKind.Transpose;
        var overwrites = isReadInStep && isExpendable && operand.Type == result.Type && IsStored(result) &&
            !group.Updates.ContainsValue(operand) && group.Updates.TryAdd(result, operand);
        Changes += overwrites ? 1 : 0;
        return overwrites;
    }

    internal IEnumerable<FusionEdge> ReadsOf(Group group) => group.Nodes.SelectMany(Inlining.Reads);

    /// <summary>The other groups whose results a group reads.</summary>
    internal List<Group> Needs(Group group) =>
        GroupsOf(ReadsOf(group).Select(edge => edge.From).Where(Contains)).FindAll(other => other != group);

    internal bool AreTogether(Node a, Node b) => groupOf[a] == groupOf[b];

    private List<Group> GroupsOf(IEnumerable<Node> nodes) => [.. nodes.Select(node => groupOf[node]).Distinct()];

    private string? Obstacle(List<Node> nodes, bool willMerge) =>
        nodes.Find(node => !Contains(node ?? throw new ArgumentNullException(nameof(nodes)))) is { } stray
            ? Context.Dag.Contains(stray) ? $"{stray} needs no step" : $"{stray} is of another plan"
        : GroupsOf(nodes) is { Count: > 1 } groups ? new KernelRules(this, groups).Obstacle(willMerge)
        : null;

    private string? Join(IEnumerable<Node> nodes)
    {
        ArgumentNullException.ThrowIfNull(nodes);
        List<Node> given = [.. nodes];
        if (Obstacle(given, willMerge: true) is { } reason)
        {
            foreach (var edge in Edges.Where(edge => given.Contains(edge.From) && given.Contains(edge.To)))
            {
                Refusals[edge] = reason;
            }

            return reason;
        }

        if (GroupsOf(given) is [var first, _, ..] groups)
        {
            var merged = AllGroups[AllGroups.IndexOf(first)] = new([.. Nodes.Where(node => groups.Contains(groupOf[node]))]);
            merged.Nodes.ForEach(node => groupOf[node] = merged);
            AllGroups.RemoveAll(groups.Contains);
            Changes++;
        }

        return null;
    }
}
