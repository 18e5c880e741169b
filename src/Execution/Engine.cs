using Fusion.Execution.Ilgpu;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>What a context's options say about running plans.</summary>
internal sealed record EngineSettings(PlanSettings Planning, int Threads, string? CacheFolder)
{
    public DeviceRequest Device { get; init; } = new(Fusion.Device.Host);

    public Direction Direction { get; init; }

    public Thresholds Thresholds { get; init; } = Thresholds.Default;

    public long MemoryBudget { get; init; } = long.MaxValue;

    /// <summary>Whether each plan is also run with no passes, and compared.</summary>
    public bool Checks { get; init; }
}

/// <summary>
/// All that a context's waits share: memory, plans, back ends and counts. Each wait borrows an executor from it.
/// </summary>
internal sealed class Engine
{
    private const int MostPlanShapes = 1024;

    private readonly Lock gate = new();

    /// <summary>Each idle executor keeps scratch memory, so a burst of callers must not leave one each.</summary>
    private readonly Executor?[] idle = new Executor?[Math.Max(8, Environment.ProcessorCount)];
    private volatile bool closed;

    public Engine(EngineSettings settings)
    {
        Settings = settings;
        Resources = new(new(settings.MemoryBudget, ReleaseScratch), settings.Threads) { Thresholds = settings.Thresholds };
        WarmUp.Start(settings.CacheFolder);
        Placement = settings.Device.Place(this);
    }

    /// <summary>Shows each request to whoever records them, before it runs and again once it has succeeded.</summary>
    public event Action<Request, bool>? Requested;

    public EngineSettings Settings { get; }

    public Resources Resources { get; }

    /// <summary>Null when everything runs on the host.</summary>
    public Placement? Placement { get; }

    public BoundedCache<PlanKey, PlanChoices> Plans { get; } = new(MostPlanShapes);

    public Counters Counters { get; } = new();

    public IReadOnlyCollection<Executor> Idle => [.. idle.OfType<Executor>()];

    public Profile[] Profiles { get; private set; } = [];

    public DeviceTraffic Traffic => Placement?.Accelerator?.Traffic ?? default;

    public Statistics Statistics => Counters.Read(Resources.Pool) with { Device = Traffic };

    /// <summary>An executor with an empty request, to be given back with <see cref="Return"/>.</summary>
    public Executor Rent() => TakeIdle() ?? new(this);

    public void Return(Executor executor)
    {
        executor.Request.Clear();
        var place = 0;
        while (place < idle.Length && Interlocked.CompareExchange(ref idle[place], executor, null) is not null)
        {
            place++;
        }

        if (place == idle.Length)
        {
            executor.Release();
        }
        else if (closed)
        {
            ReleaseScratch();
        }
    }

    public void Announce(Request request, bool isDone) => Requested?.Invoke(request, isDone);

    public Profile StartProfile()
    {
        var profile = new Profile(this);
        lock (gate)
        {
            Profiles = [.. Profiles, profile];
        }

        return profile;
    }

    public void StopProfile(Profile profile)
    {
        lock (gate)
        {
            Profiles = Array.FindAll(Profiles, other => other != profile);
        }
    }

    /// <summary>Frees idle memory. Once it is closed, memory that comes back later is freed too.</summary>
    public void Trim(bool close)
    {
        if (close)
        {
            closed = true;
            Resources.Pool.Close();
        }

        ReleaseScratch();
        Resources.Pool.Trim();
    }

    private Executor? TakeIdle()
    {
        foreach (ref var place in idle.AsSpan())
        {
            if (place is not null && Interlocked.Exchange(ref place, null) is { } executor)
            {
                return executor;
            }
        }

        return null;
    }

    private void ReleaseScratch()
    {
        while (TakeIdle() is { } executor)
        {
            executor.Release();
        }
    }
}
