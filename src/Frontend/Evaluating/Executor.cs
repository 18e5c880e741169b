using System.Diagnostics;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>What a back end needs to run one step, and where it leaves the results. Its arrays are reused.</summary>
internal sealed class StepFrame(IFacts facts)
{
    /// <summary>One for each binding, borrowed; null for a produced operand.</summary>
    public readonly Value?[] Inputs = new Value?[Launch.MostOperands];

    /// <summary>One for each output, owned by the frame.</summary>
    public readonly Value?[] Outputs = new Value?[Codegen.KernelSpec.MostStores];

    public Resources Resources;

    /// <summary>
    /// A bit for each input that nothing else will read; the back end sets it in <see cref="Overwritten"/> before it writes.
    /// </summary>
    public uint Dying;
    public uint Overwritten;

    public long Touched;

    /// <summary>Whether a profile wants <see cref="Record"/> filled in.</summary>
    public bool Recording;
    public LaunchRecord? Record;

    public long Rows(Node node) => facts.Size(node.Rows);

    public long Columns(Node node) => facts.Size(node.Columns);
}

/// <summary>Runs a plan's steps in order, releasing each intermediate value after its last use.</summary>
internal sealed class Executor : IRunningPlan
{
    private readonly Context context;
    private readonly Closure closure;
    private readonly StepFrame frame;
    private readonly HostLauncher host;
    private Value?[] slots = [];
    private Value?[] results = [];
    private bool mayOverwrite;

    public Executor(Context context, Closure closure) =>
        (this.context, this.closure, frame, host) = (context, closure, new(closure), new(context, this));

    public Plan Plan { get; private set; } = null!;

    private static LaunchRecord Rearrangement => new() { Variant = "rearrangement", Reason = "it needs no generated code" };

    public Value? this[int slot] => slots[slot];

    /// <summary>Returns the targets' values, which the caller takes out of the array and releases.</summary>
    public Value?[] Run(Plan plan, Resources resources, bool mayOverwrite)
    {
        if (slots.Length < plan.Dag.Nodes.Count || results.Length < plan.Targets.Length)
        {
            (slots, results) = (new Value?[plan.Dag.Nodes.Count + 16], new Value?[plan.Targets.Length + 16]);
        }

        foreach (var (slot, node) in plan.Leaves)
        {
            (slots[slot] = node.Argument < 0
                ? IndexList.All(closure.Size(node.Columns))
                : closure[node.Argument].Value!).Retain();
        }

        (Plan, frame.Resources, this.mayOverwrite) = (plan, resources, mayOverwrite);
        foreach (var step in plan.Steps)
        {
            Run(step);
        }

        context.Backend?.Synchronize();
        for (var k = 0; k < plan.Targets.Length; k++)
        {
            (results[k] = slots[plan.Targets[k]]!).Retain();
        }

        Release(slots.AsSpan(0, plan.Dag.Nodes.Count));
        return results;
    }

    /// <summary>Lets go of everything, scratch memory included.</summary>
    public void Abandon()
    {
        Release(slots);
        Release(results);
        Release(frame.Outputs);
        Array.Clear(frame.Inputs);
        host.Release();
    }

    /// <summary>
    /// A source has two owners besides its slot: the closure, and its cell unless a racing writer has ended that. A value that is
    /// not computed yet is expected to have none.
    /// </summary>
    public bool MayOverwrite(Step step, int slot) =>
        Array.IndexOf(step.LastUses, slot) >= 0 && (slots[slot] is null || (slots[slot] is Store store &&
            (Plan.Dag.Nodes[slot].Argument is >= 0 and var source
            ? mayOverwrite && closure[source].Remaining == 0 && store.Owners == 3 && closure[source].Cell.Value is not null
            : store.Owners == 1)));

    private static void Release(Span<Value?> values)
    {
        foreach (ref var value in values)
        {
            value?.Release();
            value = null;
        }
    }

    private void Run(Step step)
    {
        frame.Resources.Cancellation.ThrowIfCancellationRequested();
        var profiles = context.Profiles;
        var (started, allocated) = profiles.Length == 0
            ? default
            : (Stopwatch.GetTimestamp(), frame.Resources.Pool.AllocatedBytes);
        (frame.Dying, frame.Overwritten, frame.Touched, frame.Recording, frame.Record) = (0, 0, 0, profiles.Length > 0, null);
        for (var k = 0; k < step.Inputs.Length; k++)
        {
            frame.Inputs[k] = step.Inputs[k].Slot < 0 ? null : slots[step.Inputs[k].Slot];
        }

        foreach (var sink in step.Kernel?.Sinks ?? [])
        {
            frame.Dying |= sink.Updates >= 0 && MayOverwrite(step, step.Inputs[sink.Updates].Slot) ? 1u << sink.Updates : 0;
        }

        var activity = Telemetry.Start("fusion.kernel");
        try
        {
            Dispatch(step);
        }
        catch (InsufficientMemoryException exception)
        {
            throw BufferPool.During(step.Name, exception);
        }
        finally
        {
            TakeOverwritten(step);
            if (activity is not null)
            {
                Instruments.Tag(activity, "fusion.step", step.Name);
                Instruments.Tag(activity, "fusion.entries.touched", frame.Touched);
                activity.Dispose();
            }
        }

        context.Counters.Launched(frame.Touched);
        if (profiles.Length > 0)
        {
            Record(step, profiles, started, allocated);
        }

        for (var k = 0; k < step.Outputs.Length; k++)
        {
            var (node, slot) = step.Outputs[k];
            var isEmptySum = node.Operation.Has(Marks.OrIdentity) && frame.Outputs[k] is ScalarValue { Bytes: null };
            (slots[slot], frame.Outputs[k]) =
                (isEmptySum ? ScalarValue.OfBoxed(node.Monoid!.Neutral!.Data!) : frame.Outputs[k], null);
        }

        Array.Clear(frame.Inputs, 0, step.Inputs.Length);
        foreach (var slot in step.LastUses)
        {
            Release(slots.AsSpan(slot, 1));
        }
    }

    private void Dispatch(Step step)
    {
        if (context.Backend is not { } device)
        {
            RunOnHost(step);
            return;
        }

        var before = context.Traffic;
        if (!device.TryRun(step, frame, out var reason))
        {
            RunOnHost(step);
            device.RanOnHost(step, frame);
        }

        if (frame.Recording)
        {
            frame.Record = (frame.Record ?? Rearrangement) with { HostReason = reason, Traffic = context.Traffic.Since(before) };
        }
    }

    private void RunOnHost(Step step)
    {
        // Even a context with no device may be given a value that another left on one.
        foreach (ref var input in frame.Inputs.AsSpan(0, step.Inputs.Length))
        {
            if (input is Runtime.Devices.Resident)
            {
                input = input.OnHost();
            }
        }

        if (step.Kernel is null)
        {
            Rearranger.Run(step, frame);
        }
        else
        {
            host.Run(step, frame);
        }
    }

    /// <summary>An overwritten source no longer holds its old value, so its cell gives the store up.</summary>
    private void TakeOverwritten(Step step)
    {
        for (var rest = frame.Overwritten; rest != 0; rest &= rest - 1)
        {
            if (Plan.Dag.Nodes[step.Inputs[System.Numerics.BitOperations.TrailingZeroCount(
                rest)].Slot].Argument is >= 0 and var source)
            {
                ref var member = ref closure[source];
                lock (Cell.Gate)
                {
                    member.Cell.Value?.Release();
                    member.Value!.Release();
                    (member.Cell.Value, member.Value, member.Overwritten) = (null, null, true);
                }
            }
        }
    }

    private void Record(Step step, Profile[] profiles, long started, long allocated)
    {
        var record = (frame.Record ?? Rearrangement) with
        {
            Name = step.Name,
            Elapsed = Stopwatch.GetElapsedTime(started),
            EntriesTouched = frame.Touched,
            BytesAllocated = frame.Resources.Pool.AllocatedBytes - allocated,
            EntriesStored = frame.Outputs.Sum(
                output => (output as Store)?.Count ?? (output as Runtime.Devices.Resident)?.StoredEntries ?? 0),
        };
        Array.ForEach(profiles, profile => profile.Add(Plan, step, record, started));
    }
}
