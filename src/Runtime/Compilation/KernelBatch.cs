namespace Fusion.Runtime;

/// <summary>
/// Compiles a kernel that is needed together with those that are expected next. Each thread makes one assembly of its share, so
/// what a compilation costs whatever its size is paid once for the share.
/// </summary>
internal sealed class KernelBatch : ITasks
{
    private readonly List<List<KernelSource>> shares = [];
    private readonly Dictionary<KernelSource, KernelImage> images = [];

    /// <summary>Throws the needed kernel's error. An expected one that fails is left out, with the rest of its share.</summary>
    public static Dictionary<KernelSource, KernelImage> Compile(KernelSource needed, List<KernelSource> expected, int threads)
    {
        var batch = new KernelBatch();
        if (expected.Count > 0)
        {
            batch.Deal([needed, .. expected], Math.Min(threads, Environment.ProcessorCount));
            Team.Run(batch, batch.shares.Count, threads, default);
        }

        if (!batch.images.ContainsKey(needed))
        {
            batch.Compile([needed]);
        }

        return batch.images;
    }

    public void Run(int task, int worker)
    {
        try
        {
            Compile(shares[task]);
        }
        catch (Exception exception) when (exception is InvalidOperationException or NotSupportedException)
        {
            // If the kernel at fault is ever needed, it is compiled alone and its caller gets the error.
        }
    }

    private static int Length(List<KernelSource> share) => share.Sum(source => source.Text.Length);

    /// <summary>
    /// Longest first, each to the shortest share. A share's kernels use the same assemblies, since its image is stored under each
    /// one's key and keeps them all loaded.
    /// </summary>
    private void Deal(List<KernelSource> sources, int threads)
    {
        sources.Sort((first, second) => second.Text.Length - first.Text.Length);
        foreach (var source in sources)
        {
            var alike = shares.FindAll(share => share[0].References.SequenceEqual(source.References));
            if (alike.Count == 0 || shares.Count < threads)
            {
                shares.Add([source]);
            }
            else
            {
                alike.Aggregate((least, next) => Length(next) < Length(least) ? next : least).Add(source);
            }
        }
    }

    private void Compile(List<KernelSource> share)
    {
        var references = share[0].References;
        var compiled = KernelImage.Split(
            KernelCompiler.Compile(share.ConvertAll(source => source.Text), references), share.Count, references);
        lock (images)
        {
            for (var number = 0; number < share.Count; number++)
            {
                images[share[number]] = compiled[number];
            }
        }
    }
}
