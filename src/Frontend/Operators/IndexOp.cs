using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Operators on an entry and its position.</summary>
public abstract class IndexOp : Operator
{
    private protected IndexOp(Definition definition)
        : base(definition)
    {
    }

    private static Term Offset => Term.Binary(TermKind.Subtract, Term.Column, Term.Row);

    /// <summary>The row plus k; a vector's index is its row.</summary>
    public static IndexOp<T> RowIndex<T>(long k = 0)
        where T : unmanaged =>
            Define<long, T>(k, static (_, k) => Arithmetic.Cast(Term.Binary(TermKind.Add, Term.Row, k), typeof(T)));

    /// <summary>The column plus k.</summary>
    public static IndexOp<T> ColumnIndex<T>(long k = 0)
        where T : unmanaged =>
            Define<long, T>(k, static (_, k) => Arithmetic.Cast(Term.Binary(TermKind.Add, Term.Column, k), typeof(T)));

    /// <summary>The column, less the row, plus k.</summary>
    public static IndexOp<T> DiagonalIndex<T>(long k = 0)
        where T : unmanaged =>
            Define<long, T>(k, static (_, k) => Arithmetic.Cast(Term.Binary(TermKind.Add, Offset, k), typeof(T)));

    /// <summary>On or below diagonal k.</summary>
    public static IndexOp<bool> Tril(long k = 0) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.LessOrEqual, Offset, k));

    /// <summary>On or above diagonal k.</summary>
    public static IndexOp<bool> Triu(long k = 0) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.LessOrEqual, k, Offset));

    /// <summary>On diagonal k.</summary>
    public static IndexOp<bool> Diagonal(long k = 0) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.Equal, Offset, k));

    /// <summary>Off diagonal k.</summary>
    public static IndexOp<bool> OffDiagonal(long k = 0) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.NotEqual, Offset, k));

    /// <summary>In rows up to k.</summary>
    public static IndexOp<bool> RowAtMost(long k) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.LessOrEqual, Term.Row, k));

    /// <summary>In rows after k.</summary>
    public static IndexOp<bool> RowAbove(long k) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.Less, k, Term.Row));

    /// <summary>In columns up to k.</summary>
    public static IndexOp<bool> ColumnAtMost(long k) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.LessOrEqual, Term.Column, k));

    /// <summary>In columns after k.</summary>
    public static IndexOp<bool> ColumnAbove(long k) =>
        Define<long, bool>(k, static (_, k) => Term.Binary(TermKind.Less, k, Term.Column));

    /// <summary>The entry == a value.</summary>
    public static IndexOp<bool> ValueEqual<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.Equal, a, b));

    /// <summary>The entry != a value.</summary>
    public static IndexOp<bool> ValueNotEqual<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.NotEqual, a, b));

    /// <summary>The entry &lt; a value.</summary>
    public static IndexOp<bool> ValueLess<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.Less, a, b));

    /// <summary>The entry &lt;= a value.</summary>
    public static IndexOp<bool> ValueLessOrEqual<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.LessOrEqual, a, b));

    /// <summary>The entry &gt; a value.</summary>
    public static IndexOp<bool> ValueGreater<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.Less, b, a));

    /// <summary>The entry &gt;= a value.</summary>
    public static IndexOp<bool> ValueGreaterOrEqual<T>(T value)
        where T : unmanaged => Define<T, bool>(value, static (a, b) => Arithmetic.Compare(TermKind.LessOrEqual, b, a));

    /// <summary>An operator from a lambda of the value, the row and the column. What it captures is read now.</summary>
    public static IndexOp<TResult> Create<T, TResult>(Expression<Func<T, long, long, TResult>> function)
        where T : unmanaged
        where TResult : unmanaged => new(LambdaReader.Read(function, 1));

    private static IndexOp<TResult> Define<T, TResult>(
        T bound, Func<Term, Term, Term> body, [CallerMemberName] string member = "")
        where T : unmanaged
        where TResult : unmanaged =>
            new(Predefined.Get(member.EndsWith("Index", StringComparison.Ordinal) ? typeof(TResult) : typeof(T), member, () =>
            new Definition(Predefined.Label(member), body(Term.Argument(0, typeof(T)), Term.Argument(1, typeof(T))),
                [typeof(T), typeof(T)], []))
            with
            { Captured = [ScalarValue.Of(bound)] });
}

/// <summary>An operator on an entry and its position.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class IndexOp<T> : IndexOp
    where T : unmanaged
{
    internal IndexOp(Definition definition)
        : base(definition)
    {
    }
}
