using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>Runs steps as generated C# on the host's threads. It keeps scratch memory, so each executor has its own.</summary>
internal sealed unsafe class HostBackend : IBackend
{
    private readonly Engine engine;
    private readonly Func<HostChoice, List<KernelSource>> lookAhead;
    private readonly HostChoice choice = new();
    private readonly Launch launch;
    private readonly BoundOperands operands;
    private readonly OutputBuffers outputs;

    /// <param name="engine">Whose steps it runs.</param>
    /// <param name="lookAhead">The kernels that are worth compiling together with the chosen one.</param>
    public HostBackend(Engine engine, Func<HostChoice, List<KernelSource>> lookAhead)
    {
        (this.engine, this.lookAhead, launch) = (engine, lookAhead, new(engine.Resources.Pool));
        operands = new(choice, launch);
        outputs = new(engine, choice, launch, operands);
    }

    public string Name => "host";

    public object? Home => null;

    public DeviceTraffic Traffic => default;

    public Choice Choose(StepFrame frame) => HostChooser.Choose(frame, choice);

    public void Run(Choice chosen, StepFrame frame)
    {
        System.Diagnostics.Debug.Assert(chosen == choice, "The host runs only its own latest choice.");
        if (frame.Step.Kernel is null)
        {
            Rearranger.Run(frame);
        }
        else if (choice.Kernel is not { } kernel)
        {
            OutputBuffers.LeaveEmpty(frame);
        }
        else
        {
            var code = kernel.Code ?? kernel.Load(engine, LookAhead);
            operands.Bind(frame);
            TaskBounds.Set(launch, choice, operands.Stores, operands.VisitedRows, frame.Resources);
            outputs.Prepare(frame);
            RunPhases(code, kernel.Specialized, frame);
            outputs.Collect(frame);
            FreeLargeBuckets();
            operands.Release();
            choice.Forget();
        }
    }

    public void Synchronize()
    {
        // A launch returns when its tasks have ended.
    }

    /// <summary>Frees the scratch memory.</summary>
    public void Release()
    {
        launch.Release();
        outputs.Release();
        operands.Release();
        choice.Forget();
    }

    private List<KernelSource> LookAhead() => lookAhead(choice);

    private void RunPhases(KernelEntry code, Specialization specialized, StepFrame frame)
    {
        var (domain, threads) = (frame.Step.Domain, frame.Resources.Threads);
        (launch.Rows, launch.Columns, launch.Touched, launch.Cancellation) =
            (choice.Rows, choice.Columns, 0, frame.Resources.Cancellation);
        launch.Repeats = choice.IsFlat ? Store.Cells(frame.Rows(domain), frame.Columns(domain)) : 1;
        if (specialized.NeedsMain && launch.PreparingTasks > 0)
        {
            launch.Run(code, Phase.Prepare, launch.PreparingTasks, threads);
        }

        // Up to here a failure has left every input as it was.
        for (var sink = 0; sink < choice.Spec.Sinks.Length; sink++)
        {
            var operand = choice.Spec.Sinks[sink].Updates;
            frame.Overwritten |= choice.Variant.Overwrites(sink) && operands.Stores[operand] == frame.Inputs[operand]
                ? 1u << operand
                : 0;
        }

        if (specialized.NeedsMain)
        {
            launch.Run(code, Phase.Main, launch.Tasks, threads);
        }

        if (specialized.NeedsFinish)
        {
            launch.Run(code, Phase.Finish, 1, 1);
        }

        frame.Touched = launch.Touched;
    }

    private void FreeLargeBuckets()
    {
        if (choice.Variant.Traversal == Traversal.BucketPush && choice.ProductTerms > Thresholds.MostKeptTerms &&
            launch.Buckets.Sum(bucket => bucket?.Capacity ?? 0) > 2 * Thresholds.MostKeptTerms)
        {
            Array.ForEach(launch.Buckets, bucket => bucket?.Release());
        }
    }
}
