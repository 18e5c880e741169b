using System.Numerics;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>How the host will run one step. It is refilled for each, so that a small step allocates nothing.</summary>
internal sealed class HostChoice : Choice
{
    /// <summary>Each stored operand in the form that the kernel will read it in.</summary>
    public readonly OperandFacts[] Operands = new OperandFacts[KernelSpec.MostStores];

    public Variant Variant;

    /// <summary>The positions that the kernel covers.</summary>
    public long Rows;
    public long Columns;

    /// <summary>Whether the operands' values are swept as one full vector, and the results share their pattern.</summary>
    public bool IsFlat;

    public int Tasks;

    /// <summary>The product's estimated terms.</summary>
    public double ProductTerms;

    /// <summary>The entries that the product is expected to hand to the sinks.</summary>
    public double ProductEntries;

    /// <summary>Why the traversal was chosen, and the figures; they are put in words only for a profile.</summary>
    public string Reason = "";
    public ProductWork? Work;

    /// <summary>What running this way will cost for want of the right factor's transpose.</summary>
    public double Regret;

    /// <summary>Whether the run counts towards building the right factor's slices, or its best neighbours.</summary>
    public bool CountsAsScan;
    public bool CountsAsSearch;

    public StepKernels Kernels { get; private set; } = null!;

    public KernelSpec Spec => Kernels.Spec;

    /// <summary>Null for a rearrangement, and for a step with no positions.</summary>
    public HostKernel? Kernel { get; set; }

    /// <summary>The kernel for the variant as far as it has been chosen.</summary>
    public HostKernel Draft => Kernels[Variant];

    public bool IsVector => Variant.Has(Traits.Vector);

    public bool Pulls => Variant.Traversal is Traversal.Pull or Traversal.SlicedPull;

    public void Begin(StepKernels kernels, long rows, long columns)
    {
        (Kernels, Rows, Columns, Variant, IsFlat) = (kernels, rows, columns, default, false);
        (ProductTerms, ProductEntries, Reason, Work, Regret, CountsAsScan, CountsAsSearch) = (0, 0, "", null, 0, false, false);
    }

    /// <summary>Lets go of the operands, which an idle executor must not keep alive.</summary>
    public void Forget() => Operands.AsSpan(0, Kernels?.StoredOperands ?? 0).Clear();

    public void Read(int operand, in OperandFacts form) => (Operands[operand], Variant[operand]) = (form, Layout.Of(form));

    public double Entries(int operand) =>
        Spec.Operands[operand].Access == Access.Produced ? ProductEntries : Operands[operand].Count;

    /// <summary>The same summed over a bit for each operand.</summary>
    public double Entries(uint operands)
    {
        double sum = 0;
        for (; operands != 0; operands &= operands - 1)
        {
            sum += Entries(BitOperations.TrailingZeroCount(operands));
        }

        return sum;
    }

    /// <summary>The aligned operands that are compressed, and so can drive a merge.</summary>
    public uint CompressedOperands()
    {
        uint found = 0;
        for (var k = 0; k < Kernels.StoredOperands; k++)
        {
            found |= Kernels.IsAligned(k) && !Operands[k].IsDense ? 1u << k : 0;
        }

        return found;
    }

    public override LaunchRecord Describe(Step step) => step.Kernel is null ? LaunchRecord.OfRearrangement
        : Kernel is null ? new() { Variant = "none", Reason = "it has no positions" }
        : new()
        {
            Variant = Variant.Name,
            HostVariant = Variant,
            LazySource = Kernel.ShownSource,
            InPlace = Variant.InPlace != 0,
            Direction = Spec.Producer?.Add is null ? null : Pulls ? Direction.Pull : Direction.Push,
            Reason = Work is { } work ? $"{Reason}: {Figures(work)}"
                : Reason.Length > 0 ? Reason
                : Variant.Has(Traits.Sweep) ? "no sparse operand covers the results" : "sparse operands cover the results",
        };

    public override OperandFacts Expect(int output, OperandFacts estimate)
    {
        if (Kernel?.Specialized is not { } specialized)
        {
            return estimate.Settled;
        }

        estimate = estimate with { Iso = specialized.IsoSinks[output] };
        return Variant.Overwrites(output) ? estimate with { Format = Operands[Spec.Sinks[output].Updates].Format }
            : IsFlat || !Variant.Has(Traits.Sweep) ? estimate.Settled
            : specialized.IsFull(output)
                ? estimate with { Format = StorageFormat.Full, Count = Store.Cells(estimate.Rows, estimate.Columns) }
            : estimate.Dense.Settled;
    }

    private static string Figures(ProductWork work) => FormattableString.Invariant(
        $"{work.PushTerms:F0} terms to push, or {work.PullTerms:F0} to pull in {work.Candidates:F0} dot products");
}
