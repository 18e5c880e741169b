using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Where each source index goes: nowhere, to one place, or to a chain of places.</summary>
internal readonly struct IndexMap
{
    private readonly long start;
    private readonly long step;
    private readonly long count;
    private readonly bool inverse;
    private readonly long[]? table;
    private readonly Dictionary<long, long>? lookup;
    private readonly long[]? chain;

    /// <summary>The map of an extract (from <c>list[k]</c> to k), or else of an assignment (from k to <c>list[k]</c>).</summary>
    public IndexMap(IndexList indices, bool inverse, long extent, long work)
    {
        (start, step, count, this.inverse) = (indices.Start, indices.Step, indices.Count, inverse);
        (Least, Most, Ascending) = (0, long.MaxValue, step > 0);
        if (indices.List is not { } list)
        {
            if (inverse)
            {
                (Least, Most) = count == 0 ? (0, -1) : (Math.Min(start, indices[count - 1]), Math.Max(start, indices[count - 1]));
            }

            return;
        }

        Ascending = true;
        for (var k = 1; k < list.Length; k++)
        {
            Ascending &= list[k] > list[k - 1];
        }

        if (!inverse)
        {
            table = Ascending ? list : WithoutEarlierRepeats(list);
            KeepsAll = !table.AsSpan().Contains(-1);
            return;
        }

        table = extent <= Math.Min(Array.MaxLength, Thresholds.PositionsForTableUse * (count + work)) ? new long[extent] : null;
        lookup = table is null ? [] : null;
        table.AsSpan().Fill(-1);
        for (var k = list.Length - 1; k >= 0; k--)
        {
            if (First(list[k]) is var later and >= 0)
            {
                chain ??= [.. Enumerable.Repeat(-1L, list.Length)];
                chain[k] = later;
            }

            _ = table is null ? lookup![list[k]] = k : table[list[k]] = k;
        }

        KeepsAll = chain is null && count == extent;
    }

    /// <summary>No index below this goes anywhere.</summary>
    public long Least { get; }

    public long Most { get; }

    public bool Ascending { get; }

    /// <summary>Whether all indices from <see cref="Least"/> to <see cref="Most"/> move by <see cref="Shift"/>.</summary>
    public bool IsShift => table is null && lookup is null && step == 1;

    /// <summary>Whether every index goes to exactly one place, so that a row keeps its length.</summary>
    public bool KeepsAll { get; }

    public long Shift => inverse ? -start : start;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long First(long index)
    {
        if (table is not null)
        {
            return table[index];
        }

        if (lookup is not null)
        {
            return lookup.GetValueOrDefault(index, -1);
        }

        if (!inverse)
        {
            return start + (index * step);
        }

        var (place, rest) = Math.DivRem(index - start, step);
        return rest == 0 && (ulong)place < (ulong)count ? place : -1;
    }

    /// <summary>Fetches the places of a run of indices, if they are too many for a core's own cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(IndexArray indices, long from, long to)
    {
        for (; table is { Length: > Thresholds.MostCachedTable } && from < to; from++)
        {
            Bitwise.Prefetch(Unsafe.AsPointer(ref table[indices[from]]));
        }
    }

    public long Next(long place) => chain is null ? -1 : chain[place];

    private static long[] WithoutEarlierRepeats(long[] list)
    {
        var result = new long[list.Length];
        var seen = new HashSet<long>(list.Length);
        for (var k = list.Length - 1; k >= 0; k--)
        {
            result[k] = seen.Add(list[k]) ? list[k] : -1;
        }

        return result;
    }
}
