using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>What a forecast may know of a plan that is running.</summary>
internal interface IRunningPlan
{
    Plan Plan { get; }

    /// <summary>The value in a slot; null if it is not computed yet.</summary>
    Value? this[int slot] { get; }

    /// <summary>Whether a step will be free to overwrite the value in a slot.</summary>
    bool MayOverwrite(Step step, int slot);
}

/// <summary>
/// The kernels that the rest of a plan is expected to need, so that they compile in a batch with the one that it needs now. It
/// follows sketches of the values through the steps. A launch never consults it, so a wrong forecast only costs time.
/// </summary>
internal sealed class Forecast(Setup setup, IRunningPlan running) : IKernelForecast
{
    /// <summary>Errors grow from step to step, and each kernel's file on disk holds its whole share of the batch.</summary>
    private const int MostKernels = 15;

    private Sketch?[] sketches = [];

    public int Threads => setup.Resources.Threads;

    public List<KernelSource> Sources()
    {
        var (steps, sources) = (running.Plan.Steps, new List<KernelSource>());
        var first = Array.FindIndex(steps, step => ReferenceEquals(step, setup.Step));
        if (first == steps.Length - 1)
        {
            return sources;
        }

        sketches = new Sketch?[running.Plan.Dag.Nodes.Count];
        for (var number = first; number < steps.Length && sources.Count < MostKernels && CanFollow(steps[number]); number++)
        {
            if (Follow(steps[number]) is { Code: null } variant && number > first && TryGenerate(variant) is { } source)
            {
                sources.Add(source);
            }
        }

        return sources;
    }

    private static KernelSource? TryGenerate(HostVariant variant)
    {
        try
        {
            return HostGenerator.Generate(variant.Kernel);
        }
        catch (Exception)
        {
            // No launch may ever choose this variant; if one does, its caller gets the error.
            return null;
        }
    }

    /// <summary>Another context may have left an input on a device.</summary>
    private bool CanFollow(Step step) =>
        !Array.Exists(step.Inputs, input => input.Slot >= 0 && running[input.Slot] is Runtime.Devices.Resident);

    /// <summary>Sketches a step's results, and gives its variant if that can be foreseen.</summary>
    private HostVariant? Follow(Step step)
    {
        var (frame, (node, slot)) = (setup.Frame, step.Outputs[0]);
        if (step.Kernel is null)
        {
            var (source, rows, columns) = (Input(step.Inputs[0]), frame.Rows(node), frame.Columns(node));
            var count = node.Kind == NodeKind.Extract ? source.Density * rows * columns : source.Count;
            sketches[slot] = new Sketch(StorageFormat.Sparse, source.Iso, rows, columns, count).Settled;
            return null;
        }

        var launch = new LaunchSketch(setup.Thresholds, step, frame.Rows(step.Domain), frame.Columns(step.Domain));
        for (var k = 0; k < launch.Kernels.Stores; k++)
        {
            if (step.Inputs[k].Slot >= 0)
            {
                launch.Bind(k, Input(step.Inputs[k]));
            }
        }

        // The running step already holds what it will overwrite, which would now look shared.
        var variant = launch.Choose(setup.Context.Options.Direction, operand => ReferenceEquals(step, setup.Step)
            ? ((frame.Dying >> operand) & 1) != 0
            : running.MayOverwrite(step, step.Inputs[operand].Slot));
        for (var sink = 0; sink < step.Outputs.Length; sink++)
        {
            sketches[step.Outputs[sink].Slot] = launch.Result(sink, frame.Columns(step.Outputs[sink].Node));
        }

        return variant;
    }

    private Sketch Input(Binding input)
    {
        var stored = running[input.Slot] as Store;
        var sketch = sketches[input.Slot] ??= Sketch.Of(stored!);
        return input.Transposed && stored?.Symmetric != true ? sketch.Transposed : sketch;
    }
}
