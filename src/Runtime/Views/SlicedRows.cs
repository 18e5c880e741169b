using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// Sell-C-σ, without values unless a semiring reads them (SlimSell). Within each window of σ rows, rows are sorted by length
/// and taken C at a time. A chunk interleaves its rows up to the shortest, so C sums advance together; what is left of the
/// longer rows follows, row by row. Nothing is padded, so any semiring works and each row keeps its order.
/// </summary>
internal sealed unsafe class SlicedRows
{
    public const int Lanes = 8;

    /// <summary>How many entries ahead a kernel may read the indices, to fetch what they name.</summary>
    public const int Ahead = 160;

    private const int SortedLengths = 1024;

    private readonly Block chunks;
    private readonly Block chunkCounts;
    private readonly Block indices;
    private Block? values;

    /// <summary>
    /// Slices the rows of at most <paramref name="cut"/> entries; longer ones are left to <see cref="RowPieces"/>.
    /// </summary>
    public SlicedRows(Resources resources, Store store, long cut)
    {
        Window = WindowFor(store.Rows, resources.Thresholds);
        var windows = (int)((store.Rows + Window - 1) / Window);
        chunks = resources.Rent((long)windows * Window / Lanes, sizeof(Chunk));
        chunkCounts = resources.Rent(windows, sizeof(int));
        indices = resources.Rent(store.Count + Ahead, sizeof(int));
        Ranks = ColumnRanks.Suit(store, resources.Thresholds) ? new(resources, store) : null;
        resources.For(windows, window =>
        {
            var scratch = resources.Rent(Window, sizeof(long));
            Arrange(store, window, cut, new(scratch.Pointer, Window));
            scratch.Release();
            Interleave(store, window, new(store.Indices.Pointer, sizeof(int)), new(indices.Pointer, sizeof(int)));
            if (Ranks is not null)
            {
                Renumber(store, window, cut);
            }
        });
    }

    /// <summary>The entries' columns, or their ranks if there are <see cref="Ranks"/>.</summary>
    public int* Indices => (int*)indices.Pointer;

    public ColumnRanks? Ranks { get; }

    public int Window { get; }

    public void* Values => values!.Pointer;

    /// <summary>σ. A wider window finds long rows more partners of their length, but a task takes whole windows.</summary>
    public static int WindowFor(long rows, Thresholds thresholds) =>
        (int)Math.Clamp(
            1L << BitOperations.Log2((ulong)rows / Thresholds.Windows), thresholds.LeastWindow, Thresholds.LargestWindow);

    /// <summary>Whether any of a chunk's rows has its bit set in the window's bitmap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsWanted(Chunk* chunk, ulong* wanted)
    {
        for (var lane = 0; lane < chunk->Count; lane++)
        {
            if (Bitwise.Test(wanted, chunk->Rows[lane]))
            {
                return true;
            }
        }

        return false;
    }

    public Chunk* Chunks(long window) => (Chunk*)chunks.Pointer + (window * Window / Lanes);

    public int ChunkCount(long window) => ((int*)chunkCounts.Pointer)[window];

    public void AddValues(Resources resources, Store store)
    {
        if (values is null)
        {
            var block = resources.Rent(store.Count, store.ElementSize);
            resources.For((int)(chunkCounts.Length / sizeof(int)), window =>
                Interleave(store, window, store.Values, new(block.Pointer, store.ElementSize)));
            values = block;
        }
    }

    public void Release()
    {
        chunks.Release();
        chunkCounts.Release();
        indices.Release();
        values?.Release();
        Ranks?.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Arrange(Store store, int window, long cut, Span<long> ranked)
    {
        var offsets = store.Offsets + ((long)window * Window);
        var rows = (int)Math.Min(Window, store.Rows - ((long)window * Window));
        Span<int> starts = stackalloc int[SortedLengths + 2];
        int Bin(long length) => length > cut ? SortedLengths : (int)Math.Max(SortedLengths - length, 0);
        for (var row = 0; row < rows; row++)
        {
            starts[Bin(offsets[row + 1] - offsets[row]) + 1]++;
        }

        for (var bin = 0; bin <= SortedLengths; bin++)
        {
            starts[bin + 1] += starts[bin];
        }

        var (longest, count) = (starts[1], starts[SortedLengths]);
        for (var row = 0; row < rows; row++)
        {
            var length = offsets[row + 1] - offsets[row];
            ranked[starts[Bin(length)]++] = (-length << 16) | (uint)row;
        }

        ranked[..longest].Sort();
        var (start, chunk) = (offsets[0], (nint)Chunks(window));
        for (var first = 0; first < count; first += Lanes, chunk += sizeof(Chunk))
        {
            ref var next = ref *(Chunk*)chunk;
            (next.Start, next.Count) = (start, (byte)Math.Min(Lanes, count - first));
            next.Width = first + Lanes <= count ? (int)-(ranked[first + Lanes - 1] >> 16) : 0;
            next.Ragged = -(ranked[first] >> 16) > next.Width;
            for (var lane = 0; lane < Lanes; lane++)
            {
                next.Rows[lane] = (ushort)ranked[first + Math.Min(lane, next.Count - 1)];
                start -= first + lane < count ? ranked[first + lane] >> 16 : 0;
            }
        }

        ((int*)chunkCounts.Pointer)[window] = (count + Lanes - 1) / Lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(Store store, int window, ValueArray source, ValueArray target)
    {
        var offsets = store.Offsets + ((long)window * Window);
        for (Chunk* chunk = Chunks(window), end = chunk + ChunkCount(window); chunk < end; chunk++)
        {
            var tail = chunk->Start + ((long)chunk->Width * Lanes);
            for (var lane = 0; lane < chunk->Count; lane++)
            {
                var at = offsets[chunk->Rows[lane]];
                for (long slot = 0; slot < chunk->Width; slot++)
                {
                    target.Set(chunk->Start + (slot * Lanes) + lane, source[at++]);
                }

                for (var last = offsets[chunk->Rows[lane] + 1]; at < last; at++)
                {
                    target.Set(tail++, source[at]);
                }
            }
        }
    }

    /// <summary>A window's slices start where its rows do, and hold all of those that were not cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Renumber(Store store, int window, long cut)
    {
        long first = (long)window * Window, count = 0;
        for (var row = first; row < Math.Min(first + Window, store.Rows); row++)
        {
            count += store.Offsets[row + 1] - store.Offsets[row] is var length && length <= cut ? length : 0;
        }

        var ranks = Ranks!.Ranks;
        for (int* at = Indices + store.Offsets[first], end = at + count; at < end; at++)
        {
            *at = ranks[*at];
        }
    }

    internal struct Chunk
    {
        public long Start;
        public int Width;

        /// <summary>Whether any row is longer than <see cref="Width"/>.</summary>
        public bool Ragged;

        /// <summary>The lanes in use. A chunk with idle lanes has no width, and they repeat its last row.</summary>
        public byte Count;

        /// <summary>Each lane's row within the window.</summary>
        public fixed ushort Rows[Lanes];
    }
}
