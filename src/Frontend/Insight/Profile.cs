using System.Globalization;
using System.Text;
using Fusion.Planning;
using Fusion.Reports;

namespace Fusion;

/// <summary>One run of a kernel or a rearrangement.</summary>
public sealed record LaunchRecord
{
    internal LaunchRecord()
    {
    }

    /// <summary>The kinds of node that it computed.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The traversal, such as "sweep", "push" or "Gustavson".</summary>
    public string Variant { get; internal init; } = "";

    /// <summary>Why that traversal was chosen.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>Where it ran: host, cuda, opencl or ilgpu-cpu.</summary>
    public string Device { get; internal init; } = "host";

    /// <summary>Why it ran on the host although a device was chosen; otherwise empty.</summary>
    public string HostReason { get; internal init; } = "";

    /// <summary>Its launches on the device, and the copies that it needed.</summary>
    public DeviceTraffic Traffic { get; internal init; }

    /// <summary>A product's direction; null for other steps.</summary>
    public Direction? Direction { get; internal init; }

    /// <summary>When it started, from the start of the profile.</summary>
    public TimeSpan Start { get; internal init; }

    /// <summary>How long it took, with any compiling and view building.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Entries and bitmap words visited.</summary>
    public long EntriesTouched { get; internal init; }

    /// <summary>Native memory that the context took from the system meanwhile.</summary>
    public long BytesAllocated { get; internal init; }

    /// <summary>The entries of its results.</summary>
    public long EntriesStored { get; internal init; }

    /// <summary>Whether it overwrote an operand.</summary>
    public bool InPlace { get; internal init; }

    /// <summary>The generated source; empty for a rearrangement.</summary>
    public string Source { get; internal init; } = "";

    /// <summary>The choices that made its kernel, if that ran on the host.</summary>
    internal Codegen.Variant? HostVariant { get; init; }

    /// <summary>Its plan, and its place among that plan's steps.</summary>
    internal (Plan Plan, int Step) Origin { get; init; }

    internal string Place => HostReason.Length > 0 ? $"on the host because {HostReason}" : Device == "host" ? "" : $"on {Device}";
}

/// <summary>The plans and launches of a context, from <see cref="Context.Profile"/> until this is disposed.</summary>
public sealed class Profile : IDisposable
{
    private readonly long start = System.Diagnostics.Stopwatch.GetTimestamp();
    private readonly OrderedDictionary<Plan, Dictionary<Step, LaunchRecord>> plans = new(ReferenceEqualityComparer.Instance);
    private readonly List<LaunchRecord> launches = [];
    private readonly Action<Profile> stop;
    private readonly Func<DeviceTraffic> traffic;
    private readonly DeviceTraffic trafficBefore;
    private DeviceTraffic? trafficAfter;

    internal Profile(Action<Profile> stop, Func<DeviceTraffic> traffic) =>
        (this.stop, this.traffic, trafficBefore) = (stop, traffic, traffic());

    /// <summary>All launches on the device and all copies, with those that reading a value caused.</summary>
    public DeviceTraffic Traffic => (trafficAfter ?? traffic()).Since(trafficBefore);

    /// <summary>Each distinct plan that ran, with the source of the kernels that it last used.</summary>
    public IReadOnlyList<Explanation> Plans
    {
        get
        {
            lock (launches)
            {
                return [.. plans.Select(
                    pair => new Explanation(pair.Key, step => pair.Value.GetValueOrDefault(step)?.Source ?? "")
                {
                    Place = step => pair.Value.GetValueOrDefault(step)?.Place ?? "",
                })];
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
        trafficAfter ??= traffic();
        stop(this);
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
            plans.TryAdd(plan, new(ReferenceEqualityComparer.Instance));
            plans[plan][step] = launch;
            var origin = (plan, Array.FindIndex(plan.Steps, other => ReferenceEquals(other, step)));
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
