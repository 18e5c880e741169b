using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion;

/// <summary>Associative, commutative operators with an identity, which reductions and products fold with.</summary>
public static class Monoid
{
    /// <summary>The sum; "or" for truth values.</summary>
    public static Monoid<T> Plus<T>()
        where T : unmanaged => Define(BinaryOp.Plus<T>, Zero, static type => type == typeof(bool) ? Terms.True : null);

    /// <summary>The product; "and" for truth values.</summary>
    public static Monoid<T> Times<T>()
        where T : unmanaged =>
            Define(BinaryOp.Times<T>, One, static type => Types.IsFloat(type) || !Types.IsReal(type) ? null : Zero(type));

    /// <summary>The least, ignoring NaN.</summary>
    public static Monoid<T> Min<T>()
        where T : unmanaged => Define(BinaryOp.Min<T>, Greatest, Least);

    /// <summary>The greatest, ignoring NaN.</summary>
    public static Monoid<T> Max<T>()
        where T : unmanaged => Define(BinaryOp.Max<T>, Least, Greatest);

    /// <summary>Any one of the values. Which is not defined, and may change from run to run.</summary>
    public static Monoid<T> Any<T>()
        where T : unmanaged => Define(BinaryOp.Any<T>, Terms.Default, null);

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
    /// <param name="function">Associative and commutative.</param>
    /// <param name="identity">The value that changes no other.</param>
    /// <param name="terminal">A value that no other changes, at which a dot product may stop.</param>
    /// <param name="properties">Further promises.</param>
    public static Monoid<T> Create<T>(
        Expression<Func<T, T, T>> function, T identity, T? terminal = null,
        OperatorProperties properties = OperatorProperties.None)
        where T : unmanaged
    {
        var parts = LambdaReader.Read(function, 2, properties | OperatorProperties.Commutative, freezes: true);
        return Make<T>(parts, Terms.Constant(identity), Terms.Constant(identity), terminal is { } last
            ? Terms.Constant(last)
            : null);
    }

    internal static Recipe ZeroOf<T>()
        where T : unmanaged => Recipe.Literal(Types.IsBuiltIn(typeof(T)) ? default : (T)Zero(typeof(T)).Data!);

    private static Term Zero(Type type) => Types.IsBuiltIn(type) ? Terms.Number(type, 0) : Declared(type, "AdditiveIdentity");

    private static Term One(Type type) =>
        Types.IsBuiltIn(type) ? Terms.Number(type, 1) : Declared(type, "MultiplicativeIdentity");

    /// <summary>A struct's own identity: its + may be a minimum, whose identity is not its default value.</summary>
    private static Term Declared(Type type, string identity) =>
        Array.Find(type.GetProperties(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic), property =>
            property.PropertyType == type && property.Name.EndsWith(identity, StringComparison.Ordinal)) is { } declared
            ? Terms.Constant(declared.GetValue(null)!)
            : throw new NotSupportedException(
                $"{type.Name} has no static {identity}; implement I{identity}, or write the operator or monoid yourself.");

    private static Term Least(Type type) => Terms.Constant(Types.Limit(type, greatest: false));

    private static Term Greatest(Type type) => Terms.Constant(Types.Limit(type, greatest: true));

    private static Term AllBits(Type type) => Types.IsSigned(type) ? Terms.Number(type, -1) : Greatest(type);

    private static Monoid<T> Define<T>(
        Func<BinaryOp<T>> combine, Func<Type, Term> identity, Func<Type, Term?>? terminal, [CallerMemberName] string member = "")
        where T : unmanaged => Predefined.Get(typeof(T), member, () =>
        {
            var parts = combine().Parts;
            var start = Types.IsFloat(typeof(T)) && member is nameof(Plus) or nameof(Min) or nameof(Max)
                ? Terms.Constant(Convert.ChangeType(member == nameof(Plus) ? -0.0 : double.NaN, typeof(T), null))
                : identity(typeof(T));
            return Make<T>(parts, identity(typeof(T)), start, terminal?.Invoke(typeof(T)));
        });

    private static Monoid<T> Make<T>(Operator.Definition parts, Term identity, Term start, Term? terminal)
        where T : unmanaged
    {
        var idempotent = parts.Properties.HasFlag(OperatorProperties.Idempotent) || parts.Body is
        {
            Kind: TermKind.And or
            TermKind.Or, Arguments: [{ Kind: TermKind.Argument }, { Kind: TermKind.Argument }]
        };
        return new(parts with { Fold = new(parts.Body, start, terminal, idempotent), Neutral = identity });
    }
}

/// <summary>An associative, commutative operator with an identity.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class Monoid<T> : BinaryOp<T>
    where T : unmanaged
{
    internal Monoid(Definition definition)
        : base(definition)
    {
    }
}
