using System.Reflection;
using Fusion.Runtime;
using Microsoft.CodeAnalysis.CSharp;

namespace Fusion.Programs;

/// <summary>While one lives, the host kernels of new contexts check every access to native memory.</summary>
internal sealed class BoundsChecker : IDisposable
{
    private const string Namespace = "namespace Fusion.Runtime;";

    /// <summary>
    /// The runtime's routines that kernels hand pointers to, compiled again with checks, to be used in their stead.
    /// </summary>
    private static readonly string[] Routines = ["Bitwise", "EntryRows", "Search"];

    private static readonly Assembly[] Checked = [typeof(Guard).Assembly, CompileRoutines()];
    private static readonly BoundedCache<string, string> Rewritten = new(1024);

    /// <param name="sabotage">Changes each kernel's source first, to show that a fault is caught.</param>
    public BoundsChecker(Func<string, string>? sabotage = null)
    {
        Guard.Reset();
        ResetDefaultContext();
        Block.Allocated = Guard.Add;
        KernelCache.Instrument = source =>
        {
            Assembly[] assemblies = [.. source.Assemblies.Union(Checked)];
            var text = string.Concat(Routines.Select(name => $"using {name} = Checked.{name};\n")) +
                (sabotage?.Invoke(source.Text) ?? source.Text);

            // Optimizing would take longer than the kernel runs, and could drop an access that is at fault.
            text = text.Replace("AggressiveOptimization", "NoOptimization", StringComparison.Ordinal);
            return new(
                Rewritten.Find(text, same => same) ?? Rewritten.GetOrAdd(text, Rewrite(text, sabotage is null)), assemblies);
        };
    }

    /// <summary>Throws if an access went astray, even one whose exception was caught; or if none was checked.</summary>
    public static void RequireClean()
    {
        Guard.InspectSlack();
        if ((Guard.Fault ?? (Guard.Accesses == 0 ? "No access was checked." : null)) is { } fault)
        {
            throw new BoundsFault(fault);
        }
    }

    public void Dispose()
    {
        (Block.Allocated, KernelCache.Instrument) = (null, null);
        ResetDefaultContext();
    }

    /// <summary>
    /// Scalars made of constants run there, and must not mix checked kernels with memory that the guard never saw.
    /// </summary>
    private static void ResetDefaultContext()
    {
        Context.Default.Dispose();
        Context.Default.Engine.Plans.Clear();
    }

    /// <summary>Every kernel passes through here parsed, so this is also where dead locals are looked for.</summary>
    private static string Rewrite(string kernel, bool isAsGenerated)
    {
        var syntax = CSharpSyntaxTree.ParseText(kernel).GetRoot();
        return isAsGenerated && DeadLocals.Find(syntax) is { } dead
            ? throw new InvalidOperationException($"A kernel never reads '{dead}':\n{kernel}")
            : AccessRewriter.Rewrite(syntax);
    }

    private static Assembly CompileRoutines()
    {
        static string Read(string name)
        {
            using var reader = new StreamReader(typeof(BoundsChecker).Assembly.GetManifestResourceStream(name + ".cs")!);
            return reader.ReadToEnd();
        }

        var files = Routines.Select(name => Read(name).Split(Namespace)).ToList();
        var usings = files.SelectMany(parts => parts[0].Split('\n')).Append("using System;").Append("using Fusion.Runtime;")
            .Distinct();
        var text = $"{string.Join('\n', usings)}\nnamespace Checked;\n{string.Concat(files.Select(parts => parts[1]))}";
        Assembly[] assemblies = [typeof(Block).Assembly, typeof(Guard).Assembly];
        using var image = new MemoryStream();
        var compilation =
            KernelCompiler.Prepare([AccessRewriter.Rewrite(CSharpSyntaxTree.ParseText(text).GetRoot())], assemblies);
        var result = compilation.WithAssemblyName("Checked").WithOptions(compilation.Options.WithDeterministic(true)).Emit(image);
        return result.Success
            ? Assembly.Load(image.ToArray())
            : throw new InvalidOperationException(string.Join('\n', result.Diagnostics));
    }
}
