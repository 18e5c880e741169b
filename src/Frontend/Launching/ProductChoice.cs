using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Chooses a producer's traversal at each launch, and builds a view of its matrix once the work done without one has paid for it.
/// </summary>
internal static unsafe class ProductChoice
{
    /// <summary>Sets the traversal and binds the factors, before it is known whether the sinks sweep or merge.</summary>
    public static void Choose(Setup setup, Producer producer)
    {
        ref var variant = ref setup.Variant;
        var first = producer.Feeder ?? producer;
        setup.Bind(first.Left, setup.Oriented(first.Left));
        if (producer.Add is null || producer.Feeder is not null)
        {
            ChooseOnlyWay(setup, producer, first);
            return;
        }

        var (left, stored) = (setup.Stores[producer.Left]!, (Store)setup.Frame.Inputs[producer.Right]!);
        var (byRow, byColumn) = (setup.AtHand(producer.Right, transposed: false), setup.AtHand(producer.Right, transposed: true));
        var (direction, vector) = (setup.Context.Options.Direction, variant.Has(Traits.Vector));
        setup.Terms = vector && IsAsGoodAsFull(setup, left, byRow) ? stored.Count : WorkSampler.PushTerms(left, byRow, byColumn);
        setup.Reason = "a small step";
        uint? cover = null;
        if (!vector || direction != Direction.Auto || byRow is null || !ProductRules.IsSmall(setup.Terms, setup.Columns) ||
            left.Format == StorageFormat.Full)
        {
            setup.Bind(producer.Right, byRow ?? byColumn!);
            cover = setup.Current.Cover(setup.Compressed(), mask: true, setup);
            var work = WorkSampler.Weigh(setup, left, stored, byColumn, cover);
            (direction, setup.Work) = (Decide(setup, work, direction, stored, byRow, byColumn, cover is not null), work);
            setup.Terms = direction == Direction.Pull ? work.PullTerms + (4 * work.Candidates) : setup.Terms;
        }

        setup.Bind(producer.Right, setup.Oriented(producer.Right, transposed: direction == Direction.Pull));
        setup.Produced = Math.Min(direction == Direction.Pull ? 0 : setup.Terms, (double)setup.Rows * setup.Columns);
        variant.Traversal = direction == Direction.Pull ? Traversal.Pull : Traversal.Push;
        variant.MaskDrivers = direction == Direction.Pull || (!vector && !IsTooWide(setup, setup.Columns)) ? cover ?? 0 : 0;
        if (direction == Direction.Pull)
        {
            variant.Traits |= cover is null ? Traits.Sweep : 0;
        }
        else if (!vector && ProductRules.AddsDenseRows(producer, stored.Format, setup.Terms, setup.Rows, setup.Columns))
        {
            (variant.Traversal, variant.Traits) = (Traversal.DenseRows, variant.Traits | Traits.Sweep);
        }
        else if (ProductRules.PushSweeps(setup.Thresholds, producer, vector, setup.Terms, setup.Rows, setup.Columns))
        {
            variant.Traits |= Traits.Sweep;
        }
    }

    /// <summary>Adds the refinements that depend on the walk.</summary>
    public static void Complete(Setup setup, Producer producer)
    {
        ref var variant = ref setup.Variant;
        if (variant.Traversal == Traversal.Pull)
        {
            CompletePull(setup, producer);
        }
        else if (variant.Traversal == Traversal.DenseRows)
        {
            setup.Bind(producer.Left, setup.Stores[producer.Left]!.Views.Compressed(setup.Resources));
            if (!setup.Current.Kernel.IsIso(producer) && setup.Context.Options.ReorderFloats | !producer.Add!.Rounds)
            {
                TryPieces(setup, setup.Stores[producer.Left]!);
            }
        }
        else if (variant.Traversal == Traversal.Push)
        {
            var width = Math.Max(setup.Columns, producer.Feeder is { } feeder ? setup.Stores[feeder.Right]!.Columns : 0);
            variant.Traits |= IsTooWide(setup, width) ? Traits.Hashed : 0;
            var work = ProductRules.PushWork(variant, setup.Terms, setup.Columns);
            var least = setup.Resources.Threads > 1 && !setup.Kernels.Rounds && !variant.Has(Traits.Sweep) && variant.InPlace != 0
                ? setup.Thresholds.LeastSharedPush
                : setup.Thresholds.LargePush;
            if (variant.Has(Traits.Vector) && work >= least && setup.Columns >= setup.Thresholds.LeastLargeVector &&
                !variant.Has(Traits.Hashed) && !setup.Kernels.IsSerial &&
                setup.Stores[producer.Left] is { Wide: false } frontier &&
                (frontier.Format, variant[producer.Right].Format) is not (StorageFormat.Full, StorageFormat.Hypersparse))
            {
                setup.Bind(producer.Left, frontier.Views.Compressed(setup.Resources));
                variant.Traversal = Traversal.BucketPush;
            }

            var right = setup.Stores[producer.Right]!;
            variant.Traits |= ProductRules.PushReads(setup.Thresholds, variant.Has(Traits.Vector), right.Count, right.Slots);
        }
    }

    /// <summary>Whether a bitmap vector has an entry wherever the matrix can ask for one.</summary>
    private static bool IsAsGoodAsFull(Setup setup, Store vector, Store? byRow) =>
        vector.Format == StorageFormat.Bitmap && (vector.Count == vector.Columns || CoversRows(setup, vector, byRow));

    private static bool CoversRows(Setup setup, Store bitmap, Store? byRow) =>
        bitmap.Count > bitmap.Words && byRow?.Format == StorageFormat.Sparse &&
        Bitwise.Contains(bitmap.Bits, byRow.Views.Occupied(setup.Resources), bitmap.Words);

    private static bool HasShortRows(Store store) => ProductRules.HasShortRows(store.Count, store.Slots);

    private static bool IsTooWide(Setup setup, long width)
    {
        var affordable = setup.Resources.Pool.SpareBytes / Math.Max(Types.SizeOf(setup.Spec.Producer!.Multiply.Type), sizeof(long));
        return Store.IsWide(width) || (width > Math.Min(setup.Thresholds.WidestWorkspace, affordable) && width > 16 * setup.Terms);
    }

    private static void ChooseOnlyWay(Setup setup, Producer producer, Producer first)
    {
        setup.Bind(producer.Right, setup.Oriented(producer.Right));
        setup.Bind(first.Right, setup.Oriented(first.Right));
        var (left, right) = (setup.Stores[first.Left]!, setup.Stores[producer.Right]!);
        if (producer.Add is null)
        {
            (setup.Variant.Traversal, setup.Launch.RightRows, setup.Terms) =
                (Traversal.Kronecker, right.Rows, (double)left.Count * right.Count);
        }
        else
        {
            (setup.Variant.Traversal, setup.Reason) = (Traversal.Push, "a chain is computed row by row");
            setup.Variant[first.Result] = new(StorageFormat.Sparse, false, setup.Stores[first.Right]!.Wide);
            setup.Terms = WorkSampler.PushTerms(
                left, setup.Stores[first.Right], null) * (1 + ((double)right.Count / Math.Max(right.Slots, 1)));
        }

        setup.Produced = setup.Terms;
        var sweeps = producer.Add is not null &&
            ProductRules.PushSweeps(setup.Thresholds, producer, vector: false, setup.Terms, setup.Rows, setup.Columns);
        setup.Variant.Traits |= sweeps ? Traits.Sweep : 0;
    }

    private static Direction Decide(
        Setup setup, ProductWork work, Direction forced, Store stored, Store? byRow, Store? byColumn, bool covered)
    {
        // Without a sparse mask a pull visits every position, which may be beyond any machine.
        var canPull = covered || (double)setup.Rows * setup.Columns <= Math.Max(1L << 32, 64 * work.PushTerms);
        if (!canPull || forced != Direction.Auto)
        {
            setup.Reason = canPull ? "forced by the options" : "too many positions to pull";
            return canPull ? forced : Direction.Push;
        }

        setup.Reason = "by cost";
        var best = setup.Context.Settings.Costs.Choose(work) == Direction.Pull ? Direction.Pull : Direction.Push;
        if ((best == Direction.Pull ? byColumn : byRow) is null && !setup.Context.Settings.Costs.HasOwnDirectionRule &&
            ProductRules.IsLessThanTransposing(stored.Views.Regret += ProductRules.Regret(work), stored.Count))
        {
            setup.Reason = "the other direction has not yet paid for a transpose";
            return best == Direction.Pull ? Direction.Push : Direction.Pull;
        }

        return best;
    }

    private static void CompletePull(Setup setup, Producer producer)
    {
        ref var variant = ref setup.Variant;
        var (left, right, resources, launch) =
            (setup.Stores[producer.Left]!, setup.Stores[producer.Right]!, setup.Resources, setup.Launch);
        var (vector, sparse) = (variant.Has(Traits.Vector), right.Format == StorageFormat.Sparse);
        if (!left.IsDense && (IsTooWide(setup, left.Columns) || (vector && left.Words > 64 + setup.Terms)))
        {
            variant.Traits |= Traits.Hashed;
        }
        else if (vector && !right.IsDense)
        {
            left = setup.BindDense(producer.Left);
        }

        launch.Occupied = sparse && variant.Has(Traits.Sweep) ? right.Views.Occupied(resources) : null;
        if (!vector)
        {
            variant.Traits |= ProductRules.DotReads(right.Count, right.Rows);
            if (sparse && !right.Wide && !left.IsDense && HasShortRows(right) && HasShortRows(left))
            {
                variant.Traits |= Traits.ShortRows;
            }
            else if (sparse && !right.Wide && setup.Terms > setup.Thresholds.ScansBeforeRowBitmaps * right.Count && !producer.EarlyExit)
            {
                (variant.Traits, launch.RowBitmaps) = (variant.Traits | Traits.RowBitmaps, right.Views.RowBitmaps(resources));
            }
        }
        else if (sparse && variant.Has(Traits.Sweep) && left.IsDense && !right.Wide && producer.Filter == Terms.True &&
            right.Rows >= setup.Thresholds.LeastLargeVector)
        {
            CompleteLargePull(setup, producer, left, right);
        }
    }

    private static void CompleteLargePull(Setup setup, Producer producer, Store left, Store right)
    {
        ref var variant = ref setup.Variant;
        var (kernel, resources, launch) = (setup.Current.Kernel, setup.Resources, setup.Launch);
        var columns = setup.AtHand(producer.Right, transposed: false) is { Format: StorageFormat.Sparse } byRow ? byRow : null;
        if (Dot.StopsAtFirst(kernel, producer))
        {
            if (columns is not null && left.Format == StorageFormat.Bitmap && !producer.Multiply.IsRisky &&
                !SlicedPull.ReadsValues(kernel, producer) &&
                right.Count > 4 * right.Rows && ++right.Views.Searches > setup.Thresholds.SearchesBeforeBestNeighbours)
            {
                variant.Traits |= Traits.BestNeighbours;
                launch.BestNeighbours = right.Views.BestNeighbours(resources, columns);
            }

            return;
        }

        if (IsAsGoodAsFull(setup, left, columns))
        {
            variant[producer.Left] = variant[producer.Left] with { Format = StorageFormat.Full };
        }

        if (variant[producer.Left].Format == StorageFormat.Full && !kernel.IsIso(producer))
        {
            CompleteFullPull(setup, kernel, left, right);
        }

        variant.Traits |= variant.Traversal == Traversal.Pull ? ProductRules.PullReads(setup.Thresholds, right.Count, right.Slots) : 0;
    }

    /// <summary>With no entry of the vector to test for, long rows can be cut into pieces, and the rest read in slices.</summary>
    private static void CompleteFullPull(Setup setup, Specialization kernel, Store left, Store right)
    {
        ref var variant = ref setup.Variant;
        var (producer, resources, launch) = (setup.Spec.Producer!, setup.Resources, setup.Launch);
        var unmasked = kernel.Producer!.Mask == Terms.True;
        if (unmasked && (setup.Context.Options.ReorderFloats || !producer.Add!.Rounds) && TryPieces(setup, right))
        {
            launch.Occupied = launch.Pieces!.ShortRows;
        }

        if ((variant.Has(Traits.Pieces) || !RowPieces.AreNeeded(right, resources.Grain)) && (unmasked || !producer.Multiply.IsRisky) &&
            2 * setup.Work!.Value.PullTerms > right.Count && ++right.Views.Scans > 1)
        {
            (variant.Traversal, launch.Slices) =
                (Traversal.SlicedPull, right.Views.Slices(resources, SlicedPull.ReadsValues(kernel, producer)));
            variant.Traits |= setup.Context.Settings.Costs.GathersSlices ? Traits.Gather : 0;
            var isFar = SlicedPull.ReadsVector(kernel, producer) && left.Columns * left.ElementSize > setup.Thresholds.FarBytes;
            variant.Traits |= isFar ? Traits.FarVector : 0;
            variant.Traits |= launch.Slices.Ranks is null ? 0 : Traits.Ranked;
        }
    }

    private static bool TryPieces(Setup setup, Store store)
    {
        setup.Launch.Pieces = RowPieces.AreNeeded(store, setup.Resources.Grain) ? store.Views.Pieces(setup.Resources) : null;
        setup.Variant.Traits |= setup.Launch.Pieces is null ? 0 : Traits.Pieces;
        return setup.Launch.Pieces is not null;
    }
}
