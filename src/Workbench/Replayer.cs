using System.Diagnostics;
using Fusion.Execution;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>Runs one workload in a context of its own, whose operands gather their own transposes and other views.</summary>
internal sealed class Replayer(Workload workload, ContextOptions options) : IDisposable
{
    private readonly Value[] operands =
        Array.ConvertAll(workload.Operands, operand => operand is Store store ? store.Alias() : operand);

    public Context Context { get; } = new(options);

    /// <summary>The first difference from the baseline, or what a wait threw.</summary>
    public string? Problem { get; set; }

    public bool HasFailed { get; private set; }

    /// <summary>Gives references to a wait's results, or null once any wait has failed.</summary>
    public Value[]? Compute(int number)
    {
        Value[]? results = null;
        Run(number, request => results = [.. request.Targets.Select(target => Retained(request[target].Value!))]);
        return results;
    }

    /// <summary>The time in the waits themselves.</summary>
    public TimeSpan RunAll() =>
        Enumerable.Range(0, workload.Waits).Aggregate(TimeSpan.Zero, (sum, number) => sum + Run(number, null));

    public void Dispose()
    {
        Array.ForEach(operands, operand => operand.Release());
        Context.Dispose();
    }

    private static Value Retained(Value value)
    {
        value.Retain();
        return value;
    }

    private TimeSpan Run(int number, Action<Request>? read)
    {
        if (HasFailed)
        {
            return default;
        }

        var executor = Context.Engine.Rent();
        try
        {
            workload.Recorded[number].Fill(executor.Request, Operand);
            var start = Stopwatch.GetTimestamp();
            executor.Run(default);
            var elapsed = Stopwatch.GetElapsedTime(start);
            read?.Invoke(executor.Request);
            return elapsed;
        }
        catch (Exception error) when (error is not OutOfMemoryException or InsufficientMemoryException)
        {
            // A research pass that breaks one workload must not cost the figures for the others.
            (HasFailed, Problem) = (true, $"wait {number + 1} failed: {error.Message.Split('\n')[0]}");
            return default;
        }
        finally
        {
            Context.Engine.Return(executor);
        }
    }

    /// <summary>What the real wait could overwrite is copied first, outside the time, so that the replay can too.</summary>
    private Value Operand(RecordedNode node)
    {
        if (!node.IsExpendable || operands[node.Operand] is not Store store)
        {
            return Retained(operands[node.Operand]);
        }

        var copy = store.Alias();
        if (copy is { IsDense: true, Iso: false })
        {
            Formats.MakeWritable(Context.Engine.Resources, copy, needsBits: false);
        }

        return copy;
    }
}
