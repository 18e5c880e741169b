using System.Globalization;
using System.Reflection;
using System.Reflection.Metadata;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Fusion.Runtime;

/// <summary>The only code that touches Roslyn, so that a process whose kernels are all cached never loads it.</summary>
internal static class KernelCompiler
{
    private const uint SuppressObsoleteChecks = 1 << 1;
    private const uint IgnoreAccessibility = 1 << 22;

    private static readonly ConditionalWeakTable<Assembly, MetadataReference> References = [];
    private static readonly CSharpCompilationOptions Options = CreateOptions();

    /// <summary>
    /// Where <see cref="Compile"/> puts a source's types. Inside a namespace its using directives also come before the global
    /// types of users' assemblies, whatever those are named. It has no parent, in which a user's namespace could hide System.
    /// </summary>
    public static string NamespaceOf(int source) => "FusionKernel" + source.ToString(CultureInfo.InvariantCulture);

    /// <summary>Compiles files into one assembly, which may use the private types of those it refers to.</summary>
    public static byte[] Compile(List<string> sources, IReadOnlyList<Assembly> assemblies)
    {
        var aliased = sources.Exists(KernelSource.UsesAliases) ? assemblies.Distinct().ToList() : [];
        var aliases = string.Concat(aliased.Select(assembly => $"extern alias {KernelSource.AliasOf(assembly)}; "));
        var files = sources.Select((source, number) => $"namespace {NamespaceOf(number)}; {aliases}{source}");
        var compilation = Prepare(files, assemblies).AddReferences(
            aliased.Select(assembly => Reference(assembly).WithAliases([KernelSource.AliasOf(assembly)])));
        var known = assemblies.ToList();
        while (true)
        {
            using var image = new MemoryStream();
            var result = compilation.Emit(image);
            if (result.Success)
            {
                return image.ToArray();
            }

            // The compiler may want the assembly of a base type or of an overload that is never called. Loading all that users'
            // assemblies refer to would slow every first kernel, so it gets those that it asks for.
            var wanted = result.Diagnostics.SelectMany(diagnostic => compilation.GetUnreferencedAssemblyIdentities(diagnostic))
                .Distinct().Select(identity => Dependency(identity.Name, known)).OfType<Assembly>().Except(known).ToList();
            known.AddRange(wanted.Count > 0 ? wanted : throw Failure(result.Diagnostics));
            compilation = compilation.AddReferences(wanted.Select(Reference));
        }
    }

    /// <summary>The compilation, whose last trees are the sources.</summary>
    public static CSharpCompilation Prepare(IEnumerable<string> sources, IReadOnlyList<Assembly> assemblies)
    {
        var all = assemblies.Prepend(typeof(object).Assembly).Prepend(Assembly.Load("System.Runtime")).Distinct().ToList();
        var access = string.Concat(assemblies.Select(assembly =>
            $"[assembly: System.Runtime.CompilerServices.IgnoresAccessChecksTo({SymbolDisplay.FormatLiteral(assembly.GetName().Name!, true)})]"));
        var preamble = access + """
            [module: System.Runtime.CompilerServices.SkipLocalsInit]
            namespace System.Runtime.CompilerServices
            {
                [AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
                internal sealed class IgnoresAccessChecksToAttribute(string name) : Attribute { public string AssemblyName => name; }
            }
            """;
        var forwarded = assemblies.SelectMany(assembly => assembly.GetReferencedAssemblies()).Select(name => name.Name)
            .ToHashSet();
        all.AddRange(Facades.Where(forwarded.Contains).Select(Assembly.Load).Except(all).ToList());
        return CSharpCompilation.Create(
            "Fusion.Kernel", sources.Prepend(preamble).Select(text => CSharpSyntaxTree.ParseText(text)), all.Select(Reference),
            Options);
    }

    /// <summary>Assemblies that only forward types to the core library.</summary>
    private static string[] Facades =>
        ["netstandard", "System.Numerics.Vectors", "System.Runtime.Intrinsics", "System.Threading", "System.Memory"];

    /// <summary>An assembly as the one that refers to it would load it; null if it is not deployed.</summary>
    private static Assembly? Dependency(string name, List<Assembly> known)
    {
        var user = known.Find(assembly => Array.Exists(assembly.GetReferencedAssemblies(), other => other.Name == name));
        try
        {
            var context = user is null ? AssemblyLoadContext.Default : AssemblyLoadContext.GetLoadContext(user)!;
            return context.LoadFromAssemblyName(new() { Name = name });
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private static InvalidOperationException Failure(IEnumerable<Diagnostic> diagnostics)
    {
        var error = diagnostics.First(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
        var source = error.Location.SourceTree?.ToString() ?? "";
        var line = source.Split('\n').ElementAtOrDefault(error.Location.GetLineSpan().StartLinePosition.Line)?.Trim();
        return new($"A generated kernel does not compile: {error.GetMessage(CultureInfo.InvariantCulture)}, in: {line}")
        {
            Data = { ["Source"] = source },
        };
    }

    private static CSharpCompilationOptions CreateOptions()
    {
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release, allowUnsafe: true, warningLevel: 0,
            concurrentBuild: false, metadataImportOptions: MetadataImportOptions.All);

        // Users' structs and methods are often internal or private, and may be obsolete or experimental; their own compiler has
        // judged that. Roslyn has these switches for its debugger, and no public ones.
        var flags = typeof(CSharpCompilationOptions).GetProperty(
            "TopLevelBinderFlags", BindingFlags.NonPublic | BindingFlags.Instance)!;
        flags.SetValue(options, Enum.ToObject(flags.PropertyType, IgnoreAccessibility | SuppressObsoleteChecks));
        return options;
    }

    /// <summary>Reads metadata from memory, which also works in a single-file application.</summary>
    private static unsafe MetadataReference Reference(Assembly assembly) => References.GetValue(assembly, static loaded =>
        loaded.TryGetRawMetadata(out var blob, out var length)
            ? AssemblyMetadata.Create(ModuleMetadata.CreateFromMetadata((nint)blob, length)).GetReference()
            : throw new NotSupportedException($"Kernels cannot use types of the dynamic assembly {loaded.GetName().Name}."));
}
