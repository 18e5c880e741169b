using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Codegen.Devices;

/// <summary>
/// How element types live in a kernel. ILGPU's integers have no sign, and it guesses one at each widening; so in a register
/// every integer is an int or a long, and a narrow one is kept properly extended.
/// </summary>
internal static class DeviceTypes
{
    public static bool IsStruct(Type type) => !Types.IsReal(Types.Plain(type));

    public static bool IsInteger(Type type) => Types.IsInteger(Types.Plain(type));

    public static bool IsUnsigned(Type type) => IsInteger(type) && !Types.IsSigned(Types.Plain(type));

    public static Type Register(Type type) => !IsInteger(type) ? type : Types.SizeOf(type) == 8 ? typeof(long) : typeof(int);

    public static Type Stored(Type type) => IsStruct(type) ? type : Types.SizeOf(type) switch
    {
        1 => typeof(byte),
        2 => typeof(short),
        _ => Register(type),
    };

    /// <summary>Extends the low bits of an int as the narrow type would.</summary>
    public static Snippet Extend(Type type, Snippet value) =>
        !IsInteger(type) ? value : (Types.SizeOf(type), IsUnsigned(type)) switch
        {
            (1, true) => Snippet.Operation($"{value} & 0xFF"),
            (2, true) => Snippet.Operation($"{value} & 0xFFFF"),
            (1, false) => Snippet.Operation($"(Exact.Of({value}) << 24) >> 24"),
            (2, false) => Snippet.Operation($"(Exact.Of({value}) << 16) >> 16"),
            _ => value,
        };

    public static Snippet Load(Type type, Snippet element) =>
        type == typeof(bool) ? Snippet.Operation($"{element} != 0") : Extend(type, element);

    public static string Store(Type type, Snippet value) =>
        type == typeof(bool) ? $"(byte)({value} ? 1 : 0)"
        : Stored(type) == Register(type) ? value.Bare
        : $"({Types.Keyword(Stored(type))})({value.Bare})";

    /// <summary>Declines a type that the device lacks, or lays out differently from .NET.</summary>
    public static void Require(Type type, DeviceTraits traits)
    {
        if (type == typeof(double) && !traits.Float64)
        {
            throw new DeviceLimitException("the device has no 64-bit floats");
        }

        if (!IsStruct(type))
        {
            return;
        }

        if (!type.IsValueType || type.IsPrimitive || type.IsDefined(typeof(InlineArrayAttribute)))
        {
            throw new DeviceLimitException($"ILGPU has no type like {type.Name}");
        }

        var end = 0;
        foreach (var field in Fields(type))
        {
            if (field.FieldType == typeof(bool))
            {
                throw new DeviceLimitException($"{type.Name} has a bool field, whose size OpenCL leaves open");
            }

            Require(field.FieldType, traits);
            end = RoundUp(end, Alignment(field.FieldType));
            if (end != OffsetOf(field))
            {
                throw new DeviceLimitException($"{type.Name} is not laid out in the order and alignment of its fields");
            }

            end += Types.SizeOf(field.FieldType);
        }

        if (RoundUp(end, Alignment(type)) != Types.SizeOf(type))
        {
            throw new DeviceLimitException($"{type.Name} is not the size of its fields");
        }
    }

    private static FieldInfo[] Fields(Type type) =>
        type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);

    private static int RoundUp(int size, int alignment) => (size + alignment - 1) / alignment * alignment;

    private static int Alignment(Type type) =>
        IsStruct(type) ? Fields(type).Select(field => Alignment(field.FieldType)).DefaultIfEmpty(1).Max() : Types.SizeOf(type);

    /// <summary>Finds a field by setting all its bits in a struct of zeros.</summary>
    private static int OffsetOf(FieldInfo field)
    {
        var ones = new byte[Types.SizeOf(field.FieldType)];
        ones.AsSpan().Fill(0xFF);
        var owner = RuntimeHelpers.GetUninitializedObject(field.DeclaringType!);
        field.SetValue(owner, RuntimeHelpers.Box(ref ones[0], field.FieldType.TypeHandle));
        return ScalarValue.OfBoxed(owner).Bytes.AsSpan().IndexOfAnyExcept((byte)0);
    }
}
