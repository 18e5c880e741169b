using System.Reflection;

namespace Fusion.Codegen;

/// <summary>What the generator knows about element types.</summary>
internal static class Types
{
    public static bool IsFloat(Type type) => type == typeof(double) || type == typeof(float);

    public static bool IsInteger(Type type) => !type.IsEnum && Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.UInt64;

    public static bool IsSigned(Type type) =>
        type == typeof(sbyte) || type == typeof(short) || type == typeof(int) || type == typeof(long);

    public static bool IsReal(Type type) => IsInteger(type) || IsFloat(type) || type == typeof(bool);

    public static bool IsBuiltIn(Type type) => IsReal(type) || IsComplex(type);

    // By name first, so that programs without complex numbers never load their assembly.
    public static bool IsComplex(Type type) => type.Name == "Complex" && type.Namespace == "System.Numerics";

    /// <summary>Enums and characters as the integers that they are.</summary>
    public static Type Plain(Type type) =>
        type.IsEnum ? type.GetEnumUnderlyingType() : type == typeof(char) ? typeof(ushort) : type;

    public static int SizeOf(Type type) => System.Runtime.CompilerServices.RuntimeHelpers.SizeOf(type.TypeHandle);

    /// <summary>Whether a method never throws and costs a few instructions.</summary>
    public static bool IsCheap(MethodBase method) =>
        IsComplex(method.DeclaringType!) ? method.IsSpecialName : LaneFunction(method) is not null;

    /// <summary>The name of the vector function that does in each lane what a scalar method does.</summary>
    public static string? LaneFunction(MethodBase method) =>
        method is MethodInfo { ReturnType: var type, DeclaringType: var owner } &&
        (owner == typeof(Math) || owner == typeof(MathF) || (owner == type && IsReal(type))) &&
        (method.Name is "Min" or "Max" ? IsReal(type) : IsFloat(type) && method.Name is "Abs" or "Sqrt" or "Floor" or "Ceiling")
            ? method.Name
            : null;

    public static string? Keyword(Type type) => type.IsEnum ? null : Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => "bool",
        TypeCode.SByte => "sbyte",
        TypeCode.Byte => "byte",
        TypeCode.Int16 => "short",
        TypeCode.UInt16 => "ushort",
        TypeCode.Int32 => "int",
        TypeCode.UInt32 => "uint",
        TypeCode.Int64 => "long",
        TypeCode.UInt64 => "ulong",
        TypeCode.Single => "float",
        TypeCode.Double => "double",
        _ => null,
    };

    public static string Display(Type type) => Keyword(type) ?? type.Name;

    /// <summary>A small whole number in any built-in type.</summary>
    public static object Number(Type type, int value) =>
        IsComplex(type) ? Activator.CreateInstance(type, (double)value, 0.0)!
        : IsReal(type) ? Convert.ChangeType(value, type, System.Globalization.CultureInfo.InvariantCulture)
        : throw new NotSupportedException($"{type.Name} is not a number, so it has no {value}; give an operator of your own.");

    /// <summary>The least or greatest value of a real type; for floats, an infinity.</summary>
    public static object Limit(Type type, bool greatest) => type == typeof(bool)
        ? greatest
        : type.GetField(IsFloat(type) ? greatest ? "PositiveInfinity" : "NegativeInfinity" : greatest
            ? "MaxValue"
            : "MinValue")!.GetValue(null)!;
}
