using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>What a caller that has to wait for the compiler expects to need next.</summary>
internal interface IKernelForecast
{
    /// <summary>The threads that may compile.</summary>
    int Threads { get; }

    List<KernelSource> Sources();
}

/// <summary>Compiled kernels, in memory and on disk, by <see cref="KernelSource.Key"/>.</summary>
internal static class KernelCache
{
    public static BoundedCache<string, Lazy<Type>> Loaded { get; } = new(1024);

    /// <summary>Lets the tests put checks into each kernel before it is compiled.</summary>
    public static Func<KernelSource, KernelSource>? Instrument { get; set; }

    /// <summary>
    /// Gives the kernel's class, and how many kernels this call compiled. The forecast is asked only on a miss.
    /// </summary>
    public static Type Get(KernelSource source, string? folder, IKernelForecast? forecast, out int compiled)
    {
        source = Instrument?.Invoke(source) ?? source;
        var (origin, count, started) = (KernelOrigin.Memory, 0, Stopwatch.GetTimestamp());
        var entry = Loaded.GetOrAdd(source.Key, new Lazy<Type>(() =>
        {
            var image = DiskCache.Read(folder, source.Key);
            origin = image is null ? KernelOrigin.Compiler : KernelOrigin.Disk;
            return image is null ? Compile(source, folder, forecast, out count) : KernelImage.Load(image, source.References);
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

    /// <summary>Not inlined, so that only a miss loads Roslyn.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Type Compile(KernelSource needed, string? folder, IKernelForecast? forecast, out int compiled)
    {
        WarmUp.Stop();
        using var activity = Telemetry.Start("fusion.compile");
        var expected = (forecast?.Sources() ?? []).Select(source => Instrument?.Invoke(source) ?? source)
            .DistinctBy(source => source.Key)
            .Where(source => Loaded.Find(source.Key, static same => same) is null && DiskCache.Read(folder, source.Key) is null);
        var images = KernelBatch.Compile(needed, [.. expected], forecast?.Threads ?? 1);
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
