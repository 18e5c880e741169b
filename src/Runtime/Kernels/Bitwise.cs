using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fusion.Runtime;

/// <summary>The machine-level steps that kernels share, each with a portable form.</summary>
internal static unsafe class Bitwise
{
    /// <summary>A word with its lowest <paramref name="count"/> bits set, or all of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Below(long count) => count >= 64 ? ulong.MaxValue : (1UL << (int)count) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Test(ulong* bits, long index) => ((bits[index >> 6] >> (int)index) & 1) != 0;

    /// <summary>0 or 1, also for a bool that was cast from some other byte: kernels advance their cursors by it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte Bit(bool value) => Unsafe.BitCast<bool, byte>(Unsafe.BitCast<bool, byte>(value) != 0);

    /// <summary>Sets a bit to 0 or 1, and returns the change in the number of set bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Put(ulong* bits, long index, ulong value)
    {
        var old = (bits[index >> 6] >> (int)index) & 1;
        bits[index >> 6] ^= (old ^ value) << (int)index;
        return (long)(value - old);
    }

    /// <summary>The first set bit from an index on, or <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Next(ulong* bits, long index, long end)
    {
        for (; index < end; index = (index | 63) + 1)
        {
            if (bits[index >> 6] >> (int)index is not 0 and var rest)
            {
                return index + BitOperations.TrailingZeroCount(rest);
            }
        }

        return end;
    }

    /// <summary>One of two values of four or eight bytes, without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Pick<T>(bool first, T a, T b)
        where T : unmanaged
    {
        if (sizeof(T) == sizeof(int))
        {
            int x = Unsafe.BitCast<T, int>(a), y = Unsafe.BitCast<T, int>(b);
            return Unsafe.BitCast<int, T>(y ^ ((x ^ y) & -Bit(first)));
        }

        long wideX = Unsafe.BitCast<T, long>(a), wideY = Unsafe.BitCast<T, long>(b);
        return Unsafe.BitCast<long, T>(wideY ^ ((wideX ^ wideY) & -(long)Bit(first)));
    }

    /// <summary>The lesser of two indices, without the branch that the JIT would use inside a loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Lesser(long a, long b) => b + ((a - b) & ((a - b) >> 63));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>The first two cache lines of a row; the processor follows longer ones by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchRow(void* address)
    {
        Prefetch(address);
        Prefetch((byte*)address + 64);
    }

    /// <summary>Eight values of four bytes by AVX2's gather.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Gather4<T>(T* values, int* indices)
        where T : unmanaged => Avx2.GatherVector256((int*)values, Vector256.Load(indices), sizeof(int)).As<int, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Gather8<T>(T* values, int* indices)
        where T : unmanaged => Vector512.Create(
            Avx2.GatherVector256((long*)values, Vector128.Load(indices), sizeof(long)),
            Avx2.GatherVector256((long*)values, Vector128.Load(indices + 4), sizeof(long))).As<long, T>();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long Count(ulong* bits, long words)
    {
        long count = 0;
        for (long word = 0; word < words; word++)
        {
            count += BitOperations.PopCount(bits[word]);
        }

        return count;
    }

    /// <summary>Whether every bit of <paramref name="part"/> is in <paramref name="whole"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Contains(ulong* whole, ulong* part, long words)
    {
        for (long word = 0; word < words; word++)
        {
            if ((part[word] & ~whole[word]) != 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// How many of a row's first entries lie so close that they are counted faster as a bitmap, 512 columns at a step, than one
    /// by one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long CrowdedEntries(int* row, long length)
    {
        const int EntriesForStep = 2;
        long best = 0;
        for (long count = 1; count <= length; count++)
        {
            // The gain is in the high half, and grows along a step's entries; so those are never parted.
            var ranked = ((count - (EntriesForStep * ((row[count - 1] >> 9) + 1L))) << 32) | count;
            best += (ranked - best) & ((best - ranked) >> 63);
        }

        return (uint)best;
    }

    /// <summary>The columns that a bitmap shares with a row, which is given both as a bitmap and as a list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static long CountCommon(ulong* bitmap, long words, ulong* rowBits, int* row, long crowded, long length)
    {
        var count = crowded == 0 ? 0 : CountCommon(bitmap, rowBits, Lesser(words, ((row[crowded - 1] >> 9) + 1) * 8L));
        for (int* at = row + crowded, end = row + length; at < end && *at >> 6 < words; at++)
        {
            count += (long)(bitmap[*at >> 6] >> *at) & 1;
        }

        return count;
    }

    /// <summary>Lists those columns in order, with room for one more, and returns how many there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long ListCommon(ulong* bitmap, long words, ulong* rowBits, int* row, long length, int* common)
    {
        var next = common;
        for (var end = row + length; length <= 4 * words && row < end && *row >> 6 < words; row++)
        {
            *next = *row;
            next += (bitmap[*row >> 6] >> *row) & 1;
        }

        for (var word = 0; length > 4 * words && word < words; word++)
        {
            for (var both = bitmap[word] & rowBits[word]; both != 0; both &= both - 1)
            {
                *next++ = (word << 6) + BitOperations.TrailingZeroCount(both);
            }
        }

        return next - common;
    }

    /// <summary>The bits that two bitmaps share, over a multiple of eight words. Nibbles are counted by table lookup.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long CountCommon(ulong* a, ulong* b, long words)
    {
        var table = Vector128.Create((byte)0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
        if (Avx512BW.IsSupported)
        {
            var (counts, nibble, sums) = (Vector512.Create(table), Vector512.Create((byte)15), Vector512<ulong>.Zero);
            for (long word = 0; word < words; word += 8)
            {
                var both = Vector512.Load(a + word) & Vector512.Load(b + word);
                var bytes = Avx512BW.Shuffle(counts, both.AsByte() & nibble) +
                    Avx512BW.Shuffle(counts, (both >> 4).AsByte() & nibble);
                sums += Avx512BW.SumAbsoluteDifferences(bytes, Vector512<byte>.Zero).AsUInt64();
            }

            return (long)Vector512.Sum(sums);
        }

        if (Avx2.IsSupported)
        {
            var (counts, nibble, sums) = (Vector256.Create(table), Vector256.Create((byte)15), Vector256<ulong>.Zero);
            for (long word = 0; word < words; word += 4)
            {
                var both = Vector256.Load(a + word) & Vector256.Load(b + word);
                var bytes = Avx2.Shuffle(counts, both.AsByte() & nibble) + Avx2.Shuffle(counts, (both >> 4).AsByte() & nibble);
                sums += Avx2.SumAbsoluteDifferences(bytes, Vector256<byte>.Zero).AsUInt64();
            }

            return (long)Vector256.Sum(sums);
        }

        long count = 0;
        for (long word = 0; word < words; word++)
        {
            count += BitOperations.PopCount(a[word] & b[word]);
        }

        return count;
    }
}
