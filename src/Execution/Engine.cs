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

    /// <summary>Each idle executor keeps scratch memory, so a burst of callers must not leave one each.</summary>
    private static readonly int MostIdle = Math.Max(8, Environment.ProcessorCount);

    private readonly Lock gate = new();
    private readonly Stack<Executor> idle = [];
    private bool closed;

    public Engine(EngineSettings settings)
    {
        Settings = settings;
        Resources = new(new(settings.MemoryBudget, ReleaseScratch), settings.Threads) { Thresholds = settings.Thresholds };
        WarmUp.Start(settings.CacheFolder);
        Placement = settings.Device.Place(this);
    }

    /// <summary>Shows each request to whoever records them, before it runs.</summary>
    public event Action<Request>? Requested;

    public EngineSettings Settings { get; }

    public Resources Resources { get; }

    /// <summary>Null when everything runs on the host.</summary>
    public Placement? Placement { get; }

    public BoundedCache<PlanKey, PlanChoices> Plans { get; } = new(MostPlanShapes);

    public Counters Counters { get; } = new();

    public IReadOnlyCollection<Executor> Idle => idle;

    public Profile[] Profiles { get; private set; } = [];

    public DeviceTraffic Traffic => Placement?.Accelerator?.Traffic ?? default;

    public Statistics Statistics => Counters.Read(Resources.Pool) with { Device = Traffic };

    /// <summary>An executor with an empty request, to be given back with <see cref="Return"/>.</summary>
    public Executor Rent()
    {
        lock (gate)
        {
            return idle.TryPop(out var executor) ? executor : new(this);
        }
    }

    public void Return(Executor executor)
    {
        executor.Request.Clear();
        lock (gate)
        {
            if (!closed && idle.Count < MostIdle)
            {
                idle.Push(executor);
                return;
            }
        }

        executor.Release();
    }

    public void Announce(Request request) => Requested?.Invoke(request);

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

    private void ReleaseScratch()
    {
        lock (gate)
        {
            while (idle.TryPop(out var executor))
            {
                executor.Release();
            }
        }
    }
}
