using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>
/// The checking mode: runs a DAG with its passes and with none, and on a difference finds the first node and pass to show it.
/// </summary>
internal static class PlanChecker
{
    /// <summary>It is the plan that will run that is checked: a pass need not give the same plan twice.</summary>
    public static void Check(Executor executor, Plan plan, PlanSettings settings, CancellationToken cancellation)
    {
        var (dag, passes) = (executor.Request.Key.ToDag(), settings.Passes);
        Plan PlanWith(Node[] targets, int count) =>
            Planner.Plan(new(targets), settings with { Passes = [.. passes.Take(count)] }, executor.Request);

        string? Difference(Node[] targets, Plan suspect)
        {
            var (unfused, fused) =
                (executor.RunAside(PlanWith(targets, 0), cancellation), executor.RunAside(suspect, cancellation));
            var difference = targets.Select((target, k) => Differences.Find(target, unfused[k], fused[k]))
                .FirstOrDefault(found => found is not null);
            Array.ForEach([.. unfused, .. fused], value => value.Release());
            return difference;
        }

        if (Difference(dag.Targets, plan) is not { } overall)
        {
            return;
        }

        // Some differences show only when several targets are planned together.
        var first = dag.Nodes.Find(node =>
            !node.Operation.IsLeaf && !node.Operation.IsView && Difference([node], PlanWith([node], passes.Count)) is not null);
        var culprits = first is null ? dag.Targets : [first];
        var (pass, difference) = passes.Select((pass, k) => (pass, Difference(culprits, PlanWith(culprits, k + 1))))
            .FirstOrDefault(found => found.Item2 is not null);
        var blame = pass is not null
            ? $"the pass '{pass.Name}'"
            : $"passes that do not always do the same ({string.Join(", ", plan.Revisions.Skip(1).Select(revision => revision.Pass))})";
        throw new InvalidOperationException(
            $"After {blame}, {string.Join(" or ", culprits.Select(dag.Describe))} differs from blocking mode: {difference ?? overall}.");
    }
}
