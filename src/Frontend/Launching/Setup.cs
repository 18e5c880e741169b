using System.Numerics;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>One launch taking shape: its operands as they will be read, and the variant chosen so far. It is reused.</summary>
internal sealed class Setup(Context context) : IOperandCounts
{
    /// <summary>Borrowed; null for produced operands.</summary>
    public readonly Store?[] Stores = new Store?[KernelSpec.MostStores];

    private readonly List<Store> temporaries = [];

    public Variant Variant;
    public long Rows;
    public long Columns;

    /// <summary>The producer's estimated terms, and the entries it will yield.</summary>
    public double Terms;
    public double Produced;

    /// <summary>Why the traversal was chosen; the figures are put in words only for a profile.</summary>
    public string Reason = "";
    public ProductWork? Work;

    public Context Context => context;

    public Launch Launch { get; } = new(context.Resources.Pool);

    public Step Step { get; private set; } = null!;

    public StepFrame Frame { get; private set; } = null!;

    public HostKernels Kernels { get; private set; } = null!;

    public KernelSpec Spec => Step.Kernel!;

    public Resources Resources => Frame.Resources;

    public Thresholds Thresholds => Frame.Resources.Thresholds;

    public HostVariant Current => Kernels[Variant];

    public void Begin(Step step, StepFrame frame)
    {
        (Step, Frame, Kernels) = (step, frame, HostKernels.Of(step));
        (Rows, Columns, Variant) = (frame.Rows(step.Domain), frame.Columns(step.Domain), default);
        (Terms, Produced, Reason, Work) = (0, 0, "", null);
    }

    public void Bind(int operand, Store store) => (Stores[operand], Variant[operand]) = (store, Layout.Of(store));

    /// <summary>
    /// Reads an operand as a bitmap. A thin store's is made for this launch alone: it costs less than the sweep that needs it, and
    /// if it were kept, each of many small vectors would hold as much memory as a full one.
    /// </summary>
    public Store BindDense(int operand)
    {
        var store = Stores[operand]!;
        if (store.IsDense || store.Count > Store.Cells(store.Rows, store.Columns) / 16)
        {
            Bind(operand, store.Views.Dense(Resources));
        }
        else
        {
            temporaries.Add(Formats.Convert(Resources, store, StorageFormat.Bitmap));
            Bind(operand, temporaries[^1]);
        }

        return Stores[operand]!;
    }

    /// <summary>Lets go of the operands.</summary>
    public void End()
    {
        Array.Clear(Stores);
        temporaries.ForEach(static store => store.Release());
        temporaries.Clear();
    }

    /// <summary>An input as the step reads it, or else its transpose; either may be a view that has to be built.</summary>
    public Store Oriented(int operand, bool transposed = false) =>
        (Store)Frame.Inputs[operand]! is var store && Step.Inputs[operand].Transposed != transposed
            ? store.Views.Transpose(Resources)
            : store;

    /// <summary>The same, if it needs no building.</summary>
    public Store? AtHand(int operand, bool transposed) =>
        Step.Inputs[operand].Transposed == transposed || ((Store)Frame.Inputs[operand]!).Views.HasTranspose
            ? Oriented(operand, transposed)
            : null;

    public double Entries(int operand) => Stores[operand]?.Count ?? Produced;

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
    public uint Compressed()
    {
        uint found = 0;
        for (var k = 0; k < Kernels.Stores; k++)
        {
            found |= ((Kernels.Aligned >> k) & 1) != 0 && !Stores[k]!.IsDense ? 1u << k : 0;
        }

        return found;
    }
}
