using Fusion.Planning;

namespace Fusion.Reports;

/// <summary>One node as every format shows it.</summary>
/// <param name="Number">Its number in its revision.</param>
/// <param name="Node">The node.</param>
/// <param name="Inputs">The numbers of its inputs.</param>
/// <param name="Group">Its fusion group, from 1; 0 for a leaf, a view, or a revision before grouping.</param>
/// <param name="IsResult">Whether the plan was asked for it.</param>
/// <param name="IsNew">Whether this revision's pass made it.</param>
internal sealed record Box(int Number, Node Node, int[] Inputs, int Group, bool IsResult, bool IsNew)
{
    public string Name => FormattableString.Invariant($"n{Number}");

    public string Heading => $"{Name} = {Node}";
}

/// <summary>The DAG at one revision of planning. In the last revision the groups are the steps, in the order they run.</summary>
internal sealed record Diagram(string Title, Box[] Boxes)
{
    public static Diagram Planned(Plan plan) =>
        Of("planned", plan.Dag, plan.Dag, Array.ConvertAll(plan.Steps, step => step.Nodes));

    public static IEnumerable<Diagram> Revisions(Plan plan) =>
        plan.Revisions.Select(
            (revision, k) => Of(revision.Pass, revision.Dag, plan.Revisions[Math.Max(k - 1, 0)].Dag, revision.Groups));

    private static Diagram Of(string title, Dag dag, Dag before, Node[][] groups)
    {
        // Consumers of a replaced node are made anew too; only a different operation counts as the pass's work.
        var old = before.Nodes.Where(node => !dag.Contains(node)).Select(node => node.Operation).ToList();
        Box ToBox(Node node, int number) => new(
            number,
            node,
            [.. node.Inputs.Select(dag.NumberOf)],
            1 + Array.FindIndex(groups, group => group.Contains(node)),
            dag.Targets.Contains(node),
            !before.Contains(node) && !old.Remove(node.Operation));
        return new(title, [.. dag.Nodes.Select(ToBox)]);
    }
}
