using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Runtime;

/// <summary>Lists a dense store's entries. Threads take runs of its words, whatever rows those are in.</summary>
internal static unsafe class Packer
{
    /// <summary>Fills a sparse store that has the same shape, and room for the entries.</summary>
    public static void Run(Resources resources, Store store, Store result)
    {
        var words = store.Rows * store.Words;
        var parts = (int)Math.Clamp(((words / 2) + store.Count) / (resources.Grain / 2), 1, resources.Threads);
        var starts = new long[parts];
        long Bound(int part) => words * part / parts;
        resources.For(parts - 1, part => starts[part + 1] = Count(store, Bound(part), Bound(part + 1)));
        for (var part = 1; part < parts; part++)
        {
            starts[part] += starts[part - 1];
        }

        for (var row = words == 0 ? 0 : store.Rows; row <= store.Rows; row++)
        {
            result.Offsets[row] = store.Count;
        }

        resources.For(words == 0 ? 0 : parts, part => List(store, result, Bound(part), Bound(part + 1), starts[part]));
    }

    private static long Count(Store store, long from, long to)
    {
        long CellsBefore(long word) => (word / store.Words * store.Columns) + ((word % store.Words) << 6);
        return store.Bits == null ? CellsBefore(to) - CellsBefore(from) : Bitwise.Count(store.Bits + from, to - from);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void List(Store store, Store result, long from, long to, long next)
    {
        var (indices, source, target, words, columns) = (result.Indices, store.Values, result.Values, store.Words, store.Columns);
        for (var row = from / words; row * words < to; row++)
        {
            var bits = store.Bits == null ? null : store.Bits + (row * words);
            long word = Math.Max(from - (row * words), 0), end = Math.Min(to - (row * words), words);
            if (word == 0)
            {
                result.Offsets[row] = next;
            }

            var first = next;
            for (; word < end; word++)
            {
                while (bits != null && word + 4 < end && Vector256.Load(bits + word) == default)
                {
                    word += 4;
                }

                for (var rest = bits == null ? Bitwise.Below(columns - (word << 6)) : bits[word]; rest != 0; rest &= rest - 1)
                {
                    indices[next++] = (word << 6) + BitOperations.TrailingZeroCount(rest);
                }
            }

            // In a loop of their own the values' cache misses overlap; among the bits' branches each would be waited for.
            for (; first < next && target.Stride != 0; first++)
            {
                target.Set(first, source[(row * columns) + indices[first]]);
            }
        }
    }
}
