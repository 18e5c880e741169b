using System.Diagnostics;
using System.Runtime;

namespace Fusion.Benchmarks.Harness;

/// <summary>How runs become one figure.</summary>
internal static class Timing
{
    /// <summary>.NET optimizes a method only after it has been called for a while.</summary>
    private const double SettlingSeconds = 0.3;

    /// <summary>
    /// .NET optimizes on a thread of its own, which takes a core from the run. For so long, such runs are repeated.
    /// </summary>
    private const double MostOptimizingSeconds = 4;

    /// <summary>In a shorter first run, touching fresh memory would be a large part of a peer's time.</summary>
    public const double LongRunSeconds = 4;

    public static double Seconds(Action action)
    {
        var start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>
    /// The median of the trials that fit the budget. The first run is a warm-up, except where a native peer's is very
    /// long: such a peer compiles nothing, so a second run would take about as long.
    /// </summary>
    /// <param name="settings">The number of trials and the budget.</param>
    /// <param name="native">Whether the engine is compiled ahead of time.</param>
    /// <param name="trial">Runs once and gives its seconds; it is told when it is the first run, whose answer is checked.</param>
    /// <param name="context">Fusion's context. A view built late needs a new kernel, and a run that compiles is repeated.</param>
    public static double Median(Settings settings, bool native, Func<bool, double> trial, Context? context = null)
    {
        var warmUp = trial(true);
        if (native && warmUp >= Math.Max(settings.Budget, LongRunSeconds))
        {
            return warmUp;
        }

        var start = Stopwatch.GetTimestamp();
        while (!native && warmUp < settings.Budget && Stopwatch.GetElapsedTime(start).TotalSeconds < SettlingSeconds)
        {
            trial(false);
        }

        List<double> times = [];
        var (spent, repeated) = (native ? warmUp : 0, native ? MostOptimizingSeconds : 0);
        GC.Collect();
        do
        {
            (start, var compiled) = (Stopwatch.GetTimestamp(), context?.Statistics.Compilations);
            var (optimizing, seconds) = (JitInfo.GetCompilationTime(), trial(false));
            if (repeated < MostOptimizingSeconds && (JitInfo.GetCompilationTime() - optimizing).TotalSeconds > seconds / 20)
            {
                repeated += Stopwatch.GetElapsedTime(start).TotalSeconds;
            }
            else if (compiled == context?.Statistics.Compilations)
            {
                times.Add(seconds);
                spent += Stopwatch.GetElapsedTime(start).TotalSeconds;
            }
        }
        while (times.Count == 0 || (times.Count < settings.Trials && spent < settings.Budget));

        // With so few trials the warm-up is evidence too, and may only count in the peer's favour.
        return native && times.Count < 3 ? Math.Min(warmUp, Median(times)) : Median(times);
    }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
