using System.Numerics;

namespace Fusion.Runtime;

/// <summary>A context's native memory. Reuse matters more than malloc's own cost: a fresh page faults on first touch.</summary>
/// <param name="budget">The most bytes that it may hold.</param>
/// <param name="reclaim">Asks the owner for scratch memory that it can do without, before a request is refused.</param>
internal sealed class BufferPool(long budget, Action? reclaim = null)
{
    private const long LargestRequest = 1L << 46;

    private static readonly long MachineBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private static long heldByAll;

    private readonly Stack<Block>?[] idle = new Stack<Block>?[256];
    private readonly Lock gate = new();
    private long idleBytes;
    private long heldBytes;
    private long allocatedBytes;
    private long peakInUse;
    private bool closed;

    /// <summary>Bytes that all pools have now taken from the system.</summary>
    public static long HeldByAll => Volatile.Read(ref heldByAll);

    /// <summary>Bytes ever taken from the system.</summary>
    public long AllocatedBytes => Volatile.Read(ref allocatedBytes);

    /// <summary>Bytes now taken from the system, idle ones included.</summary>
    public long HeldBytes => Volatile.Read(ref heldBytes);

    public long BytesInUse => HeldBytes - Volatile.Read(ref idleBytes);

    /// <summary>
    /// The most that one array may take if it only saves time. It follows from the budget and not from what is free, so that
    /// choices do not depend on the garbage collector.
    /// </summary>
    public long SpareBytes => budget / Thresholds.SpareShare;

    /// <summary>The budget, or the machine's memory if that is less.</summary>
    public long MostBytes => Math.Min(budget, MachineBytes);

    /// <summary>A refusal with the name of the operation that met it.</summary>
    public static InsufficientMemoryException During(string operation, InsufficientMemoryException refusal) =>
        new($"Out of memory in {operation}: {refusal.Message}", refusal);

    public Block Rent(long count, long size)
    {
        // A kernel may load one element past the end, and the slack is too small for a large struct.
        if (count < 0 || ((double)count + 1) * size > LargestRequest)
        {
            throw Refusal((double)count * size, "no machine has that much");
        }

        var bytes = (count + (size > Block.Slack ? 1 : 0)) * size;
        var sizeClass = Classify(bytes, out var capacity);
        lock (gate)
        {
            if (idle[sizeClass] is { Count: > 0 } blocks)
            {
                idleBytes -= capacity;
                return blocks.Pop().Lease(bytes);
            }
        }

        return Allocate(capacity, sizeClass).Lease(bytes);
    }

    public void Return(Block block)
    {
        lock (gate)
        {
            // Idle memory never exceeds what the context has shown it needs at once.
            peakInUse = Math.Max(peakInUse, heldBytes - idleBytes);
            if (!closed &&
                idleBytes + block.Capacity <= Math.Clamp(peakInUse, Thresholds.LeastIdleBytes, Thresholds.MostIdleBytes))
            {
                (idle[block.SizeClass] ??= new()).Push(block);
                idleBytes += block.Capacity;
                return;
            }
        }

        block.Free();
    }

    public void Freed(long bytes)
    {
        Interlocked.Add(ref heldBytes, -bytes);
        Interlocked.Add(ref heldByAll, -bytes);
    }

    /// <summary>From now on, memory that comes back goes straight to the system.</summary>
    public void Close() => Volatile.Write(ref closed, true);

    /// <summary>Gives idle memory back to the system.</summary>
    public void Trim()
    {
        lock (gate)
        {
            foreach (var blocks in idle)
            {
                while (blocks is { Count: > 0 })
                {
                    blocks.Pop().Free();
                }
            }

            idleBytes = 0;
        }
    }

    /// <summary>Four classes to each power of two, so that rounding wastes at most a fifth.</summary>
    private static int Classify(long bytes, out long capacity)
    {
        var last = Math.Max(bytes, 128) - 1;
        var shift = BitOperations.Log2((ulong)last) - 2;
        capacity = ((last >> shift) + 1) << shift;
        return (shift * 4) + (int)((last >> shift) & 3);
    }

    private static InsufficientMemoryException Refusal(double bytes, string cause) =>
        new(FormattableString.Invariant($"{bytes:N0} more bytes are needed, and {cause}."));

    private bool TryReserve(long bytes, long limit)
    {
        for (var held = HeldBytes; held + bytes <= limit; held = HeldBytes)
        {
            if (Interlocked.CompareExchange(ref heldBytes, held + bytes, held) == held)
            {
                Interlocked.Add(ref heldByAll, bytes);
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Before refusing, gives up idle blocks, then idle scratch memory, then containers that were dropped undisposed.
    /// </summary>
    private Block Allocate(long capacity, int sizeClass)
    {
        var limit = MostBytes;
        for (var attempt = 0; !TryReserve(capacity, limit); attempt++)
        {
            if (attempt == 3 || capacity > limit)
            {
                var owner = limit == budget ? "context's budget" : "machine's memory";
                throw Refusal(capacity, FormattableString.Invariant($"{BytesInUse:N0} of the {owner} of {limit:N0} are in use"));
            }

            if (attempt == 1)
            {
                reclaim?.Invoke();
            }
            else if (attempt == 2)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }

            Trim();
        }

        try
        {
            var block = new Block(this, capacity, sizeClass);
            Interlocked.Add(ref allocatedBytes, capacity);
            Telemetry.Allocated(capacity);
            return block;
        }
        catch (OutOfMemoryException)
        {
            Freed(capacity);
            throw Refusal(capacity, "the system refused them");
        }
    }
}
