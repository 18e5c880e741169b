using System.Reflection;
using Fusion.Runtime;

namespace Fusion.Embedding.Tests;

/// <summary>While one lives, the host kernels of new contexts check every access to native memory.</summary>
internal sealed class BoundsChecker : IDisposable
{
    private const string Namespace = "namespace Fusion.Runtime;";

    /// <summary>
    /// The runtime's routines that kernels hand pointers to, compiled again with checks, to be used in their stead.
    /// </summary>
    private static readonly string[] Routines = ["Bitwise", "EntryRows", "Search"];

    private static readonly Assembly[] Checked = [typeof(Guard).Assembly, CompileRoutines()];
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, string> Rewritten = [];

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
            return new(Rewritten.GetOrAdd(text, _ => AccessRewriter.Rewrite(text, assemblies)), assemblies);
        };
    }

#pragma warning disable CA1822 // It reads the state that this instance set up.
    public void AssertClean()
#pragma warning restore CA1822
    {
        Guard.InspectSlack();
        Assert.Null(Guard.Fault);
        Assert.True(Guard.Accesses > 0, "No access was checked.");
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
        Context.Default.Plans.Clear();
    }

    private static Assembly CompileRoutines()
    {
        var files = Routines.Select(name => File.ReadAllText(
            Path.Combine(TestEnvironment.Root, "src", "Runtime", "Kernels", name + ".cs")).Split(Namespace)).ToList();
        var usings = files.SelectMany(parts => parts[0].Split('\n')).Append("using System;").Append("using Fusion.Runtime;")
            .Distinct();
        var text = $"{string.Join('\n', usings)}\nnamespace Checked;\n{string.Concat(files.Select(parts => parts[1]))}";
        Assembly[] assemblies = [typeof(Block).Assembly, typeof(Guard).Assembly];
        using var image = new MemoryStream();
        var compilation = KernelCompiler.Prepare([AccessRewriter.Rewrite(text, [typeof(Guard).Assembly])], assemblies);
        var result = compilation.WithAssemblyName("Checked").WithOptions(compilation.Options.WithDeterministic(true)).Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        return Assembly.Load(image.ToArray());
    }
}
