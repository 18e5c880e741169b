using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Fusion.Runtime;

namespace Fusion.Programs;

/// <summary>
/// Hostile random programs of every kind against the reference, with the bounds checker on. It fails at a difference, or
/// if any rule, variant or view is never exercised. The checker is process-wide, so nothing else may use Fusion meanwhile.
/// </summary>
public sealed class Campaign(int seed)
{
    private readonly Coverage _coverage = new();
    private readonly ConcurrentDictionary<Guid, bool> _shapes = [];
    private readonly ConcurrentQueue<string> _failures = [];
    private long _executions;
    private long _kernels;
    private int _next;

    /// <summary>The number of the first program. A failure names its own, so that it can be run alone.</summary>
    public int First { get; init; }

    /// <summary>The fewest distinct program shapes to run.</summary>
    public int LeastShapes { get; init; } = 100;

    public long LeastExecutions { get; init; }

    /// <summary>The sets of data for the one shape in about twenty that is tried in depth; the others get two.</summary>
    public int DeepDataSets { get; init; } = 20;

    /// <summary>The programs after which a feature that is still missing is a failure; with 0, none is required.</summary>
    public int Patience { get; init; } = 4000;

    /// <summary>The differences after which it stops.</summary>
    public int MostFailures { get; init; } = 1;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Called after each program, on any thread.</summary>
    public Action<Campaign>? Progress { get; init; }

    /// <summary>Called with each difference as it is found.</summary>
    public Action<string>? Failed { get; init; }

    public int Shapes => _shapes.Count;

    /// <summary>The runs of a program on one set of data that computed and read something.</summary>
    public long Executions => _executions;

    /// <summary>How often each rule, variant and view was exercised.</summary>
    public string Exercised => _coverage.ToString();

    private bool HasRunEnough => Shapes >= LeastShapes && Executions >= LeastExecutions;

    public void Run()
    {
        using var checker = new BoundsChecker();
        StoreViews.Built = _coverage.Add;
        var workers = Enumerable.Range(0, Threads).Select(_ => new Thread(Work)).ToList();
        workers.ForEach(worker => worker.Start());
        workers.ForEach(worker => worker.Join());
        StoreViews.Built = null;
        if (!_failures.IsEmpty)
        {
            throw new InvalidOperationException(string.Join("\n\n", _failures));
        }

        if (Patience > 0 && _coverage.Missing is [_, ..] missing)
        {
            throw new InvalidOperationException($"No program of {_next} exercised: {string.Join("; ", missing)}.");
        }

        BoundsChecker.RequireClean();
    }

    public override string ToString() =>
        $"{Shapes} shapes, {Executions} executions, {_kernels} kernels compiled" +
        (_coverage.Missing is [_, ..] missing && Patience > 0 ? $"; not yet exercised: {string.Join("; ", missing)}" : "");

    private void Work()
    {
        while (_failures.Count < MostFailures && (!HasRunEnough || (_next < Patience && _coverage.Missing.Count > 0)))
        {
            var number = First + Interlocked.Increment(ref _next) - 1;
            var trial = Trial.Of(seed, number, DeepDataSets);
            try
            {
                Run(trial);
                Progress?.Invoke(this);
            }
            catch (Exception error)
            {
                _failures.Enqueue($"Program {number} of seed {seed} ({trial}): {error.Message}");
                Failed?.Invoke(_failures.Last());
            }
        }
    }

    private void Run(Trial trial)
    {
        using var context = new Context(trial.Options);
        using var profile = context.Profile();
        var executions = trial.Suite.Check(context);
        if (executions > 0)
        {
            var outline = Printer.Outline(trial.Suite.Generators().Single().Generate(0, 10));
            _shapes.TryAdd(new(SHA256.HashData(Encoding.UTF8.GetBytes(outline)).AsSpan(0, 16)), true);
        }

        Interlocked.Add(ref _executions, executions);
        Interlocked.Add(ref _kernels, context.Statistics.Compilations);
        _coverage.Add(profile);
    }
}
