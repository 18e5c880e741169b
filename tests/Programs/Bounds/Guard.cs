using System.Runtime.CompilerServices;
using Fusion.Runtime;

namespace Fusion.Embedding.Tests;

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
            var others = Array.FindAll(regions, region => region.Block.TryGetTarget(out var known) && known.Pointer != null);
            var below = others.Count(region => region.Start < start);
            regions = [.. others[..below], new(start, new(block)), .. others[below..].Where(region => region.Start >= end)];
        }
    }

    public static void* Read(void* address, long bytes) => Check(address, bytes, Block.Slack, "read");

    public static void* Write(void* address, long bytes) => Check(address, bytes, 0, "write");

    public static Span<T> Span<T>(void* address, int length)
        where T : unmanaged => new(length == 0 ? address : Write(address, (long)length * sizeof(T)), length);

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
            Fixtures.Collect();
        }

        var (all, at, low) = (regions, (long)address, 0);
        for (var high = all.Length; high - low > 1;)
        {
            var middle = (low + high) / 2;
            (low, high) = all[middle].Start <= at ? (middle, high) : (low, middle);
        }

        Block? block = null;
        var offset = all.Length > 0 && all[low].Block.TryGetTarget(out block) ? at - all[low].Start : -1;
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

    private readonly record struct Region(long Start, WeakReference<Block> Block);
}

internal sealed class BoundsFault(string message) : Exception(message);
