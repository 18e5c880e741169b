using Fusion.Runtime;

namespace Fusion;

/// <summary>A context's counts since it was made.</summary>
public readonly record struct Statistics
{
    /// <summary>Plans made; a plan found in the cache is not counted.</summary>
    public long Plans { get; internal init; }

    /// <summary>Kernels compiled, whether or not they were then run; one found in memory or on disk is not counted.</summary>
    public long Compilations { get; internal init; }

    /// <summary>Kernels and rearrangements run.</summary>
    public long Launches { get; internal init; }

    /// <summary>Entries and bitmap words that they visited.</summary>
    public long EntriesTouched { get; internal init; }

    /// <summary>Native memory taken from the system; pooled memory that is used again is not counted again.</summary>
    public long BytesAllocated { get; internal init; }

    /// <summary>Native memory that values, views and workspaces hold now.</summary>
    public long BytesInUse { get; internal init; }

    /// <summary>Launches on, and copies to and from, the device.</summary>
    public DeviceTraffic Device { get; internal init; }
}

internal sealed class Counters
{
    private long plans;
    private long compilations;
    private long launches;
    private long touched;

    public void Planned() => Interlocked.Increment(ref plans);

    public void Compiled(int kernels) => Interlocked.Add(ref compilations, kernels);

    public void Launched(long entries)
    {
        Interlocked.Increment(ref launches);
        Interlocked.Add(ref touched, entries);
        Telemetry.Launched(entries);
    }

    public Statistics Read(BufferPool pool) => new()
    {
        Plans = plans,
        Compilations = compilations,
        Launches = launches,
        EntriesTouched = touched,
        BytesAllocated = pool.AllocatedBytes,
        BytesInUse = pool.BytesInUse,
    };
}
