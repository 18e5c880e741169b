using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Builds in one pass from tuples that are already in order, checking that they are as it copies them.</summary>
internal static unsafe class OrderedBuilder
{
    private const int Sampled = 32;

    /// <summary>Null if the tuples are out of order, repeat, are out of range, or are seen to change.</summary>
    public static Store? TryRun(Resources resources, Type type, long rows, long columns, Tuples tuples)
    {
        if (tuples.Mirrored || tuples.Count < Sampled || !LooksOrdered(tuples))
        {
            return null;
        }

        var store = Store.Compressed(resources, type, rows, columns, hyper: false, rows, tuples.Values.Stride == 0);
        var filled = false;
        try
        {
            filled = TryFill(resources, store.WithEntries(resources, tuples.Count).WithIsoValue(tuples.Values[0]), tuples);
            return filled ? store : null;
        }
        finally
        {
            if (!filled)
            {
                store.Release();
            }
        }
    }

    private static (long Row, long Column) At(Tuples tuples, long k) => (tuples.Rows?[k] ?? 0, tuples.Columns[k]);

    private static bool LooksOrdered(Tuples tuples)
    {
        var step = tuples.Count / Sampled;
        return Enumerable.Range(1, Sampled - 1)
            .All(sample => At(tuples, (sample - 1) * step).CompareTo(At(tuples, sample * step)) < 0);
    }

    private static bool TryFill(Resources resources, Store store, Tuples tuples)
    {
        // Two parts must agree on the entry between them, or some offsets would be written by neither. So it is read once.
        Dictionary<long, (long Row, long Column)> seams = new() { [0] = (-1, -1) };
        (long, long) Before(long k)
        {
            lock (seams)
            {
                return seams.TryGetValue(k, out var entry) ? entry : seams[k] = At(tuples, k - 1);
            }
        }

        var failed = false;
        resources.Ranges(tuples.Count, tuples.Count, (from, to) =>
        {
            if (!failed && !Copy(store, tuples, from, to, Before(from), Before(to)))
            {
                failed = true;
            }
        });
        return !failed;
    }

    /// <summary>
    /// Each part writes the offsets of the rows that start in it, and the last part those after. Its entries must follow
    /// <paramref name="before"/> and end with <paramref name="last"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Copy(Store store, Tuples tuples, long from, long to, (long, long) before, (long, long) last)
    {
        var (rows, columns, indices) = (tuples.Rows.GetValueOrDefault(), tuples.Columns, store.Indices);
        var (height, width) = (store.Rows, (ulong)store.Columns);
        var offsets = store.Offsets;
        var (lastRow, lastColumn) = before;
        for (var k = from; k < to; k++)
        {
            long row = rows.Pointer == null ? 0 : rows[k], column = columns[k];
            if (row != lastRow || row < 0)
            {
                if (row < lastRow || lastRow < -1 || (ulong)row >= (ulong)height)
                {
                    return false;
                }

                for (lastColumn = -1; lastRow < row;)
                {
                    offsets[++lastRow] = k;
                }
            }

            if (column <= lastColumn || (ulong)column >= width)
            {
                return false;
            }

            indices[k] = lastColumn = column;
        }

        if ((lastRow, lastColumn) != last)
        {
            return false;
        }

        while (to == tuples.Count && lastRow < height)
        {
            offsets[++lastRow] = to;
        }

        store.Values.Set(from, tuples.Values, from, to - from);
        return true;
    }
}
