using System.Numerics;
using static Fusion.Codegen.Term;

namespace Fusion.Codegen;

/// <summary>GraphBLAS's arithmetic and casts, spelled in plain terms so that every target computes the same values.</summary>
internal static class Arithmetic
{
    public static bool CanCast(Type from, Type to) => from == to || (Types.IsBuiltIn(from) && Types.IsBuiltIn(to));

    /// <summary>Floats saturate on their way to an integer, NaN becomes 0, and a complex number gives its real part.</summary>
    public static Term Cast(Term a, Type to)
    {
        if (a.Type == to)
        {
            return a;
        }

        if (to == typeof(bool))
        {
            return Compare(TermKind.NotEqual, a, Numeral(a.Type, 0));
        }

        if (a.Type == typeof(bool))
        {
            return Conditional(a, Numeral(to, 1), Numeral(to, 0));
        }

        if (Types.IsComplex(to))
        {
            return Call(to.GetConstructor([typeof(double), typeof(double)])!, Cast(a, typeof(double)), Constant(0.0));
        }

        if (Types.IsComplex(a.Type))
        {
            return Cast(Member(a, a.Type.GetProperty(nameof(Complex.Real))!), to);
        }

        if (!Types.IsFloat(a.Type) || Types.IsFloat(to) || Types.SizeOf(to) >= sizeof(int))
        {
            return Convert(a, to);
        }

        // .NET saturates only to 32 and 64 bits.
        Term Limit(bool greatest) => Constant(System.Convert.ToInt32(Types.Limit(to, greatest), null));
        return Convert(Max(Min(Convert(a, typeof(int)), Limit(greatest: true)), Limit(greatest: false)), to);
    }

    public static Term Plus(Term a, Term b) => Operate(a, b, TermKind.Add, TermKind.Or, "op_Addition");

    public static Term Minus(Term a, Term b) => Operate(a, b, TermKind.Subtract, TermKind.Xor, "op_Subtraction");

    public static Term Times(Term a, Term b) => Operate(a, b, TermKind.Multiply, TermKind.And, "op_Multiply");

    /// <summary>An integer over zero is the limit of its sign, 0/0 is 0, and the least value over -1 wraps.</summary>
    public static Term Divide(Term a, Term b)
    {
        if (!Types.IsInteger(a.Type))
        {
            return a.Type == typeof(bool) ? a : Operate(a, b, TermKind.Divide, default, "op_Division");
        }

        var (zero, quotient, overZero) =
            (Numeral(a.Type, 0), Binary(TermKind.Divide, a, b), Constant(Types.Limit(a.Type, greatest: true)));
        if (Types.IsSigned(a.Type))
        {
            overZero = Conditional(Binary(TermKind.Less, a, zero), Constant(Types.Limit(a.Type, greatest: false)), overZero);
            quotient = Conditional(Binary(TermKind.Equal, b, Numeral(a.Type, -1)), Negate(a), quotient);
        }

        return Conditional(Binary(TermKind.Equal, b, zero), Conditional(Binary(TermKind.Equal, a, zero), zero, overZero),
            quotient);
    }

    public static Term Negate(Term a) =>
        a.Type == typeof(bool) ? a
        : Types.IsInteger(a.Type) ? Binary(TermKind.Subtract, Numeral(a.Type, 0), a)
        : Types.IsFloat(a.Type) ? Term.Of(TermKind.Negate, a.Type, null, a)
        : Operator("op_UnaryNegation", a);

    public static Term Abs(Term a) =>
        Types.IsFloat(a.Type) ? Function(nameof(Math.Abs), a)
        : Types.IsSigned(a.Type) ? Conditional(Binary(TermKind.Less, a, Numeral(a.Type, 0)), Negate(a), a)
        : Real(a, "Abs");

    /// <summary>Ignores a NaN, unlike <see cref="Math.Min(double, double)"/>.</summary>
    public static Term Min(Term a, Term b) =>
        Real(a, "Min").Type == typeof(bool) ? And(a, b) : Prefer(Binary(TermKind.Less, b, a), a, b);

    public static Term Max(Term a, Term b) =>
        Real(a, "Max").Type == typeof(bool) ? Or(a, b) : Prefer(Binary(TermKind.Less, a, b), a, b);

    public static Term Compare(TermKind kind, Term a, Term b)
    {
        var ordered = kind is TermKind.Less or TermKind.LessOrEqual;
        if (a.Type == typeof(bool) && ordered)
        {
            return Binary(kind == TermKind.Less ? TermKind.And : TermKind.Or, Not(a), b);
        }

        if (ordered || a.Type.IsPrimitive || a.Type.IsEnum)
        {
            return Binary(kind, ordered ? Real(a, "An ordering") : a, b);
        }

        var equals = a.Type.GetMethod("op_Equality", [a.Type, a.Type]) ??
            typeof(Arithmetic).GetMethod(nameof(AreEqual))!.MakeGenericMethod(a.Type);
        return kind == TermKind.Equal ? Call(equals, a, b) : Not(Call(equals, a, b));
    }

    /// <summary>What kernels call to compare structs that have no == of their own.</summary>
    public static bool AreEqual<T>(T a, T b) => EqualityComparer<T>.Default.Equals(a, b);

    /// <summary>A function of <see cref="Math"/>, <see cref="MathF"/> or <see cref="Complex"/>, by the term's type.</summary>
    public static Term Function(string name, Term a)
    {
        var owner = a.Type == typeof(double) ? typeof(Math) : a.Type == typeof(float) ? typeof(MathF) : a.Type;
        return Call(Types.IsInteger(a.Type) ? throw Undefined(name, a) : owner.GetMethod(name, [a.Type]) ??
            throw Undefined(name, a), a);
    }

    public static Term Integer(Term a, string operation) => Types.IsInteger(a.Type) ? a : throw Undefined(operation, a);

    public static Term Real(Term a, string operation) => Types.IsReal(a.Type) ? a : throw Undefined(operation, a);

    private static Term Prefer(Term secondWins, Term a, Term b) =>
        Conditional(Types.IsFloat(a.Type) ? Or(secondWins, Binary(TermKind.NotEqual, a, a)) : secondWins, b, a);

    private static Term Operate(Term a, Term b, TermKind numeric, TermKind logical, string method) =>
        a.Type == typeof(bool) ? Binary(logical, a, b) : Types.IsReal(a.Type) ? Binary(numeric, a, b) : Operator(method, a, b);

    private static Term Operator(string name, params Term[] operands) =>
        operands[0].Type.GetMethod(name, Array.ConvertAll(operands, operand => operand.Type)) is { } method &&
            method.ReturnType == operands[0].Type
            ? Call(method, operands)
            : throw Undefined(name["op_".Length..], operands[0]);

    private static NotSupportedException Undefined(string operation, Term a) =>
        new($"{operation} is not defined for {Types.Display(a.Type)}.");
}
