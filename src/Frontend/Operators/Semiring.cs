using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Fusion.Codegen;

namespace Fusion;

/// <summary>
/// The algebras of products, named by addition and then multiplication. Operands are cast to the type argument.
/// </summary>
/// <remarks>
/// Integer min-plus and max-plus are not declared distributive: a sum that wraps around would break the promise. Nor is
/// plus-times on a struct, whose operators may be anything.
/// </remarks>
public static class Semiring
{
    /// <summary>The sum of the products.</summary>
    public static Semiring<T> PlusTimes<T>()
        where T : unmanaged => Define(Monoid.Plus<T>, BinaryOp.Times<T>, distributive: Types.IsBuiltIn(typeof(T)));

    /// <summary>The sum of the left values.</summary>
    public static Semiring<T> PlusFirst<T>()
        where T : unmanaged => Define(Monoid.Plus<T>, BinaryOp.First<T>);

    /// <summary>The sum of the right values.</summary>
    public static Semiring<T> PlusSecond<T>()
        where T : unmanaged => Define(Monoid.Plus<T>, BinaryOp.Second<T>);

    /// <summary>The sum of a 1 for each pair.</summary>
    public static Semiring<T> PlusPair<T>()
        where T : unmanaged => Define(Monoid.Plus<T>, BinaryOp.Pair<T>);

    /// <summary>The sum of the minima.</summary>
    public static Semiring<T> PlusMin<T>()
        where T : unmanaged => Define(Monoid.Plus<T>, BinaryOp.Min<T>);

    /// <summary>The least of the sums.</summary>
    public static Semiring<T> MinPlus<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.Plus<T>, distributive: Types.IsFloat(typeof(T)));

    /// <summary>The least of the products.</summary>
    public static Semiring<T> MinTimes<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.Times<T>);

    /// <summary>The least of the maxima.</summary>
    public static Semiring<T> MinMax<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.Max<T>, distributive: !Types.IsFloat(typeof(T)));

    /// <summary>The least of the left values.</summary>
    public static Semiring<T> MinFirst<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.First<T>);

    /// <summary>The least of the right values.</summary>
    public static Semiring<T> MinSecond<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.Second<T>);

    /// <summary>The greatest of the sums.</summary>
    public static Semiring<T> MaxPlus<T>()
        where T : unmanaged => Define(Monoid.Max<T>, BinaryOp.Plus<T>, distributive: Types.IsFloat(typeof(T)));

    /// <summary>The greatest of the products.</summary>
    public static Semiring<T> MaxTimes<T>()
        where T : unmanaged => Define(Monoid.Max<T>, BinaryOp.Times<T>);

    /// <summary>The greatest of the minima.</summary>
    public static Semiring<T> MaxMin<T>()
        where T : unmanaged => Define(Monoid.Max<T>, BinaryOp.Min<T>, distributive: !Types.IsFloat(typeof(T)));

    /// <summary>The greatest of the left values.</summary>
    public static Semiring<T> MaxFirst<T>()
        where T : unmanaged => Define(Monoid.Max<T>, BinaryOp.First<T>);

    /// <summary>The greatest of the right values.</summary>
    public static Semiring<T> MaxSecond<T>()
        where T : unmanaged => Define(Monoid.Max<T>, BinaryOp.Second<T>);

    /// <summary>1 wherever a pair meets.</summary>
    public static Semiring<T> AnyPair<T>()
        where T : unmanaged => Define(Monoid.Any<T>, BinaryOp.Pair<T>, distributive: true);

    /// <summary>Any of the left values.</summary>
    public static Semiring<T> AnyFirst<T>()
        where T : unmanaged => Define(Monoid.Any<T>, BinaryOp.First<T>);

    /// <summary>Any of the right values.</summary>
    public static Semiring<T> AnySecond<T>()
        where T : unmanaged => Define(Monoid.Any<T>, BinaryOp.Second<T>);

    /// <summary>Any of the inner indices: the parents, in a traversal.</summary>
    public static Semiring<T> AnyIndex<T>()
        where T : unmanaged => Define(Monoid.Any<T>, BinaryOp.SecondRow<T>);

    /// <summary>The least of the inner indices: the parents, in a traversal.</summary>
    public static Semiring<T> MinIndex<T>()
        where T : unmanaged => Define(Monoid.Min<T>, BinaryOp.SecondRow<T>);

    /// <summary>The "or" of each pair's "and".</summary>
    public static Semiring<bool> OrAnd() => Define(Monoid.Or, BinaryOp.And<bool>, distributive: true);

    /// <summary>The "and" of each pair's "or".</summary>
    public static Semiring<bool> AndOr() => Define(Monoid.And, BinaryOp.Or<bool>, distributive: true);

    /// <summary>The "xor" of each pair's "and".</summary>
    public static Semiring<bool> XorAnd() => Define(Monoid.Xor, BinaryOp.And<bool>, distributive: true);

    /// <summary>The "xnor" of each pair's "or".</summary>
    public static Semiring<bool> XnorOr() => Define(Monoid.Xnor, BinaryOp.Or<bool>, distributive: true);

    /// <summary>A semiring from its parts.</summary>
    /// <param name="add">Folds the terms.</param>
    /// <param name="multiply">Makes a term from an entry of each factor.</param>
    /// <param name="distributive">
    /// Promises that the multiplication is associative and distributes, and that the addition commutes. Chains may then be
    /// regrouped, which gives both operators other values than the program as written would.
    /// </param>
    public static Semiring<T> Create<T>(Monoid<T> add, BinaryOp<T> multiply, bool distributive = false)
        where T : unmanaged => new(add, multiply, distributive);

    /// <summary>The same with a lambda to multiply.</summary>
    public static Semiring<T> Create<T>(Monoid<T> add, Expression<Func<T, T, T>> multiply, bool distributive = false)
        where T : unmanaged => new(add, BinaryOp.Create(multiply), distributive);

    /// <summary>The same for factors of other types.</summary>
    public static Semiring<T> Create<TLeft, TRight, T>(Monoid<T> add, Expression<Func<TLeft, TRight, T>> multiply)
        where TLeft : unmanaged
        where TRight : unmanaged
        where T : unmanaged => new(add, BinaryOp.Create(multiply), distributive: false);

    private static Semiring<T> Define<T>(
        Func<Monoid<T>> add, Func<BinaryOp<T>> multiply, bool distributive = false, [CallerMemberName] string member = "")
        where T : unmanaged => Predefined.Find<Semiring<T>>(typeof(T), member) ??
            Predefined.Keep(typeof(T), member, new Semiring<T>(add(), multiply(), distributive));
}

/// <summary>The addition and multiplication of a product.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class Semiring<T>
    where T : unmanaged
{
    internal Semiring(Monoid<T> add, BinaryOp<T> multiply, bool distributive)
    {
        ArgumentNullException.ThrowIfNull(add);
        ArgumentNullException.ThrowIfNull(multiply);
        (Add, Multiply, Distributive) = (add, multiply, distributive);
    }

    /// <summary>Folds the terms.</summary>
    public Monoid<T> Add { get; }

    /// <summary>Makes a term from an entry of each factor.</summary>
    public BinaryOp<T> Multiply { get; }

    internal bool Distributive { get; }

    /// <summary>Both names, as in "plus.times".</summary>
    public override string ToString() => $"{Add}.{Multiply}";
}
