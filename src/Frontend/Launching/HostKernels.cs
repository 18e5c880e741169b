using System.Reflection;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>What the host has learnt about one step. Threads share it; its tables are replaced, never changed.</summary>
internal sealed class HostKernels
{
    /// <summary>Operands' formats combine without limit, so a step that has met this many starts afresh.</summary>
    private const int MostVariants = 128;

    private readonly KernelSpec spec;
    private Dictionary<Variant, HostVariant> variants = [];

    private HostKernels(KernelSpec spec)
    {
        this.spec = spec;
        for (; Stores < spec.Operands.Length && spec.Operands[Stores].Access != Access.Scalar; Stores++)
        {
            Aligned |= spec.Operands[Stores].Access == Access.Aligned ? 1u << Stores : 0;
        }

        Term Given(Term term, uint present) => term.Replace(leaf =>
            leaf is { Kind: TermKind.Present, Number: < 32, Arguments: [] } && ((present >> leaf.Number) & 1) != 0
                ? Terms.True
                : null);
        KeepsPattern = spec.IgnoresPosition && Aligned != 0 &&
            Array.TrueForAll(spec.Sinks, sink => sink.Kind != SinkKind.Store || Given(sink.Present, Aligned) == Terms.True);
        NeedsEntries = Array.TrueForAll(spec.Sinks, sink => Specialization.IsCovered(sink.Present, Aligned));
        for (var number = 0; number < spec.Sinks.Length; number++)
        {
            if (spec.Sinks[number] is not { Updates: >= 0 } sink)
            {
                continue;
            }

            var old = 1u << sink.Updates;
            Incremental |= Specialization.IsCovered(sink.Changed!, (uint)Bitwise.Below(Stores) & ~old) ? 1u << number : 0;
            Mapping |= sink.Changed == Terms.Present(sink.Updates) ? 1u << number : 0;
            Removing |= Given(sink.Present, old) == Terms.True ? 0 : 1u << number;
        }

        var folds = spec.Sinks.Where(sink => sink.Kind is SinkKind.Total or SinkKind.Scatter);
        Rounds = folds.Any(sink => sink.Fold!.Rounds);
        (Scatters, FoldsRows) =
            (folds.Any(sink => sink.Kind == SinkKind.Scatter), spec.Sinks.Any(sink => sink.Kind == SinkKind.Rows));
    }

    /// <summary>The operands that are not scalars.</summary>
    public int Stores { get; }

    public uint Aligned { get; }

    /// <summary>Whether operands that share a pattern give results of that pattern, wherever its entries are.</summary>
    public bool KeepsPattern { get; }

    /// <summary>Whether nothing happens where no aligned operand has an entry.</summary>
    public bool NeedsEntries { get; }

    /// <summary>The updates that change only where other operands have entries.</summary>
    public uint Incremental { get; }

    /// <summary>The updates that change each old entry, and add none.</summary>
    public uint Mapping { get; }

    /// <summary>The updates that may remove an entry.</summary>
    public uint Removing { get; }

    /// <summary>Whether a sum must be taken in order, by one task.</summary>
    public bool IsSerial => Rounds && !spec.ReorderFloats;

    /// <summary>Whether a result's bits depend on how the work is cut into tasks.</summary>
    public bool Rounds { get; }

    public bool Scatters { get; }

    public bool FoldsRows { get; }

    public HostVariant this[in Variant variant]
    {
        get
        {
            if (!variants.TryGetValue(variant, out var known))
            {
                variants = new(variants.Count < MostVariants ? variants : []) { [variant] = known = new(spec, variant) };
            }

            return known;
        }
    }

    public static HostKernels Of(Step step) => (HostKernels)(step.Compiled[0] ??= new HostKernels(step.Kernel!));

    public static HostKernel Load(Context context, KernelSource source, IKernelForecast? forecast = null)
    {
        var kernel = KernelCache.Get(source, context.Options.CacheFolder, forecast, out var compiled);
        context.Counters.Compiled(compiled);
        return kernel.GetMethod("Run", BindingFlags.Static | BindingFlags.NonPublic)!.CreateDelegate<HostKernel>();
    }

    /// <summary>Whether the values of operands that share a pattern are better swept as one vector than walked by row.</summary>
    public bool SweepsValues(bool full, long rows, long columns, long count) =>
        KeepsPattern && (full ? rows > 1 && columns < 64 : count > 0 && NeedsEntries);

    /// <summary>The source for sparse matrices and bitmap vectors, for explaining a plan that has not met its data.</summary>
    public static string TypicalSource(Step step)
    {
        var (spec, kernels) = (step.Kernel!, Of(step));
        var all = spec.Producer is null ? kernels.Aligned : kernels.Aligned | (1u << spec.Producer.Result);
        var pulls = spec.Rank == 1 ||
            (spec.Producer is { Feeder: null } masked && Specialization.IsCovered(masked.Mask, kernels.Aligned));
        var variant = new Variant
        {
            Traversal = spec.Producer is null ? Traversal.None : spec.Producer.Add is null ? Traversal.Kronecker : pulls
                ? Traversal.Pull
                : Traversal.Push,
        };
        var sweeps = spec.Rank < 2 || !kernels[variant].IsCovered(all, mask: false);
        uint Least(uint drivers, bool mask) => RowWalk.Numbers(drivers).Aggregate(drivers, (rest, k) =>
            kernels[variant].IsCovered(rest & ~(1u << k), mask) ? rest & ~(1u << k) : rest);
        (variant.Drivers, variant.MaskDrivers) = sweeps
            ? (0, 0)
            : (Least(all, mask: false), pulls ? Least(kernels.Aligned, mask: true) : 0);
        variant.Traits = (spec.Rank < 2 ? Traits.Vector : 0) | (sweeps ? Traits.Sweep : 0);
        for (var k = 0; k < kernels.Stores; k++)
        {
            var isBitmap = spec.Operands[k].Access == Access.Lookup || (sweeps && ((all >> k) & 1) != 0) ||
                (spec.Rank == 1 && k == spec.Producer?.Left);
            variant[k] = new(isBitmap ? StorageFormat.Bitmap : StorageFormat.Sparse, false, false);
        }

        return HostGenerator.Generate(new(spec, variant)).Text;
    }
}
