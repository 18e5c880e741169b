using Fusion.Execution;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// One wait: collect the cells, have the engine compute them, and publish the results. Nothing is published until all has run,
/// so a failure leaves every value pending as it was, but for those whose operand was being overwritten: they become invalid.
/// </summary>
internal static class Evaluation
{
    /// <summary>Closures not in use; guarded by <see cref="Cell.Gate"/>.</summary>
    private static readonly Stack<Closure> Spare = [];
    private static int waiting;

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
        ObjectDisposedException.ThrowIf(context.IsDisposed, context);
        var (closure, executor) = Begin(context.Engine, targets, byUser, cancellation);
        Exception? failure = null;
        IDisposable? activity = null;
        try
        {
            if (executor.Request.Targets.Count > 0)
            {
                activity = Telemetry.Start("fusion.wait");
                executor.Run(cancellation);
            }
        }
        catch (Exception exception)
        {
            failure = exception;
            throw;
        }
        finally
        {
            End(context.Engine, closure, executor, byUser, ran: failure is null, failure);
            if (activity is not null && failure is not null)
            {
                Instruments.Fail(activity, failure);
            }

            activity?.Dispose();
        }
    }

    public static Explanation Explain(Context context, ReadOnlySpan<Cell> targets)
    {
        var (closure, executor) = Begin(context.Engine, targets, byUser: true, default);
        try
        {
            return executor.Explain();
        }
        finally
        {
            End(context.Engine, closure, executor, byUser: false, ran: false, null);
        }
    }

    private static Pending Begin(Engine engine, ReadOnlySpan<Cell> targets, bool byUser, CancellationToken cancellation)
    {
        lock (Cell.Gate)
        {
            cancellation.ThrowIfCancellationRequested();
            var closure = Spare.TryPop(out var spare) ? spare : new();
            while (!closure.TryCollect(targets, byUser, engine.Resources.Pool.MostBytes))
            {
                WaitFor(closure.Obstacle, cancellation);
            }

            var executor = engine.Rent();
            closure.Submit(executor.Request, byUser, Team.Caller);
            return new(closure, executor);
        }
    }

    private static void End(Engine engine, Closure closure, Executor executor, bool byUser, bool ran, Exception? failure)
    {
        lock (Cell.Gate)
        {
            closure.Finish(executor.Request, byUser, ran, failure);
            Spare.Push(closure);
            engine.Return(executor);
            if (waiting > 0)
            {
                Monitor.PulseAll(Cell.Gate);
            }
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

    private readonly record struct Pending(Closure Closure, Executor Executor);
}
