using System.Linq.Expressions;
using System.Numerics;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion;

/// <summary>Operators on one value. A factory's type argument is the type it computes in; operands are cast to it.</summary>
public abstract class UnaryOp : Operator
{
    private protected UnaryOp(Definition definition)
        : base(definition)
    {
    }

    /// <summary>The value itself.</summary>
    public static UnaryOp<T> Identity<T>()
        where T : unmanaged => Define<T, T>(static a => a);

    /// <summary>1, whatever the value.</summary>
    public static UnaryOp<T> One<T>()
        where T : unmanaged => Define<T, T>(static a => Units.One(a.Type));

    /// <summary>-a; a truth value is unchanged.</summary>
    public static UnaryOp<T> Negate<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Negate(a));

    /// <summary>1 / a.</summary>
    public static UnaryOp<T> Reciprocal<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Divide(Units.One(a.Type), a));

    /// <summary>The absolute value of a real number.</summary>
    public static UnaryOp<T> Abs<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Abs(a));

    /// <summary>1 for zero, and 0 for anything else.</summary>
    public static UnaryOp<T> Not<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Cast(Term.Not(Arithmetic.Cast(a, typeof(bool))), a.Type));

    /// <summary>An integer with every bit turned.</summary>
    public static UnaryOp<T> BitNot<T>()
        where T : unmanaged => Define<T, T>(static a => Term.Not(Arithmetic.Integer(a, nameof(BitNot))));

    /// <summary>The square root.</summary>
    public static UnaryOp<T> Sqrt<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Function(nameof(Sqrt), a));

    /// <summary>e to the power a.</summary>
    public static UnaryOp<T> Exp<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Function(nameof(Exp), a));

    /// <summary>The natural logarithm.</summary>
    public static UnaryOp<T> Log<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Function(nameof(Log), a));

    /// <summary>The greatest whole number at most a.</summary>
    public static UnaryOp<T> Floor<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Function(nameof(Floor), a));

    /// <summary>The least whole number at least a.</summary>
    public static UnaryOp<T> Ceiling<T>()
        where T : unmanaged => Define<T, T>(static a => Arithmetic.Function(nameof(Ceiling), a));

    /// <summary>The complex conjugate.</summary>
    public static UnaryOp<Complex> Conjugate() => Define<Complex, Complex>(static a => Arithmetic.Function(nameof(Conjugate), a));

    /// <summary>The real part.</summary>
    public static UnaryOp<double> Real() =>
        Define<Complex, double>(static a => Term.Member(a, a.Type.GetProperty(nameof(Real))!));

    /// <summary>The imaginary part.</summary>
    public static UnaryOp<double> Imaginary() =>
        Define<Complex, double>(static a => Term.Member(a, a.Type.GetProperty(nameof(Imaginary))!));

    /// <summary>The absolute value of a complex number.</summary>
    public static UnaryOp<double> Magnitude() => Define<Complex, double>(static a => Arithmetic.Function(nameof(Complex.Abs), a));

    /// <summary>An operator from a lambda, which is inlined into kernels. What it captures is read now.</summary>
    public static UnaryOp<TResult> Create<T, TResult>(Expression<Func<T, TResult>> function)
        where T : unmanaged
        where TResult : unmanaged => new(LambdaReader.Read(function, 1));

    private static UnaryOp<TResult> Define<T, TResult>(Func<Term, Term> body, [CallerMemberName] string member = "")
        where TResult : unmanaged => Predefined.Get(typeof(T), member, () =>
            new UnaryOp<TResult>(new(Predefined.Label(member), body(Term.Argument(0, typeof(T))), [typeof(T)], [])));
}

/// <summary>An operator on one value.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class UnaryOp<T> : UnaryOp
    where T : unmanaged
{
    internal UnaryOp(Definition definition)
        : base(definition)
    {
    }
}
