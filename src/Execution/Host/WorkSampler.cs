using System.Numerics;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>
/// Counts the terms that each direction of a product would form. Means mislead on skewed graphs, where a frontier of ten hubs has
/// a million edges, so operands that exist are sampled: all of a small one's entries, and evenly spread ones of a large one's.
/// </summary>
internal static unsafe class WorkSampler
{
    /// <summary>Masks are shallow; this only keeps a deep one from being walked for every sample.</summary>
    private const int DeepestMask = 8;

    /// <summary>How far a sample looks along a bitmap's row for its next entry.</summary>
    private const int FarthestBit = 4096;

    /// <summary>The terms of an unmasked product, given the right factor by row or else by column.</summary>
    [SkipLocalsInit]
    public static double PushTerms(in OperandFacts left, in OperandFacts right, bool isByRow)
    {
        if (left.Format == StorageFormat.Full)
        {
            return (double)left.Rows * right.Count;
        }

        var meanRow = isByRow ? right.MeanRow : (double)right.Count / Math.Max(Math.Min(right.Columns, right.Count), 1);
        var meanServes = isByRow
            ? left.Count > Thresholds.FewRows && right.LongestRow <= Thresholds.EvenRows * meanRow
            : right.Count < Thresholds.LeastSortedSample;
        if (meanServes || right.Measured is not { IsDense: false } matrix ||
            SampleColumns(left, stackalloc long[Thresholds.Samples]) is not { IsEmpty: false } inner)
        {
            return left.Count * meanRow;
        }

        return left.Count * (isByRow
            ? MeanLength(matrix, inner, long.MaxValue)
            : Math.Max(meanRow, MeanColumnLength(right, inner)));
    }

    /// <summary>Both directions' work, for the cost model.</summary>
    /// <param name="choice">The choice so far, with the terms of an unmasked push.</param>
    /// <param name="left">The left factor.</param>
    /// <param name="right">The right factor, either way round.</param>
    /// <param name="byColumn">Its columns, if they can be sampled.</param>
    /// <param name="maskDrivers">The sparse operands that cover the mask, if any do.</param>
    public static ProductWork Weigh(
        HostChoice choice, in OperandFacts left, in OperandFacts right, Store? byColumn, uint? maskDrivers)
    {
        var (kernel, isVector, pushed) = (choice.Draft, choice.IsVector, choice.ProductTerms);
        var (producer, positions) = (kernel.Specialized.Producer!, (double)choice.Rows * choice.Columns);

        // How far a dot product reads at most. With early exit it ends at its first term, and one entry in so many gives a term.
        var stops =
            Dot.StopsAtFirst(kernel.Specialized, producer) || (producer.EarlyExit && producer.Multiply.Type == typeof(bool));
        var longest = stops ? right.Count * (double)choice.Rows / Math.Max(pushed, 1) : double.MaxValue;
        if (right.IsDense || !isVector)
        {
            longest = Math.Min(longest, left.MeanRow * (right.IsDense ? 1 : Thresholds.GallopRatio));
        }

        // How many dot products there are, and their mean length.
        var (dots, length) = (positions, Math.Min((double)right.Count / choice.Columns, longest));
        if (maskDrivers is { } drivers)
        {
            var wanted = byColumn is null || drivers == 0
                ? []
                : SampleColumns(choice.Operands[BitOperations.TrailingZeroCount(drivers)], new long[Thresholds.Samples]);
            dots = choice.Entries(drivers);
            length = !wanted.IsEmpty ? MeanLength(byColumn!, wanted, longest)
                : isVector ? length
                : Math.Max(length, pushed / Math.Max(left.Count, 1));
        }
        else if (isVector && producer.Mask != Term.True)
        {
            (dots, length) = SampleMask(choice, producer.Mask, byColumn, length, longest);
        }

        var termCost = !isVector ? kernel.CountsTerms ? Thresholds.CountedTermCost : 1
            : stops || pushed > Thresholds.NearlyAllTerms * right.Count ? 1
            : Thresholds.TestedTermCost;
        var finding = maskDrivers is null ? positions / Thresholds.ColumnsForPulledTerm : 0;
        var marking = isVector ? 0 : left.Count;
        var pushTerms = right.Format == StorageFormat.Full && !isVector ? pushed / Thresholds.LaneGain : pushed;
        return new(isVector ? 1 : 2, left.Count, pushTerms, dots, (dots * length * termCost) + finding + marking);
    }

    /// <summary>Tries a vector's dense mask at some positions.</summary>
    private static (double Dots, double Length) SampleMask(
        HostChoice choice, Term mask, Store? byColumn, double mean, double longest)
    {
        var samples = (int)Math.Min(choice.Columns, Thresholds.MaskSamples);
        double admitted = 0, terms = 0;
        for (var sample = 0; sample < samples; sample++)
        {
            var column = Place(sample, samples, choice.Columns);
            var length =
                Admits(choice, mask, column, DeepestMask) == false ? 0 : byColumn is null ? mean : Length(byColumn, column);
            admitted += length > 0 ? 1 : 0;
            terms += Math.Min(length, longest);
        }

        return (admitted * choice.Columns / samples, terms / Math.Max(admitted, 1));
    }

    /// <summary>Null where the answer depends on values, or on an operand that does not exist yet.</summary>
    private static bool? Admits(HostChoice choice, Term term, long column, int depth) => depth == 0 ? null : term.Kind switch
    {
        TermKind.Present when choice.Kernels.IsAligned(term.Number) && choice.Operands[term.Number].Measured is { } store =>
            store.Find(0, column) >= 0,
        TermKind.Not => !Admits(choice, term[0], column, depth - 1),
        TermKind.And => Admits(choice, term[0], column, depth - 1) & Admits(choice, term[1], column, depth - 1),
        TermKind.Or => Admits(choice, term[0], column, depth - 1) | Admits(choice, term[1], column, depth - 1),
        _ => null,
    };

    private static long Length(Store store, long row) => store.IsDense ? store.Count / store.Rows
        : store.SlotOf(row) is >= 0 and var slot ? store.Offsets[slot + 1] - store.Offsets[slot]
        : 0;

    private static double MeanLength(Store store, ReadOnlySpan<long> rows, double longest)
    {
        double sum = 0;
        foreach (var row in rows)
        {
            sum += Math.Min(Length(store, row), longest);
        }

        return sum / rows.Length;
    }

    /// <summary>Without a transpose, a column's length shows in how often a sample of the entries lands in it.</summary>
    [SkipLocalsInit]
    private static double MeanColumnLength(in OperandFacts matrix, scoped ReadOnlySpan<long> columns)
    {
        var landed = SampleColumns(matrix, stackalloc long[Thresholds.Samples]);
        landed.Sort();
        double hits = 0;
        fixed (long* sorted = landed)
        {
            foreach (var column in columns)
            {
                var first = Search.LowerBound(sorted, 0, landed.Length, column);
                hits += Search.LowerBound(sorted, first, landed.Length, column + 1) - first;
            }
        }

        return hits / columns.Length / landed.Length * matrix.Count;
    }

    /// <summary>The columns of some entries; none if there is nothing to look at.</summary>
    private static Span<long> SampleColumns(scoped in OperandFacts operand, Span<long> buffer)
    {
        var (store, transpose) = (operand.Measured, operand.MeasuredTranspose);
        var samples = store is null && transpose is not { IsDense: false } ? 0 : (int)Math.Min(operand.Count, buffer.Length);
        for (var sample = 0; sample < samples; sample++)
        {
            var entry =
                Place(sample, samples, store is { IsDense: true } ? Store.Cells(store.Rows, store.Columns) : operand.Count);
            buffer[sample] =
                store is null ? RowOf(transpose!, entry) : store.IsDense ? NextColumn(store, entry) : store.Indices[entry];
        }

        return buffer[..samples];
    }

    private static long RowOf(Store compressed, long entry) =>
        compressed.RowAt(Search.LowerBound(compressed.Offsets, 0, compressed.Slots, entry + 1) - 1);

    private static long NextColumn(Store dense, long position)
    {
        var (row, column) = Math.DivRem(position, dense.Columns);
        var end = Math.Min(column + FarthestBit, dense.Columns);
        return dense.Bits == null
            ? column
            : Math.Min(Bitwise.Next(dense.Bits + (row * dense.Words), column, end), dense.Columns - 1);
    }

    /// <summary>
    /// A place in each of so many equal stretches, jittered by the golden ratio so that it cannot follow a grid.
    /// </summary>
    private static long Place(int sample, int samples, long length) =>
        samples == length ? sample : Math.Min((long)((sample + (sample * 0.6180339887 % 1)) * length / samples), length - 1);
}
