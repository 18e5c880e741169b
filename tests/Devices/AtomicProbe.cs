using ILGPU;

namespace Fusion.Devices.Tests;

/// <summary>Each atomic that a prelude defines, once: what it returns, and what it leaves.</summary>
internal static class AtomicProbe
{
    private const int Before = 12;

    /// <summary>With these operands no two operations leave the same value, and an unsigned comparison would show.</summary>
    private static readonly int[] After = [22, 8, 14, 6, -3, Before, 10, 7, Before];

    public static void Check(Route route)
    {
        using var work = route.Work();
        var ints = work.Upload<int>([.. After.Select(_ => Before)]);
        var longs = work.Upload<long>([.. After.Select(_ => Widen(Before))]);
        var (oldInts, oldLongs) = (work.Ints(After.Length), work.Ints(2 * After.Length));

        work.Launch(OnInts, 1, ints, oldInts);
        work.Launch(OnLongs, 1, longs, oldLongs);

        Assert.Equal(After, work.Download<int>(ints, After.Length));
        Assert.Equal(After.Select(Widen), work.Download<long>(longs, After.Length));
        Assert.All(work.Download<int>(oldInts, After.Length), old => Assert.Equal(Before, old));
        Assert.All(work.Download<long>(oldLongs, After.Length), old => Assert.Equal(Widen(Before), old));
    }

    internal static void OnInts(ArrayView<int> cells, ArrayView<int> old)
    {
        if (Group.IdxX == 0)
        {
            old[0] = Atomic.Add(ref cells[0], 10);
            old[1] = Atomic.And(ref cells[1], 10);
            old[2] = Atomic.Or(ref cells[2], 10);
            old[3] = Atomic.Xor(ref cells[3], 10);
            old[4] = Atomic.Min(ref cells[4], -3);
            old[5] = Atomic.Max(ref cells[5], -3);
            old[6] = Atomic.Exchange(ref cells[6], 10);
            old[7] = Atomic.CompareExchange(ref cells[7], Before, 7);
            old[8] = Atomic.CompareExchange(ref cells[8], 5, 7);
        }
    }

    internal static void OnLongs(ArrayView<long> cells, ArrayView<long> old)
    {
        if (Group.IdxX == 0)
        {
            old[0] = Atomic.Add(ref cells[0], Widen(10));
            old[1] = Atomic.And(ref cells[1], Widen(10));
            old[2] = Atomic.Or(ref cells[2], Widen(10));
            old[3] = Atomic.Xor(ref cells[3], Widen(10));
            old[4] = Atomic.Min(ref cells[4], Widen(-3));
            old[5] = Atomic.Max(ref cells[5], Widen(-3));
            old[6] = Atomic.Exchange(ref cells[6], Widen(10));
            old[7] = Atomic.CompareExchange(ref cells[7], Widen(Before), Widen(7));
            old[8] = Atomic.CompareExchange(ref cells[8], Widen(5), Widen(7));
        }
    }

    /// <summary>Into the high half, which an operation on 32 bits would miss.</summary>
    private static long Widen(int value) => value * (1L << 32);
}
