using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Codegen;

namespace Fusion;

/// <summary>Which types and methods a kernel's source can use, and what a call may do to the variables it is given.</summary>
internal static class Bindings
{
    private const BindingFlags Instances = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Lambdas are read at every call, so each type is examined once. Weak, so that plug-ins can unload.</summary>
    private static readonly ConditionalWeakTable<Type, StrongBox<string?>> Objections = [];

    /// <summary>Why a kernel cannot hold a value of a type, or null if it can.</summary>
    public static string? Objection(Type type) =>
        type.IsPrimitive ? null : Objections.GetValue(type, static unknown => new(Examine(unknown))).Value;

    /// <summary>Why a kernel cannot call a method, or null if it can.</summary>
    public static string? Objection(MethodBase method)
    {
        if (method is MethodInfo)
        {
            Nameable(method);
            Array.ForEach(method.GetGenericArguments(), TypeNames.Require);
        }

        return method switch
        {
            _ when Array.Exists(method.GetParameters(), parameter => parameter.ParameterType.IsByRef && !parameter.IsIn) =>
                "a ref or out argument",
            { IsStatic: true, IsVirtual: true } => "a static virtual member (call it from a generic method)",
            _ when !MemberSyntax.CanCall(method) => $"a direct call of {method.Name}",
            _ when IsHiddenByTypeArguments(method) => $"an overload of {method.Name} that these type arguments make ambiguous",
            _ => null,
        };
    }

    /// <summary>Refuses a member whose name generated source could not spell.</summary>
    public static MemberInfo Nameable(MemberInfo member)
    {
        TypeNames.Identifier(member.Name);
        return member;
    }

    /// <summary>The struct's public method behind an interface's, which generic code calls; or else the same method.</summary>
    public static MethodBase Implementation(MethodBase method, Type? instance)
    {
        if (Target(method, instance) is not { IsPublic: true, DeclaringType.IsInterface: false } target)
        {
            return method;
        }

        return method.IsGenericMethod ? target.MakeGenericMethod(method.GetGenericArguments()) : target;
    }

    /// <summary>Whether a struct leaves a method to its interface's own body, which runs on a boxed copy.</summary>
    public static bool RunsOnABox(MethodBase method, Type instance) =>
        instance.IsValueType && method.DeclaringType!.IsInterface &&
        Target(method, instance) is not { DeclaringType.IsInterface: false };

    /// <summary>Whether a call is given the address of a variable, with no <c>readonly</c> on the member or its struct.</summary>
    public static bool MayChangeVariables(MethodBase? method, Type? instance)
    {
        if (method is null)
        {
            return false;
        }

        method = Implementation(method, instance);
        var mayChangeInstance = instance is { IsValueType: true } && (method.DeclaringType!.IsInterface ||
            !(instance.IsPrimitive || instance.IsEnum || IsReadOnly(instance) || IsReadOnly(method)));
        return mayChangeInstance || Array.Exists(method.GetParameters(), parameter => parameter.ParameterType.IsByRef);
    }

    private static MethodInfo? Target(MethodBase method, Type? instance)
    {
        if (instance is not { IsValueType: true } || method.DeclaringType is not { IsInterface: true } contract ||
            !instance.GetInterfaces().Contains(contract))
        {
            return null;
        }

        var map = instance.GetInterfaceMap(contract);
        return map.TargetMethods.ElementAtOrDefault(Array.FindIndex(map.InterfaceMethods, method.HasSameMetadataDefinitionAs));
    }

    private static bool IsReadOnly(MemberInfo member) => member.IsDefined(typeof(IsReadOnlyAttribute), inherit: false);

    private static string? Examine(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return $"a nullable value of type {Types.Display(underlying)}?";
        }

        if (!type.IsValueType || type == typeof(void) || !IsUnmanaged(type))
        {
            return $"a value of type {type.Name.Split('`')[0]}, which is not unmanaged";
        }

        return TypeNames.Objection(type);
    }

    private static bool IsUnmanaged(Type type) =>
        type.IsPrimitive || type.IsPointer || type.IsFunctionPointer ||
        (type.IsValueType && !type.IsByRefLike &&
            Array.TrueForAll(type.GetFields(Instances), field => IsUnmanaged(field.FieldType)));

    /// <summary>
    /// Generic code may call F(T) where there is also an F(int). With int for T, source can only call the more specific one.
    /// </summary>
    private static bool IsHiddenByTypeArguments(MethodBase method)
    {
        if (!method.IsGenericMethod && !method.DeclaringType!.IsGenericType)
        {
            return false;
        }

        var overloads = method.DeclaringType!.GetMember(method.Name, Instances | BindingFlags.Static | BindingFlags.DeclaredOnly);
        return overloads.OfType<MethodBase>().Any(rival => !rival.HasSameMetadataDefinitionAs(method) &&
            HasSameSignature(rival, method) && OpenParameters(rival) <= OpenParameters(method));
    }

    private static bool HasSameSignature(MethodBase rival, MethodBase method)
    {
        static Type[] TypeArguments(MethodBase of) => of.IsGenericMethod ? of.GetGenericArguments() : [];
        static IEnumerable<Type> Parameters(MethodBase of) => of.GetParameters().Select(parameter => parameter.ParameterType);
        var arguments = TypeArguments(method);
        var sameResult = !MemberSyntax.IsConversion(method) || ((MethodInfo)rival).ReturnType == ((MethodInfo)method).ReturnType;
        return sameResult && TypeArguments(rival).Length == arguments.Length && Parameters(method).SequenceEqual(
            Parameters(rival).Select(type => type.IsGenericMethodParameter ? arguments[type.GenericParameterPosition] : type));
    }

    /// <summary>How many parameters are declared with a type parameter in their type.</summary>
    private static int OpenParameters(MethodBase method) => method.Module.ResolveMethod(method.MetadataToken)!.GetParameters()
        .Count(parameter => parameter.ParameterType.ContainsGenericParameters);
}
