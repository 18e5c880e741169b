using System.Reflection;
using System.Text;

namespace Fusion.Runtime;

/// <summary>Generated source with a class named Kernel, and the assemblies besides the runtime's whose types it names.</summary>
internal sealed class KernelSource(string text, IReadOnlyList<Assembly> assemblies)
{
    private const string AliasPrefix = "assembly__";

    public string Text => text;

    public IReadOnlyList<Assembly> Assemblies => assemblies;

    /// <summary>All that it is compiled against, the core library aside.</summary>
    public Assembly[] References => field ??= [typeof(KernelSource).Assembly, .. assemblies];

    /// <summary>
    /// The source itself, which holds every part of a signature and no size or scalar value, with the build of each assembly it
    /// uses; so a changed generator can never be served an old kernel.
    /// </summary>
    public string Key => field ??= MakeKey();

    /// <summary>The extern alias by which source names a type that two of its assemblies have.</summary>
    public static string AliasOf(Assembly assembly) => $"{AliasPrefix}{assembly.ManifestModule.ModuleVersionId:N}";

    public static bool UsesAliases(string source) => source.Contains(AliasPrefix, StringComparison.Ordinal);

    private string MakeKey()
    {
        var key = new StringBuilder(text).Append("// ").Append(Environment.Version);
        foreach (var assembly in References)
        {
            // Formatting a Guid is vector code that is not precompiled.
            key.Append(' ').Append(BitConverter.ToString(assembly.ManifestModule.ModuleVersionId.ToByteArray()));
        }

        return key.ToString();
    }
}
