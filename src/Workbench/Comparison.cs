using Fusion.Execution;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>Several sets of passes, measured by turns on the same workloads. The first is the baseline.</summary>
public sealed class Comparison
{
    /// <summary>Views are built once they have paid, and bring new kernels; this many rounds build those that ever are.</summary>
    private const int MostWarmingRounds = 6;

    /// <summary>Timed rounds go on until there are this many and they have taken this long, or there are very many.</summary>
    private const int LeastRounds = 5;
    private const int MostRounds = 99;
    private static readonly TimeSpan LeastTime = TimeSpan.FromMilliseconds(100);

    private readonly Measurement[][] rows;

    private Comparison(Measurement[][] rows) => this.rows = rows;

    /// <summary>One for each workload and contender, in that order.</summary>
    public IReadOnlyList<Measurement> Measurements => [.. rows.SelectMany(row => row)];

    /// <summary>Whether every wait ran, and gave the baseline's results but for rounding.</summary>
    public bool AllAgree => Measurements.All(measurement => measurement.Problem is null);

    /// <summary>Compares named lists of passes, on the host.</summary>
    public static Comparison Run(IEnumerable<Workload> workloads, params (string Name, IReadOnlyList<Pass> Passes)[] contenders)
    {
        ArgumentNullException.ThrowIfNull(contenders);
        return Run(workloads,
            Array.ConvertAll(contenders, each => (each.Name, new ContextOptions { Passes = each.Passes, Device = Device.Host })));
    }

    /// <summary>The same for whole options, such as cost models, directions or devices.</summary>
    public static Comparison Run(IEnumerable<Workload> workloads, params (string Name, ContextOptions Options)[] contenders)
    {
        ArgumentNullException.ThrowIfNull(workloads);
        ArgumentNullException.ThrowIfNull(contenders);
        return contenders.Length == 0
            ? throw new ArgumentException("There is nothing to compare: give at least one contender.", nameof(contenders))
            : new([.. workloads.Select(workload =>
                Measure(workload ?? throw new ArgumentException("A workload is null.", nameof(workloads)), contenders))]);
    }

    /// <summary>A table, with each contender's geometric mean speed at its foot.</summary>
    public override string ToString() => ComparisonReport.Text(rows);

    /// <summary>A self-contained web page: the table, and each run's costliest plans with their groups and source.</summary>
    public string ToHtml() => ComparisonReport.Html(rows);

    private static Measurement[] Measure(Workload workload, (string Name, ContextOptions Options)[] contenders)
    {
        List<Replayer> replayers = [];
        try
        {
            Array.ForEach(contenders, contender => replayers.Add(new(workload, contender.Options)));
            for (var wait = 0; wait < workload.Waits; wait++)
            {
                CheckAgreement(workload, wait, replayers);
            }

            replayers.ForEach(Warm);
            var times = TimeByTurns(replayers);
            return [.. replayers.Select((replayer, k) =>
            {
                using var profile = replayer.Context.Profile();
                replayer.RunAll();
                return new Measurement(
                    workload.Name, contenders[k].Name, times[k], profile, replayer.Problem, replayer.HasFailed);
            })];
        }
        finally
        {
            replayers.ForEach(replayer => replayer.Dispose());
        }
    }

    private static void CheckAgreement(Workload workload, int wait, List<Replayer> replayers)
    {
        var shape = new PlanKey();
        foreach (var (operation, mark, inputs) in workload.Recorded[wait].Nodes.Select(recorded => recorded.Node))
        {
            shape.Add(operation, mark);
            Array.ForEach(inputs, shape.Link);
        }

        var (dag, expected) = (shape.ToDag(), replayers[0].Compute(wait));
        foreach (var replayer in replayers.Skip(1))
        {
            var actual = replayer.Compute(wait);
            for (var k = 0; k < actual?.Length && replayer.Problem is null; k++)
            {
                var difference = expected is null
                    ? "the baseline failed"
                    : Differences.Find(dag.Targets[k], expected[k], actual[k]);
                replayer.Problem = difference is null ? null : $"wait {wait + 1}, {dag.Describe(dag.Targets[k])}: {difference}";
            }

            Release(actual);
        }

        Release(expected);
    }

    private static void Release(Value[]? results) => Array.ForEach(results ?? [], result => result.Release());

    private static void Warm(Replayer replayer)
    {
        string[] before = [];
        for (var round = 0; round < MostWarmingRounds; round++)
        {
            using var profile = replayer.Context.Profile();
            replayer.RunAll();
            string[] variants = [.. profile.Launches.Select(launch => launch.Variant)];
            if (variants.SequenceEqual(before))
            {
                return;
            }

            before = variants;
        }
    }

    private static TimeSpan[] TimeByTurns(List<Replayer> replayers)
    {
        var (times, total) = (replayers.ConvertAll(_ => new List<TimeSpan>()), TimeSpan.Zero);
        for (var round = 0; round < LeastRounds || (round < MostRounds && total < LeastTime * replayers.Count); round++)
        {
            for (var turn = 0; turn < replayers.Count; turn++)
            {
                // Whoever goes first finds the caches colder, so that rotates.
                var k = (turn + round) % replayers.Count;
                times[k].Add(replayers[k].RunAll());
                total += times[k][^1];
            }
        }

        return [.. times.Select(own => own.Order().ElementAt(own.Count / 2))];
    }
}
