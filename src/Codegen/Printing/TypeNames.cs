using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>Spells types for one kernel's source, and notes the assemblies that it must be compiled against.</summary>
internal sealed class TypeNames
{
    private const string Global = "global::";

    /// <summary>The users' outermost types that were spelled from the global namespace, by full name.</summary>
    private readonly Dictionary<string, Type> global = [];

    public List<Assembly> Assemblies { get; } = [];

    /// <summary>A name from user code, which must be nothing but a name.</summary>
    public static string Identifier(string name)
    {
        if (!IsIdentifier(name))
        {
            throw Refusal(Unspellable(name));
        }

        // No keyword starts in upper case.
        return char.IsUpper(name[0]) ? name : "@" + name;
    }

    /// <summary>What keeps generated source from naming a type, or null if nothing does.</summary>
    public static string? Objection(Type type)
    {
        if (type.HasElementType)
        {
            return Objection(type.GetElementType()!);
        }

        if (type.Assembly.IsDynamic)
        {
            return $"the type {type.Name} of a dynamic assembly";
        }

        string[] names = [.. type.Namespace?.Split('.') ?? [], type.Name.Split('`')[0]];
        Type[] parts = type.DeclaringType is { } owner ? [owner, .. type.GenericTypeArguments] : type.GenericTypeArguments;
        return Array.Find(names, name => !IsIdentifier(name)) is { } odd
            ? Unspellable(odd)
            : parts.Select(Objection).FirstOrDefault(objection => objection is not null);
    }

    /// <summary>Refuses now a type that generated source could not name.</summary>
    public static void Require(Type type)
    {
        if ((type.IsGenericType || type.Assembly != typeof(object).Assembly) && Objection(type) is { } objection)
        {
            throw Refusal(objection);
        }
    }

    public string Of(Type type)
    {
        if (Types.Keyword(type) is { } keyword)
        {
            return keyword;
        }

        if (type.IsArray)
        {
            // The outermost array's brackets come first.
            var ranks = "";
            for (; type.IsArray; type = type.GetElementType()!)
            {
                ranks += $"[{new string(',', type.GetArrayRank() - 1)}]";
            }

            return Of(type) + ranks;
        }

        Require(type);
        if (type.Assembly != typeof(object).Assembly && !Assemblies.Contains(type.Assembly))
        {
            Assemblies.Add(type.Assembly);
        }

        return Qualify(type, type.GenericTypeArguments);
    }

    /// <summary>
    /// Puts its assembly's alias before each type whose name another of the assemblies has too. That is known only at the end.
    /// </summary>
    public string Disambiguate(string source)
    {
        foreach (var (name, type) in global)
        {
            if (Assemblies.Exists(other => other != type.Assembly && other.GetType(name)?.Assembly == other))
            {
                source = WithAlias(source, type);
            }
        }

        return source;
    }

    private static bool IsIdentifier(string name) => name.Length > 0 && StartsName(name[0]) && name.All(ContinuesName);

    private static bool StartsName(char letter) =>
        char.IsLetter(letter) || letter == '_' || char.GetUnicodeCategory(letter) == UnicodeCategory.LetterNumber;

    private static bool ContinuesName(char letter) =>
        StartsName(letter) || char.GetUnicodeCategory(letter) is UnicodeCategory.DecimalDigitNumber or
            UnicodeCategory.ConnectorPunctuation or UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    /// <summary>The compiler names a file-local type &lt;File&gt;F(checksum)__Name.</summary>
    private static string Unspellable(string name) =>
        Regex.Match(name, "^<.*>F[0-9A-F]+__(.+)$") is { Success: true } local
            ? $"the file-local type {local.Groups[1].Value} (declare it internal or private)"
            : $"the name '{name}', which cannot be written in C#";

    private static NotSupportedException Refusal(string objection) => new($"A kernel cannot use {objection}.");

    private static string Alias(Type type) => KernelSource.AliasOf(type.Assembly) + "::";

    /// <summary>A method of its own, so that ordinary kernels never load regular expressions.</summary>
    private static string WithAlias(string source, Type type) =>
        Regex.Replace(source, $@"{Global}{Regex.Escape(Path(type))}(?!\w)", Alias(type) + Path(type));

    private static string Simple(Type type) => Identifier(type.Name.Split('`')[0]);

    private static string Path(Type outermost) =>
        string.Concat((outermost.Namespace?.Split('.') ?? []).Select(part => Identifier(part) + ".")) + Simple(outermost);

    private string Qualify(Type type, Type[] arguments)
    {
        var outer = type.DeclaringType?.GetGenericArguments().Length ?? 0;
        var name = type.DeclaringType is { } owner
            ? $"{Qualify(owner, arguments[..outer])}.{Simple(type)}"
            : Root(type.IsGenericType ? type.GetGenericTypeDefinition() : type) + Path(type);
        return arguments.Length > outer ? $"{name}<{string.Join(", ", arguments[outer..].Select(Of))}>" : name;
    }

    private string Root(Type outermost)
    {
        var isFirstOfItsName = outermost.Assembly == typeof(object).Assembly ||
            global.TryAdd(outermost.FullName!, outermost) || global[outermost.FullName!] == outermost;
        return isFirstOfItsName ? Global : Alias(outermost);
    }
}
