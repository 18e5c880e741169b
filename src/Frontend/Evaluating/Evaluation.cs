using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// One wait: collect the cells, find or make the plan, run it, and publish the results. Nothing is published until all has run,
/// so a failure leaves every value pending as it was, but for those whose operand was being overwritten: they become invalid.
/// </summary>
internal sealed class Evaluation
{
    /// <summary>Each idle evaluation keeps scratch memory, so a burst of callers must not leave one each.</summary>
    private static readonly int MostIdle = Math.Max(8, Environment.ProcessorCount);

    private static int waiting;

    private readonly Context context;
    private readonly Closure closure;
    private readonly Executor executor;

    private Evaluation(Context context)
    {
        (this.context, closure) = (context, new(context.MostBytes));
        executor = new(context, closure);
    }

    /// <summary>The cell's value on the host, computed and copied there if need be; the caller releases it.</summary>
    public static Value Acquire(Context context, Cell cell, CancellationToken cancellation)
    {
        var value = AcquireInPlace(context, cell, cancellation);
        if (value is Store or ScalarValue)
        {
            return value;
        }

        try
        {
            var copy = value.OnHost();
            copy.Retain();
            return copy;
        }
        finally
        {
            value.Release();
        }
    }

    /// <summary>The same, but left on a device if that is where it is.</summary>
    public static Value AcquireInPlace(Context context, Cell cell, CancellationToken cancellation)
    {
        while (true)
        {
            lock (Cell.Gate)
            {
                if (cell is { Busy: false, Value: { } value })
                {
                    value.Retain();
                    return value;
                }
            }

            Run(context, [cell], byUser: true, cancellation);
        }
    }

    public static void Run(Context context, ReadOnlySpan<Cell> targets, bool byUser, CancellationToken cancellation)
    {
        var resources = context.Resources with { Cancellation = cancellation };
        var evaluation = Begin(context, targets, byUser, cancellation);
        Exception? failure = null;
        IDisposable? activity = null;
        try
        {
            if (evaluation.closure.Kept.Count > 0)
            {
                activity = Telemetry.Start("fusion.wait");
                evaluation.Execute(resources);
            }
        }
        catch (Exception exception)
        {
            failure = exception;
            evaluation.executor.Abandon();
            throw;
        }
        finally
        {
            evaluation.End(byUser, failure, publish: failure is null);
            if (activity is not null && failure is not null)
            {
                Instruments.Fail(activity, failure);
            }

            activity?.Dispose();
        }
    }

    public static Explanation Explain(Context context, ReadOnlySpan<Cell> targets)
    {
        var evaluation = Begin(context, targets, byUser: true, default);
        try
        {
            var plan = Planner.Plan(evaluation.closure.ToDag(), context.Settings, evaluation.closure);
            var places = Array.ConvertAll(plan.Steps, step => context.Backend?.Foresee(step, evaluation.closure));
            return new(plan, step => places[Array.IndexOf(plan.Steps, step)]?.Source ?? HostKernels.TypicalSource(step))
            {
                Place = step => places[Array.IndexOf(plan.Steps, step)]?.Place ?? "",
            };
        }
        finally
        {
            evaluation.End(byUser: false, null, publish: false);
        }
    }

    public void Release() => executor.Abandon();

    private static Evaluation Begin(Context context, ReadOnlySpan<Cell> targets, bool byUser, CancellationToken cancellation)
    {
        lock (Cell.Gate)
        {
            cancellation.ThrowIfCancellationRequested();
            var evaluation = context.Idle.TryPop(out var idle) ? idle : new(context);
            var closure = evaluation.closure;
            var thread = Team.Caller;
            try
            {
                while (!closure.TryCollect(targets, byUser))
                {
                    WaitFor(closure.Obstacle, cancellation);
                }
            }
            catch
            {
                evaluation.Retire();
                throw;
            }

            for (var number = 0; number < closure.Count; number++)
            {
                ref var member = ref closure[number];
                member.Holds = member.Inputs is not null || member.Remaining == 0;
                member.Cell.Holder = member.Holds ? thread : 0;
                member.FirstEvaluation = byUser && !member.Cell.Evaluated;
                member.Cell.Evaluated |= byUser;
            }

            return evaluation;
        }
    }

    private static void WaitFor(int holder, CancellationToken cancellation)
    {
        if (Team.IsInside(holder))
        {
            throw new InvalidOperationException(
                "An operator read a value that the wait running it is computing; compute that value first.");
        }

        waiting++;
        try
        {
            Monitor.Wait(Cell.Gate, cancellation.CanBeCanceled ? 10 : Timeout.Infinite);
        }
        finally
        {
            waiting--;
        }

        cancellation.ThrowIfCancellationRequested();
    }

    private void Retire()
    {
        if (context.IsDisposed || context.Idle.Count >= MostIdle)
        {
            Release();
        }
        else
        {
            context.Idle.Push(this);
        }
    }

    private void Execute(Resources resources)
    {
        var choices = context.Plans.Find(closure.Key, static key => key.Copy()) ??
            context.Plans.GetOrAdd(closure.Key.Copy(), new());
        var plan = choices.Find(closure);
        Telemetry.Planned(cached: plan is not null);
        if (plan is null)
        {
            using var activity = Telemetry.Start("fusion.plan");
            choices.Add(plan = Planner.Plan(closure.ToDag(), context.Settings, closure));
            context.Counters.Planned();
        }

        if (context.Options.Check)
        {
            PlanChecker.Check(context, closure, executor, resources);
        }

        var results = executor.Run(plan, resources, mayOverwrite: true);
        for (var k = 0; k < closure.Kept.Count; k++)
        {
            (closure[closure.Kept[k]].Value, results[k]) = (results[k], null);
        }
    }

    private void End(bool byUser, Exception? failure, bool publish)
    {
        lock (Cell.Gate)
        {
            for (var number = closure.Count - 1; number >= 0; number--)
            {
                ref var member = ref closure[number];
                var cell = member.Cell;
                cell.Holder = member.Holds ? 0 : cell.Holder;
                if (member.Overwritten)
                {
                    // Its store has passed to a result; anything that still reads it raced with a writer, or has failed.
                    cell.Failure = failure ?? Overwritten;
                }

                if (!publish)
                {
                    cell.Evaluated &= !member.FirstEvaluation;
                    continue;
                }

                // Where a batch happens to end must not decide whether a value that fills is stored.
                cell.Computed |= byUser || cell.Operation.Rank == 0 || !cell.Fills;
                if (member.Keep && cell.Claims > 0)
                {
                    (cell.Value, member.Value) = (member.Value, null);
                    cell.DropInputs();
                }

                if (byUser && cell.Promised)
                {
                    cell.Promised = false;
                    cell.Unclaim();
                }
            }

            closure.Forget();
            Retire();
            if (waiting > 0)
            {
                Monitor.PulseAll(Cell.Gate);
            }
        }
    }

    private static InvalidOperationException Overwritten { get; } = Cell.Race();
}
