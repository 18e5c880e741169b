using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Runtime;

/// <summary>The densest rows of a sparse store as bitmaps, so that counting an intersection takes 512 columns a step.</summary>
internal sealed unsafe class RowBitmaps
{
    /// <summary>Shorter rows never have a bitmap, so a kernel need not look.</summary>
    public const int LeastEntries = 24;

    private readonly Block starts;
    private readonly Block words;
    private readonly Block ranks;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RowBitmaps(Resources resources, Store store)
    {
        starts = resources.Rent(store.Rows + 1, sizeof(long));
        var indices = (int*)store.Indices.Pointer;
        long* offsets = store.Offsets, firsts = Starts;
        firsts[0] = 0;
        for (long row = 0; row < store.Rows; row++)
        {
            var length = offsets[row + 1] - offsets[row];
            var span = length < LeastEntries ? 0 : ((indices[offsets[row + 1] - 1] >> 9) + 1) * 8L;
            firsts[row + 1] = firsts[row] + (span <= Thresholds.WordsForRowEntry * length ? span : 0);
        }

        words = resources.Rent(firsts[store.Rows], sizeof(ulong));
        ranks = resources.Rent(firsts[store.Rows], sizeof(int));
        resources.Ranges(store.Rows, firsts[store.Rows], [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            NativeMemory.Clear(Words + firsts[from], (nuint)((firsts[to] - firsts[from]) * sizeof(ulong)));
            for (var row = from; row < to; row++)
            {
                var bits = Words + firsts[row];
                for (var at = offsets[row]; firsts[row + 1] > firsts[row] && at < offsets[row + 1]; at++)
                {
                    bits[indices[at] >> 6] |= 1UL << indices[at];
                }

                for (var (word, rank) = (firsts[row], 0); word < firsts[row + 1]; word++)
                {
                    (Ranks[word], rank) = (rank, rank + System.Numerics.BitOperations.PopCount(Words[word]));
                }
            }
        });
    }

    /// <summary>Where each row's words start; they cover columns from 0, in whole groups of eight.</summary>
    public long* Starts => (long*)starts.Pointer;

    public ulong* Words => (ulong*)words.Pointer;

    /// <summary>For each word, the entries of its row before it.</summary>
    public int* Ranks => (int*)ranks.Pointer;

    public void Release()
    {
        ranks.Release();
        starts.Release();
        words.Release();
    }
}
