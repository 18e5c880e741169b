using Fusion.Codegen;
using Fusion.Execution.Host;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>
/// Asks the back ends what they would choose for steps that have not run. An operand that exists is measured, so a step whose
/// operands all do gets the very kernel that will run. For the others, each step's choice and the planner's estimates stand in.
/// </summary>
internal sealed class Preview(Engine engine, Request request, Plan plan, Value?[] slots)
{
    private readonly StepFrame frame = new(engine, request) { Expected = new OperandFacts[plan.Dag.Nodes.Count] };
    private readonly Estimates estimates = new(request);
    private readonly HostChoice onHost = new();

    /// <summary>Where each step would run, and how.</summary>
    public LaunchRecord[] Describe() => Array.ConvertAll(plan.Steps, step =>
    {
        frame.Load(plan, step, slots, mayOverwriteSources: true);
        var (accelerator, hostReason) = (engine.Placement?.Choose(frame, mayOpen: false), "");
        try
        {
            if (accelerator is not null)
            {
                return Expect(step, accelerator.Choose(frame)).Describe(step) with { Device = accelerator.Name };
            }
        }
        catch (StepRefusedException refusal)
        {
            hostReason = refusal.Message;
        }

        return Expect(step, HostChooser.Choose(frame, onHost)).Describe(step) with { HostReason = hostReason };
    });

    /// <summary>
    /// The kernels that the host is expected to want next, so that they compile together with the one it needs now.
    /// </summary>
    public List<KernelSource> KernelsAfter(Step running, HostChoice current)
    {
        Expect(running, current);
        List<KernelSource> sources = [];
        foreach (var step in plan.Steps.SkipWhile(step => !ReferenceEquals(step, running)).Skip(1))
        {
            frame.Load(plan, step, slots, mayOverwriteSources: true);
            Expect(step, HostChooser.Choose(frame, onHost));
            if (onHost.Kernel is { Code: null } kernel && sources.Count < Thresholds.MostKernelsAhead)
            {
                sources.Add(HostGenerator.Generate(kernel.Specialized));
            }
        }

        return sources;
    }

    private Choice Expect(Step step, Choice choice)
    {
        for (var output = 0; output < step.Outputs.Length; output++)
        {
            var (node, slot) = step.Outputs[output];
            var count = (long)Math.Ceiling(Math.Min(estimates.Entries(node), long.MaxValue / 2));
            frame.Expected![slot] =
                choice.Expect(output, new(StorageFormat.Sparse, false, frame.Rows(node), frame.Columns(node), count));
        }

        return choice;
    }
}
