using System.Runtime.CompilerServices;
using Fusion.Runtime;

namespace Fusion.Programs;

/// <summary>
/// What a checked kernel calls before each access. Blocks are known only weakly, so one that the collector could finalize under a
/// running kernel no longer counts as memory; nor does one that went back to its pool.
/// </summary>
internal static unsafe class Guard
{
    private const byte Poison = 0xCD;
    private const int StackReach = 1 << 15;

    private static readonly Lock Gate = new();
    private static Region[] regions = [];
    private static long accesses;
    private static long additions;

    public static long Accesses => accesses;

    /// <summary>A kernel forces a collection once in this many accesses; 0 for never.</summary>
    public static long CollectEvery { get; set; }

    /// <summary>The first fault, kept in case the test expects some other exception.</summary>
    public static string? Fault { get; private set; }

    public static void Reset() => (regions, accesses, Fault, CollectEvery) = ([], 0, null, 0);

    /// <summary>New memory is poisoned, so that an index read before it is written leads far out of bounds.</summary>
    public static void Add(Block block)
    {
        System.Runtime.InteropServices.NativeMemory.Fill(block.Pointer, (nuint)(block.Capacity + Block.Slack), Poison);
        var (start, end) = ((long)block.Pointer, (long)block.Pointer + block.Capacity + Block.Slack);
        lock (Gate)
        {
            // Freed blocks are forgotten now and then, and at once where the new one takes their place.
            var others = ++additions % 256 == 0 ? Array.FindAll(regions, region => region.IsAllocated) : regions;
            var (below, above) = (CountBefore(others, start), CountBefore(others, end));
            regions = [.. others.AsSpan(..below), new(start, new(block)), .. others.AsSpan(above..)];
        }
    }

    public static void* Read(void* address, long bytes) => Check(address, bytes, Block.Slack, "read");

    public static void* Write(void* address, long bytes) => Check(address, bytes, 0, "write");

    /// <summary>Code that is not generated cannot be rewritten, but a write past a block's end shows in its slack.</summary>
    public static void InspectSlack()
    {
        foreach (var region in regions)
        {
            if (region.Block.TryGetTarget(out var block) && block.Pointer != null &&
                new Span<byte>(block.Pointer + block.Capacity, Block.Slack) is var slack && slack.ContainsAnyExcept(Poison) &&
                slack.ContainsAnyExcept((byte)0))
            {
                Fault ??= $"Something wrote past the end of a block of {block.Capacity} bytes.";
            }

            GC.KeepAlive(block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void* Check(void* address, long bytes, int slack, string verb)
    {
        var count = ++accesses;
        if (CollectEvery > 0 && count % CollectEvery == 0)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        var (all, at) = (regions, (long)address);
        var low = CountBefore(all, at + 1) - 1;
        Block? block = null;
        var offset = low >= 0 && all[low].Block.TryGetTarget(out block) ? at - all[low].Start : -1;
        if ((offset >= 0 && block!.Owners > 0 && block.Pointer != null && offset + bytes <= block.Length + slack) ||
            (ulong)(at - (long)&count) < StackReach)
        {
            return address;
        }

        var fault = $"A kernel tried to {verb} {bytes} bytes " + (offset < 0
            ? "outside every live block."
            : $"at offset {offset} of a block of {block!.Length} bytes with {block.Owners} owners.");
        Fault ??= fault;
        throw new BoundsFault(fault);
    }

    private static int CountBefore(Region[] all, long address)
    {
        var low = 0;
        for (var high = all.Length; low < high;)
        {
            var middle = (low + high) / 2;
            (low, high) = all[middle].Start < address ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private readonly record struct Region(long Start, WeakReference<Block> Block)
    {
        public bool IsAllocated => Block.TryGetTarget(out var known) && known.Pointer != null;
    }
}

internal sealed class BoundsFault(string message) : Exception(message);
