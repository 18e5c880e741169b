using System.Linq.Expressions;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// An immutable, anonymous matrix, which the planner is free never to store. Once it has been evaluated and an operand has
/// changed, using it throws; <see cref="Keep"/> gives a container that lasts.
/// </summary>
/// <typeparam name="TValue">The type of the entries.</typeparam>
public class MatrixExpr<TValue> : Expr
    where TValue : unmanaged
{
    private readonly Recipe? recipe;

    internal MatrixExpr(Recipe? recipe) => this.recipe = recipe?.AsExpression<TValue>();

    /// <summary>The number of rows.</summary>
    public long Rows => Shape.Rows;

    /// <summary>The number of columns.</summary>
    public long Columns => Shape.Columns;

    /// <summary>The transpose. Products and reductions read it at no cost.</summary>
    public MatrixExpr<TValue> T => new(Algebra.Transpose(Recipe));

    /// <summary>The mask that admits where there is an entry.</summary>
    public MatrixMask Structure => new(Algebra.Structure(Recipe));

    /// <summary>The mask that admits where there is an entry other than zero.</summary>
    public MatrixMask Values => new(Algebra.NonZero(Recipe));

    internal override Recipe Recipe => recipe!;

    private protected virtual Cell Shape => recipe!.Cell;

    /// <summary>The sum on the union.</summary>
    public static MatrixExpr<TValue> operator +(MatrixExpr<TValue> x, MatrixExpr<TValue> y) =>
        new(Algebra.Union(Of(x), Of(y), BinaryOp.Plus<TValue>()));

    /// <summary>The difference on the union; a missing side counts as zero.</summary>
    public static MatrixExpr<TValue> operator -(MatrixExpr<TValue> x, MatrixExpr<TValue> y) =>
        new(Algebra.PaddedUnion(Of(x), Of(y), BinaryOp.Minus<TValue>(), Monoid.ZeroOf<TValue>(), Monoid.ZeroOf<TValue>()));

    /// <summary>The product on the intersection.</summary>
    public static MatrixExpr<TValue> operator *(MatrixExpr<TValue> x, MatrixExpr<TValue> y) =>
        new(Algebra.Intersect(Of(x), Of(y), BinaryOp.Times<TValue>()));

    /// <summary>The quotient on the intersection.</summary>
    public static MatrixExpr<TValue> operator /(MatrixExpr<TValue> x, MatrixExpr<TValue> y) =>
        new(Algebra.Intersect(Of(x), Of(y), BinaryOp.Divide<TValue>()));

    /// <summary>Each entry + a value.</summary>
    public static MatrixExpr<TValue> operator +(MatrixExpr<TValue> x, TValue value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<TValue>(), Recipe.Literal(value)));

    /// <summary>A value + each entry.</summary>
    public static MatrixExpr<TValue> operator +(TValue value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<TValue>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry + a lazy scalar.</summary>
    public static MatrixExpr<TValue> operator +(MatrixExpr<TValue> x, Scalar<TValue> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<TValue>(), Of(value)));

    /// <summary>A lazy scalar + each entry.</summary>
    public static MatrixExpr<TValue> operator +(Scalar<TValue> value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<TValue>().Swapped, Of(value)));

    /// <summary>Each entry - a value.</summary>
    public static MatrixExpr<TValue> operator -(MatrixExpr<TValue> x, TValue value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<TValue>(), Recipe.Literal(value)));

    /// <summary>A value - each entry.</summary>
    public static MatrixExpr<TValue> operator -(TValue value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<TValue>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry - a lazy scalar.</summary>
    public static MatrixExpr<TValue> operator -(MatrixExpr<TValue> x, Scalar<TValue> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<TValue>(), Of(value)));

    /// <summary>A lazy scalar - each entry.</summary>
    public static MatrixExpr<TValue> operator -(Scalar<TValue> value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<TValue>().Swapped, Of(value)));

    /// <summary>Each entry * a value.</summary>
    public static MatrixExpr<TValue> operator *(MatrixExpr<TValue> x, TValue value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<TValue>(), Recipe.Literal(value)));

    /// <summary>A value * each entry.</summary>
    public static MatrixExpr<TValue> operator *(TValue value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<TValue>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry * a lazy scalar.</summary>
    public static MatrixExpr<TValue> operator *(MatrixExpr<TValue> x, Scalar<TValue> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<TValue>(), Of(value)));

    /// <summary>A lazy scalar * each entry.</summary>
    public static MatrixExpr<TValue> operator *(Scalar<TValue> value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<TValue>().Swapped, Of(value)));

    /// <summary>Each entry / a value.</summary>
    public static MatrixExpr<TValue> operator /(MatrixExpr<TValue> x, TValue value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<TValue>(), Recipe.Literal(value)));

    /// <summary>A value / each entry.</summary>
    public static MatrixExpr<TValue> operator /(TValue value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<TValue>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry / a lazy scalar.</summary>
    public static MatrixExpr<TValue> operator /(MatrixExpr<TValue> x, Scalar<TValue> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<TValue>(), Of(value)));

    /// <summary>A lazy scalar / each entry.</summary>
    public static MatrixExpr<TValue> operator /(Scalar<TValue> value, MatrixExpr<TValue> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<TValue>().Swapped, Of(value)));

    /// <summary>Each entry negated.</summary>
    public static MatrixExpr<TValue> operator -(MatrixExpr<TValue> x) => new(Algebra.Apply(Of(x), UnaryOp.Negate<TValue>()));

    /// <summary>A container that holds this value, still pending.</summary>
    public Matrix<TValue> Keep() => new(new Versions<TValue>(Recipe));

    /// <summary>The same in another context. Stored entries are shared, not copied.</summary>
    public Matrix<TValue> In(Context context) =>
        new(new Versions<TValue>(Recipe, context ?? throw new ArgumentNullException(nameof(context))));

    /// <summary>Computes the value, and returns a new container that holds it.</summary>
    public Matrix<TValue> Wait(CancellationToken cancellationToken = default)
    {
        var result = Keep();
        try
        {
            WaitAll([result], cancellationToken);
            return result;
        }
        catch
        {
            result.Dispose();
            throw;
        }
    }

    /// <summary>The same on another thread. The value is the one that this has now.</summary>
    public async Task<Matrix<TValue>> WaitAsync(CancellationToken cancellationToken = default)
    {
        using var kept = Keep();
        return await Task.Run(() => kept.Wait(cancellationToken), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>The number of entries, computed now.</summary>
    public virtual long Count() => new Scalar<long>(Algebra.Count(NodeKind.Reduce, Recipe)).Wait();

    /// <summary>The mask that admits where an entry passes a test.</summary>
    public MatrixMask Where(Expression<Func<TValue, bool>> test) => new(Algebra.Where(Recipe, UnaryOp.Create(test)));

    /// <summary>The entries that a mask admits.</summary>
    public MatrixExpr<TValue> Mask(MatrixMask mask) => new(Algebra.Mask(Recipe, MatrixMask.Of(mask)));

    /// <summary>Each entry cast by GraphBLAS's rules: floats saturate on their way to an integer, and NaN becomes 0.</summary>
    public MatrixExpr<TResult> Cast<TResult>()
        where TResult : unmanaged => Apply(UnaryOp.Identity<TResult>());

    /// <summary>An operator on each entry.</summary>
    public MatrixExpr<TResult> Apply<TResult>(UnaryOp<TResult> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op));

    /// <summary>An operator on each entry and its position.</summary>
    public MatrixExpr<TResult> Apply<TResult>(IndexOp<TResult> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op));

    /// <summary>A lambda on each entry.</summary>
    public MatrixExpr<TResult> Apply<TResult>(Expression<Func<TValue, TResult>> op)
        where TResult : unmanaged => Apply(UnaryOp.Create(op));

    /// <summary>A lambda on each entry and its row and column.</summary>
    public MatrixExpr<TResult> Apply<TResult>(Expression<Func<TValue, long, long, TResult>> op)
        where TResult : unmanaged => Apply(new IndexOp<TResult>(LambdaReader.Read(op, 1)));

    /// <summary>op(entry, value) for each entry.</summary>
    public MatrixExpr<TResult> Apply<TOther, TResult>(BinaryOp<TResult> op, TOther value)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op, Recipe.Literal(value)));

    /// <summary>op(value, entry) for each entry.</summary>
    public MatrixExpr<TResult> Apply<TOther, TResult>(TOther value, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op?.ElementWise.Swapped!, Recipe.Literal(value)));

    /// <summary>op(entry, value) for each entry; an empty scalar leaves none.</summary>
    public MatrixExpr<TResult> Apply<TOther, TResult>(BinaryOp<TResult> op, Scalar<TOther> value)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op, Of(value)));

    /// <summary>op(value, entry) for each entry; an empty scalar leaves none.</summary>
    public MatrixExpr<TResult> Apply<TOther, TResult>(Scalar<TOther> value, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op?.ElementWise.Swapped!, Of(value)));

    /// <summary>The entries that pass an operator.</summary>
    public MatrixExpr<TValue> Select(IndexOp<bool> test) => new(Algebra.Select(Recipe, test));

    /// <summary>The entries that pass a lambda.</summary>
    public MatrixExpr<TValue> Select(Expression<Func<TValue, bool>> test) => new(Algebra.Select(Recipe, UnaryOp.Create(test)));

    /// <summary>The entries that pass a lambda of the value and its row and column.</summary>
    public MatrixExpr<TValue> Select(Expression<Func<TValue, long, long, bool>> test) =>
        Select(new IndexOp<bool>(LambdaReader.Read(test, 1)));

    /// <summary>These entries, and a value at every other position.</summary>
    public MatrixExpr<TValue> FillMissing(TValue value) => new(Algebra.Fallback(Recipe, Recipe.Literal(value)));

    /// <summary>These entries, and a lazy scalar at every other position.</summary>
    public MatrixExpr<TValue> FillMissing(Scalar<TValue> value) => new(Algebra.Fallback(Recipe, Of(value)));

    /// <summary>These entries, and the other's where these are missing.</summary>
    public MatrixExpr<TValue> FillMissing(MatrixExpr<TValue> other) => new(Algebra.Fallback(Recipe, Of(other)));

    /// <summary>The operator where both have an entry, and otherwise the one entry.</summary>
    public MatrixExpr<TResult> EWiseAdd<TOther, TResult>(MatrixExpr<TOther> other, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Union(Recipe, Of(other), op));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> EWiseAdd<TOther, TResult>(MatrixExpr<TOther> other, Expression<Func<TValue, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseAdd(other, BinaryOp.Create(op));

    /// <summary>The operator where both have an entry.</summary>
    public MatrixExpr<TResult> EWiseMult<TOther, TResult>(MatrixExpr<TOther> other, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Intersect(Recipe, Of(other), op));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> EWiseMult<TOther, TResult>(MatrixExpr<TOther> other, Expression<Func<TValue, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseMult(other, BinaryOp.Create(op));

    /// <summary>The operator on the union, with a default for each missing side.</summary>
    public MatrixExpr<TResult> EWiseUnion<TOther, TResult>(
        MatrixExpr<TOther> other, BinaryOp<TResult> op, TValue leftDefault, TOther rightDefault)
        where TOther : unmanaged
        where TResult : unmanaged =>
            new(Algebra.PaddedUnion(Recipe, Of(other), op, Recipe.Literal(leftDefault), Recipe.Literal(rightDefault)));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> EWiseUnion<TOther, TResult>(
        MatrixExpr<TOther> other, Expression<Func<TValue, TOther, TResult>> op, TValue leftDefault, TOther rightDefault)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseUnion(other, BinaryOp.Create(op), leftDefault, rightDefault);

    /// <summary>All entries folded; empty if there are none.</summary>
    public Scalar<TResult> Reduce<TResult>(Monoid<TResult> monoid)
        where TResult : unmanaged => new(Algebra.Reduce(NodeKind.Reduce, Recipe, monoid));

    /// <summary>The sum of the entries; 0 if there are none.</summary>
    public Scalar<TValue> Sum() => new(Algebra.Reduce(NodeKind.Reduce, Recipe, Monoid.PlusWithZero<TValue>(), Marks.OrIdentity));

    /// <summary>The least entry, ignoring NaN; empty if there are none.</summary>
    public Scalar<TValue> Min() => Reduce(Monoid.Min<TValue>());

    /// <summary>The greatest entry, ignoring NaN; empty if there are none.</summary>
    public Scalar<TValue> Max() => Reduce(Monoid.Max<TValue>());

    /// <summary>Whether both have the same shape, structure and values, computed now.</summary>
    public bool IsEqual(MatrixExpr<TValue> other) => Algebra.Agree(Recipe, Of(other), BinaryOp.NotEqual<TValue>());

    /// <summary>The same, allowing |a - b| up to the greater of a share of the larger magnitude and an absolute amount.</summary>
    public bool IsClose(MatrixExpr<TValue> other, double relative = 1e-9, double absolute = 0) =>
        Algebra.Agree(Recipe, Of(other), Extremes.FarApart(typeof(TValue), relative, absolute));

    /// <summary>The entries on and below diagonal k.</summary>
    public MatrixExpr<TValue> Tril(long k = 0) => Select(IndexOp.Tril(k));

    /// <summary>The entries on and above diagonal k.</summary>
    public MatrixExpr<TValue> Triu(long k = 0) => Select(IndexOp.Triu(k));

    /// <summary>This matrix times another. A mask given here is part of the product in blocking mode too.</summary>
    public MatrixExpr<TResult> MxM<TOther, TResult>(
        MatrixExpr<TOther> other, Semiring<TResult> semiring, MatrixMask? mask = null)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Product(Recipe, Of(other), semiring, mask?.Recipe));

    /// <summary>This matrix times a vector.</summary>
    public VectorExpr<TResult> MxV<TOther, TResult>(
        VectorExpr<TOther> vector, Semiring<TResult> semiring, VectorMask? mask = null)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Product(Recipe, Of(vector), semiring, mask?.Recipe));

    /// <summary>The Kronecker product. It is not stored if a reduction or a product with a vector follows.</summary>
    public MatrixExpr<TResult> Kronecker<TOther, TResult>(MatrixExpr<TOther> other, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Kronecker(Recipe, Of(other), op));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> Kronecker<TOther, TResult>(MatrixExpr<TOther> other, Expression<Func<TValue, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => Kronecker(other, BinaryOp.Create(op));

    /// <summary>op(A[i, j], vector[i]) where both exist.</summary>
    public MatrixExpr<TResult> BroadcastRows<TOther, TResult>(VectorExpr<TOther> vector, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged =>
            new(Algebra.Intersect(Recipe, Algebra.Broadcast(NodeKind.BroadcastRows, Of(vector), Recipe), op));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> BroadcastRows<TOther, TResult>(
        VectorExpr<TOther> vector, Expression<Func<TValue, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => BroadcastRows(vector, BinaryOp.Create(op));

    /// <summary>Each row folded; an empty row gives no entry.</summary>
    public VectorExpr<TResult> ReduceRows<TResult>(Monoid<TResult> monoid)
        where TResult : unmanaged => new(Algebra.Reduce(NodeKind.ReduceRows, Recipe, monoid));

    /// <summary>The entries in each row; an empty row gives no entry.</summary>
    public VectorExpr<long> RowCounts() => new(Algebra.Count(NodeKind.ReduceRows, Recipe));

    /// <summary>One row.</summary>
    public VectorExpr<TValue> Row(long row) => new(Shapes.Row(Recipe, row));

    /// <summary>op(A[i, j], vector[j]) where both exist.</summary>
    public MatrixExpr<TResult> BroadcastColumns<TOther, TResult>(VectorExpr<TOther> vector, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged =>
            new(Algebra.Intersect(Recipe, Algebra.Broadcast(NodeKind.BroadcastColumns, Of(vector), Recipe), op));

    /// <summary>The same with a lambda.</summary>
    public MatrixExpr<TResult> BroadcastColumns<TOther, TResult>(
        VectorExpr<TOther> vector, Expression<Func<TValue, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => BroadcastColumns(vector, BinaryOp.Create(op));

    /// <summary>Each column folded; an empty column gives no entry.</summary>
    public VectorExpr<TResult> ReduceColumns<TResult>(Monoid<TResult> monoid)
        where TResult : unmanaged => new(Algebra.Reduce(NodeKind.ReduceColumns, Recipe, monoid));

    /// <summary>The entries in each column; an empty column gives no entry.</summary>
    public VectorExpr<long> ColumnCounts() => new(Algebra.Count(NodeKind.ReduceColumns, Recipe));

    /// <summary>One column.</summary>
    public VectorExpr<TValue> Column(long column) => new(Shapes.Column(Recipe, column));

    /// <summary>The first column of each row's least entry.</summary>
    public VectorExpr<long> RowArgMin() => new(Extremes.Position(Recipe, Monoid.Min<TValue>()));

    /// <summary>The first column of each row's greatest entry.</summary>
    public VectorExpr<long> RowArgMax() => new(Extremes.Position(Recipe, Monoid.Max<TValue>()));

    /// <summary>The k largest entries of each row, in their places; ties go to the lower column.</summary>
    public MatrixExpr<TValue> RowTopK(long k) => new(Shapes.Top(Recipe, k));

    /// <summary>The entries in some rows and columns, renumbered from 0.</summary>
    public MatrixExpr<TValue> Extract(Indices rows, Indices columns) =>
        new(Shapes.Extract(Recipe, Indices.Within(rows, Rows), Indices.Within(columns, Columns)));

    /// <summary>The entries of diagonal k.</summary>
    public VectorExpr<TValue> Diagonal(long k = 0) => new(Shapes.Diagonal(Recipe, k));

    /// <summary>Tiles of the given heights and widths, row by row.</summary>
    public MatrixExpr<TValue>[][] Split(ReadOnlySpan<long> heights, ReadOnlySpan<long> widths)
    {
        var (rows, columns) = (Shapes.Ranges(heights, Rows), Shapes.Ranges(widths, Columns));
        return [.. rows.Select(
            row => columns.Select(column => new MatrixExpr<TValue>(Shapes.Extract(Recipe, row, column))).ToArray())];
    }

    /// <summary>The shape and type. It computes nothing.</summary>
    public override string ToString() => Reading.Title(nameof(MatrixExpr<>), Shape);
}
