using System.Diagnostics;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>Puts a step's operands in the forms that its choice names, building views where it must. It is reused.</summary>
internal sealed unsafe class BoundOperands(HostChoice choice, Launch launch)
{
    /// <summary>Borrowed; null for produced operands.</summary>
    public readonly Store?[] Stores = new Store?[KernelSpec.MostStores];

    private readonly List<Store> temporaryStores = [];
    private readonly List<Block> temporaryBlocks = [];

    /// <summary>The rows that the kernel visits.</summary>
    public long VisitedRows { get; private set; }

    /// <summary>For a flat step, the first operand as it really is.</summary>
    public Store? Pattern { get; private set; }

    /// <summary>Whether the results are known to equal their transposes.</summary>
    public bool IsSymmetric { get; private set; }

    public void Bind(StepFrame frame)
    {
        var (spec, domain) = (choice.Spec, frame.Step.Domain);
        IsSymmetric = spec is { IgnoresPosition: true, Rank: 2 } && frame.Rows(domain) == frame.Columns(domain);
        for (var k = 0; k < choice.Kernels.StoredOperands; k++)
        {
            Stores[k] = frame.Inputs[k] is null
                ? null
                : Oriented(frame, k, transposed: choice.Pulls && k == spec.Producer!.Right);
            IsSymmetric = IsSymmetric && Stores[k]!.Symmetric;
        }

        Pattern = Stores[0];
        for (var sink = 0; choice.Variant.InPlace != 0 && sink < spec.Sinks.Length; sink++)
        {
            if (choice.Variant.Overwrites(sink))
            {
                Stores[spec.Sinks[sink].Updates] = Writable(frame, sink);
            }
        }

        for (var k = 0; k < choice.Kernels.StoredOperands; k++)
        {
            if (Stores[k] is { } store)
            {
                store = choice.IsFlat ? Flat(store) : InForm(frame.Resources, store, choice.Operands[k]);
                (Stores[k], launch.Operands[k]) = (store, new(store));
            }
        }

        (VisitedRows, launch.PreparingTasks) = (choice.Variant.Has(Traits.Listed) ? ListRows(frame.Resources) : choice.Rows, 0);
        if (spec.Producer is { } producer)
        {
            BindViews(frame, producer);
        }
    }

    public void Release()
    {
        Pattern = null;
        Stores.AsSpan(0, choice.Kernels?.StoredOperands ?? 0).Clear();
        temporaryStores.ForEach(static store => store.Release());
        temporaryStores.Clear();
        temporaryBlocks.ForEach(static block => block.Release());
        temporaryBlocks.Clear();
        launch.ForgetViews();
    }

    private static Store Oriented(StepFrame frame, int operand, bool transposed) =>
        (Store)frame.Inputs[operand]! is var store && frame.Step.Inputs[operand].Transposed != transposed
            ? store.Views.Transpose(frame.Resources)
            : store;

    private Store Flat(Store store) => new(store.Type, 1, choice.Columns, StorageFormat.Full, store.Iso)
    {
        Count = choice.Columns,
        ValueBlock = store.ValueBlock,
    };

    /// <summary>The store that a sink will overwrite, which is also its output.</summary>
    private Store Writable(StepFrame frame, int sink)
    {
        var operand = choice.Spec.Sinks[sink].Updates;
        var old = Stores[operand]!;
        var store = old.IsDense ? old.Retained() : Formats.Convert(frame.Resources, old, StorageFormat.Bitmap);
        frame.Outputs[sink] = store;
        Formats.MakeWritable(frame.Resources, store, needsBits: choice.Operands[operand].Format == StorageFormat.Bitmap);
        return store;
    }

    /// <summary>
    /// A thin store's bitmap is made for this launch alone: it costs less than the sweep that needs it, and if it were kept, each
    /// of many small vectors would hold as much memory as a full one.
    /// </summary>
    private Store InForm(Resources resources, Store store, in OperandFacts form)
    {
        if (store.IsDense != form.IsDense &&
            (store.IsDense || store.Count > Store.Cells(store.Rows, store.Columns) / Thresholds.BitmapShare))
        {
            store = form.IsDense ? store.Views.Dense(resources) : store.Views.Compressed(resources);
        }

        if (store.Format != form.Format)
        {
            temporaryStores.Add(store = Formats.Convert(resources, store, form.Format));
        }

        // A kernel trusts its layouts with raw pointers, so this is checked in every build.
        return store.Iso == form.Iso ? store : throw new UnreachableException("An operand is not in the form that was chosen.");
    }

    private long ListRows(Resources resources)
    {
        var rows = RowList.Of(choice, Stores);
        fixed (long* first = rows)
        {
            launch.RowList = (long*)Keep(resources.Copy(first, (long)rows.Length * sizeof(long)));
        }

        return rows.Length;
    }

    private void BindViews(StepFrame frame, Producer producer)
    {
        var (variant, resources, left, right) = (choice.Variant, frame.Resources, Stores[producer.Left], Stores[producer.Right]!);
        launch.RightRows = right.Rows;
        if (choice.Work is not null)
        {
            ((Store)frame.Inputs[producer.Right]!).Views.Regret += choice.Regret;
            right.Views.Scans += choice.CountsAsScan ? 1 : 0;
            right.Views.Searches += choice.CountsAsSearch ? 1 : 0;
        }

        if (variant.Has(Traits.Pieces))
        {
            launch.Pieces = (choice.Pulls ? right : left!).Views.Pieces(resources);
            var partialResults = launch.Pieces.All.Length * (choice.IsVector ? 1 : choice.Columns);
            launch.PieceValues = Keep(resources.Rent(partialResults, Types.SizeOf(producer.Multiply.Type)));
            launch.PreparingTasks = Math.Min(launch.Pieces.All.Length, Launch.MostTasks);
        }

        if (choice.Pulls)
        {
            BindPullViews(frame, producer, left!, right);
        }
    }

    private void BindPullViews(StepFrame frame, Producer producer, Store left, Store right)
    {
        var (variant, resources, specialized) = (choice.Variant, frame.Resources, choice.Kernel!.Specialized);
        launch.Occupied = variant.Has(Traits.Pieces) ? launch.Pieces!.ShortRows
            : right.Format == StorageFormat.Sparse && variant.Has(Traits.Sweep) ? right.Views.Occupied(resources)
            : null;
        launch.RowBitmaps = variant.Has(Traits.RowBitmaps) ? right.Views.RowBitmaps(resources) : null;
        if (variant.Has(Traits.BestNeighbours))
        {
            launch.BestNeighbours = right.Views.BestNeighbours(resources, Oriented(frame, producer.Right, transposed: false));
        }

        if (variant[producer.Left].Format == StorageFormat.Full && left.Count < left.Columns)
        {
            // The vector covers the matrix's rows. This makes finding that out again a matter of words rather than rows.
            Oriented(frame, producer.Right, transposed: false).Views.Occupied(resources);
        }

        if (variant.Traversal == Traversal.SlicedPull)
        {
            launch.Slices = right.Views.Slices(resources, SlicedPull.ReadsValues(specialized, producer));
            var reorders = variant.Has(Traits.Ranked) && SlicedPull.ReadsVector(specialized, producer);
            launch.RankedValues = reorders ? Keep(launch.Slices.Ranks!.Reorder(resources, left)) : null;
        }
    }

    private byte* Keep(Block block)
    {
        temporaryBlocks.Add(block);
        return block.Pointer;
    }
}
