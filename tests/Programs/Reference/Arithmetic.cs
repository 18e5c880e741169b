using System.Numerics;

namespace Fusion.Programs;

/// <summary>A statement has no one right result, or too large a one, on the data drawn for it.</summary>
internal sealed class UndefinedException : Exception
{
    public static void ThrowIf(bool condition)
    {
        if (condition)
        {
            throw new UndefinedException();
        }
    }
}

/// <summary>
/// Casts and operators on boxed values. Integers are computed in 128 bits and then wrapped; floats are computed in double and
/// then rounded, which gives the same bits for + - * / and the square root.
/// </summary>
internal sealed class Arithmetic
{
    // Sums, minima and maxima may lose the sign of a zero, which only a later division can show.
    private bool _sawNegativeZero;

    /// <summary>All that the watching lambdas have been shown.</summary>
    public HashSet<Sighting> Sightings { get; } = [];

    public static object Cast(object value, Type type) => value switch
    {
        _ when value.GetType() == type => value,
        _ when type == typeof(Twist) => value is 0 ? Twist.AdditiveIdentity : Twist.MultiplicativeIdentity,
        Complex z => type == typeof(bool) ? z != Complex.Zero : Cast(z.Real, type),
        _ when type == typeof(Complex) => new Complex(Real(value), 0),
        float or double => FromReal(Real(value), type),
        ulong x when type == typeof(float) => (float)x,
        long x when type == typeof(float) => (float)x,
        _ when Operator.IsFloat(type) => FromReal(Real(value), type),
        _ => Wrap(Whole(value), type),
    };

    public static bool IsTrue(object value) => (bool)Cast(value, typeof(bool));

    public static double Real(object value) => ((IConvertible)value).ToDouble(null);

    public static Int128 Whole(object value) => value is ulong x ? x : (Int128)((IConvertible)value).ToInt64(null);

    /// <summary>Orders two values of one real type; null if either is NaN.</summary>
    public static int? Compare(object a, object b) =>
        a is float.NaN or double.NaN || b is float.NaN or double.NaN ? null : ((IComparable)a).CompareTo(b);

    /// <summary>A unary or an index operator.</summary>
    public object Apply(Operator op, object value, long i, long j)
    {
        var (type, k) = (op.Domain, op.Argument);
        var a = Operator.PlaceTests.Contains(op.Name) ? value : Cast(value, type);
        return Watch(op.Name switch
        {
            "Identity" => a,
            "One" => Cast(1, type),
            "Negate" when a is Twist twist => -twist,
            "Negate" =>
                a switch { bool => a, float or double => Cast(-Real(a), type), Complex z => -z, _ => Wrap(-Whole(a), type) },
            "Reciprocal" => Apply("Divide", Cast(1, type), a),
            "Abs" => a is float or double ? Cast(Math.Abs(Real(a)), type) : Wrap(Int128.Abs(Whole(a)), type),
            "Not" => Cast(!IsTrue(a), type),
            "BitNot" => Wrap(~Whole(a), type),
            "Sqrt" => Cast(Math.Sqrt(Real(a)), type),
            "Exp" => Cast(Math.Exp(Real(a)), type),
            "Log" => Cast(Math.Log(Real(a)), type),
            "Floor" => Cast(Math.Floor(Real(a)), type),
            "Ceiling" => Cast(Math.Ceiling(Real(a)), type),
            "Conjugate" => Complex.Conjugate((Complex)a),
            "Real" => ((Complex)a).Real,
            "Imaginary" => ((Complex)a).Imaginary,
            "Magnitude" => ((Complex)a).Magnitude,
            "RowIndex" => Cast(i + (long)k!, type),
            "ColumnIndex" => Cast(j + (long)k!, type),
            "DiagonalIndex" => Cast(j - i + (long)k!, type),
            "Tril" => j - i <= (long)k!,
            "Triu" => j - i >= (long)k!,
            "Diagonal" => j - i == (long)k!,
            "OffDiagonal" => j - i != (long)k!,
            "RowAtMost" => i <= (long)k!,
            "RowAbove" => i > (long)k!,
            "ColumnAtMost" => j <= (long)k!,
            "ColumnAbove" => j > (long)k!,
            "Affine" => Apply("Plus", Apply("Times", a, k!), Cast(1, type)),
            "Above" => Compare(a, k!) > 0,
            "Shift" => Apply("Plus", a, Cast(i % 5, type)),
            "Stripes" => i % 3 == 0 || Compare(a, k!) > 0,
            "Index" => i,
            "Inverse" => Quotient(Cast(60, type), a),
            "Advance" => Advanced(a),
            "Watch" => Show(new((long)k!, a), a),
            "WatchTest" => Show(new((long)k!, a), Apply("NotEqual", a, Cast(0, type))),
            "WatchAt" => Show(new((long)k!, a, null, i, j), a),
            _ => Apply(op.Name["Value".Length..], a, k!),
        });
    }

    /// <summary>A binary operator on two entries and their positions.</summary>
    public object Apply(Operator op, object left, object right, (long Row, long Column) first, (long Row, long Column) second)
    {
        var (a, b) = (Cast(left, op.Domain), Cast(right, op.Domain));
        return op.Name switch
        {
            "FirstRow" => Cast(first.Row, op.Domain),
            "FirstColumn" => Cast(first.Column, op.Domain),
            "SecondRow" => Cast(second.Row, op.Domain),
            "SecondColumn" => Cast(second.Column, op.Domain),
            "Gap" => Compare(a, b) > 0 ? Apply("Minus", a, b) : Apply("Plus", b, op.Argument!),
            "Quotient" => Quotient(a, b),
            "AdvanceBoth" => Advanced(a) * Advanced(b),
            "WatchSecond" => Show(new((long)op.Argument!, b), b),
            "WatchPair" => Show(new((long)op.Argument!, a, b), Apply("Minus", b, a)),
            _ => Apply(op.Name, a, b),
        };
    }

    /// <summary>Folds one or more values in order, provided that rounding cannot make another grouping differ.</summary>
    public object Fold(Operator monoid, IEnumerable<object> values)
    {
        var terms = values.Select(value => Watch(Cast(value, monoid.Domain))).ToList();
        UndefinedException.ThrowIf(FoldOrder.Matters(monoid, terms));
        return terms.Aggregate((a, b) => Apply(monoid.Name, a, b));
    }

    private static Twist Advanced(object a) => (Twist)a with { Shift = ((Twist)a).Shift + 1 };

    /// <summary>C#'s division. A statement in which it would throw is dropped, so no kernel may throw in the others.</summary>
    private object Quotient(object a, object b)
    {
        UndefinedException.ThrowIf(Whole(b) == 0 || (Whole(b) == -1 && a is int.MinValue or long.MinValue));
        return Apply("Divide", a, b);
    }

    private object Show(Sighting sighting, object result)
    {
        Sightings.Add(sighting);
        return result;
    }

    private object Apply(string name, object a, object b)
    {
        var type = Watch(a).GetType();
        UndefinedException.ThrowIf(name == "Any" && !a.Equals(b));
        Watch(b);
        return Watch(name switch
        {
            "First" or "Any" => a,
            "Second" => b,
            "Pair" => Cast(1, type),
            "ReverseMinus" => Apply("Minus", b, a),
            "ReverseDivide" => Apply("Divide", b, a),
            "Or" => Cast(IsTrue(a) || IsTrue(b), type),
            "And" => Cast(IsTrue(a) && IsTrue(b), type),
            "Xor" => Cast(IsTrue(a) != IsTrue(b), type),
            "Xnor" => Cast(IsTrue(a) == IsTrue(b), type),
            "Equal" when a is Twist => a.Equals(b),
            "Equal" => a is Complex z ? z == (Complex)b : Compare(a, b) == 0,
            "NotEqual" => !(bool)Apply("Equal", a, b),
            "Less" => Compare(a, b) < 0,
            "LessOrEqual" => Compare(a, b) <= 0,
            "Greater" => Compare(a, b) > 0,
            "GreaterOrEqual" => Compare(a, b) >= 0,
            "Min" => Compare(a, b) <= 0 || b is float.NaN or double.NaN ? a : b,
            "Max" or "Larger" or "WatchLarger" => Compare(a, b) >= 0 || b is float.NaN or double.NaN ? a : b,
            "Divide" when a is bool => a,
            _ when (a, b) is (Twist x, Twist y) => name switch { "Plus" => x + y, "Minus" => x - y, _ => x * y },
            _ when a is Complex z => Compute(name, z, (Complex)b),
            _ when a is float or double => Cast(Compute(name, Real(a), Real(b)), type),
            _ => Wrap(Compute(name, Whole(a), Whole(b), type), type),
        });
    }

    private static Complex Compute(string name, Complex a, Complex b)
    {
        // C and .NET disagree on complex infinities.
        var result = name switch { "Plus" => a + b, "Minus" => a - b, "Times" => a * b, _ => a / b };
        UndefinedException.ThrowIf(!Complex.IsFinite(result));
        return result;
    }

    private double Compute(string name, double a, double b)
    {
        UndefinedException.ThrowIf(name == "Divide" && b == 0 && _sawNegativeZero);
        return name switch { "Plus" => a + b, "Minus" => a - b, "Times" => a * b, _ => a / b };
    }

    private static Int128 Compute(string name, Int128 a, Int128 b, Type type) => name switch
    {
        "Plus" => a + b,
        "Minus" => a - b,
        "Times" => a * b,
        "Divide" =>
            b != 0 ? a / b : a == 0 ? 0 : Whole(FromReal(a > 0 ? double.PositiveInfinity : double.NegativeInfinity, type)),
        "BitOr" => a | b,
        "BitAnd" => a & b,
        "BitXor" => a ^ b,
        _ => ~(a ^ b),
    };

    private object Watch(object value)
    {
        _sawNegativeZero |= value is float or double or Complex && Cast(value, typeof(double)) is 0.0 and double zero
            && double.IsNegative(zero);
        return value;
    }

    private static object FromReal(double x, Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => x != 0,
        TypeCode.SByte => sbyte.CreateSaturating(x),
        TypeCode.Byte => byte.CreateSaturating(x),
        TypeCode.Int16 => short.CreateSaturating(x),
        TypeCode.UInt16 => ushort.CreateSaturating(x),
        TypeCode.Int32 => int.CreateSaturating(x),
        TypeCode.UInt32 => uint.CreateSaturating(x),
        TypeCode.Int64 => long.CreateSaturating(x),
        TypeCode.UInt64 => ulong.CreateSaturating(x),
        TypeCode.Single => (float)x,
        _ => x,
    };

    private static object Wrap(Int128 x, Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => x != 0,
        TypeCode.SByte => (sbyte)x,
        TypeCode.Byte => (byte)x,
        TypeCode.Int16 => (short)x,
        TypeCode.UInt16 => (ushort)x,
        TypeCode.Int32 => (int)x,
        TypeCode.UInt32 => (uint)x,
        TypeCode.Int64 => (long)x,
        _ => (ulong)x,
    };
}
