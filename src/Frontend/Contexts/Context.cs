using System.Runtime.CompilerServices;
using Fusion.Execution;
using Fusion.Runtime;

namespace Fusion;

/// <summary>A mode, a device, passes and limits, with the memory and plans that go with them. Threads may share one.</summary>
public sealed class Context : IDisposable
{
    private static readonly AsyncLocal<Context?> Ambient = new();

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
        options.Passes.ToList().ForEach(pass => ArgumentNullException.ThrowIfNull(pass, nameof(options.Passes)));
        ArgumentNullException.ThrowIfNull(options.CostModel);
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            throw new PlatformNotSupportedException(
                "Fusion compiles kernels as it runs, which Native AOT does not allow; publish ReadyToRun instead.");
        }

        IsBlocking = options.Blocking;
        Engine = new(new(new([.. options.Passes], options.CostModel, options.ReorderFloats), options.Threads, options.CacheFolder)
        {
            Device = new(options.Device, options.RequireDevice)
            {
                Shared = options.Session?.Device,
                FindGpu = options.FindGpu is { } find ? () => find()?.Device : null,
            },
            Direction = options.Direction,
            Thresholds = options.Thresholds,
            MemoryBudget = options.MemoryBudget,
            Checks = options.Check,
        });
    }

    /// <summary>The context of containers that are given none.</summary>
    public static Context Default => field ?? Interlocked.CompareExchange(ref field, new() { IsDefault = true }, null) ?? field;

    /// <summary>The context that new containers join: the one in <see cref="Use"/>, or else <see cref="Default"/>.</summary>
    public static Context Current => Ambient.Value ?? Default;

    /// <summary>The options it was made with.</summary>
    public ContextOptions Options { get; }

    /// <summary>What it has done so far.</summary>
    public Statistics Statistics => Engine.Statistics;

    internal Engine Engine { get; }

    internal bool IsBlocking { get; }

    internal bool IsDisposed => disposed;

    internal Resources Resources
    {
        get
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            return Engine.Resources;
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
        return Engine.StartProfile();
    }

    /// <summary>
    /// Frees idle memory, and refuses further work; computed containers can still be read. Disposing <see cref="Default"/> only
    /// frees memory.
    /// </summary>
    public void Dispose()
    {
        disposed = !IsDefault;
        Engine.Trim(close: disposed);
    }

    /// <summary>The context of an operation on values of two: the explicit one, if either is.</summary>
    internal static Context? Join(Context? a, Context? b) =>
        a == b || b is null ? a
        : a is null || a.IsDefault ? b
        : b.IsDefault ? a
        : throw new ArgumentException("The operands belong to two different contexts; move one with In(context).");

    private sealed class Scope(Context? outer) : IDisposable
    {
        public void Dispose() => Ambient.Value = outer;
    }
}
