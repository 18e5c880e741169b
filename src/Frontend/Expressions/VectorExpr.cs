using System.Linq.Expressions;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// An immutable, anonymous vector, which the planner is free never to store. Once it has been evaluated and an operand has
/// changed, using it throws; <see cref="Keep"/> gives a container that lasts.
/// </summary>
/// <typeparam name="T">The type of the entries.</typeparam>
public class VectorExpr<T> : Expr
    where T : unmanaged
{
    private readonly Recipe? recipe;

    internal VectorExpr(Recipe? recipe) => this.recipe = recipe?.AsExpression<T>();

    /// <summary>The number of positions.</summary>
    public long Size => Shape.Columns;

    /// <summary>The mask that admits where there is an entry.</summary>
    public VectorMask Structure => new(Algebra.Structure(Recipe));

    /// <summary>The mask that admits where there is an entry other than zero.</summary>
    public VectorMask Values => new(Algebra.NonZero(Recipe));

    internal override Recipe Recipe => recipe!;

    private protected virtual Cell Shape => recipe!.Cell;

    /// <summary>The sum on the union.</summary>
    public static VectorExpr<T> operator +(VectorExpr<T> x, VectorExpr<T> y) =>
        new(Algebra.Union(Of(x), Of(y), BinaryOp.Plus<T>()));

    /// <summary>The difference on the union; a missing side counts as zero.</summary>
    public static VectorExpr<T> operator -(VectorExpr<T> x, VectorExpr<T> y) =>
        new(Algebra.PaddedUnion(Of(x), Of(y), BinaryOp.Minus<T>(), Monoid.ZeroOf<T>(), Monoid.ZeroOf<T>()));

    /// <summary>The product on the intersection.</summary>
    public static VectorExpr<T> operator *(VectorExpr<T> x, VectorExpr<T> y) =>
        new(Algebra.Intersect(Of(x), Of(y), BinaryOp.Times<T>()));

    /// <summary>The quotient on the intersection.</summary>
    public static VectorExpr<T> operator /(VectorExpr<T> x, VectorExpr<T> y) =>
        new(Algebra.Intersect(Of(x), Of(y), BinaryOp.Divide<T>()));

    /// <summary>Each entry + a value.</summary>
    public static VectorExpr<T> operator +(VectorExpr<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>(), Recipe.Literal(value)));

    /// <summary>A value + each entry.</summary>
    public static VectorExpr<T> operator +(T value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry + a lazy scalar.</summary>
    public static VectorExpr<T> operator +(VectorExpr<T> x, Scalar<T> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>(), Of(value)));

    /// <summary>A lazy scalar + each entry.</summary>
    public static VectorExpr<T> operator +(Scalar<T> value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>().Swapped, Of(value)));

    /// <summary>Each entry - a value.</summary>
    public static VectorExpr<T> operator -(VectorExpr<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>(), Recipe.Literal(value)));

    /// <summary>A value - each entry.</summary>
    public static VectorExpr<T> operator -(T value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry - a lazy scalar.</summary>
    public static VectorExpr<T> operator -(VectorExpr<T> x, Scalar<T> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>(), Of(value)));

    /// <summary>A lazy scalar - each entry.</summary>
    public static VectorExpr<T> operator -(Scalar<T> value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>().Swapped, Of(value)));

    /// <summary>Each entry * a value.</summary>
    public static VectorExpr<T> operator *(VectorExpr<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>(), Recipe.Literal(value)));

    /// <summary>A value * each entry.</summary>
    public static VectorExpr<T> operator *(T value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry * a lazy scalar.</summary>
    public static VectorExpr<T> operator *(VectorExpr<T> x, Scalar<T> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>(), Of(value)));

    /// <summary>A lazy scalar * each entry.</summary>
    public static VectorExpr<T> operator *(Scalar<T> value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>().Swapped, Of(value)));

    /// <summary>Each entry / a value.</summary>
    public static VectorExpr<T> operator /(VectorExpr<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>(), Recipe.Literal(value)));

    /// <summary>A value / each entry.</summary>
    public static VectorExpr<T> operator /(T value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>().Swapped, Recipe.Literal(value)));

    /// <summary>Each entry / a lazy scalar.</summary>
    public static VectorExpr<T> operator /(VectorExpr<T> x, Scalar<T> value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>(), Of(value)));

    /// <summary>A lazy scalar / each entry.</summary>
    public static VectorExpr<T> operator /(Scalar<T> value, VectorExpr<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>().Swapped, Of(value)));

    /// <summary>Each entry negated.</summary>
    public static VectorExpr<T> operator -(VectorExpr<T> x) => new(Algebra.Apply(Of(x), UnaryOp.Negate<T>()));

    /// <summary>A container that holds this value, still pending.</summary>
    public Vector<T> Keep() => new(new Versions<T>(Recipe));

    /// <summary>The same in another context. Stored entries are shared, not copied.</summary>
    public Vector<T> In(Context context) =>
        new(new Versions<T>(Recipe, context ?? throw new ArgumentNullException(nameof(context))));

    /// <summary>Computes the value, and returns a new container that holds it.</summary>
    public Vector<T> Wait(CancellationToken cancellationToken = default)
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
    public async Task<Vector<T>> WaitAsync(CancellationToken cancellationToken = default)
    {
        using var kept = Keep();
        return await Task.Run(() => kept.Wait(cancellationToken), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>The number of entries, computed now.</summary>
    public virtual long Count() => new Scalar<long>(Algebra.Count(NodeKind.Reduce, Recipe)).Wait();

    /// <summary>The mask that admits where an entry passes a test.</summary>
    public VectorMask Where(Expression<Func<T, bool>> test) => new(Algebra.Where(Recipe, UnaryOp.Create(test)));

    /// <summary>The entries that a mask admits.</summary>
    public VectorExpr<T> Mask(VectorMask mask) => new(Algebra.Mask(Recipe, VectorMask.Of(mask)));

    /// <summary>Each entry cast by GraphBLAS's rules: floats saturate on their way to an integer, and NaN becomes 0.</summary>
    public VectorExpr<TResult> Cast<TResult>()
        where TResult : unmanaged => Apply(UnaryOp.Identity<TResult>());

    /// <summary>An operator on each entry.</summary>
    public VectorExpr<TResult> Apply<TResult>(UnaryOp<TResult> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op));

    /// <summary>An operator on each entry and its position.</summary>
    public VectorExpr<TResult> Apply<TResult>(IndexOp<TResult> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op));

    /// <summary>A lambda on each entry.</summary>
    public VectorExpr<TResult> Apply<TResult>(Expression<Func<T, TResult>> op)
        where TResult : unmanaged => Apply(UnaryOp.Create(op));

    /// <summary>A lambda on each entry and its index.</summary>
    public VectorExpr<TResult> Apply<TResult>(Expression<Func<T, long, TResult>> op)
        where TResult : unmanaged => Apply(new IndexOp<TResult>(LambdaReader.Read(op, 1)));

    /// <summary>op(entry, value) for each entry.</summary>
    public VectorExpr<TResult> Apply<TOther, TResult>(BinaryOp<TResult> op, TOther value)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op, Recipe.Literal(value)));

    /// <summary>op(value, entry) for each entry.</summary>
    public VectorExpr<TResult> Apply<TOther, TResult>(TOther value, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op?.ElementWise.Swapped!, Recipe.Literal(value)));

    /// <summary>op(entry, value) for each entry; an empty scalar leaves none.</summary>
    public VectorExpr<TResult> Apply<TOther, TResult>(BinaryOp<TResult> op, Scalar<TOther> value)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op, Of(value)));

    /// <summary>op(value, entry) for each entry; an empty scalar leaves none.</summary>
    public VectorExpr<TResult> Apply<TOther, TResult>(Scalar<TOther> value, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op?.ElementWise.Swapped!, Of(value)));

    /// <summary>The entries that pass an operator.</summary>
    public VectorExpr<T> Select(IndexOp<bool> test) => new(Algebra.Select(Recipe, test));

    /// <summary>The entries that pass a lambda.</summary>
    public VectorExpr<T> Select(Expression<Func<T, bool>> test) => new(Algebra.Select(Recipe, UnaryOp.Create(test)));

    /// <summary>The entries that pass a lambda of the value and its index.</summary>
    public VectorExpr<T> Select(Expression<Func<T, long, bool>> test) => Select(new IndexOp<bool>(LambdaReader.Read(test, 1)));

    /// <summary>These entries, and a value at every other position.</summary>
    public VectorExpr<T> FillMissing(T value) => new(Algebra.Fallback(Recipe, Recipe.Literal(value)));

    /// <summary>These entries, and a lazy scalar at every other position.</summary>
    public VectorExpr<T> FillMissing(Scalar<T> value) => new(Algebra.Fallback(Recipe, Of(value)));

    /// <summary>These entries, and the other's where these are missing.</summary>
    public VectorExpr<T> FillMissing(VectorExpr<T> other) => new(Algebra.Fallback(Recipe, Of(other)));

    /// <summary>The operator where both have an entry, and otherwise the one entry.</summary>
    public VectorExpr<TResult> EWiseAdd<TOther, TResult>(VectorExpr<TOther> other, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Union(Recipe, Of(other), op));

    /// <summary>The same with a lambda.</summary>
    public VectorExpr<TResult> EWiseAdd<TOther, TResult>(VectorExpr<TOther> other, Expression<Func<T, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseAdd(other, BinaryOp.Create(op));

    /// <summary>The operator where both have an entry.</summary>
    public VectorExpr<TResult> EWiseMult<TOther, TResult>(VectorExpr<TOther> other, BinaryOp<TResult> op)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Intersect(Recipe, Of(other), op));

    /// <summary>The same with a lambda.</summary>
    public VectorExpr<TResult> EWiseMult<TOther, TResult>(VectorExpr<TOther> other, Expression<Func<T, TOther, TResult>> op)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseMult(other, BinaryOp.Create(op));

    /// <summary>The operator on the union, with a default for each missing side.</summary>
    public VectorExpr<TResult> EWiseUnion<TOther, TResult>(
        VectorExpr<TOther> other, BinaryOp<TResult> op, T leftDefault, TOther rightDefault)
        where TOther : unmanaged
        where TResult : unmanaged =>
            new(Algebra.PaddedUnion(Recipe, Of(other), op, Recipe.Literal(leftDefault), Recipe.Literal(rightDefault)));

    /// <summary>The same with a lambda.</summary>
    public VectorExpr<TResult> EWiseUnion<TOther, TResult>(
        VectorExpr<TOther> other, Expression<Func<T, TOther, TResult>> op, T leftDefault, TOther rightDefault)
        where TOther : unmanaged
        where TResult : unmanaged => EWiseUnion(other, BinaryOp.Create(op), leftDefault, rightDefault);

    /// <summary>All entries folded; empty if there are none.</summary>
    public Scalar<TResult> Reduce<TResult>(Monoid<TResult> monoid)
        where TResult : unmanaged => new(Algebra.Reduce(NodeKind.Reduce, Recipe, monoid));

    /// <summary>The sum of the entries; 0 if there are none.</summary>
    public Scalar<T> Sum() => new(Algebra.Reduce(NodeKind.Reduce, Recipe, Monoid.PlusWithZero<T>(), Marks.OrIdentity));

    /// <summary>The least entry, ignoring NaN; empty if there are none.</summary>
    public Scalar<T> Min() => Reduce(Monoid.Min<T>());

    /// <summary>The greatest entry, ignoring NaN; empty if there are none.</summary>
    public Scalar<T> Max() => Reduce(Monoid.Max<T>());

    /// <summary>Whether both have the same shape, structure and values, computed now.</summary>
    public bool IsEqual(VectorExpr<T> other) => Algebra.Agree(Recipe, Of(other), BinaryOp.NotEqual<T>());

    /// <summary>The same, allowing |a - b| up to the greater of a share of the larger magnitude and an absolute amount.</summary>
    public bool IsClose(VectorExpr<T> other, double relative = 1e-9, double absolute = 0) =>
        Algebra.Agree(Recipe, Of(other), Extremes.FarApart(typeof(T), relative, absolute));

    /// <summary>This vector times a matrix. A mask given here is part of the product in blocking mode too.</summary>
    public VectorExpr<TResult> VxM<TOther, TResult>(
        MatrixExpr<TOther> matrix, Semiring<TResult> semiring, VectorMask? mask = null)
        where TOther : unmanaged
        where TResult : unmanaged => new(Algebra.Product(Recipe, Of(matrix), semiring, mask?.Recipe));

    /// <summary>At each index of the positions, the entry that it names here; none if that is missing or out of range.</summary>
    public VectorExpr<T> Gather<TIndex>(VectorExpr<TIndex> positions)
        where TIndex : unmanaged => new(Algebra.Gather(Recipe, Of(positions)));

    /// <summary>Each entry folded into the position that the same index names; positions out of range are dropped.</summary>
    public VectorExpr<TResult> Scatter<TIndex, TResult>(VectorExpr<TIndex> positions, long size, Monoid<TResult> monoid)
        where TIndex : unmanaged
        where TResult : unmanaged => new(Algebra.Scatter(Recipe, Of(positions), size, monoid));

    /// <summary>The first index of the least entry.</summary>
    public Scalar<long> ArgMin() => new(Extremes.Position(Recipe, Monoid.Min<T>()));

    /// <summary>The first index of the greatest entry.</summary>
    public Scalar<long> ArgMax() => new(Extremes.Position(Recipe, Monoid.Max<T>()));

    /// <summary>The k largest entries, in their places; ties go to the lower index.</summary>
    public VectorExpr<T> TopK(long k) => new(Shapes.Top(Recipe, k));

    /// <summary>The entries at some positions, renumbered from 0.</summary>
    public VectorExpr<T> Extract(Indices indices) =>
        new(Shapes.Extract(Recipe, IndexList.All(1), Indices.Within(indices, Size)));

    /// <summary>Consecutive parts of the given sizes.</summary>
    public VectorExpr<T>[] Split(params ReadOnlySpan<long> sizes) =>
        [.. Shapes.Ranges(sizes, Size).Select(range => new VectorExpr<T>(Shapes.Extract(Recipe, IndexList.All(1), range)))];

    /// <summary>A matrix of one row.</summary>
    public MatrixExpr<T> AsRow() => new(Shapes.Reshape(Recipe, 2, 1, Size));

    /// <summary>A matrix of one column.</summary>
    public MatrixExpr<T> AsColumn() => new(Shapes.Reshape(Recipe, 2, Size, 1));

    /// <summary>The square matrix with these entries on diagonal k.</summary>
    public MatrixExpr<T> ToDiagonal(long k = 0) => new(Shapes.ToDiagonal(Recipe, k));

    /// <summary>The shape and type. It computes nothing.</summary>
    public override string ToString() => Reading.Title(nameof(VectorExpr<>), Shape);
}
