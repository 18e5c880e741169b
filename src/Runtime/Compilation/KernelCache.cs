using System.Diagnostics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Fusion.Runtime;

/// <summary>Generated source, and the assemblies besides the runtime's whose types it names.</summary>
internal sealed record KernelSource(string Text, IReadOnlyList<Assembly> Assemblies);

/// <summary>
/// Compiled kernels, in memory and on disk. The key is the source itself, which holds every part of a signature and no size or
/// scalar value, with the build of each assembly it uses; so a changed generator can never be served an old kernel.
/// </summary>
internal static class KernelCache
{
    private static int warmed;

    public static BoundedCache<string, Lazy<Assembly>> Loaded { get; } = new(1024);

    /// <summary>Lets the tests put checks into each kernel before it is compiled.</summary>
    public static Func<KernelSource, KernelSource>? Instrument { get; set; }

    /// <summary>Gives the kernel's assembly, and whether this call had to compile it.</summary>
    public static Assembly Get(KernelSource source, string? folder, out bool compiled)
    {
        source = Instrument?.Invoke(source) ?? source;
        Assembly[] assemblies = [typeof(KernelCache).Assembly, .. source.Assemblies];
        var key = new System.Text.StringBuilder(source.Text).Append("// ").Append(Environment.Version);
        foreach (var assembly in assemblies)
        {
            key.Append(' ').Append(BitConverter.ToString(assembly.ManifestModule.ModuleVersionId.ToByteArray()));
        }

        var (text, origin, started) = (key.ToString(), KernelOrigin.Memory, Stopwatch.GetTimestamp());
        var entry = Loaded.GetOrAdd(text, new Lazy<Assembly>(() =>
        {
            var image = DiskCache.Read(folder, text);
            origin = image is null ? KernelOrigin.Compiler : KernelOrigin.Disk;
            if (image is null)
            {
                using var activity = Telemetry.Start("fusion.compile");
                image = Compile(source.Text, assemblies);
                DiskCache.Write(folder, text, image);
            }

            return new KernelLoadContext(assemblies).LoadFromStream(new MemoryStream(image));
        }));
        try
        {
            var result = entry.Value;
            compiled = origin == KernelOrigin.Compiler;
            Telemetry.Loaded(origin, Stopwatch.GetElapsedTime(started));
            return result;
        }
        catch
        {
            Loaded.Remove(text);
            throw;
        }
    }

    /// <summary>Starts Roslyn on another thread, unless the disk cache suggests that it will not be needed.</summary>
    public static void WarmUp(string? folder)
    {
        if (Interlocked.Exchange(ref warmed, 1) == 0 && RuntimeFeature.IsDynamicCodeSupported && DiskCache.IsEmpty(folder))
        {
            new Thread(CompileSample) { IsBackground = true, Name = "Fusion warm-up" }.UnsafeStart();
        }
    }

    private static void CompileSample()
    {
        const string Source = """
            static unsafe class Kernel
            {
                static long Run(Fusion.Runtime.Launch l) { long s = 0; for (var i = 0; i < 2; i++) s += l.Counts[i]; return s; }
            }
            """;
        try
        {
            Compile(Source, [typeof(KernelCache).Assembly]);
        }
        catch (Exception)
        {
            // Here it would end the host's process; the first real compilation throws it to a caller.
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static byte[] Compile(string source, Assembly[] assemblies) => KernelCompiler.Compile(source, assemblies);

    /// <summary>Collectible, so that a kernel dropped from every cache gives its code back.</summary>
    private sealed class KernelLoadContext(Assembly[] assemblies) : AssemblyLoadContext("Fusion kernel", isCollectible: true)
    {
        protected override Assembly? Load(AssemblyName name) =>
            Array.Find(assemblies, known => known.GetName().Name == name.Name);
    }
}
