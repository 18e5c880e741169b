using Fusion.Planning;

namespace Fusion;

/// <summary>How a <see cref="Context"/> plans and runs.</summary>
public sealed record ContextOptions
{
    /// <summary>Whether each operation runs at once, unfused, through the same code generator.</summary>
    public bool Blocking { get; init; }

    /// <summary>Where kernels run.</summary>
    public Device Device { get; init; }

    /// <summary>Whether a step that the device cannot do or hold is an error, rather than run on the host.</summary>
    public bool RequireDevice { get; init; }

    /// <summary>An ILGPU accelerator and stream of your own to run on, instead of one that Fusion finds.</summary>
    public Devices.DeviceSession? Session { get; init; }

    /// <summary>Stands in for the search for a GPU, in tests of <see cref="Device.Auto"/>.</summary>
    internal Func<Devices.DeviceSession?>? FindGpu { get; init; }

    /// <summary>Tests lower them, so that small operands reach every kernel.</summary>
    internal Runtime.Thresholds Thresholds { get; init; } = Runtime.Thresholds.Default;

    /// <summary>The most host threads that one operation uses. Results do not depend on it.</summary>
    public int Threads { get; init; } = Math.Min(Environment.ProcessorCount, Runtime.Team.MostThreads);

    /// <summary>The planner's passes, in order.</summary>
    public IReadOnlyList<Pass> Passes { get; init; } = Pass.Default;

    /// <summary>The choices that weigh cost.</summary>
    public CostModel CostModel { get; init; } = new();

    /// <summary>Forces push or pull on every product that can do both.</summary>
    public Direction Direction { get; init; }

    /// <summary>Whether floating-point sums may be regrouped: across lanes and tasks, and between chained products.</summary>
    public bool ReorderFloats { get; init; } = true;

    /// <summary>
    /// Whether each plan is also run unfused, to name the first node that differs. It is for testing passes, and slow.
    /// </summary>
    public bool Check { get; init; }

    /// <summary>The most bytes of native memory that the context may hold.</summary>
    public long MemoryBudget { get; init; } = long.MaxValue;

    /// <summary>
    /// Where compiled kernels are kept: FUSION_CACHE, or else the user's local application data. Null keeps none.
    /// </summary>
    public string? CacheFolder { get; init; } = Runtime.DiskCache.DefaultFolder;
}
