using System.Numerics;
using Fusion.Planning;

namespace Fusion.Samples;

/// <summary>
/// Divides a DAG into the kernels that move the fewest entries to and from memory, by trying every division. A set of nodes is a
/// bit for each, and the best division of a set is its cheapest first kernel with the best division of the rest.
/// </summary>
internal sealed class ExhaustiveFusion : FusionPass
{
    /// <summary>The search takes 3 to this power of steps, so a larger DAG is divided a window at a time.</summary>
    private const int Window = 10;

    /// <summary>A launch costs about as much as moving so many entries.</summary>
    private const double LaunchCost = 500;

    /// <summary>Sizes are rounded to powers of this, so that one plan serves many runs.</summary>
    private const double Coarseness = 32;

    public override string Name => "exhaustive-fusion";

    public override void Fuse(FusionGraph graph)
    {
        if (graph.Nodes.Count < 2)
        {
            return;
        }

        var entries =
            graph.Nodes.Union(graph.Edges.Select(edge => edge.From)).ToDictionary(node => node, node => Entries(graph, node));
        foreach (var nodes in graph.Nodes.Chunk(Window))
        {
            foreach (var kernel in BestDivision(nodes, set => Cost(graph, set, entries)))
            {
                // Two kernels that are each legal may need one another's results. The graph then refuses the second.
                graph.TryMerge(kernel);
            }
        }
    }

    /// <summary>A vector counts as full, or a frontier would need a new plan at every size.</summary>
    private static double Entries(FusionGraph graph, Node node) => node.Rank == 0 ? 1 : Math.Pow(Coarseness, graph.Context.Decide(
        data => (int)Math.Round(Math.Log(1 + (node.Rank == 1 ? data.Columns(node) : data.Entries(node)), Coarseness))));

    /// <summary>A kernel reads each operand once, and writes what is a result or is read by another.</summary>
    private static double Cost(FusionGraph graph, Node[] kernel, Dictionary<Node, double> entries)
    {
        if (graph.Obstacle(kernel) is not null)
        {
            return double.PositiveInfinity;
        }

        var read = graph.Edges.Where(edge => kernel.Contains(edge.To) && !kernel.Contains(edge.From)).Select(edge => edge.From);
        var written = kernel.Where(node =>
            graph.Context.IsResult(node) || graph.Edges.Any(edge => edge.From == node && !kernel.Contains(edge.To)));
        return LaunchCost + read.Distinct().Concat(written).Sum(node => entries[node]);
    }

    private static IEnumerable<Node[]> BestDivision(Node[] nodes, Func<Node[], double> cost)
    {
        Node[] Members(int set) => [.. nodes.Where((_, place) => ((set >> place) & 1) != 0)];
        var all = (1 << nodes.Length) - 1;
        var (alone, best, first) = (new double[all + 1], new double[all + 1], new int[all + 1]);
        for (var set = 1; set <= all; set++)
        {
            (alone[set], best[set]) = (cost(Members(set)), double.PositiveInfinity);

            // Some kernel has the set's lowest node, so only those that do need be tried first.
            var lowest = 1 << BitOperations.TrailingZeroCount(set);
            for (var kernel = set; kernel > 0; kernel = (kernel - 1) & set)
            {
                if ((kernel & lowest) != 0 && alone[kernel] + best[set & ~kernel] < best[set])
                {
                    (best[set], first[set]) = (alone[kernel] + best[set & ~kernel], kernel);
                }
            }
        }

        for (var rest = all; rest != 0; rest &= ~first[rest])
        {
            yield return Members(first[rest]);
        }
    }
}
