using System.Numerics;
using System.Reflection;
using static Fusion.Codegen.Term;

namespace Fusion.Codegen;

/// <summary>C#'s checked arithmetic on built-in types. Terms are unchecked, so these are calls.</summary>
internal static class CheckedArithmetic
{
    public static T Add<T>(T a, T b)
        where T : INumber<T> => checked(a + b);

    public static T Subtract<T>(T a, T b)
        where T : INumber<T> => checked(a - b);

    public static T Multiply<T>(T a, T b)
        where T : INumber<T> => checked(a * b);

    /// <summary>A sum, difference or product. Floats do not overflow.</summary>
    public static Term Operate(TermKind kind, Term a, Term b) => Types.IsFloat(a.Type)
        ? Binary(kind, a, b)
        : Call(typeof(CheckedArithmetic).GetMethod(kind.ToString())!.MakeGenericMethod(a.Type), a, b);

    /// <summary>A conversion among numbers, characters and enums.</summary>
    public static Term Cast(Term a, Type type)
    {
        var (from, to) = (Types.Plain(a.Type), Types.Plain(type));
        if (from == to || Types.IsFloat(to))
        {
            return Convert(a, type);
        }

        return Convert(Call(to.GetMethod(nameof(int.CreateChecked))!.MakeGenericMethod(from), Convert(a, from)), type);
    }

    /// <summary>A call that <see cref="Operate"/> made, as its wrapped result and the test of whether it did wrap.</summary>
    public static (Term Value, Term Overflows) Expand(Term call)
    {
        var (kind, a, b) = (Enum.Parse<TermKind>(((MethodBase)call.Data!).Name), call[0], call[1]);
        var (value, zero, signed) = (Binary(kind, a, b), Default(call.Type), Types.IsSigned(call.Type));
        Term SignsDiffer(Term x, Term y) => Binary(TermKind.Less, Binary(TermKind.Xor, x, y), zero);
        return (value, kind switch
        {
            TermKind.Add when signed => And(SignsDiffer(a, value), SignsDiffer(b, value)),
            TermKind.Add => Binary(TermKind.Less, value, a),
            TermKind.Subtract when signed => And(SignsDiffer(a, b), SignsDiffer(a, value)),
            TermKind.Subtract => Binary(TermKind.Less, a, b),
            _ => ProductOverflows(a, b, value),
        });
    }

    /// <summary>The same for a cast between integers: a value that fits comes back, with the sign that it had.</summary>
    public static (Term Value, Term Overflows) ExpandCast(Term a, Type type)
    {
        static Term IsNegative(Term number) => Binary(TermKind.Less, number, Default(number.Type));
        var value = Convert(a, type);
        return (value, Or(
            Binary(TermKind.NotEqual, Convert(value, a.Type), a), Binary(TermKind.NotEqual, IsNegative(a), IsNegative(value))));
    }

    /// <summary>A product that fits gives one factor back when divided by the other.</summary>
    private static Term ProductOverflows(Term a, Term b, Term product)
    {
        var overflows = Binary(TermKind.NotEqual, Binary(TermKind.Divide, product, a), b);
        if (Types.IsSigned(a.Type))
        {
            var isLeast = Binary(TermKind.Equal, b, Constant(Types.Limit(a.Type, greatest: false)));
            overflows = Conditional(Binary(TermKind.Equal, a, Numeral(a.Type, -1)), isLeast, overflows);
        }

        return Conditional(Binary(TermKind.Equal, a, Default(a.Type)), False, overflows);
    }
}
