using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// The meter and the activity source, both named Fusion. Nothing here is inlined, as that would load their assembly.
/// </summary>
internal static class Instruments
{
    private static readonly ActivitySource Source = new("Fusion");
    private static readonly Meter Meter = new("Fusion");

    private static readonly Counter<long> Plans =
        Meter.CreateCounter<long>("fusion.plans", "{plan}", "Plans used, by whether the cache had them.");

    private static readonly Counter<long> Loads =
        Meter.CreateCounter<long>("fusion.kernel.loads", "{kernel}", "Kernels that a plan asked for, by where they were found.");

    private static readonly Histogram<double> CompileTime =
        Meter.CreateHistogram<double>("fusion.compile.duration", "s", "The time to compile one batch of kernels.");

    private static readonly Counter<long> Launches =
        Meter.CreateCounter<long>("fusion.launches", "{launch}", "Kernels and rearrangements run.");

    private static readonly Counter<long> Entries =
        Meter.CreateCounter<long>("fusion.entries.touched", "{entry}", "Entries and bitmap words that they visited.");

    private static readonly Counter<long> Bytes =
        Meter.CreateCounter<long>("fusion.memory.allocated", "By", "Native memory taken from the system.");

    static Instruments() => Meter.CreateObservableUpDownCounter(
        "fusion.memory.held", static () => BufferPool.HeldByAll, "By",
        "Native memory that all contexts hold now, idle or in use.");

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IDisposable? Start(string name) => Source.HasListeners() ? Source.StartActivity(name) : null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Tag(IDisposable activity, string key, object value) => ((Activity)activity).SetTag(key, value);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Fail(IDisposable activity, Exception failure) =>
        ((Activity)activity).SetStatus(ActivityStatusCode.Error).SetTag("error.type", failure.GetType().FullName);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Planned(bool cached)
    {
        if (Plans.Enabled)
        {
            Plans.Add(1, new KeyValuePair<string, object?>("fusion.cache", cached ? "hit" : "miss"));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Loaded(KernelOrigin origin, TimeSpan elapsed)
    {
        Loads.Add(1, new KeyValuePair<string, object?>("fusion.origin", origin.ToString().ToLowerInvariant()));
        if (origin == KernelOrigin.Compiler)
        {
            CompileTime.Record(elapsed.TotalSeconds);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Launched(long entries)
    {
        Launches.Add(1);
        Entries.Add(entries);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Allocated(long bytes) => Bytes.Add(bytes);
}
