using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>What the engine has learnt about one step of a plan. Threads share it.</summary>
internal sealed class StepNotes
{
    /// <summary>The host's kernels for it.</summary>
    public Host.StepKernels? HostKernels { get; set; }

    /// <summary>Whether it last did enough work on the host to be worth moving.</summary>
    public bool WasHeavy { get; set; }

    public static StepNotes Of(Step step) => (StepNotes)(step.Notes ??= new StepNotes());
}

/// <summary>
/// Decides which steps leave the host. An accelerator that was asked for gets them all. Otherwise work moves once the host has
/// spent on it what moving would cost, so that a wrong guess at most doubles the time.
/// </summary>
internal sealed class Placement
{
    private readonly Lazy<IBackend?>? deferred;
    private readonly bool isRequired;
    private long heavyWork;

    /// <summary>Always the accelerator. If it <paramref name="isRequired"/>, a step that it refuses is an error.</summary>
    public Placement(IBackend accelerator, bool isRequired) => (Accelerator, this.isRequired) = (accelerator, isRequired);

    /// <summary>
    /// The accelerator that a search finds, if any. The search takes seconds, so it waits for work that repays it.
    /// </summary>
    public Placement(Func<IBackend?> search) => deferred = new(search);

    /// <summary>Null until one is in use.</summary>
    public IBackend? Accelerator { get; private set; }

    /// <summary>The accelerator for a step, or null for the host.</summary>
    public IBackend? Choose(StepFrame frame, bool mayOpen)
    {
        var (largest, isAway, isThere) = (default(OperandFacts), false, false);
        foreach (var input in frame.GivenInputs)
        {
            var facts = input?.Facts ?? default;
            isAway |= input?.Home is not null;
            isThere |= input?.Home is { } home && home == Accelerator?.Home && facts.Count > 1;
            largest = input is Store && facts.Count >= largest.Count ? facts : largest;
        }

        // Arithmetic on scalars that the host holds is not worth a launch.
        if (frame.Step.Domain.Rank == 0 && !isAway)
        {
            return null;
        }

        if (deferred is null || isThere)
        {
            return Accelerator;
        }

        var repaysSearch = StepNotes.Of(frame.Step).WasHeavy && heavyWork >= frame.Settings.Planning.Costs.WorkBeforeGpu;
        var repaysCopy = largest.Measured is not { } store || store.Views.HostWork >= Thresholds.VisitsForCopy * largest.Count;
        return !repaysSearch || !repaysCopy ? null : mayOpen ? Accelerator = deferred.Value : Accelerator;
    }

    /// <summary>Throws unless a step that the accelerator has refused may run on the host.</summary>
    public void AllowHost(Step step, StepRefusedException refusal)
    {
        if (isRequired && !refusal.IsFault)
        {
            throw new NotSupportedException(
                $"{step.Name} cannot run on the device, which is required: {refusal.Message}.", refusal.InnerException);
        }
    }

    /// <summary>Notes what a step cost on the host.</summary>
    public void RanOnHost(StepFrame frame)
    {
        if (deferred is not null &&
            (StepNotes.Of(frame.Step).WasHeavy = frame.Touched >= frame.Settings.Planning.Costs.SmallestGpuStep))
        {
            Interlocked.Add(ref heavyWork, frame.Touched);
            foreach (var input in frame.GivenInputs)
            {
                (input as Store)?.Views.HostWork += frame.Touched;
            }
        }
    }
}
