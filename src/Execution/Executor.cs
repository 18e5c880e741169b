using System.Diagnostics;
using Fusion.Execution.Host;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>
/// Runs one request at a time: finds its plan, and gives each step to a back end. A slot holds the value of one of the plan's
/// nodes. It borrows a leaf's from the request, and owns any other until that has been read for the last time.
/// </summary>
internal sealed class Executor
{
    private readonly Engine engine;
    private readonly StepFrame frame;
    private readonly HostBackend host;
    private Value?[] slots = [];
    private Plan? running;

    public Executor(Engine engine) => (this.engine, frame, host) = (engine, new(engine, Request), new(engine, LookAhead));

    public Request Request { get; } = new();

    /// <summary>Computes the request's targets, and leaves their values in it.</summary>
    public void Run(CancellationToken cancellation)
    {
        engine.Announce(Request, isDone: false);
        var plan = FindPlan();
        if (engine.Settings.Checks)
        {
            PlanChecker.Check(this, plan, engine.Settings.Planning, cancellation);
        }

        RunSteps(plan, mayOverwriteSources: true, cancellation);
        for (var k = 0; k < plan.Targets.Length; k++)
        {
            (Request[Request.Targets[k]].Value = slots[plan.Targets[k]]!).Retain();
        }

        ClearSlots();
        engine.Announce(Request, isDone: true);
    }

    /// <summary>
    /// Runs another plan over the request's values, which it leaves as they are. The caller releases the results.
    /// </summary>
    public Value[] RunAside(Plan plan, CancellationToken cancellation)
    {
        RunSteps(plan, mayOverwriteSources: false, cancellation);
        var results = Array.ConvertAll(plan.Targets, slot => slots[slot]!);
        Array.ForEach(results, result => result.Retain());
        ClearSlots();
        return results;
    }

    /// <summary>The plan that running the request would use, with the kernel that each step would get.</summary>
    public Explanation Explain()
    {
        var plan = engine.Plans.Find(Request.Key, static key => key.Copy())?.Find(Request) ?? MakePlan();
        try
        {
            LoadLeaves(plan);
            return new(plan, new Preview(engine, Request, plan, slots).Describe());
        }
        finally
        {
            ClearSlots();
        }
    }

    /// <summary>
    /// Lets go of everything, scratch memory included: after a kernel has failed, its contents cannot be trusted.
    /// </summary>
    public void Release()
    {
        ClearSlots();
        Array.ForEach(frame.Outputs, output => output?.Release());
        Array.Clear(frame.Outputs);
        Array.Clear(frame.Inputs);
        host.Release();
    }

    private Plan MakePlan() => Planner.Plan(Request.Key.ToDag(), engine.Settings.Planning, Request);

    private Plan FindPlan()
    {
        var choices =
            engine.Plans.Find(Request.Key, static key => key.Copy()) ?? engine.Plans.GetOrAdd(Request.Key.Copy(), new());
        var plan = choices.Find(Request);
        Telemetry.Planned(cached: plan is not null);
        if (plan is null)
        {
            using var activity = Telemetry.Start("fusion.plan");
            choices.Add(plan = MakePlan());
            engine.Counters.Planned();
        }

        return plan;
    }

    private void LoadLeaves(Plan plan)
    {
        slots = slots.Length < plan.Dag.Nodes.Count ? new Value?[2 * plan.Dag.Nodes.Count] : slots;
        running = plan;
        // Storing through a span spares a check of each value's type.
        var values = slots.AsSpan();
        foreach (var (slot, node) in plan.Leaves)
        {
            values[slot] = Request.ValueOf(node);
        }
    }

    private void ClearSlots()
    {
        for (var slot = (running?.Dag.Nodes.Count ?? 0) - 1; slot >= 0; slot--)
        {
            if (slots[slot] is not null)
            {
                Clear(slot);
            }
        }

        running = null;
    }

    private void Clear(int slot)
    {
        if (slots[slot] is { } value && running!.Dag.Nodes[slot].Argument < 0)
        {
            value.Release();
        }

        slots[slot] = null;
    }

    private void RunSteps(Plan plan, bool mayOverwriteSources, CancellationToken cancellation)
    {
        try
        {
            LoadLeaves(plan);
            frame.Resources = engine.Resources with { Cancellation = cancellation };
            foreach (var step in plan.Steps)
            {
                cancellation.ThrowIfCancellationRequested();
                frame.Load(plan, step, slots, mayOverwriteSources);
                Run(step);
                TakeOutputs(step);
            }

            engine.Placement?.Accelerator?.Synchronize();
        }
        catch
        {
            Release();
            throw;
        }
    }

    private void Run(Step step)
    {
        var profiles = engine.Profiles;
        var before = profiles.Length == 0 ? null : new Meter(engine);
        var activity = Telemetry.Start("fusion.kernel");
        try
        {
            var (backend, choice, hostReason) = RunSomewhere();
            engine.Counters.Launched(frame.Touched);
            if (before is not null)
            {
                backend.Synchronize();
                Record(profiles, before, choice.Describe(step) with { Device = backend.Name, HostReason = hostReason });
            }
        }
        catch (InsufficientMemoryException exception)
        {
            throw BufferPool.During(step.Name, exception);
        }
        finally
        {
            GiveUpOverwritten(step);
            if (activity is not null)
            {
                Instruments.Tag(activity, "fusion.step", step.Name);
                Instruments.Tag(activity, "fusion.entries.touched", frame.Touched);
                activity.Dispose();
            }
        }
    }

    /// <summary>Runs the frame's step on the accelerator if that is wanted and able, and otherwise on the host.</summary>
    private (IBackend Backend, Choice Choice, string HostReason) RunSomewhere()
    {
        var (placement, hostReason) = (engine.Placement, "");
        if (placement?.Choose(frame, mayOpen: true) is { } accelerator)
        {
            try
            {
                frame.BringInputs(accelerator.Home);
                var there = accelerator.Choose(frame);
                accelerator.Run(there, frame);
                return (accelerator, there, "");
            }
            catch (StepRefusedException refusal)
            {
                placement.AllowHost(frame.Step, refusal);
                hostReason = refusal.Message;
            }
        }

        frame.BringInputs(host.Home);
        var here = host.Choose(frame);
        host.Run(here, frame);
        placement?.RanOnHost(frame);
        return (host, here, hostReason);
    }

    /// <summary>The host's kernels for the steps after the running one. Once a device is in use, those may run there.</summary>
    private List<KernelSource> LookAhead(HostChoice current) =>
        engine.Placement?.Accelerator is null
            ? new Preview(engine, Request, running!, slots).KernelsAfter(frame.Step, current)
            : [];

    /// <summary>An overwritten source no longer holds its old value. Its store now belongs to the step's result.</summary>
    private void GiveUpOverwritten(Step step)
    {
        for (var rest = frame.Overwritten; rest != 0; rest &= rest - 1)
        {
            var slot = step.Inputs[System.Numerics.BitOperations.TrailingZeroCount(rest)].Slot;
            if (running!.Dag.Nodes[slot].Argument is >= 0 and var source)
            {
                ref var item = ref Request[source];
                item.Value!.Release();
                (item.Value, item.WasOverwritten) = (null, true);
            }
        }
    }

    private void TakeOutputs(Step step)
    {
        for (var k = 0; k < step.Outputs.Length; k++)
        {
            var (node, slot) = step.Outputs[k];
            var isEmptySum = node.Operation.Has(Marks.OrIdentity) && frame.Outputs[k] is ScalarValue { Bytes: null };
            slots[slot] = isEmptySum ? ScalarValue.OfBoxed(node.Monoid!.Neutral!.Data!) : frame.Outputs[k];
            frame.Outputs[k] = null;
        }

        frame.GivenInputs.Clear();
        foreach (var slot in step.LastUses)
        {
            Clear(slot);
        }
    }

    private void Record(Profile[] profiles, Meter before, LaunchRecord launch)
    {
        launch = launch with
        {
            Name = frame.Step.Name,
            Elapsed = Stopwatch.GetElapsedTime(before.Time),
            EntriesTouched = frame.Touched,
            EntriesStored = frame.Outputs.Sum(output => output?.Facts.Count ?? 0),
            BytesStored = frame.Outputs.OfType<Store>().Except(frame.Inputs.OfType<Store>()).Sum(store => store.Bytes),
            BytesAllocated = engine.Resources.Pool.AllocatedBytes - before.AllocatedBytes,
            Traffic = engine.Traffic.Since(before.Traffic),
        };
        Array.ForEach(profiles, profile => profile.Add(running!, frame.Step, launch, before.Time));
    }

    /// <summary>The readings from before a step that a profile wants.</summary>
    private sealed class Meter(Engine engine)
    {
        public long Time { get; } = Stopwatch.GetTimestamp();

        public long AllocatedBytes { get; } = engine.Resources.Pool.AllocatedBytes;

        public DeviceTraffic Traffic { get; } = engine.Traffic;
    }
}
