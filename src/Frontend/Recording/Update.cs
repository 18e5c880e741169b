using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>How a value goes into a container: C&lt;M&gt; ⊙= x, written as element-wise nodes over the old version.</summary>
internal readonly record struct Update<T>(Recipe? Mask, BinaryOp? Accumulate, bool Replace)
    where T : unmanaged
{
    /// <summary>The new value of the whole; <paramref name="value"/> may be a scalar.</summary>
    public Recipe Whole(Recipe old, Recipe value)
    {
        value = Fit(value, old.Rank, old.Rows, old.Columns, old);
        var mask = Mask is null ? null : Algebra.Like(old, Mask, "mask");
        if (Accumulate is not null)
        {
            // The mask comes first, so that the accumulator sees only the pairs that it admits.
            var sum = Algebra.Union(old, mask is null ? value : Algebra.Mask(value, mask), Accumulator());
            return mask is not null && Replace ? Algebra.Mask(sum, mask) : sum;
        }

        value = Algebra.Cast<T>(value);
        return mask is null ? value
            : Replace || old.Cell.Operation.Kind == NodeKind.Empty ? Algebra.Mask(value, mask)
            : Algebra.Choose(mask, value, old);
    }

    /// <summary>Into a part, with a mask shaped like the whole.</summary>
    public Recipe Part(Recipe old, IndexList rows, IndexList columns, Recipe value)
    {
        if (Region(old, rows, columns) is not { } region)
        {
            return Whole(old, value);
        }

        var placed = value.Rank == 0 &&
            (old.Rank == 1 || (Mask is not null && Store.Cells(rows.Count, columns.Count) > Thresholds.LongestListedRange))
            ? Algebra.Mask(Algebra.Spread(value, old.Rank, old.Rows, old.Columns), region)
            : Shapes.Place(Fit(value, old.Rank, rows.Count, columns.Count, null), rows, columns, old.Rows, old.Columns);
        if (Accumulate is not null)
        {
            return Whole(old, placed);
        }

        var changed = Mask is null || Replace ? region : Algebra.Mask(region, Mask, Marks.IsMask);
        var result = Algebra.Choose(changed, Algebra.Cast<T>(placed), old);
        return Mask is not null && Replace ? Algebra.Mask(result, Mask) : result;
    }

    /// <summary>Into a part, with a mask shaped like the part.</summary>
    public Recipe Block(Recipe old, IndexList rows, IndexList columns, Recipe value) =>
        default(Update<T>).Part(
            old, rows, columns, Mask is null && Accumulate is null ? value : Whole(Shapes.Extract(old, rows, columns), value));

    private static Recipe Fit(Recipe value, int rank, long rows, long columns, Recipe? whole) =>
        value.Rank == 0 ? Algebra.Spread(value, rank, rows, columns)
        : (value.Rows, value.Columns) == (rows, columns) ? value
        : throw Algebra.Mismatch(
            $"Cannot assign {value.Cell.Shape} to {(whole?.Cell ?? new(new(default, typeof(T), rank), rows, columns, [])).Shape}.");

    /// <summary>The mask of a part, or null if it is the whole.</summary>
    private static Recipe? Region(Recipe old, IndexList rows, IndexList columns)
    {
        Recipe? Along(NodeKind kind, IndexList indices, long extent) =>
            indices.IsAll(extent) ? null : old.Rank == 1
                ? Members(indices, extent)
                : Algebra.Broadcast(kind, Members(indices, extent), old);
        var (a, b) = (Along(NodeKind.BroadcastRows, rows, old.Rows), Along(NodeKind.BroadcastColumns, columns, old.Columns));
        var inRows = rows.Count > Thresholds.LongestListedRange && a is not null ? InRange(old, rows, Term.Row) : a;
        var inColumns = columns.Count > Thresholds.LongestListedRange && b is not null
            ? InRange(old, columns, old.Rank == 1 ? Term.Row : Term.Column)
            : b;
        return inRows is null || inColumns is null ? inRows ?? inColumns : Algebra.Mask(inRows, inColumns, Marks.IsMask);

        Recipe InRange(Recipe like, IndexList range, Term index) =>
            range.List is not null ? (range == rows ? a : b)! : Algebra.Select(
            Algebra.Spread(Recipe.Literal(true), like.Rank, like.Rows, like.Columns), RangeTest(index), Marks.IsMask,
            Recipe.Literal(Math.Min(range[0], range[range.Count - 1])),
            Recipe.Literal(Math.Max(range[0], range[range.Count - 1])),
            Recipe.Literal(Math.Abs(range.Step)));
    }

    private static Recipe Members(IndexList indices, long extent) =>
        Shapes.Place(Algebra.Spread(Recipe.Literal(true), 1, 1, indices.Count), IndexList.All(1), indices, 1, extent);

    private static Operator RangeTest(Term index)
    {
        Term least = Term.Argument(1, typeof(long)), most = Term.Argument(2, typeof(long)),
            step = Term.Argument(3, typeof(long));
        var onStep = Term.Binary(TermKind.Equal,
            Term.Binary(TermKind.Modulo, Term.Binary(TermKind.Subtract, index, least), step), Term.Constant(0L));
        var between = Term.And(
            Term.Binary(TermKind.LessOrEqual, least, index), Term.Binary(TermKind.LessOrEqual, index, most));
        return new(new("in range", Term.And(between, onStep), [typeof(bool), typeof(long), typeof(long), typeof(long)], []));
    }

    private Operator Accumulator()
    {
        Algebra.RequireCast(Accumulate!.ResultType, typeof(T));
        return Accumulate.ElementWise.To(typeof(T));
    }
}
