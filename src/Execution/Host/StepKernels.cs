using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>How a sink differs from the operand that it may overwrite.</summary>
/// <param name="IsIncremental">It changes only where other operands have entries.</param>
/// <param name="MapsEachEntry">It changes each old entry, and adds none.</param>
/// <param name="MayRemove">It may remove an entry.</param>
internal readonly record struct UpdateTraits(bool IsIncremental, bool MapsEachEntry, bool MayRemove);

/// <summary>What the host has learnt about one step. Threads share it; its tables are replaced, never changed.</summary>
internal sealed class StepKernels
{
    /// <summary>Operands' formats combine without limit, so a step that has met this many starts afresh.</summary>
    private const int MostVariants = 128;

    private readonly Step step;
    private readonly uint aligned;
    private Dictionary<Variant, HostKernel> variants = [];

    private StepKernels(Step step)
    {
        (this.step, Spec) = (step, step.Kernel!);
        for (; StoredOperands < Spec.Operands.Length && Spec.Operands[StoredOperands].Access != Access.Scalar; StoredOperands++)
        {
            aligned |= Spec.Operands[StoredOperands].Access == Access.Aligned ? 1u << StoredOperands : 0;
        }

        KeepsPattern =
            aligned != 0 && Array.TrueForAll(Spec.Sinks, sink => sink.Kind != SinkKind.Store || IsImplied(sink.Present, aligned));
        NeedsEntries = Array.TrueForAll(Spec.Sinks, sink => Specialization.IsCovered(sink.Present, aligned));
        Updates = Array.ConvertAll(Spec.Sinks, sink => sink.Updates < 0 ? default : new UpdateTraits(
            IsIncremental: Specialization.IsCovered(sink.Changed!, (uint)Bitwise.Below(StoredOperands) & ~(1u << sink.Updates)),
            MapsEachEntry: sink.Changed == Term.Present(sink.Updates),
            MayRemove: !IsImplied(sink.Present, 1u << sink.Updates)));
        Rounds = Array.Exists(Spec.Sinks, sink => sink is { Kind: SinkKind.Total or SinkKind.Scatter, Fold.Rounds: true });
        Scatters = Array.Exists(Spec.Sinks, sink => sink.Kind == SinkKind.Scatter);
        FoldsRows = Array.Exists(Spec.Sinks, sink => sink.Kind == SinkKind.Rows);
    }

    public KernelSpec Spec { get; }

    /// <summary>How many operands are not scalars; they come first.</summary>
    public int StoredOperands { get; }

    /// <summary>Whether each result has an entry wherever all aligned operands do.</summary>
    public bool KeepsPattern { get; }

    /// <summary>Whether nothing happens where no aligned operand has an entry.</summary>
    public bool NeedsEntries { get; }

    /// <summary>One for each sink.</summary>
    public UpdateTraits[] Updates { get; }

    /// <summary>Whether a result's bits depend on how the work is cut into tasks.</summary>
    public bool Rounds { get; }

    /// <summary>Whether a sum must be taken in order, by one task.</summary>
    public bool IsSerial => Rounds && !Spec.ReorderFloats;

    public bool Scatters { get; }

    public bool FoldsRows { get; }

    public HostKernel this[in Variant variant]
    {
        get
        {
            if (!variants.TryGetValue(variant, out var known))
            {
                variants = new(variants.Count < MostVariants ? variants : []) { [variant] = known = new(step, variant) };
            }

            return known;
        }
    }

    public static StepKernels Of(Step step) => StepNotes.Of(step).HostKernels ??= new(step);

    public bool IsAligned(int operand) => operand < StoredOperands && ((aligned >> operand) & 1) != 0;

    /// <summary>Whether a term holds wherever all of some operands have an entry.</summary>
    private static bool IsImplied(Term term, uint operands) => Term.True == term.Replace(leaf =>
        leaf is { Kind: TermKind.Present, Number: < KernelSpec.MostStores, Arguments: [] } && ((operands >> leaf.Number) & 1) != 0
            ? Term.True
            : null);
}
