using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;
using static Fusion.OperatorProperties;

namespace Fusion;

/// <summary>Operators on two values. A factory's type argument is the type it computes in; operands are cast to it.</summary>
public abstract class BinaryOp : Operator
{
    private protected BinaryOp(Definition definition)
        : base(definition)
    {
    }

    /// <summary>The form for entries at one position, where there is no inner index.</summary>
    internal Operator ElementWise { get => field ?? this; private init; }

    /// <summary>a.</summary>
    public static BinaryOp<T> First<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => a, Idempotent);

    /// <summary>b.</summary>
    public static BinaryOp<T> Second<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => b, Idempotent);

    /// <summary>Either of the two.</summary>
    public static BinaryOp<T> Any<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => b, Idempotent);

    /// <summary>1, whatever the values.</summary>
    public static BinaryOp<T> Pair<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Units.One(a.Type), Commutative);

    /// <summary>a + b; "or" for truth values.</summary>
    public static BinaryOp<T> Plus<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Plus, CommutativeIfNumber<T>());

    /// <summary>a - b.</summary>
    public static BinaryOp<T> Minus<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Minus);

    /// <summary>b - a.</summary>
    public static BinaryOp<T> ReverseMinus<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Arithmetic.Minus(b, a));

    /// <summary>a * b; "and" for truth values.</summary>
    public static BinaryOp<T> Times<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Times, CommutativeIfNumber<T>());

    /// <summary>a / b. It never throws: an integer over 0 is the limit of its sign, and 0 / 0 is 0.</summary>
    public static BinaryOp<T> Divide<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Divide);

    /// <summary>b / a.</summary>
    public static BinaryOp<T> ReverseDivide<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Arithmetic.Divide(b, a));

    /// <summary>The lesser, ignoring a NaN.</summary>
    public static BinaryOp<T> Min<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Min, Commutative | Idempotent);

    /// <summary>The greater, ignoring a NaN.</summary>
    public static BinaryOp<T> Max<T>()
        where T : unmanaged => Define<T, T>(Arithmetic.Max, Commutative | Idempotent);

    /// <summary>1 if either is non-zero, and otherwise 0.</summary>
    public static BinaryOp<T> Or<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Logical(TermKind.Or, a, b), Commutative);

    /// <summary>1 if both are non-zero, and otherwise 0.</summary>
    public static BinaryOp<T> And<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Logical(TermKind.And, a, b), Commutative);

    /// <summary>1 if exactly one is non-zero, and otherwise 0.</summary>
    public static BinaryOp<T> Xor<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Logical(TermKind.Xor, a, b), Commutative);

    /// <summary>1 if both or neither are non-zero, and otherwise 0.</summary>
    public static BinaryOp<T> Xnor<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Logical(TermKind.Equal, a, b), Commutative);

    /// <summary>Bitwise "or" of integers.</summary>
    public static BinaryOp<T> BitOr<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Bitwise(TermKind.Or, a, b), Commutative | Idempotent);

    /// <summary>Bitwise "and" of integers.</summary>
    public static BinaryOp<T> BitAnd<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Bitwise(TermKind.And, a, b), Commutative | Idempotent);

    /// <summary>Bitwise "xor" of integers.</summary>
    public static BinaryOp<T> BitXor<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Bitwise(TermKind.Xor, a, b), Commutative);

    /// <summary>The bits in which two integers agree.</summary>
    public static BinaryOp<T> BitXnor<T>()
        where T : unmanaged => Define<T, T>(static (a, b) => Term.Not(Bitwise(TermKind.Xor, a, b)), Commutative);

    /// <summary>a == b.</summary>
    public static BinaryOp<bool> Equal<T>()
        where T : unmanaged =>
            Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.Equal, a, b), CommutativeIfNumber<T>());

    /// <summary>a != b.</summary>
    public static BinaryOp<bool> NotEqual<T>()
        where T : unmanaged =>
            Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.NotEqual, a, b), CommutativeIfNumber<T>());

    /// <summary>a &lt; b.</summary>
    public static BinaryOp<bool> Less<T>()
        where T : unmanaged => Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.Less, a, b));

    /// <summary>a &lt;= b.</summary>
    public static BinaryOp<bool> LessOrEqual<T>()
        where T : unmanaged => Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.LessOrEqual, a, b));

    /// <summary>a &gt; b.</summary>
    public static BinaryOp<bool> Greater<T>()
        where T : unmanaged => Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.Less, b, a));

    /// <summary>a &gt;= b.</summary>
    public static BinaryOp<bool> GreaterOrEqual<T>()
        where T : unmanaged => Define<T, bool>(static (a, b) => Arithmetic.Compare(TermKind.LessOrEqual, b, a));

    /// <summary>The first operand's row.</summary>
    public static BinaryOp<T> FirstRow<T>()
        where T : unmanaged => Position<T>(Term.Row, Term.Row);

    /// <summary>The first operand's column; in a product, the inner index.</summary>
    public static BinaryOp<T> FirstColumn<T>()
        where T : unmanaged => Position<T>(Term.Inner, Term.Column);

    /// <summary>The second operand's row; in a product, the inner index.</summary>
    public static BinaryOp<T> SecondRow<T>()
        where T : unmanaged => Position<T>(Term.Inner, Term.Row);

    /// <summary>The second operand's column.</summary>
    public static BinaryOp<T> SecondColumn<T>()
        where T : unmanaged => Position<T>(Term.Column, Term.Column);

    /// <summary>An operator from a lambda, which is inlined into kernels. What it captures is read now.</summary>
    [OverloadResolutionPriority(1)]
    public static BinaryOp<T> Create<T>(Expression<Func<T, T, T>> function, OperatorProperties properties = None)
        where T : unmanaged => Create<T, T, T>(function, properties);

    /// <summary>The same over three types.</summary>
    public static BinaryOp<TResult> Create<TLeft, TRight, TResult>(
        Expression<Func<TLeft, TRight, TResult>> function, OperatorProperties properties = None)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged => new(LambdaReader.Read(function, 2, properties));

    /// <summary>
    /// A struct's operators are its author's, and nothing is known of them: matrices and quaternions do not commute.
    /// </summary>
    internal static OperatorProperties CommutativeIfNumber<T>() => Numbers<T>.Commute;

    private static Term Logical(TermKind kind, Term a, Term b) =>
        Arithmetic.Cast(Term.Binary(kind, Arithmetic.Cast(a, typeof(bool)), Arithmetic.Cast(b, typeof(bool))), a.Type);

    private static Term Bitwise(TermKind kind, Term a, Term b) =>
        Term.Binary(kind, Arithmetic.Integer(a, "A bitwise operator"), b);

    private static Definition Describe(string member, Term body, Type type, OperatorProperties properties = None) =>
        new(Predefined.Label(member), body, [type, type], [], properties);

    private static BinaryOp<TResult> Define<T, TResult>(
        Func<Term, Term, Term> body, OperatorProperties properties = None, [CallerMemberName] string member = "")
        where TResult : unmanaged => Predefined.Get(typeof(T), member, () =>
            new BinaryOp<TResult>(
                Describe(member, body(Term.Argument(0, typeof(T)), Term.Argument(1, typeof(T))), typeof(T), properties)));

    private static BinaryOp<T> Position<T>(Term inProduct, Term elementWise, [CallerMemberName] string member = "")
        where T : unmanaged => Predefined.Get(typeof(T), member, () =>
        {
            Definition At(Term index) =>
                Describe(member, Arithmetic.Cast(index, Arithmetic.Integer(Term.Default(typeof(T)), member).Type), typeof(T));
            return new BinaryOp<T>(At(inProduct)) { ElementWise = new(At(elementWise)) };
        });

    /// <summary>Asked once for each type, because every infix operation passes here.</summary>
    private static class Numbers<T>
    {
        public static readonly OperatorProperties Commute = Types.IsBuiltIn(typeof(T)) ? Commutative : None;
    }
}

/// <summary>An operator on two values.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public class BinaryOp<T> : BinaryOp
    where T : unmanaged
{
    internal BinaryOp(Definition definition)
        : base(definition)
    {
    }
}
