using Fusion.Execution;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>One node of a wait, with the sizes that it had.</summary>
/// <param name="Node">What it is, and what it reads.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Operand">A given value's place among the workload's operands, or -1.</param>
/// <param name="IsExpendable">Whether the wait could write over that value.</param>
internal sealed record RecordedNode(KeyNode Node, long Rows, long Columns, int Operand, bool IsExpendable);

/// <summary>What the engine was asked for, once.</summary>
internal sealed record RecordedWait(RecordedNode[] Nodes)
{
    /// <param name="request">Gets the nodes.</param>
    /// <param name="operand">Gives a reference to the value of a node that has one.</param>
    public void Fill(Request request, Func<RecordedNode, Value> operand)
    {
        foreach (var recorded in Nodes)
        {
            var (operation, mark, inputs) = recorded.Node;
            if (recorded.Operand >= 0)
            {
                request.AddValue(operation, recorded.Rows, recorded.Columns, operand(recorded), mark == PlanKey.ByColumn,
                    recorded.IsExpendable);
                continue;
            }

            request.AddOperation(operation, recorded.Rows, recorded.Columns, mark == PlanKey.Target);
            Array.ForEach(inputs, request.AddInput);
        }
    }

    /// <summary>Why the nodes do not fit together, or null.</summary>
    public static string? Fault(Request request) =>
        request.Key.ToDag().Nodes.Where(node => !node.Operation.IsLeaf).Select(
            node => Verifier.Fault(node, node, [node], request))
            .FirstOrDefault(fault => fault is not null);
}
