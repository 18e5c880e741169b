using System.Runtime.InteropServices;

namespace Fusion.Runtime;

/// <summary>What an operation may use: memory, threads, and time until it is cancelled.</summary>
internal readonly unsafe record struct Resources(BufferPool Pool, int Threads, CancellationToken Cancellation = default)
{
    public Thresholds Thresholds { get; init; } = Thresholds.Default;

    public long Grain => Thresholds.Grain;

    public Block Rent(long count, long size) => Pool.Rent(count, size);

    public Block RentZeroed(long count, long size)
    {
        var block = Rent(count, size);
        NativeMemory.Clear(block.Pointer, (nuint)block.Length);
        return block;
    }

    public Block Copy(void* source, long bytes)
    {
        var block = Rent(bytes, 1);
        Ranges(
            bytes, bytes / Thresholds.BytesForCopiedEntry, (from, to) =>
                NativeMemory.Copy((byte*)source + from, block.Pointer + from, (nuint)(to - from)));
        return block;
    }

    public void For(int count, Action<int> body) => Team.Run(new Tasks(body), count, Threads, Cancellation);

    /// <summary>
    /// Covers 0..<paramref name="count"/> with ranges that start at multiples of 64, so no two share a bitmap word.
    /// </summary>
    public void Ranges(long count, long work, Action<long, long> body)
    {
        var length = ((count / Math.Clamp(work / Grain, 1, Threads * Thresholds.RangesForThread)) | 63) + 1;
        For((int)((count + length - 1) / length), task => body(task * length, Math.Min(count, (task + 1) * length)));
    }

    private sealed class Tasks(Action<int> body) : ITasks
    {
        public void Run(int task, int worker) => body(task);
    }
}
