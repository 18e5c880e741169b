namespace Fusion.Planning;

/// <summary>A DAG in, a plan out: rewrite, group, order, lower.</summary>
internal static class Planner
{
    public static Plan Plan(Dag dag, PlanSettings settings, IFacts facts)
    {
        var context = new PassContext(dag, settings, facts);
        List<Revision> revisions = [new("recorded", dag, [])];
        foreach (var pass in settings.Passes.Where(pass => pass is not FusionPass))
        {
            if (Rewrite(pass, context, dag, facts))
            {
                revisions.Add(new(pass.Name, context.Dag, []));
            }
        }

        // Updates are chosen among finished groups, wherever that pass stands in the list.
        var (graph, fusions) = (new FusionGraph(context), settings.Passes.OfType<FusionPass>().ToList());
        foreach (var pass in fusions.Where(pass => pass is not InPlaceUpdate).Concat(fusions.OfType<InPlaceUpdate>()))
        {
            (var before, context.PassName) = (graph.Changes, pass.Name);
            pass.Fuse(graph);
            if (graph.Changes > before)
            {
                revisions.Add(new(pass.Name, context.Dag, [.. graph.AllGroups.Select(group => group.Nodes.ToArray())]));
            }
        }

        Step[] steps = [.. Order(graph).Select(group => Lowering.Lower(graph, group))];
        MarkLastUses(steps, context.Dag);
        return new([.. revisions], steps, [.. context.Premises], [.. Unfused(graph)]);
    }

    /// <summary>Offers the pass every node, consumers first, and starts again after each replacement.</summary>
    private static bool Rewrite(Pass pass, PassContext context, Dag recorded, IFacts facts)
    {
        var (before, limit) = (context.Dag, 64 + (16 * context.Dag.Nodes.Count));
        context.PassName = pass.Name;
        var isBuiltIn = pass.GetType().Assembly == typeof(Pass).Assembly;
        for (var (rewrites, next) = (0, before.Nodes.Count - 1); next >= 0; next--)
        {
            var node = context.Dag.Nodes[next];
            if (pass.Rewrite(node, context) is not { } replacement || replacement == node)
            {
                continue;
            }

            var made = new Dag([replacement]).Nodes.FindAll(part => !context.Dag.Contains(part));
            var isForeign = made.Exists(part => part.Argument >= 0 && !recorded.Contains(part));
            if ((isForeign ? "it used a node of another plan" : Verifier.Fault(node, replacement, made, facts)) is { } fault)
            {
                throw new InvalidOperationException($"The pass '{pass.Name}' broke the IR: {fault}.");
            }

            // Sizes that agree in this run may do so by chance, and in another a kernel would read out of bounds.
            if (!isBuiltIn)
            {
                context.Premises.Add(data => Verifier.Fault(node, replacement, made, data.Facts) is null);
            }

            context.Dag = context.Dag.Replace(node, replacement);
            next = context.Dag.Nodes.Count;
            if (++rewrites > limit)
            {
                return isBuiltIn ? true : throw new InvalidOperationException(
                    $"The pass '{pass.Name}' did not stop after {limit} rewrites, the last of {node}.");
            }
        }

        return context.Dag != before;
    }

    /// <summary>
    /// Inputs first, and of those the longest chain first: what a late step needs besides that is then computed just before it,
    /// and not kept waiting in memory. Among the groups that are ready, an update waits for its operand's other readers.
    /// </summary>
    private static List<Group> Order(FusionGraph graph)
    {
        var (needs, heights) = (graph.AllGroups.ToDictionary(group => group, graph.Needs), new Dictionary<Group, int>());
        int Height(Group group) => heights.TryGetValue(group, out var known)
            ? known
            : heights[group] = 1 + needs[group].Aggregate(0, (most, needed) => Math.Max(most, Height(needed)));
        List<Group> left = [], order = [];
        void Visit(Group group)
        {
            if (!left.Contains(group))
            {
                needs[group].OrderByDescending(Height).ToList().ForEach(Visit);
                left.Add(group);
            }
        }

        graph.AllGroups.FindAll(group => !needs.Values.Any(needed => needed.Contains(group))).ForEach(Visit);
        bool WouldCopy(Group group) => group.Updates.Count > 0 &&
                    left.Exists(other => other != group && graph.ReadsOf(other).Any(read => group.Updates.ContainsValue(read.From)));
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

    private static void MarkLastUses(Step[] steps, Dag dag)
    {
        HashSet<int> neededLater = [-1, .. Array.ConvertAll(dag.Targets, dag.NumberOf)];
        for (var k = steps.Length - 1; k >= 0; k--)
        {
            var slots = Array.ConvertAll(steps[k].Inputs, input => input.Slot);
            steps[k] = steps[k] with { LastUses = Array.FindAll(slots, neededLater.Add) };
        }
    }

    private static IEnumerable<Unfused> Unfused(FusionGraph graph) =>
        from edge in graph.Edges.DistinctBy(edge => new Unfused(edge.From, edge.To, ""))
        where graph.Contains(edge.From) && !graph.AreTogether(edge.From, edge.To)
        select new Unfused(edge.From, edge.To, graph.Refusals.GetValueOrDefault(edge) ??
            (edge.IsAligned ? "no pass in use fuses them" : "the second needs the whole of the first before it starts"));
}
