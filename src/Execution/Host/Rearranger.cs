using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>Runs the steps that only move entries.</summary>
internal static class Rearranger
{
    public static void Run(StepFrame frame)
    {
        var step = frame.Step;
        var (node, resources, stored) = (step.Domain, frame.Resources, (Store)frame.Inputs[0]!);
        var (rows, columns) = (frame.Rows(node), frame.Columns(node));
        var transposed = step.Inputs[0].Transposed != (node.Kind == NodeKind.Transpose);
        Store Source() => transposed ? stored.Views.Transpose(resources) : stored;
        IndexList List(int input) => (IndexList)frame.Inputs[input]!;
        var k = frame.GivenInputs is [_, ScalarValue number] ? number.Read<long>() : 0;
        var result = node.Kind switch
        {
            NodeKind.Transpose => Source().Retained(),
            NodeKind.Extract when transposed && stored.Views.KnownTranspose is null &&
                Submatrix.Extract(resources, stored, List(2), List(1)) is var part =>
                Formats.Replace(part, Transposer.Run(resources, part)),
            NodeKind.Extract => Submatrix.Extract(resources, Source(), List(1), List(2)),
            NodeKind.Place => Submatrix.Place(resources, Source(), List(1), List(2), rows, columns),
            NodeKind.Reshape => Reshaper.Run(resources, Source(), rows, columns),
            NodeKind.ToDiagonal => Builder.Remap(resources, stored, rows, columns, (_, at) =>
                k > -rows && k < columns && (at + Math.Max(-k, 0), at + Math.Max(k, 0)) is var (i, j) && i < rows && j < columns
                    ? (i, j)
                    : null),
            NodeKind.Diagonal => Builder.Diagonal(resources, stored, columns, transposed ? -k : k),
            _ => TopEntries.Run(resources, Source(), k),
        };
        if (node.Kind == NodeKind.Extract && stored.Symmetric && rows == columns && List(1).SameAs(List(2)))
        {
            result.Symmetric = true;
        }

        frame.Touched = result.Count;
        frame.Outputs[0] = result.IsShared ? result : Formats.Settle(resources, result);
    }
}
