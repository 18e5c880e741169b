using System.Numerics;

namespace Fusion.Programs;

/// <summary>An operator, by the name of its factory in Fusion and the type it computes in.</summary>
/// <param name="Argument">The bound value of an index operator, or the variable that a lambda captures.</param>
internal sealed record Operator(string Name, Type Domain, object? Argument = null)
{
    public static readonly Type[] Types =
    [
        typeof(bool), typeof(sbyte), typeof(byte), typeof(short), typeof(ushort), typeof(int), typeof(uint), typeof(long),
        typeof(ulong), typeof(float), typeof(double), typeof(Complex),
    ];

    public static readonly string[] Unary =
    [
        "Identity", "One", "Negate", "Reciprocal", "Abs", "Not", "BitNot", "Sqrt", "Exp", "Log", "Floor", "Ceiling", "Conjugate",
        "Real", "Imaginary", "Magnitude",
    ];

    public static readonly string[] Comparisons = ["Equal", "NotEqual", "Less", "LessOrEqual", "Greater", "GreaterOrEqual"];

    public static readonly string[] Positional = ["FirstRow", "FirstColumn", "SecondRow", "SecondColumn"];

    public static readonly string[] Binary =
    [
        "First", "Second", "Any", "Pair", "Plus", "Minus", "ReverseMinus", "Times", "Divide", "ReverseDivide", "Min", "Max", "Or",
        "And", "Xor", "Xnor", "BitOr", "BitAnd", "BitXor", "BitXnor", .. Comparisons, .. Positional,
    ];

    public static readonly string[] Monoids =
        ["Plus", "Times", "Min", "Max", "Any", "BitOr", "BitAnd", "BitXor", "BitXnor", "Or", "And", "Xor", "Xnor"];

    public static readonly string[] Numbering = ["RowIndex", "ColumnIndex", "DiagonalIndex"];

    public static readonly string[] PlaceTests =
        ["Tril", "Triu", "Diagonal", "OffDiagonal", "RowAtMost", "RowAbove", "ColumnAtMost", "ColumnAbove"];

    public static readonly string[] ValueTests = [.. Comparisons.Select(name => "Value" + name)];

    /// <summary>The predefined semirings. Each name is its monoid's and then its product's.</summary>
    public static readonly (string Name, string Add, string Multiply)[] Semirings =
    [
        .. new[]
        {
            "Plus Times", "Plus First", "Plus Second", "Plus Pair", "Plus Min", "Min Plus", "Min Times", "Min Max", "Min First",
            "Min Second", "Max Plus", "Max Times", "Max Min", "Max First", "Max Second", "Any Pair", "Any First", "Any Second",
            "Any Index", "Min Index", "Or And", "And Or", "Xor And", "Xnor Or",
        }.Select(words => words.Split(' ')).Select(w => (w[0] + w[1], w[0], w[1] == "Index" ? "SecondRow" : w[1])),
    ];

    /// <summary>The lambdas that programs use, with k captured.</summary>
    public static readonly Dictionary<string, string> Lambdas = new()
    {
        ["Affine"] = "a => a * k + 1",
        ["Gap"] = "(a, b) => a > b ? a - b : b + k",
        ["Above"] = "a => a > k",
        ["Shift"] = "(a, i, j) => a + (T)(i % 5)",
        ["Stripes"] = "(a, i, j) => i % 3 == 0 || a > k",
        ["Index"] = "(a, i, j) => i",
        ["Larger"] = "(a, b) => a > b ? a : b",
        ["Inverse"] = "a => 60 / a",
        ["Quotient"] = "(a, b) => a / b",
        ["Advance"] = "a => a.Advance()",
        ["AdvanceBoth"] = "(a, b) => a.Advance() * b.Advance()",
        ["Watch"] = "a => Witness.See(k, a)",
        ["WatchTest"] = "a => Witness.See(k, a) != default",
        ["WatchAt"] = "(a, i, j) => Witness.SeeAt(k, a, i, j)",
        ["WatchPair"] = "(a, b) => Witness.SeePair(k, a, b) - a",
        ["WatchSecond"] = "(a, b) => Witness.See(k, b)",
        ["WatchLarger"] = "(a, b) => Witness.Larger(a, b)",
    };

    /// <summary>Lambdas that throw outside their domain, note what they are shown, or change their arguments.</summary>
    public static readonly string[] HostileUnary = ["Inverse", "Advance", "Watch", "Watch"];

    public static readonly string[] HostileBinary = ["Quotient", "AdvanceBoth", "WatchPair", "WatchPair", "WatchSecond"];

    public static readonly string[] LambdaMonoids = ["Larger", "WatchLarger"];

    private static readonly string[] OnTwists =
    [
        "Identity", "One", "Negate", "First", "Second", "Pair", "Plus", "Minus", "ReverseMinus", "Times", "ValueEqual",
        "ValueNotEqual", "Advance", "AdvanceBoth", "Watch", "WatchTest", "WatchAt", "WatchPair", "WatchSecond",
    ];

    public bool IsLambda => Lambdas.ContainsKey(Name);

    public Type Result => Name switch
    {
        "Real" or "Imaginary" or "Magnitude" => typeof(double),
        "Above" or "Stripes" or "WatchTest" => typeof(bool),
        _ => Comparisons.Contains(Name) || PlaceTests.Contains(Name) || ValueTests.Contains(Name) ? typeof(bool) : Domain,
    };

    /// <summary>Whether libraries may differ in the last bits of the result.</summary>
    public bool IsInexact =>
        Name is "Exp" or "Log" or "Magnitude"
        || (Domain == typeof(Complex) && Name is "Sqrt" or "Divide" or "ReverseDivide" or "Reciprocal");

    /// <summary>Whether the operator is defined on its domain; for a predefined one on numbers, in SuiteSparse too.</summary>
    public bool Exists => Name switch
    {
        _ when Domain == typeof(Twist) => OnTwists.Contains(Name),
        "Advance" or "AdvanceBoth" => false,
        "Inverse" or "Quotient" or "Larger" or "WatchLarger" => Domain == typeof(int) || Domain == typeof(long),
        "Conjugate" or "Real" or "Imaginary" or "Magnitude" => Domain == typeof(Complex),
        "Sqrt" or "Exp" or "Log" or "Floor" or "Ceiling" => IsFloat(Domain),
        "Xnor" => Domain == typeof(bool),
        _ when IsLambda => Domain == typeof(int) || Domain == typeof(long) || Domain == typeof(float) || Domain == typeof(double),
        _ when Name.StartsWith("Bit", StringComparison.Ordinal) => IsInteger(Domain),
        _ when Positional.Contains(Name) || Numbering.Contains(Name) => Domain == typeof(int) || Domain == typeof(long),
        "Abs" or "Not" or "Min" or "Max" or "Or" or "And" or "Xor" => Domain != typeof(Complex),
        _ => Domain != typeof(Complex)
            || !(Name.Contains("Less", StringComparison.Ordinal) || Name.Contains("Greater", StringComparison.Ordinal)),
    };

    public bool IsMonoid => Exists && (Monoids.Contains(Name) || LambdaMonoids.Contains(Name)) && Name switch
    {
        "Or" or "And" or "Xor" => Domain == typeof(bool),
        "BitOr" or "BitAnd" or "BitXor" or "BitXnor" => Domain.Name is "Byte" or "UInt16" or "UInt32" or "UInt64",
        _ => true,
    };

    public static bool IsOrdered(Type type) => type != typeof(Complex) && type != typeof(Twist);

    public static bool IsFloat(Type type) => type == typeof(float) || type == typeof(double);

    public static bool IsInteger(Type type) => Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.UInt64;
}
