using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Compiled kernels, in memory and on disk, by <see cref="KernelSource.Key"/>.</summary>
internal static class KernelCache
{
    public static BoundedCache<string, Lazy<Type>> Loaded { get; } = new(1024);

    /// <summary>Lets the tests put checks into each kernel before it is compiled.</summary>
    public static Func<KernelSource, KernelSource>? Instrument { get; set; }

    /// <summary>Whether a kernel is in memory or on disk, so that asking for it will compile nothing.</summary>
    public static bool Has(KernelSource source, string? folder) => HasChecked(Instrument?.Invoke(source) ?? source, folder);

    /// <summary>Gives the kernel's class.</summary>
    /// <param name="source">The kernel that is needed.</param>
    /// <param name="folder">The disk cache.</param>
    /// <param name="compiled">How many kernels this call compiled.</param>
    /// <param name="expected">Others to compile with it, if it has to be compiled.</param>
    /// <param name="threads">The threads that may compile.</param>
    public static Type Get(
        KernelSource source, string? folder, out int compiled, List<KernelSource>? expected = null, int threads = 1)
    {
        source = Instrument?.Invoke(source) ?? source;
        var (origin, count, started) = (KernelOrigin.Memory, 0, Stopwatch.GetTimestamp());
        var entry = Loaded.GetOrAdd(source.Key, new Lazy<Type>(() =>
        {
            var image = DiskCache.Read(folder, source.Key);
            origin = image is null ? KernelOrigin.Compiler : KernelOrigin.Disk;
            return image is null
                ? Compile(source, folder, expected ?? [], threads, out count)
                : KernelImage.Load(image, source.References);
        }));
        try
        {
            var result = entry.Value;
            compiled = count;
            Telemetry.Loaded(origin, Stopwatch.GetElapsedTime(started));
            return result;
        }
        catch
        {
            Loaded.Remove(source.Key);
            throw;
        }
    }

    private static bool HasChecked(KernelSource source, string? folder) =>
        Loaded.Find(source.Key, static same => same) is not null || DiskCache.Has(folder, source.Key);

    /// <summary>Not inlined, so that only a miss loads Roslyn.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Type Compile(KernelSource needed, string? folder, List<KernelSource> expected, int threads, out int compiled)
    {
        WarmUp.Stop();
        using var activity = Telemetry.Start("fusion.compile");
        var others = expected.Select(source => Instrument?.Invoke(source) ?? source).DistinctBy(source => source.Key)
            .Where(source => !HasChecked(source, folder));
        var images = KernelBatch.Compile(needed, [.. others], threads);
        foreach (var (source, image) in images)
        {
            DiskCache.Write(folder, source.Key, image.Bytes);
            Loaded.GetOrAdd(source.Key, new(image.Class));
        }

        compiled = images.Count;
        if (activity is not null)
        {
            Instruments.Tag(activity, "fusion.kernels", compiled);
        }

        return images[needed].Class;
    }
}
