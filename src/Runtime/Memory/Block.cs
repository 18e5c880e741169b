using System.Runtime.ConstrainedExecution;
using System.Runtime.InteropServices;

namespace Fusion.Runtime;

/// <summary>
/// Aligned native memory, counted by its owners. One that nobody releases is freed by its finalizer, which is critical so that it
/// runs after that of a user's object that holds a container.
/// </summary>
internal sealed unsafe class Block : CriticalFinalizerObject
{
    /// <summary>Readable bytes past the end, so that a kernel may load before it tests presence.</summary>
    public const int Slack = 64;

    private WeakGCHandle<Block> reachable;
    private int owners;

    public Block(BufferPool pool, long capacity, int sizeClass)
    {
        Pool = pool;
        SizeClass = sizeClass;
        Pointer = Pages.Allocate(capacity + Slack);
        Capacity = capacity;
        reachable = new(this);
        GC.AddMemoryPressure(capacity);
        Allocated?.Invoke(this);
    }

    ~Block() => Free();

    /// <summary>Tells the tests' bounds checker of each new block.</summary>
    public static Action<Block>? Allocated { get; set; }

    public BufferPool Pool { get; }

    public int SizeClass { get; }

    public long Capacity { get; }

    public byte* Pointer { get; private set; }

    /// <summary>The bytes that were asked for.</summary>
    public long Length { get; private set; }

    public int Owners => Volatile.Read(ref owners);

    public bool IsShared => Owners > 1;

    /// <summary>
    /// Whether the collector has queued it for finalizing, as when a user's finalizer is what disposes its container.
    /// </summary>
    private bool IsDoomed =>
        reachable is var handle && !(handle.IsAllocated && handle.TryGetTarget(out var target) && target == this);

    public Block Lease(long length)
    {
        Length = length;
        owners = 1;
        return this;
    }

    /// <summary>For an owner that will use the whole capacity, whatever it asked for.</summary>
    public Block Whole() => Lease(Capacity);

    public Block Retain()
    {
        Interlocked.Increment(ref owners);
        return this;
    }

    public void Release()
    {
        if (References.IsLast(ref owners) && !IsDoomed)
        {
            Pool.Return(this);
        }
    }

    public void Free()
    {
        if (Pointer != null)
        {
            NativeMemory.AlignedFree(Pointer);
            Pointer = null;
            reachable.Dispose();
            GC.RemoveMemoryPressure(Capacity);
            Pool.Freed(Capacity);
        }
    }
}
