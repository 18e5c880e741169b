using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Runtime;

/// <summary>Takes a part out of a store, or puts a store at a part of a larger empty one.</summary>
internal static unsafe class Submatrix
{
    public static Store Extract(Resources resources, Store source, IndexList rows, IndexList columns)
    {
        if (source.IsDense)
        {
            return ExtractDense(resources, source, rows, columns);
        }

        var map = new IndexMap(columns, inverse: true, source.Columns, source.Count);
        if (rows.List is null && source.Slots < rows.Count)
        {
            return Move(resources, source, rows.Count, columns.Count, new(rows, inverse: true, source.Rows, 0), map);
        }

        var result = Store.Compressed(resources, source.Type, rows.Count, columns.Count, hyper: false, rows.Count, source.Iso);
        var origins = resources.Rent(rows.Count, sizeof(long));
        resources.Ranges(rows.Count, rows.Count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            for (var row = from; row < to; row++)
            {
                ((long*)origins.Pointer)[row] = source.SlotOf(rows[row]);
            }
        });
        return Fill(resources, source, result, origins, map);
    }

    public static Store Place(Resources resources, Store source, IndexList rows, IndexList columns, long height, long width)
    {
        var packed = Formats.Compress(resources, source);
        var result = Move(resources, packed, height, width, new(rows, inverse: false, 0, 0), new(columns, inverse: false, 0, 0));
        return Formats.Replace(packed, result);
    }

    /// <summary>Sends each stored row to at most one place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Store Move(Resources resources, Store source, long height, long width, IndexMap rows, IndexMap columns)
    {
        List<(long Row, long Slot)> moves = [];
        for (long slot = 0; slot < source.Slots; slot++)
        {
            if (source.Offsets[slot + 1] > source.Offsets[slot] && rows.First(source.RowAt(slot)) is var row and >= 0)
            {
                moves.Add((row, slot));
            }
        }

        var hyper = Store.SuitsHypersparse(height, moves.Count);
        var result = Store.Compressed(resources, source.Type, height, width, hyper, hyper ? moves.Count : height, source.Iso);
        var origins = resources.Rent(result.Slots, sizeof(long));
        System.Runtime.InteropServices.NativeMemory.Fill(origins.Pointer, (nuint)origins.Length, 0xFF);
        if (hyper && !rows.Ascending)
        {
            moves.Sort();
        }

        for (var k = 0; k < moves.Count; k++)
        {
            ((long*)origins.Pointer)[hyper ? k : moves[k].Row] = moves[k].Slot;
            if (hyper)
            {
                result.RowIds[k] = moves[k].Row;
            }
        }

        return Fill(resources, source, result, origins, columns);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Store Fill(Resources resources, Store source, Store result, Block origins, IndexMap map)
    {
        var work = result.Slots * (1 + (source.Count / (source.Slots + 1)));
        resources.Ranges(
            result.Slots, work, (from, to) => Walk(source, result, (long*)origins.Pointer, map, from, to, write: false));
        var offsets = result.Offsets;
        for (long slot = 1, total = offsets[0] = 0; slot <= result.Slots; slot++)
        {
            offsets[slot] = total += offsets[slot];
        }

        result.WithEntries(resources, result.Offsets[result.Slots]).WithIsoValue(source.Values[0]);
        resources.Ranges(
            result.Slots, work, (from, to) => Walk(source, result, (long*)origins.Pointer, map, from, to, write: true));
        origins.Release();
        if (!map.Ascending)
        {
            RowSorter.Run(resources, result);
        }

        return result;
    }

    /// <summary>
    /// The same where columns only shift: each row is one run of the source. Counting leaves its start in place of its slot.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WalkRuns(Store source, Store result, long* origins, IndexMap map, long from, long to, bool write)
    {
        var (columns, values, indices, target) = (source.Indices, source.Values, result.Indices, write ? result.Values : default);
        var (cutsStart, cutsEnd, shift) = (map.Least > 0, map.Most < source.Columns - 1, map.Shift);
        var inGroups = !source.Wide && !result.Wide && values.Stride % 4 == 0;
        long* offsets = source.Offsets, places = result.Offsets;
        for (var slot = from; slot < to && !write; slot++)
        {
            long at = origins[slot] < 0 ? 0 : offsets[origins[slot]], end = origins[slot] < 0 ? 0 : offsets[origins[slot] + 1];
            origins[slot] = cutsStart ? columns.LowerBound(at, end, map.Least) : at;
            places[slot + 1] = (cutsEnd ? columns.LowerBound(at, end, map.Most + 1) : end) - origins[slot];
        }

        for (var slot = from; slot < to && write; slot++)
        {
            long at = origins[slot], next = places[slot], end = places[slot + 1];

            // Whole groups of eight may run into the rows that this task has yet to write.
            for (; inGroups && next < end && next + 8 <= places[to] && at + 8 <= source.Count; at += 8, next += 8)
            {
                (Vector256.Load((int*)columns.Pointer + at) + Vector256.Create((int)shift)).Store((int*)indices.Pointer + next);
                for (var half = 0; half < values.Stride * 8; half += Vector256<byte>.Count)
                {
                    Vector256.Load(values[at] + half).Store(target[next] + half);
                }
            }

            for (; next < end; at++, next++)
            {
                indices[next] = columns[at] + shift;
                target.Set(next, values[at]);
            }
        }
    }

    /// <summary>Counts each row's entries into the offsets, or writes them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Walk(Store source, Store result, long* origins, IndexMap map, long from, long to, bool write)
    {
        if (map.IsShift)
        {
            WalkRuns(source, result, origins, map, from, to, write);
            return;
        }

        var (columns, values, indices, target) = (source.Indices, source.Values, result.Indices, write ? result.Values : default);
        for (var slot = from; slot < to; slot++)
        {
            if (slot + 8 < to && origins[slot + 8] >= 0 && origins[slot + 4] >= 0 && origins[slot + 1] >= 0)
            {
                // Listed rows are far apart, and so are their columns' places.
                Bitwise.Prefetch(source.Offsets + origins[slot + 8]);
                Bitwise.PrefetchRow((byte*)columns.Pointer + (source.Offsets[origins[slot + 4]] * columns.Size));
                if (write || !map.KeepsAll)
                {
                    map.Prefetch(columns, source.Offsets[origins[slot + 1]], source.Offsets[origins[slot + 1] + 1]);
                }
            }

            var (at, end) = origins[slot] < 0 ? (0, 0) : (source.Offsets[origins[slot]], source.Offsets[origins[slot] + 1]);
            at = map.Least > 0 ? columns.LowerBound(at, end, map.Least) : at;
            end = map.Most < source.Columns - 1 ? columns.LowerBound(at, end, map.Most + 1) : end;
            var next = write ? result.Offsets[slot] : 0;
            if (map.KeepsAll && !write)
            {
                next = end - at;
            }
            else
            {
                for (; at < end; at++)
                {
                    for (var place = map.First(columns[at]); place >= 0; place = map.Next(place), next++)
                    {
                        if (write)
                        {
                            indices[next] = place;
                            target.Set(next, values[at]);
                        }
                    }
                }
            }

            if (!write)
            {
                result.Offsets[slot + 1] = next;
            }
        }
    }

    private static Store ExtractDense(Resources resources, Store source, IndexList rows, IndexList columns)
    {
        var full = source.Format == StorageFormat.Full;
        var result = Store.Dense(resources, source.Type, rows.Count, columns.Count, full, source.Iso)
            .WithIsoValue(source.Values[0]);
        var (words, count) = (full && source.Iso ? 0 : result.Words, 0L);
        resources.Ranges(rows.Count * words, rows.Count * words * 64,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var (values, target, found) = (source.Values, result.Values, 0L);
            for (var word = from; word < to; word++)
            {
                var (row, bits) = (word / words, 0UL);
                for (long column = (word % words) << 6, end = Math.Min(column + 64, columns.Count); column < end; column++)
                {
                    if (source.Find(rows[row], columns[column]) is var at and >= 0)
                    {
                        target.Set((row * columns.Count) + column, values[at]);
                        (bits, found) = (bits | (1UL << (int)column), found + 1);
                    }
                }

                if (!full)
                {
                    result.Bits[word] = bits;
                }
            }

            Interlocked.Add(ref count, found);
        });
        result.Count = full ? result.Count : count;
        return result;
    }
}
