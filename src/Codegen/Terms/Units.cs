using System.Reflection;

namespace Fusion.Codegen;

/// <summary>
/// The 0 and the 1 of an element type. A struct must declare its own: its + may be a minimum, whose 0 is infinite.
/// </summary>
internal static class Units
{
    private const string Additive = "AdditiveIdentity";
    private const string Multiplicative = "MultiplicativeIdentity";

    public static Term Zero(Type type) => FindZero(type) ?? throw Missing(type, Additive);

    public static Term One(Type type) => FindOne(type) ?? throw Missing(type, Multiplicative);

    public static Term? FindZero(Type type) => Types.IsBuiltIn(type)
        ? Term.Numeral(type, 0)
        : Declared(type, Additive) ?? (IsFramework(type) ? Term.Default(type) : null);

    private static Term? FindOne(Type type) => Types.IsBuiltIn(type)
        ? Term.Numeral(type, 1)
        : Declared(type, Multiplicative) ?? (IsFramework(type) ? Declared(type, "Identity") ?? Declared(type, "One") : null);

    /// <summary>
    /// .NET's quaternions, vectors and matrices are older than the interfaces, and their sums are the usual ones.
    /// </summary>
    private static bool IsFramework(Type type) => type.Assembly == typeof(object).Assembly;

    /// <summary>An explicit implementation has its interface's name in front of its own.</summary>
    private static Term? Declared(Type type, string name)
    {
        const BindingFlags Statics = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        var property = Array.Find(type.GetProperties(Statics), candidate => candidate.PropertyType == type &&
            (candidate.Name == name || candidate.Name.EndsWith("." + name, StringComparison.Ordinal)));
        var value = property?.GetValue(null) ?? type.GetField(name, Statics)?.GetValue(null);
        return value?.GetType() == type ? Term.Constant(value) : null;
    }

    private static NotSupportedException Missing(Type type, string identity) =>
        new($"{type.Name} has no static {identity}; implement I{identity}, or write the operator or monoid yourself.");
}
