using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>
/// The checking mode: runs a DAG with its passes and with none, and on a difference finds the first node and pass to show it.
/// </summary>
internal static class PlanChecker
{
    public static void Check(Executor executor, PlanSettings settings, CancellationToken cancellation)
    {
        var (dag, passes) = (executor.Request.Key.ToDag(), settings.Passes);
        Value[] Compute(Node[] targets, int count) => executor.RunAside(
            Planner.Plan(new(targets), settings with { Passes = [.. passes.Take(count)] }, executor.Request), cancellation);

        string? Difference(Node[] targets, int count)
        {
            var (unfused, fused) = (Compute(targets, 0), Compute(targets, count));
            var difference = targets.Select((target, k) => Differences.Find(target, unfused[k], fused[k]))
                .FirstOrDefault(found => found is not null);
            Array.ForEach([.. unfused, .. fused], value => value.Release());
            return difference;
        }

        if (Difference(dag.Targets, passes.Count) is null)
        {
            return;
        }

        // Some differences show only when several targets are planned together.
        var first = dag.Nodes.Find(
            node => !node.Operation.IsLeaf && !node.Operation.IsView && Difference([node], passes.Count) is not null);
        var culprits = first is null ? dag.Targets : [first];
        var (pass, difference) = passes.Select((pass, k) => (pass, Difference(culprits, k + 1)))
            .First(found => found.Item2 is not null);
        throw new InvalidOperationException(
            $"After the pass '{pass.Name}', {string.Join(" or ", culprits.Select(node => dag.Describe(node)))} differs from blocking mode: {difference}.");
    }
}
