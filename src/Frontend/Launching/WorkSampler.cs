using System.Numerics;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Counts the real edges that each direction would visit: all of a small operand's, and evenly spread samples of a large one's.
/// </summary>
internal static unsafe class WorkSampler
{
    private const int Samples = 1024;
    private const int MaskSamples = 256;

    /// <summary>With fewer entries, sorting a sample of them costs more than either direction.</summary>
    private const int FewEntries = 256;

    /// <summary>The terms of an unmasked product, given the right factor by row, by column, or both.</summary>
    [SkipLocalsInit]
    public static double PushTerms(Store left, Store? byRow, Store? byColumn)
    {
        var any = byRow ?? byColumn!;
        var mean = (double)any.Count / Math.Max(byRow?.Slots ?? Math.Min(any.Columns, any.Count), 1);
        if (left.Format == StorageFormat.Full)
        {
            return (double)left.Rows * any.Count;
        }

        if (left.Count == 0 || any.Count == 0 || any.IsDense || (byRow is null && any.Count < FewEntries) ||
            (left.Count > 16 && byRow is not null && byRow.Views.LongestRow <= 4 * mean))
        {
            return left.Count * mean;
        }

        Span<long> buffer = stackalloc long[Samples];
        var inner = Sample(left, buffer);
        if (byRow is not null)
        {
            return left.Count * MeanLength(byRow, inner, long.MaxValue);
        }

        // The chance that an entry of each factor has the same inner index.
        Span<long> otherBuffer = stackalloc long[Samples];
        var other = Sample(any, otherBuffer);
        other.Sort();
        double meetings = 0;
        fixed (long* sorted = other)
        {
            foreach (var k in inner)
            {
                meetings += Search.LowerBound(sorted, 0, other.Length, k + 1) - Search.LowerBound(sorted, 0, other.Length, k);
            }
        }

        return left.Count * Math.Max(mean, meetings / inner.Length / other.Length * any.Count);
    }

    public static ProductWork Weigh(Setup setup, Store left, Store stored, Store? byColumn, uint? cover)
    {
        var (variant, vector) = (setup.Current, setup.Variant.Has(Traits.Vector));
        var producer = variant.Kernel.Producer!;
        var (cells, meanLeft) = ((double)setup.Rows * setup.Columns, (double)left.Count / Math.Max(left.Slots, 1));
        var pushTerms = stored.Format == StorageFormat.Full && !vector ? setup.Terms / 8 : setup.Terms;

        // With early exit a dot product ends at its first term, and one entry in so many gives a term.
        var stops = Dot.StopsAtFirst(variant.Kernel, producer) || (producer.EarlyExit && producer.Multiply.Type == typeof(bool));
        var longest = stops ? stored.Count * (double)setup.Rows / Math.Max(setup.Terms, 1) : double.MaxValue;
        longest = Math.Min(longest, stored.IsDense ? meanLeft : vector ? longest : 32 * meanLeft);
        var (candidates, length) = (cells, Math.Min((double)stored.Count / setup.Columns, longest));
        if (cover is { } drivers)
        {
            candidates = setup.Entries(drivers);
            length = byColumn is null || drivers == 0
                ? vector ? length : Math.Max(length, setup.Terms / Math.Max(left.Count, 1))
                : MeanLength(byColumn, Sample(setup.Stores[BitOperations.TrailingZeroCount(drivers)]!, new long[Samples]),
                    longest);
        }
        else if (vector && producer.Mask != Terms.True)
        {
            (candidates, length) = SampleMask(setup, producer.Mask, byColumn, length, longest);
        }

        // Testing a vector's bitmap for each entry mispredicts; counting against a marked row does not branch at all.
        var weight = !vector ? variant.Counts ? 0.5 : 1 : stops || 2 * setup.Terms > 1.9 * stored.Count ? 1 : 2;
        return new(vector ? 1 : 2, left.Count, pushTerms, candidates,
            (candidates * length * weight) + (cover is null ? cells / 32 : 0) + (vector ? 0 : left.Count));
    }

    private static (double Candidates, double Length) SampleMask(
        Setup setup, Term mask, Store? byColumn, double mean, double longest)
    {
        var samples = (int)Math.Min(setup.Columns, MaskSamples);
        double admitted = 0, terms = 0;
        for (var sample = 0; sample < samples; sample++)
        {
            var column = Spread(sample, samples, setup.Columns);
            if (Admits(setup, mask, column, depth: 8) != false &&
                (byColumn is null ? mean : Length(byColumn, column)) is > 0 and var length)
            {
                (admitted, terms) = (admitted + 1, terms + Math.Min(length, longest));
            }
        }

        return (admitted * setup.Columns / samples, terms / Math.Max(admitted, 1));
    }

    /// <summary>Null where the answer depends on values.</summary>
    private static bool? Admits(Setup setup, Term term, long column, int depth) => depth == 0 ? null : term.Kind switch
    {
        TermKind.Present when setup.Spec.Operands[term.Number].Access == Access.Aligned =>
            setup.Stores[term.Number]!.Find(0, column) >= 0,
        TermKind.Not => !Admits(setup, term[0], column, depth - 1),
        TermKind.And => Admits(setup, term[0], column, depth - 1) & Admits(setup, term[1], column, depth - 1),
        TermKind.Or => Admits(setup, term[0], column, depth - 1) | Admits(setup, term[1], column, depth - 1),
        _ => null,
    };

    /// <summary>A place in each of so many equal stretches, jittered so that it cannot fall in step with a grid.</summary>
    private static long Spread(int sample, int samples, long length) =>
        samples == length ? sample : Math.Min((long)((sample + (sample * 0.6180339887 % 1)) * length / samples), length - 1);

    private static long Length(Store store, long row) =>
        store.IsDense ? store.Count / store.Rows : store.SlotOf(row) is >= 0 and var slot
            ? store.Offsets[slot + 1] - store.Offsets[slot]
            : 0;

    private static double MeanLength(Store store, ReadOnlySpan<long> rows, double longest)
    {
        double sum = 0;
        foreach (var row in rows)
        {
            sum += Math.Min(Length(store, row), longest);
        }

        return sum / Math.Max(rows.Length, 1);
    }

    /// <summary>The columns of some entries.</summary>
    private static Span<long> Sample(Store store, Span<long> buffer)
    {
        var samples = (int)Math.Min(store.Count, buffer.Length);
        for (var sample = 0; sample < samples; sample++)
        {
            if (store.IsDense)
            {
                var (row, column) = Math.DivRem(Spread(sample, samples, Store.Cells(store.Rows, store.Columns)), store.Columns);
                var next = store.Bits == null
                    ? column
                    : Bitwise.Next(store.Bits + (row * store.Words), column, Math.Min(column + 4096, store.Columns));
                buffer[sample] = Math.Min(next, store.Columns - 1);
            }
            else
            {
                buffer[sample] = store.Indices[Spread(sample, samples, store.Count)];
            }
        }

        return buffer[..samples];
    }
}
