using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>
/// Lets a counting sort check its placing with no copy of its counts. In each row, every second part starts at its last place and
/// works back towards the part before it. If the two end side by side, each place of theirs was taken exactly once.
/// </summary>
/// <param name="counters">Already settled.</param>
/// <param name="offsets">The rows' offsets, which settling wrote.</param>
internal readonly unsafe struct PartPairs(RowCounters counters, long* offsets)
{
    /// <summary>The direction in which a part fills its places.</summary>
    public static long StepOf(int part) => part % 2 == 0 ? 1 : -1;

    /// <summary>In these rows, moves each part that works backwards to its last place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Face(long from, long to)
    {
        for (var part = 1; part < counters.Parts; part += 2)
        {
            long* next = counters.Of(part), ends = part + 1 < counters.Parts ? counters.Of(part + 1) : offsets + 1;
            for (var slot = from; slot < to; slot++)
            {
                next[slot] = ends[slot] - 1;
            }
        }
    }

    /// <summary>Whether each pair has met in these rows, and a last part with no partner has reached their ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HaveMet(long from, long to)
    {
        for (var part = 0; part < counters.Parts; part += 2)
        {
            var paired = part + 1 < counters.Parts;
            long* forwards = counters.Of(part), backwards = counters.Of(part + 1);
            for (var slot = from; slot < to; slot++)
            {
                if (forwards[slot] != (paired ? backwards[slot] + 1 : offsets[slot + 1]))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
