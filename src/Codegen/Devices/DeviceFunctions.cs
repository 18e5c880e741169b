using System.Numerics;
using System.Reflection;
using Fusion.Runtime.Devices;
using static Fusion.Codegen.Term;

namespace Fusion.Codegen.Devices;

/// <summary>Which of .NET's methods a kernel may call, and what it calls instead.</summary>
internal static class DeviceFunctions
{
    private static readonly string[] FromDriver =
        ["Sin", "Cos", "Tan", "Asin", "Acos", "Atan", "Atan2", "Sinh", "Cosh", "Tanh", "Pow", "Log2", "Log10", "Exp", "Log"];

    /// <summary>A call spelled out in plain terms, with the test under which .NET would throw; or null.</summary>
    public static (Term Value, Term? Fails)? Expand(Term call, MethodBase method)
    {
        if (method.DeclaringType == typeof(BitOperations) && call.Arguments is [var word] && method.Name == "PopCount")
        {
            return (Call(typeof(ExactMath).GetMethod(nameof(ExactMath.PopCount))!, Convert(word, typeof(long))), null);
        }

        if (method.DeclaringType == typeof(CheckedArithmetic))
        {
            return CheckedArithmetic.Expand(call);
        }

        if (method.Name == nameof(int.CreateChecked) && Types.IsInteger(method.DeclaringType!) && Types.IsInteger(call[0].Type))
        {
            return CheckedArithmetic.ExpandCast(call[0], call.Type);
        }

        if (!IsNumeric(method))
        {
            return null;
        }

        var type = call[0].Type;
        Term Less(Term a, Term b) => Binary(TermKind.Less, a, b);
        return (method.Name, call.Arguments) switch
        {
            ("Min", [var a, var b]) when Types.IsInteger(type) => (Arithmetic.Min(a, b), null),
            ("Max", [var a, var b]) when Types.IsInteger(type) => (Arithmetic.Max(a, b), null),
            ("Abs", [var a]) when Types.IsSigned(type) =>
                (Arithmetic.Abs(a), Binary(TermKind.Equal, a, Constant(Types.Limit(type, greatest: false)))),
            ("Sign", [var a]) => (
                Conditional(Less(a, Default(type)), Constant(-1), Conditional(Less(Default(type), a), Constant(1), Constant(0))),
                Types.IsFloat(type) ? Binary(TermKind.NotEqual, a, a) : null),
            ("Clamp", [var a, var least, var most]) =>
                (Conditional(Less(a, least), least, Conditional(Less(most, a), most, a)), Less(most, least)),
            _ => null,
        };
    }

    public static bool HasExactForm(MethodBase method, DeviceTraits traits) =>
        (IsNumeric(method) || method.DeclaringType == typeof(ExactMath)) &&
        (traits.Float64 || method.Name is not ("Exp" or "Log")) &&
        typeof(ExactMath).GetMethods()
            .Any(exact => exact.Name == method.Name && Signature(exact).SequenceEqual(Signature(method)));

    /// <summary>Declines those of the framework's methods whose translation is not known to be right. Users' own pass.</summary>
    public static void RequireFaithful(MethodBase method, DeviceTraits traits)
    {
        var owner = method.DeclaringType!;
        var faithful =
            Types.IsComplex(owner) ? method.IsSpecialName || method.Name == "Conjugate"
            : owner == typeof(Math) || owner == typeof(MathF)
                ? traits.MathLibrary && FromDriver.Contains(method.Name) &&
                    (method.Name != "Log" || Signature(method).Length == 1)
            : owner.Assembly == typeof(object).Assembly ? method.IsConstructor
            : owner != typeof(Arithmetic) && (method.IsStatic || !owner.IsInterface);
        if (!faithful)
        {
            throw new DeviceLimitException(owner == typeof(Arithmetic)
                ? $"{Signature(method)[0].Name} has no == operator to compare with"
                : $"{owner.Name}.{method.Name} has no exact form on the device");
        }
    }

    private static Type[] Signature(MethodBase method) =>
        Array.ConvertAll(method.GetParameters(), parameter => parameter.ParameterType);

    private static bool IsNumeric(MethodBase method) =>
        method.IsStatic && Signature(method) is [var first, ..] && Types.IsReal(first) &&
        (method.DeclaringType == typeof(Math) || method.DeclaringType == typeof(MathF) || method.DeclaringType == first);
}
