using System.Numerics;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>The entries of a step's operands, counted or estimated.</summary>
internal interface IOperandCounts
{
    double Entries(int operand);
}

/// <summary>One variant of a step: its terms, what covers them, and its code once that is needed.</summary>
internal sealed class HostVariant(KernelSpec spec, Variant variant)
{
    private Dictionary<long, bool> covers = [];
    private bool? counts;

    public Specialization Kernel { get; } = new(spec, variant);

    public HostKernel? Code { get; private set; }

    public string Source { get; private set; } = "";

    public bool Counts => counts ??= Kernel.Producer?.Add is not null && Dot.CanCount(Kernel, Kernel.Producer);

    /// <summary>Whether the sinks, or else the mask, have nothing to do wherever these operands have no entry.</summary>
    public bool IsCovered(uint drivers, bool mask)
    {
        var key = mask ? ~(long)drivers : drivers;
        if (!covers.TryGetValue(key, out var covered))
        {
            covered = Specialization.IsCovered(mask ? Kernel.Producer!.Mask : Kernel.Active, drivers);
            covers = new(covers) { [key] = covered };
        }

        return covered;
    }

    /// <summary>
    /// The cheapest of the candidates that cover the sinks or the mask, found by dropping the largest first; or null.
    /// </summary>
    public uint? Cover(uint candidates, bool mask, IOperandCounts operands)
    {
        if (!IsCovered(candidates, mask))
        {
            return null;
        }

        for (var untried = BitOperations.PopCount(candidates) > 1 ? candidates : 0; untried != 0;)
        {
            var largest = BitOperations.TrailingZeroCount(untried);
            for (var rest = untried; rest != 0; rest &= rest - 1)
            {
                var k = BitOperations.TrailingZeroCount(rest);
                largest = operands.Entries(k) > operands.Entries(largest) ? k : largest;
            }

            untried &= ~(1u << largest);
            candidates = IsCovered(candidates & ~(1u << largest), mask) ? candidates & ~(1u << largest) : candidates;
        }

        return candidates;
    }

    public HostKernel Compile(Context context, IKernelForecast? forecast)
    {
        var source = HostGenerator.Generate(Kernel);
        Source = source.Text;
        return Code = HostKernels.Load(context, source, forecast);
    }
}
