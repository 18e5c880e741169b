using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>One node's use of a source or of another node of a <see cref="FusionGraph"/>.</summary>
/// <param name="From">What is read. Between it and the reader may lie masks, transposes and spreads, which need no step.</param>
/// <param name="To">The reader.</param>
/// <param name="IsAligned">Whether it is read only at the position being computed, so that it need not be stored first.</param>
public sealed record FusionEdge(Node From, Node To, bool IsAligned)
{
    /// <summary>
    /// Whether it is read at other positions, as a factor or a transpose is. A product's mask is neither this nor aligned.
    /// </summary>
    internal bool IsScattered { get; init; }
}

/// <summary>
/// Decides which nodes join no group, but are computed wherever they are read, and so are never stored. Those are the views, and
/// the nodes that fill on the way to a sparse result: <c>A.FillMissing(1) * M</c> costs the entries of M only if no kernel ends
/// between the two operations.
/// </summary>
internal sealed class Inlining
{
    private readonly Dag dag;
    private readonly HashSet<Node> stored;
    private readonly Dictionary<Node, FusionEdge[]> reads = [];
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

    public FusionEdge[] Reads(Node node) => reads[node];

    /// <summary>
    /// The inlined nodes that a kernel computes for this one. Views are left out, as they cost next to nothing.
    /// </summary>
    public IReadOnlyCollection<Node> Brings(Node node) => brought[node];

    private static Node Untransposed(Node node) => node.Kind == NodeKind.Transpose ? Untransposed(node[0]) : node;

    /// <summary>
    /// Inlines all that can be, and stops at the first node that must be stored instead for its reader to fit a kernel.
    /// </summary>
    private Node? FindOverload()
    {
        var dense = BoundForDenseStorage();
        inlined.Clear();
        foreach (var node in dag.Nodes.Where(node => !node.Operation.IsLeaf))
        {
            var parts = node.Inputs.Where(IsInlined).ToList();
            reads[node] = [.. FindReads(node).Distinct()];
            brought[node] = [.. parts.Where(part => !part.Operation.IsView && part.Rank > 0), .. parts.SelectMany(Brings)];
            if (reads[node].Count(read => read.From.Rank > 0) > Thresholds.MostInlinedOperands ||
                reads[node].Length > Thresholds.MostInlinedReads || brought[node].Count > Thresholds.MostInlinedNodes)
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
        (reads[node].Length <= Thresholds.MostViewReads || node.Inputs.Count == 1);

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

    private IEnumerable<FusionEdge> FindReads(Node node)
    {
        var rank = node.Operation.IsReduction ? node[0].Rank : node.Rank;
        return node.Inputs.SelectMany((input, number) =>
        {
            var scattered = node.Operation.NeedsStored(number) || node.Kind == NodeKind.Transpose;
            var aligned = !scattered && !node.Operation.IsProducer && input.Rank == rank;
            return (IsInlined(input) ? reads[input] : [new FusionEdge(input, node, true)])
                .Select(read => read with
                {
                    To = node,
                    IsAligned = read.IsAligned && aligned,
                    IsScattered = read.IsScattered || scattered,
                });
        });
    }
}
