namespace Fusion.Planning;

/// <summary>What the planner may learn about one run's data.</summary>
internal interface IFacts
{
    long Size(Extent extent);

    long Entries(Node source);

    long LongestRow(Node source);

    /// <summary>The value of a literal, or of some indices.</summary>
    Runtime.Value ValueOf(Node leaf);
}

/// <summary>
/// Sizes and estimated counts of nodes in one run. Sources are counted exactly; the rest assumes independent entries.
/// </summary>
public sealed class Estimates
{
    private readonly Dictionary<Node, double> entries = [];

    internal Estimates(IFacts facts) => Facts = facts;

    internal IFacts Facts { get; }

    /// <summary>The rows of a matrix; 1 for a vector.</summary>
    public long Rows(Node node) => Facts.Size(Given(node).Rows);

    /// <summary>The columns of a matrix, or the size of a vector.</summary>
    public long Columns(Node node) => Facts.Size(Given(node).Columns);

    /// <summary>The number of entries.</summary>
    public double Entries(Node node) =>
        entries.TryGetValue(Given(node), out var known) ? known : entries[node] = Math.Min(Estimate(node), Cells(node));

    /// <summary>The entries in the longest row of a source, or else in the mean row.</summary>
    public double LongestRow(Node node) =>
        Given(node).Kind == NodeKind.Source && node.Rank > 0 ? Facts.LongestRow(node) : Entries(node) / Math.Max(Rows(node), 1);

    /// <summary>
    /// The multiplications in an unmasked product. Skewed degrees raise it: long rows are also the ones most often read.
    /// </summary>
    public double Terms(Node left, Node right)
    {
        var mean = Entries(right) / Math.Max(Rows(right), 1);
        return Entries(left) * Math.Min(
            Entries(left) < Cells(left) ? mean * Math.Pow(1 + (LongestRow(right) / (mean + 1)), 0.25) : mean, Columns(right));
    }

    internal double Density(Node node) => Entries(node) / Math.Max(Cells(node), 1);

    private static Node Given(Node node) => node ?? throw new ArgumentNullException(nameof(node));

    private double Cells(Node node) => (double)Rows(node) * Columns(node);

    private double Estimate(Node node) => node.Kind switch
    {
        NodeKind.Source when node.Rank > 0 => Facts.Entries(node),
        NodeKind.Empty => 0,
        NodeKind.Select => Entries(node[0]) / 2,
        NodeKind.Intersect or NodeKind.Mask => Cells(node) * Math.Min(Density(node[0]), Density(node[1])),
        NodeKind.Union or NodeKind.PaddedUnion or NodeKind.Fallback => Cells(node) * (Density(node[0]) + Density(node[1])),
        NodeKind.Choose => Cells(node) * (Math.Min(Density(node[0]), Density(node[1])) + Density(node[2])),
        NodeKind.Complement => Cells(node) - Entries(node[0]),
        NodeKind.Product => Math.Min(Terms(node[0], node[1]), node.ProductMask is { } mask ? Entries(mask) : double.MaxValue),
        NodeKind.Kronecker => Entries(node[0]) * Entries(node[1]),
        NodeKind.Extract or NodeKind.Spread or NodeKind.BroadcastRows or NodeKind.BroadcastColumns or NodeKind.Gather =>
            Cells(node) * Density(node[0]),
        _ => node.Inputs.Count == 0 ? 1 : Entries(node[0]),
    };
}
