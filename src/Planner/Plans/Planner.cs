using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>A DAG in, a plan out: rewrite, group, order, lower.</summary>
internal static class Planner
{
    public static Plan Plan(Dag dag, PlanSettings settings, IFacts facts)
    {
        var context = new PassContext(dag, settings, facts);
        List<Stage> stages = [new("recorded", dag, [])];
        foreach (var pass in settings.Passes.Where(pass => pass is not GroupingPass && Rewrite(pass, context, facts)))
        {
            stages.Add(new(pass.Name, context.Dag, []));
        }

        // Updates are chosen among finished groups, wherever that pass stands in the list.
        var grouping = new Grouping(context);
        var joins = settings.Passes.OfType<GroupingPass>().ToList();
        foreach (var pass in joins.Where(pass => pass is not InPlaceUpdate).Concat(joins.OfType<InPlaceUpdate>())
            .Where(pass => pass.Apply(grouping)))
        {
            stages.Add(new(pass.Name, context.Dag, [.. grouping.Groups.Select(group => group.Nodes.ToArray())]));
        }

        var steps = Order(grouping).Select(group => Lower(grouping, group)).ToArray();
        HashSet<int> needed = [-1, .. Array.ConvertAll(context.Dag.Targets, context.Dag.NumberOf)];
        for (var k = steps.Length - 1; k >= 0; k--)
        {
            var slots = Array.ConvertAll(steps[k].Inputs, input => input.Slot);
            steps[k] = steps[k] with { LastUses = Array.FindAll(slots, needed.Add) };
        }

        return new([.. stages], steps, [.. context.Premises], [.. Unfused(grouping)]);
    }

    private static bool Rewrite(Pass pass, PassContext context, IFacts facts)
    {
        var (before, limit) = (context.Dag, 64 + (16 * context.Dag.Nodes.Count));
        for (var (rewrites, next) = (0, before.Nodes.Count - 1); next >= 0; next--)
        {
            var node = context.Dag.Nodes[next];
            if (pass.Rewrite(node, context) is { } replacement && replacement != node)
            {
                Verifier.Check(pass, node, replacement, context.Dag, facts);
                context.Dag = context.Dag.Replace(node, replacement);
                next = ++rewrites <= limit ? context.Dag.Nodes.Count
                    : pass.GetType().Assembly == typeof(Pass).Assembly ? 0
                    : throw new InvalidOperationException(
                        $"The pass '{pass.Name}' did not stop after {limit} rewrites, the last of {node}.");
            }
        }

        return context.Dag != before;
    }

    /// <summary>Inputs first; among the groups that are ready, an update waits for its operand's other readers.</summary>
    private static List<Group> Order(Grouping grouping)
    {
        var (left, order) = (grouping.Groups.ToList(), new List<Group>());
        var needs = left.ToDictionary(group => group, group => grouping.Needs(group).ToHashSet());
        bool WouldCopy(Group group) => group.Updates.Count > 0 && left.Exists(other =>
            other != group && other.Nodes.SelectMany(grouping.Reads).Any(read => group.Updates.ContainsValue(read.Node)));
        while (left.Count > 0)
        {
            var ready = left.FindAll(group => needs[group].Count == 0);
            var next = ready.Find(group => !WouldCopy(group)) ?? ready[0];
            left.Remove(next);
            left.ForEach(group => needs[group].Remove(next));
            order.Add(next);
        }

        return order;
    }

    private static Step Lower(Grouping grouping, Group group)
    {
        var dag = grouping.Context.Dag;
        if (group.Nodes is [{ Operation.IsRearrangement: true } node])
        {
            Binding Bind(Node input) =>
                input.Kind == NodeKind.Transpose && grouping.IsInlined(input) && Bind(input[0]) is var inner
                ? inner with { Transposed = !inner.Transposed }
                : new(dag.NumberOf(input), false);
            return new([node], null, node, [.. node.Inputs.Select(Bind)], [(node, dag.NumberOf(node))]);
        }

        var kernel = new Lowering(grouping, group);
        var inputs = Array.ConvertAll(kernel.Operands, operand =>
            new Binding(operand.Access == Access.Produced ? -1 : dag.NumberOf(operand.Node), operand.Transposed));
        return new([.. group.Nodes], kernel.Spec, kernel.Domain, inputs,
            Array.ConvertAll(kernel.Outputs, output => (output, dag.NumberOf(output))));
    }

    private static IEnumerable<Unfused> Unfused(Grouping grouping) =>
        from node in grouping.Nodes
        from read in grouping.Reads(node).DistinctBy(read => read.Node)
        where read.Node.Kind >= NodeKind.Empty && grouping[read.Node] != grouping[node]
        select new Unfused(read.Node, node, grouping.Refusals.GetValueOrDefault(new(read.Node, node)) ??
            (read.Aligned ? "no pass in use fuses them" : "the second needs the whole of the first before it starts"));
}
