using System.Globalization;
using System.Linq.Expressions;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Makes scalars.</summary>
public static class Scalar
{
    /// <summary>A scalar that holds a value.</summary>
    public static Scalar<T> Of<T>(T value)
        where T : unmanaged => new(Recipe.Literal(value));

    /// <summary>A scalar that holds none.</summary>
    public static Scalar<T> Empty<T>()
        where T : unmanaged => new(Recipe.Constant(NodeKind.Source, typeof(T), 0, 1, 1, ScalarValue.None, null));
}

/// <summary>One lazy value, or none. Later expressions can use it without computing it, and it never goes stale.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
public sealed class Scalar<T> : Expr
    where T : unmanaged
{
    internal Scalar(Recipe recipe) => Recipe = recipe.Finish();

    internal override Recipe Recipe { get; }

    /// <summary>a + b. An empty side counts as zero, unless both are empty.</summary>
    public static Scalar<T> operator +(Scalar<T> a, Scalar<T> b) => new(Algebra.Union(Of(a), Of(b), BinaryOp.Plus<T>()));

    /// <summary>a - b. An empty side counts as zero, unless both are empty.</summary>
    public static Scalar<T> operator -(Scalar<T> a, Scalar<T> b) =>
        new(Algebra.PaddedUnion(Of(a), Of(b), BinaryOp.Minus<T>(), Monoid.ZeroOf<T>(), Monoid.ZeroOf<T>()));

    /// <summary>a * b; empty if either is.</summary>
    public static Scalar<T> operator *(Scalar<T> a, Scalar<T> b) => new(Algebra.Intersect(Of(a), Of(b), BinaryOp.Times<T>()));

    /// <summary>a / b; empty if either is.</summary>
    public static Scalar<T> operator /(Scalar<T> a, Scalar<T> b) => new(Algebra.Intersect(Of(a), Of(b), BinaryOp.Divide<T>()));

    /// <summary>The scalar + a value.</summary>
    public static Scalar<T> operator +(Scalar<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>(), Recipe.Literal(value)));

    /// <summary>A value + the scalar.</summary>
    public static Scalar<T> operator +(T value, Scalar<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Plus<T>().Swapped, Recipe.Literal(value)));

    /// <summary>The scalar - a value.</summary>
    public static Scalar<T> operator -(Scalar<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>(), Recipe.Literal(value)));

    /// <summary>A value - the scalar.</summary>
    public static Scalar<T> operator -(T value, Scalar<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Minus<T>().Swapped, Recipe.Literal(value)));

    /// <summary>The scalar * a value.</summary>
    public static Scalar<T> operator *(Scalar<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>(), Recipe.Literal(value)));

    /// <summary>A value * the scalar.</summary>
    public static Scalar<T> operator *(T value, Scalar<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Times<T>().Swapped, Recipe.Literal(value)));

    /// <summary>The scalar / a value.</summary>
    public static Scalar<T> operator /(Scalar<T> x, T value) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>(), Recipe.Literal(value)));

    /// <summary>A value / the scalar.</summary>
    public static Scalar<T> operator /(T value, Scalar<T> x) =>
        new(Algebra.Apply(Of(x), BinaryOp.Divide<T>().Swapped, Recipe.Literal(value)));

    /// <summary>The scalar negated.</summary>
    public static Scalar<T> operator -(Scalar<T> x) => new(Algebra.Apply(Of(x), UnaryOp.Negate<T>()));

    /// <summary>A lambda on the value.</summary>
    public Scalar<TResult> Apply<TResult>(Expression<Func<T, TResult>> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, UnaryOp.Create(op)));

    /// <summary>An operator on the value.</summary>
    public Scalar<TResult> Apply<TResult>(UnaryOp<TResult> op)
        where TResult : unmanaged => new(Algebra.Apply(Recipe, op));

    /// <summary>The value cast by GraphBLAS's rules.</summary>
    public Scalar<TResult> Cast<TResult>()
        where TResult : unmanaged => new(Algebra.Cast<TResult>(Recipe));

    /// <summary>This value, or the given one if there is none.</summary>
    public Scalar<T> FillMissing(T value) => new(Algebra.Fallback(Recipe, Recipe.Literal(value)));

    /// <summary>Computes the value. An empty scalar throws <see cref="InvalidOperationException"/>.</summary>
    public T Wait(CancellationToken cancellationToken = default) =>
        TryGet(out var value, cancellationToken)
            ? value
            : throw new InvalidOperationException(
                "The scalar is empty, as there was nothing to reduce; use TryGet or FillMissing.");

    /// <summary>The same on another thread.</summary>
    public Task<T> WaitAsync(CancellationToken cancellationToken = default) =>
        Task.Run(() => Wait(cancellationToken), cancellationToken);

    /// <summary>Computes the value, if there is one.</summary>
    public bool TryGet(out T value, CancellationToken cancellationToken = default)
    {
        var scalar = (ScalarValue)Evaluation.Acquire(Context, Recipe.Cell, cancellationToken);
        value = scalar.Bytes is null ? default : scalar.Read<T>();
        return scalar.Bytes is not null;
    }

    /// <summary>The type, and the value if it is computed. It computes nothing.</summary>
    public override string ToString() => $"Scalar<{Codegen.Types.Display(typeof(T))}>, " + Recipe.Cell.Value?.OnHost() switch
    {
        ScalarValue { Bytes: null } => "empty",
        ScalarValue scalar => Convert.ToString(scalar.Read<T>(), CultureInfo.InvariantCulture),
        _ => "pending; Wait() gives its value",
    };
}
