using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>A stable parallel counting sort by row: each part of the input counts its entries, then places them.</summary>
internal readonly unsafe struct RowCounters
{
    private readonly Block counters;
    private readonly long slots;

    public RowCounters(Resources resources, long slots, long entries)
    {
        this.slots = slots;
        Parts = (int)Math.Clamp(entries / (slots + resources.Grain), 1, resources.Threads);
        counters = resources.RentZeroed(Store.Cells(slots, Parts), sizeof(long));
    }

    public int Parts { get; }

    /// <summary>A part's count for each row; after <see cref="Settle"/>, where its next entry of that row goes.</summary>
    public long* Of(int part) => (long*)counters.Pointer + (part * slots);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Settle(long* offsets)
    {
        long total = 0;
        for (long slot = 0; slot < slots; slot++)
        {
            offsets[slot] = total;
            for (var part = 0; part < Parts; part++)
            {
                var count = Of(part)[slot];
                Of(part)[slot] = total;
                total += count;
            }
        }

        return offsets[slots] = total;
    }

    public void Release() => counters.Release();
}
