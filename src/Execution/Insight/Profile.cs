using System.Globalization;
using System.Text;
using Fusion.Execution;
using Fusion.Planning;
using Fusion.Reports;

namespace Fusion;

/// <summary>The plans and launches of a context, from <c>Context.Profile</c> until this is disposed.</summary>
public sealed class Profile : IDisposable
{
    private readonly long start = System.Diagnostics.Stopwatch.GetTimestamp();
    private readonly OrderedDictionary<Plan, LaunchRecord?[]> plans = new(ReferenceEqualityComparer.Instance);
    private readonly List<LaunchRecord> launches = [];
    private readonly Engine engine;
    private readonly DeviceTraffic trafficBefore;
    private DeviceTraffic? trafficAfter;

    internal Profile(Engine engine) => (this.engine, trafficBefore) = (engine, engine.Traffic);

    /// <summary>All launches on the device and all copies, with those that reading a value caused.</summary>
    public DeviceTraffic Traffic => (trafficAfter ?? engine.Traffic).Since(trafficBefore);

    /// <summary>Each distinct plan that ran, with the source of the kernels that it last used.</summary>
    public IReadOnlyList<Explanation> Plans
    {
        get
        {
            lock (launches)
            {
                return [.. plans.Select(pair => new Explanation(pair.Key, [.. pair.Value]))];
            }
        }
    }

    /// <summary>Each launch, in order.</summary>
    public IReadOnlyList<LaunchRecord> Launches
    {
        get
        {
            lock (launches)
            {
                return [.. launches];
            }
        }
    }

    /// <summary>Stops recording.</summary>
    public void Dispose()
    {
        trafficAfter ??= engine.Traffic;
        engine.StopProfile(this);
    }

    /// <summary>A table of the launches, with those of one kernel and traversal added up.</summary>
    public override string ToString()
    {
        var text = new StringBuilder("      ms  launches      touched    allocated  kernel\n");
        foreach (var alike in Launches.GroupBy(launch => (launch.Name, launch.Variant, launch.Source)))
        {
            text.Append(
                CultureInfo.InvariantCulture, $"{alike.Sum(launch => launch.Elapsed.TotalMilliseconds),8:F2} {alike.Count(),9} ")
                .Append(CultureInfo.InvariantCulture,
                    $"{alike.Sum(launch => launch.EntriesTouched),12} {alike.Sum(launch => launch.BytesAllocated),12}  ")
                .Append(CultureInfo.InvariantCulture, $"{alike.Key.Name}: {alike.Key.Variant} ({alike.First().Reason})")
                .Append(alike.First().Place is { Length: > 0 } place ? $", {place}\n" : "\n");
        }

        if (Traffic is { Launches: > 0 } moved)
        {
            text.Append(CultureInfo.InvariantCulture, $"device: {moved.Launches} launches, {moved.BytesUploaded} bytes up ")
                .Append(CultureInfo.InvariantCulture,
                    $"in {moved.Uploads} copies, {moved.BytesDownloaded} down in {moved.Downloads}\n");
        }

        return text.ToString();
    }

    /// <summary>
    /// A self-contained web page: a timeline of push and pull, and each plan's passes, groups, costs and source.
    /// </summary>
    public string ToHtml() => Report(HtmlReport.Of);

    /// <summary>The plans, as <see cref="Explanation.ToJson"/> gives them, and the launches.</summary>
    public string ToJson() => Report(JsonReport.Of);

    internal void Add(Plan plan, Step step, LaunchRecord launch, long started)
    {
        lock (launches)
        {
            var origin = (Plan: plan, Step: Array.FindIndex(plan.Steps, other => ReferenceEquals(other, step)));
            plans.TryAdd(plan, new LaunchRecord?[plan.Steps.Length]);
            plans[plan][origin.Step] = launch;
            launches.Add(launch with { Start = System.Diagnostics.Stopwatch.GetElapsedTime(start, started), Origin = origin });
        }
    }

    /// <summary>Launches are read first, so that each finds its plan even while another thread adds more.</summary>
    private string Report(Func<IReadOnlyList<Explanation>, IReadOnlyList<LaunchRecord>, string> format)
    {
        var recorded = Launches;
        return format(Plans, recorded);
    }
}
