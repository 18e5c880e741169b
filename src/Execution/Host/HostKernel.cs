using System.Numerics;
using System.Reflection;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>One variant of a step: its terms, what covers them, and its code once that is needed.</summary>
internal sealed class HostKernel(Step step, Variant variant)
{
    private Dictionary<long, bool> covers = [];
    private bool? countsTerms;

    public Specialization Specialized { get; } = new(step.Kernel!, variant);

    public KernelEntry? Code { get; private set; }

    /// <summary>The source with the plan's names. What is compiled has names of its own, so that plans can share it.</summary>
    public Lazy<string> ShownSource => field ??= new(() => HostGenerator.Generate(new(step.ShownKernel, variant)).Text);

    /// <summary>Whether its dot products only count their terms.</summary>
    public bool CountsTerms =>
        countsTerms ??= Specialized.Producer?.Add is not null && Dot.CanCount(Specialized, Specialized.Producer);

    public static KernelEntry Load(Engine engine, KernelSource source, Func<List<KernelSource>>? lookAhead = null)
    {
        var folder = engine.Settings.CacheFolder;
        var expected = lookAhead is null || KernelCache.Has(source, folder) ? null : lookAhead();
        var kernel = KernelCache.Get(source, folder, out var compiled, expected, engine.Resources.Threads);
        engine.Counters.Compiled(compiled);
        return kernel.GetMethod("Run", BindingFlags.Static | BindingFlags.NonPublic)!.CreateDelegate<KernelEntry>();
    }

    public KernelEntry Load(Engine engine, Func<List<KernelSource>> lookAhead) =>
        Code = Load(engine, HostGenerator.Generate(Specialized), lookAhead);

    /// <summary>
    /// The cheapest of some candidates, a bit for each, outside whose entries the sinks or else the mask have nothing to do; or
    /// null. It drops the largest first.
    /// </summary>
    public uint? CheapestCover(uint candidates, bool ofMask, HostChoice choice)
    {
        if (!IsCovered(candidates, ofMask))
        {
            return null;
        }

        for (var untried = BitOperations.PopCount(candidates) > 1 ? candidates : 0; untried != 0;)
        {
            var largest = BitOperations.TrailingZeroCount(untried);
            for (var rest = untried; rest != 0; rest &= rest - 1)
            {
                var k = BitOperations.TrailingZeroCount(rest);
                largest = choice.Entries(k) > choice.Entries(largest) ? k : largest;
            }

            untried &= ~(1u << largest);
            candidates = IsCovered(candidates & ~(1u << largest), ofMask) ? candidates & ~(1u << largest) : candidates;
        }

        return candidates;
    }

    private bool IsCovered(uint drivers, bool ofMask)
    {
        var key = ofMask ? ~(long)drivers : drivers;
        if (!covers.TryGetValue(key, out var covered))
        {
            covered = Specialization.IsCovered(ofMask ? Specialized.Producer!.Mask : Specialized.Active, drivers);
            covers = new(covers) { [key] = covered };
        }

        return covered;
    }
}
