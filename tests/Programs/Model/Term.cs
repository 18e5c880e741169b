namespace Fusion.Programs;

/// <summary>
/// A dimension. Two are the same only by reference, never by size, so a program keeps its form when its sizes change.
/// </summary>
internal sealed class Dim(long size)
{
    public static Dim One { get; } = new(1);

    public long Size => size;
}

/// <summary>Rank 0 is a scalar, 1 a vector and 2 a matrix. A vector is one column.</summary>
internal sealed record Shape(int Rank, Dim Rows, Dim Columns)
{
    public static Shape Scalar { get; } = new(0, Dim.One, Dim.One);

    public double Positions => (double)Rows.Size * Columns.Size;

    public Shape Transposed => new(Rank, Columns, Rows);

    public static Shape Of(Dim size) => new(1, size, Dim.One);

    public static Shape Of(Dim rows, Dim columns) => new(2, rows, columns);
}

internal enum Op
{
    Variable, Named, Constant, ScalarOf, Filled,
    Apply, BindFirst, BindSecond, ApplyIndex, Select, Cast,
    EWiseAdd, EWiseMult, EWiseUnion, Infix, FillMissing, Mask, BroadcastRows, BroadcastColumns, Gather,
    Transpose, Product, Kronecker,
    Reduce, Sum, ReduceRows, ReduceColumns, RowCounts, ColumnCounts, Scatter, ArgMin, ArgMax, TopK,
    Extract, Row, Column, AsRow, AsColumn, Diagonal, Stack, Join, Split,
    Structure, Values, Where, Not, And, Or,
}

/// <summary>An expression or a mask. Which of the properties it uses depends on <see cref="Op"/>.</summary>
internal sealed record Term(Op Op, Type Type, Shape Shape, params Term[] Args)
{
    /// <summary>Of a variable, a named expression or a predefined semiring.</summary>
    public string? Name { get; init; }

    public Operator? Operator { get; init; }

    public Operator? Monoid { get; init; }

    /// <summary>A constant; null for an empty scalar.</summary>
    public object? Value { get; init; }

    /// <summary>A diagonal, a row, a column or a count.</summary>
    public long K { get; init; }

    public Selection[] Parts { get; init; } = [];

    /// <summary>Whether it has an entry at every position, on its way to an operation that keeps few of them.</summary>
    public bool IsSpread { get; init; }

    public static Term Constant(object value) => new(Op.Constant, value.GetType(), Shape.Scalar) { Value = value };

    public Term WithArgument(int number, Term argument) =>
        this with { Args = [.. Args[..number], argument, .. Args[(number + 1)..]] };

    /// <summary>This term and all below it.</summary>
    public IEnumerable<Term> Walk() => Args.SelectMany(argument => argument.Walk()).Prepend(this);
}

/// <summary>The indices of an extract or an assign: a list, a strided range, or all of them.</summary>
internal sealed record Selection(long Length, long[]? List = null, long Start = 0, long Step = 1, bool IsAll = false)
{
    /// <summary>Stands in where the sizes drawn allow no selection. The reference drops its statement.</summary>
    public static Selection Impossible { get; } = new(-1);

    public long this[long place] => List?[place] ?? Start + (place * Step);

    public static Selection All(Dim dim) => new(dim.Size, IsAll: true);

    public static Selection Single(long index) => new(1, [index]);

    /// <summary>Maps an index to the places that hold it, in order.</summary>
    public Func<long, IEnumerable<long>> Inverse()
    {
        if (List is not null)
        {
            var places = List.Index().ToLookup(item => item.Item, item => (long)item.Index);
            return index => places[index];
        }

        return index => Math.DivRem(index - Start, Step) is ( >= 0 and var place, 0) && place < Length ? [place] : [];
    }
}
