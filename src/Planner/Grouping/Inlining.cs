namespace Fusion.Planning;

/// <summary>One node's use of a stored or grouped node, seen through the inlined nodes between them.</summary>
/// <param name="Node">What is read.</param>
/// <param name="Aligned">At the position being computed and no sooner, so both can be in one kernel.</param>
/// <param name="Scattered">At other positions.</param>
internal sealed record Read(Node Node, bool Aligned, bool Scattered);

/// <summary>
/// Decides which nodes join no group, but are computed wherever they are read, and so are never stored. Those are the views, and
/// the nodes that fill on the way to a sparse result: <c>A.FillMissing(1) * M</c> costs the entries of M only if no kernel ends
/// between the two operations.
/// </summary>
internal sealed class Inlining
{
    /// <summary>A sparse view of more operands is stored, since each of its readers would have to read them all.</summary>
    private const int MostViewReads = 6;

    /// <summary>What one node may bring into a kernel. A matrix that is read in two orientations takes two of its operands.</summary>
    private const int MostStores = 14;
    private const int MostReads = 96;
    private const int MostNodes = 64;

    private readonly Dag dag;
    private readonly HashSet<Node> stored;
    private readonly Dictionary<Node, Read[]> reads = [];
    private readonly Dictionary<Node, HashSet<Node>> brought = [];
    private readonly HashSet<Node> inlined = [];

    public Inlining(Dag dag)
    {
        this.dag = dag;
        var readWhole = dag.Nodes.SelectMany(node => node.Inputs.Where((_, input) => node.Operation.NeedsStored(input)));
        var transposes = dag.Targets.Where(target => target.Kind == NodeKind.Transpose);
        stored = [.. readWhole.Concat(transposes).Select(Untransposed), .. dag.Targets];
        while (FindOverload() is { } tooLarge)
        {
            stored.Add(tooLarge);
        }
    }

    public bool IsInlined(Node node) => inlined.Contains(node);

    public Read[] Reads(Node node) => reads[node];

    /// <summary>The inlined nodes that a kernel computes for this one. Views are left out, as they cost next to nothing.</summary>
    public IReadOnlyCollection<Node> Brings(Node node) => brought[node];

    private static Node Untransposed(Node node) => node.Kind == NodeKind.Transpose ? Untransposed(node[0]) : node;

    /// <summary>Inlines all that can be, and stops at the first node that must be stored instead for its reader to fit a kernel.</summary>
    private Node? FindOverload()
    {
        var dense = BoundForDenseStorage();
        inlined.Clear();
        foreach (var node in dag.Nodes.Where(node => node.Kind >= NodeKind.Empty))
        {
            var parts = node.Inputs.Where(IsInlined).ToList();
            reads[node] = [.. FindReads(node).Distinct()];
            brought[node] = [.. parts.Where(part => !part.Operation.IsView && part.Rank > 0), .. parts.SelectMany(Brings)];
            if (reads[node].Count(read => read.Node.Rank > 0) > MostStores || reads[node].Length > MostReads ||
                brought[node].Count > MostNodes)
            {
                return Heaviest(node);
            }

            if (!stored.Contains(node) && (IsLightView(node) || IsSpread(node, dense)))
            {
                inlined.Add(node);
            }
        }

        return null;
    }

    private bool IsLightView(Node node) =>
        (node.Operation.IsView || (node.Rank == 0 && node.Operation.IsElementWise)) &&
        (reads[node].Length <= MostViewReads || node.Inputs.Count == 1);

    private static bool IsSpread(Node node, HashSet<Node> dense) =>
        node is { Fills: true, Rank: > 0, Operation.IsElementWise: true } && !dense.Contains(node);

    /// <summary>
    /// The filling nodes that lead to one that is stored anyway. A cut among them costs no more than that result does, so they
    /// are grouped like any others.
    /// </summary>
    private HashSet<Node> BoundForDenseStorage()
    {
        static bool IsDense(Node node) => node is { Fills: true, Rank: > 0, IsUniform: false };
        var dense = stored.Where(IsDense).ToHashSet();
        for (var number = dag.Nodes.Count - 1; number >= 0; number--)
        {
            if (dag.Nodes[number] is { Operation.IsElementWise: true } node && dense.Contains(node))
            {
                dense.UnionWith(node.Inputs.Where(IsDense));
            }
        }

        return dense;
    }

    /// <summary>The inlined input that brings the most, seen through the views that merely wrap it.</summary>
    private Node Heaviest(Node node)
    {
        var input = node.Inputs.Where(IsInlined).MaxBy(part => reads[part].Length + brought[part].Count)!;
        return input is { Operation.IsView: true, Inputs: [var inner] } && IsInlined(inner) ? Heaviest(input) : input;
    }

    private IEnumerable<Read> FindReads(Node node)
    {
        var rank = node.Operation.IsReduction ? node[0].Rank : node.Rank;
        return node.Inputs.SelectMany((input, number) =>
        {
            var scattered = node.Operation.NeedsStored(number) || node.Kind == NodeKind.Transpose;
            var aligned = !scattered && !node.Operation.IsProducer && input.Rank == rank;
            return (IsInlined(input) ? reads[input] : [new Read(input, true, false)])
                .Select(read => new Read(read.Node, read.Aligned && aligned, read.Scattered || scattered));
        });
    }
}
