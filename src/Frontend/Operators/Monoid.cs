using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion;

/// <summary>
/// Associative operators, which reductions and products fold with. Structs are folded in the order of their indices, so their
/// operators need not commute.
/// </summary>
public static class Monoid
{
    /// <summary>The sum; "or" for truth values.</summary>
    public static Monoid<T> Plus<T>()
        where T : unmanaged => Define(BinaryOp.Plus<T>, Units.FindZero, static type => type == typeof(bool) ? Term.True : null);

    /// <summary>The product; "and" for truth values.</summary>
    public static Monoid<T> Times<T>()
        where T : unmanaged =>
            Define(
            BinaryOp.Times<T>, static type => Types.IsReal(type) ? One(type) : null,
            static type => Types.IsFloat(type) || !Types.IsReal(type) ? null : Zero(type));

    /// <summary>The least, ignoring NaN.</summary>
    public static Monoid<T> Min<T>()
        where T : unmanaged => Define(BinaryOp.Min<T>, Greatest, Least);

    /// <summary>The greatest, ignoring NaN.</summary>
    public static Monoid<T> Max<T>()
        where T : unmanaged => Define(BinaryOp.Max<T>, Least, Greatest);

    /// <summary>Any one of the values. Which is not defined, and may change from run to run.</summary>
    public static Monoid<T> Any<T>()
        where T : unmanaged => Define(BinaryOp.Any<T>, Term.Default, null);

    /// <summary>Bitwise "or".</summary>
    public static Monoid<T> BitOr<T>()
        where T : unmanaged => Define(BinaryOp.BitOr<T>, Zero, AllBits);

    /// <summary>Bitwise "and".</summary>
    public static Monoid<T> BitAnd<T>()
        where T : unmanaged => Define(BinaryOp.BitAnd<T>, AllBits, Zero);

    /// <summary>Bitwise "xor".</summary>
    public static Monoid<T> BitXor<T>()
        where T : unmanaged => Define(BinaryOp.BitXor<T>, Zero, null);

    /// <summary>Bitwise "xnor".</summary>
    public static Monoid<T> BitXnor<T>()
        where T : unmanaged => Define(BinaryOp.BitXnor<T>, AllBits, null);

    /// <summary>Whether any is true.</summary>
    public static Monoid<bool> Or() => Define(BinaryOp.Or<bool>, Zero, One);

    /// <summary>Whether all are true.</summary>
    public static Monoid<bool> And() => Define(BinaryOp.And<bool>, One, Zero);

    /// <summary>Whether an odd number are true.</summary>
    public static Monoid<bool> Xor() => Define(BinaryOp.Xor<bool>, Zero, null);

    /// <summary>Whether an even number are false.</summary>
    public static Monoid<bool> Xnor() => Define(BinaryOp.Xnor<bool>, One, null);

    /// <summary>A monoid from a lambda, which is inlined into kernels. What it captures is read now.</summary>
    /// <param name="function">Associative; on numbers and truth values, commutative too.</param>
    /// <param name="identity">The value that changes no other.</param>
    /// <param name="terminal">A value that no other changes, at which a dot product may stop.</param>
    /// <param name="properties">Further promises.</param>
    public static Monoid<T> Create<T>(
        Expression<Func<T, T, T>> function, T identity, T? terminal = null,
        OperatorProperties properties = OperatorProperties.None)
        where T : unmanaged
    {
        var parts = LambdaReader.Read(function, 2, properties | BinaryOp.CommutativeIfNumber<T>(), freezes: true);
        return Make<T>(parts, Term.Constant(identity), neutral: null, terminal is { } last ? Term.Constant(last) : null);
    }

    internal static Recipe ZeroOf<T>()
        where T : unmanaged => Recipe.Literal(Types.IsBuiltIn(typeof(T)) ? default : (T)Zero(typeof(T)).Data!);

    /// <summary>The sum, for a use that needs its value when there is nothing to add.</summary>
    internal static Monoid<T> PlusWithZero<T>()
        where T : unmanaged
    {
        var plus = Plus<T>();
        _ = plus.Neutral ?? Zero(typeof(T));
        return plus;
    }

    private static Term Zero(Type type) => Units.Zero(type);

    private static Term One(Type type) => Units.One(type);

    private static Term Least(Type type) => Term.Constant(Types.Limit(type, greatest: false));

    private static Term Greatest(Type type) => Term.Constant(Types.Limit(type, greatest: true));

    private static Term AllBits(Type type) => Types.IsSigned(type) ? Term.Numeral(type, -1) : Greatest(type);

    private static Monoid<T> Define<T>(
        Func<BinaryOp<T>> combine, Func<Type, Term?> identity, Func<Type, Term?>? terminal, [CallerMemberName] string member = "")
        where T : unmanaged => Predefined.Get(typeof(T), member, () =>
        {
            var (parts, unit) = (combine().AsDefined, identity(typeof(T)));
            return Make<T>(parts, unit, NeutralStart(typeof(T), member, unit), terminal?.Invoke(typeof(T)));
        });

    /// <summary>
    /// A value that changes no bit of any other, if there is one. An identity need not be that: 0 + -0 is 0, and the complex
    /// 1 times an infinity has a NaN.
    /// </summary>
    private static Term? NeutralStart(Type type, string monoid, Term? identity) => monoid switch
    {
        nameof(Any) => identity,
        nameof(Plus) when Types.IsFloat(type) => Term.Constant(Convert.ChangeType(-0.0, type, null)),
        nameof(Plus) when Types.IsComplex(type) => Term.Constant(Activator.CreateInstance(type, -0.0, -0.0)!),
        nameof(Min) or nameof(Max) when Types.IsFloat(type) => Term.Constant(Convert.ChangeType(double.NaN, type, null)),
        _ => Types.IsReal(type) ? identity : null,
    };

    private static Monoid<T> Make<T>(Operator.Definition parts, Term? identity, Term? neutral, Term? terminal)
        where T : unmanaged
    {
        var isLattice = parts.Body is
        {
            Kind: TermKind.And or TermKind.Or, Arguments: [{ Kind: TermKind.Argument }, { Kind: TermKind.Argument }],
        };
        var idempotent = isLattice || parts.Properties.HasFlag(OperatorProperties.Idempotent);
        var takesAny = parts.Body.Kind == TermKind.Argument && neutral is not null;
        var fold = new Fold(parts.Body, neutral ?? Term.Default(typeof(T)), terminal, idempotent)
        {
            StartIsNeutral = neutral is not null,
            Commutes = takesAny || parts.Properties.HasFlag(OperatorProperties.Commutative),
        };
        return new(parts with { Fold = fold, Neutral = identity });
    }
}

/// <summary>An associative operator that reductions and products fold with.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class Monoid<T> : BinaryOp<T>
    where T : unmanaged
{
    internal Monoid(Definition definition)
        : base(definition)
    {
    }
}
