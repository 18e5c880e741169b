using System.Runtime.CompilerServices;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>A mode, a device, passes and limits, with the memory and plans that go with them. Threads may share one.</summary>
public sealed class Context : IDisposable
{
    private const int MostPlanShapes = 1024;

    private static readonly AsyncLocal<Context?> Ambient = new();

    private readonly BufferPool pool;
    private Profile[] profiles = [];
    private bool disposed;

    static Context() => Telemetry.Watch();

    /// <summary>A context with the given options, or the defaults.</summary>
    public Context(ContextOptions? options = null)
    {
        Options = options ??= new();
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1, nameof(options.Threads));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.Threads, Team.MostThreads, nameof(options.Threads));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MemoryBudget, nameof(options.MemoryBudget));
        ArgumentNullException.ThrowIfNull(options.Passes);
        ArgumentNullException.ThrowIfNull(options.CostModel);
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            throw new PlatformNotSupportedException(
                "Fusion compiles kernels as it runs, which Native AOT does not allow; publish ReadyToRun instead.");
        }

        (IsBlocking, pool) = (options.Blocking, new(options.MemoryBudget, ReleaseScratch));
        MostBytes = Math.Min(options.MemoryBudget, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        Settings = new([.. options.Passes], options.CostModel, options.ReorderFloats);
        WarmUp.Start(options.CacheFolder);
        Backend = Devices.DeviceBackend.For(this);
    }

    /// <summary>The context of containers that are given none.</summary>
    public static Context Default => field ?? Interlocked.CompareExchange(ref field, new() { IsDefault = true }, null) ?? field;

    /// <summary>The context that new containers join: the one in <see cref="Use"/>, or else <see cref="Default"/>.</summary>
    public static Context Current => Ambient.Value ?? Default;

    /// <summary>The options it was made with.</summary>
    public ContextOptions Options { get; }

    /// <summary>What it has done so far.</summary>
    public Statistics Statistics => Counters.Read(pool) with { Device = Traffic };

    /// <summary>Null when everything runs on the host.</summary>
    internal Devices.DeviceBackend? Backend { get; }

    internal DeviceTraffic Traffic => DeviceTraffic.Of(Backend?.Traffic);

    /// <summary>The budget, or the machine's memory if that is less.</summary>
    internal long MostBytes { get; }

    internal bool IsBlocking { get; }

    internal bool IsDisposed => disposed;

    internal PlanSettings Settings { get; }

    internal Counters Counters { get; } = new();

    internal BoundedCache<PlanKey, PlanChoices> Plans { get; } = new(MostPlanShapes);

    /// <summary>Evaluations not in use, with their scratch memory; guarded by <see cref="Cell.Gate"/>.</summary>
    internal Stack<Evaluation> Idle { get; } = [];

    internal Profile[] Profiles => profiles;

    internal Resources Resources
    {
        get
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            return new(pool, Options.Threads) { Thresholds = Options.Thresholds };
        }
    }

    private bool IsDefault { get; init; }

    /// <summary>Makes this <see cref="Current"/> for the calling flow, until the result is disposed.</summary>
    public IDisposable Use()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        var outer = new Scope(Ambient.Value);
        Ambient.Value = this;
        return outer;
    }

    /// <summary>Records each plan and launch, until the result is disposed.</summary>
    public Profile Profile()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        var profile = new Profile(ended => Watch(all => Array.FindAll(all, other => other != ended)), () => Traffic);
        Watch(all => [.. all, profile]);
        return profile;
    }

    /// <summary>
    /// Frees idle memory, and refuses further work; computed containers can still be read. Disposing <see cref="Default"/> only
    /// frees memory.
    /// </summary>
    public void Dispose()
    {
        if (!IsDefault)
        {
            disposed = true;
            pool.Close();
        }

        ReleaseScratch();
        pool.Trim();
    }

    /// <summary>The context of an operation on values of two: the explicit one, if either is.</summary>
    internal static Context? Join(Context? a, Context? b) =>
        a == b || b is null ? a
        : a is null || a.IsDefault ? b
        : b.IsDefault ? a
        : throw new ArgumentException("The operands belong to two different contexts; move one with In(context).");

    private void ReleaseScratch()
    {
        lock (Cell.Gate)
        {
            while (Idle.TryPop(out var evaluation))
            {
                evaluation.Release();
            }
        }
    }

    private void Watch(Func<Profile[], Profile[]> change)
    {
        lock (Cell.Gate)
        {
            profiles = change(profiles);
        }
    }

    private sealed class Scope(Context? outer) : IDisposable
    {
        public void Dispose() => Ambient.Value = outer;
    }
}
