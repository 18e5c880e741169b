using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>
/// The part of <see cref="HostChooser"/> for a product. It asks for a view of the right factor once the work done without one has
/// paid for it, and notes in the choice what this run will add to that account.
/// </summary>
internal unsafe struct ProductChooser(StepFrame frame, HostChoice choice)
{
    private readonly Producer producer = choice.Spec.Producer!;
    private readonly Thresholds thresholds = frame.Thresholds;

    /// <summary>The right factor by row, if that needs no building.</summary>
    private OperandFacts? byRow;

    /// <summary>Whether the left factor is a vector with an entry wherever the matrix can ask for one.</summary>
    private bool isAsGoodAsFull;

    private readonly ref Variant Variant => ref choice.Variant;

    private readonly ref OperandFacts Left => ref choice.Operands[producer.Left];

    private readonly ref OperandFacts Right => ref choice.Operands[producer.Right];

    /// <summary>Sets the traversal and the factors' forms, before it is known whether the sinks sweep or merge.</summary>
    public void ChooseTraversal()
    {
        var first = producer.Feeder ?? producer;
        choice.Read(first.Left, frame.AsRead(first.Left));
        if (producer.Add is null || producer.Feeder is not null)
        {
            ChooseOnlyWay(first);
            return;
        }

        var (direction, maskDrivers) = ChooseDirection();
        choice.Read(producer.Right, frame.AsRead(producer.Right, transposed: direction == Direction.Pull));
        var positions = (double)choice.Rows * choice.Columns;
        if (direction == Direction.Pull)
        {
            (Variant.Traversal, Variant.MaskDrivers) = (Traversal.Pull, maskDrivers ?? 0);
            Variant.Traits |= maskDrivers is null ? Traits.Sweep : 0;
            return;
        }

        var addsDenseRows = !choice.IsVector && Right.Format == StorageFormat.Full && producer.Filter == Term.True &&
            choice.ProductTerms * Thresholds.PositionsForDenseRowTerm >= positions;
        Variant.Traversal = addsDenseRows ? Traversal.DenseRows : Traversal.Push;
        Variant.MaskDrivers = choice.IsVector || IsTooWide(choice.Columns) ? 0 : maskDrivers ?? 0;
        Variant.Traits |= addsDenseRows || PushSweeps() ? Traits.Sweep : 0;
        choice.ProductEntries = Math.Min(choice.ProductTerms, positions);
    }

    /// <summary>Adds the refinements that depend on the walk.</summary>
    public readonly void Refine()
    {
        if (Variant.Traversal == Traversal.Push)
        {
            RefinePush();
        }
        else if (Variant.Traversal == Traversal.Pull)
        {
            RefinePull();
        }
        else if (Variant.Traversal == Traversal.DenseRows)
        {
            choice.Read(producer.Left, Left.Compressed);
            Variant.Traits |= !choice.Draft.Specialized.IsIso(producer) && MayCutRows && HasLongRows(Left) ? Traits.Pieces : 0;
        }
    }

    private readonly bool MayCutRows => choice.Spec.ReorderFloats || !producer.Add!.Rounds;

    private readonly bool HasLongRows(in OperandFacts matrix) =>
        matrix.Format == StorageFormat.Sparse && matrix.LongestRow > RowPieces.CutOf(matrix.Count, thresholds.Grain);

    /// <summary>Whether a row of this width should be hashed or searched, rather than spread over an array.</summary>
    private readonly bool IsTooWide(long width)
    {
        var affordable = frame.Resources.Pool.SpareBytes / Math.Max(Types.SizeOf(producer.Multiply.Type), sizeof(long));
        return Store.IsWide(width) ||
            (width > Math.Min(thresholds.WidestWorkspace, affordable) &&
                width > Thresholds.ColumnsForArrayTerm * choice.ProductTerms);
    }

    /// <summary>Whether a push writes a bitmap, which takes many terms faster than any accumulator.</summary>
    private readonly bool PushSweeps() => choice.IsVector
        ? choice.ProductTerms * (producer.Limit == Term.True ? 1 : Thresholds.ShareWithinLimit) >
            thresholds.LeastSweptPush + (choice.Columns / Thresholds.ColumnsForSweptTerm)
        : producer.Mask == Term.True && choice.Columns <= Thresholds.WidestSweptRow &&
            choice.ProductTerms > thresholds.Grain + ((double)choice.Rows * choice.Columns);

    /// <summary>A Kronecker product and a chain of products have no direction to choose.</summary>
    private readonly void ChooseOnlyWay(Producer first)
    {
        choice.Read(first.Right, frame.AsRead(first.Right));
        choice.Read(producer.Right, frame.AsRead(producer.Right));
        if (producer.Add is null)
        {
            Variant.Traversal = Traversal.Kronecker;
            choice.ProductEntries = choice.ProductTerms = (double)Left.Count * Right.Count;
            return;
        }

        (Variant.Traversal, choice.Reason) = (Traversal.Push, "a chain is computed row by row");
        Variant[first.Result] = new(StorageFormat.Sparse, false, choice.Operands[first.Right].IsWide);
        var firstTerms = WorkSampler.PushTerms(choice.Operands[first.Left], choice.Operands[first.Right], isByRow: true);
        choice.ProductEntries = choice.ProductTerms = firstTerms * (1 + Right.MeanRow);
        Variant.Traits |= PushSweeps() ? Traits.Sweep : 0;
    }

    /// <summary>Push or pull, and the sparse operands that cover the mask, if any do and they were looked for.</summary>
    private (Direction Direction, uint? MaskDrivers) ChooseDirection()
    {
        byRow = frame.AtHand(producer.Right, transposed: false);
        var right = byRow ?? frame.Stored(producer.Right);
        isAsGoodAsFull = choice.IsVector && Left.Format == StorageFormat.Bitmap && (Left.Count == Left.Columns || CoversRows());
        choice.ProductTerms = isAsGoodAsFull ? right.Count : WorkSampler.PushTerms(Left, right, byRow is not null);
        var isSmall = choice.ProductTerms <= Math.Max(Thresholds.SmallPush, choice.Columns / Thresholds.ColumnsForSmallPushTerm);
        if (isSmall && choice.IsVector && byRow is not null && Left.Format != StorageFormat.Full &&
            frame.Settings.Direction == Direction.Auto)
        {
            choice.Reason = "a small step";
            return (Direction.Push, null);
        }

        choice.Read(producer.Right, right);
        var byColumn = frame.AtHand(producer.Right, transposed: true);
        var maskDrivers = choice.Draft.CheapestCover(choice.CompressedOperands(), ofMask: true, choice);
        var work = WorkSampler.Weigh(choice, Left, right, byColumn?.Measured, maskDrivers);
        (var direction, choice.Reason) = Decide(work, maskDrivers is not null, byColumn is not null);
        choice.Work = work;
        if (direction == Direction.Pull)
        {
            choice.ProductTerms = work.PullTerms + (Thresholds.DotCost * work.Candidates);
        }

        return (direction, maskDrivers);
    }

    private readonly bool CoversRows() =>
        Left.Count > Left.Words && Left.Measured is { } bitmap && byRow?.Measured is { Format: StorageFormat.Sparse } matrix &&
        matrix.Views.HasEntriesOnlyIn(bitmap.Bits);

    private readonly (Direction, string Reason) Decide(ProductWork work, bool hasSparseMask, bool hasColumns)
    {
        var mostPositions = Math.Max(Thresholds.MostSweptPositions, Thresholds.PositionsForPushedTerm * work.PushTerms);
        if (!hasSparseMask && (double)choice.Rows * choice.Columns > mostPositions)
        {
            return (Direction.Push, "too many positions to pull");
        }

        if (frame.Settings.Direction != Direction.Auto)
        {
            return (frame.Settings.Direction, "forced by the options");
        }

        var costs = frame.Settings.Planning.Costs;
        var (best, other, isAtHand) = costs.Choose(work) == Direction.Pull
            ? (Direction.Pull, Direction.Push, hasColumns)
            : (Direction.Push, Direction.Pull, byRow is not null);
        if (isAtHand || costs.HasOwnDirectionRule)
        {
            return (best, "by cost");
        }

        var stored = frame.Stored(producer.Right);
        choice.Regret = Math.Abs(CostModel.PushCost(work) - CostModel.PullCost(work));
        return choice.Regret + (stored.Measured?.Views.Regret ?? 0) < Thresholds.TransposeCost * stored.Count
            ? (other, "the other direction has not yet paid for a transpose")
            : (best, "by cost");
    }

    private readonly void RefinePush()
    {
        var width = Math.Max(choice.Columns, producer.Feeder is { } feeder ? choice.Operands[feeder.Right].Columns : 0);
        var isCached = Right.Count <= thresholds.CachedEntries;
        Variant.Traits |= (IsTooWide(width) ? Traits.Hashed : 0) | (choice.IsVector || !isCached ? Traits.Prefetch : 0) |
            (choice.IsVector && !isCached && Right.HasShortRows ? Traits.ShortRows : 0);
        if (choice.IsVector && RepaysBuckets())
        {
            choice.Read(producer.Left, Left.Compressed);
            Variant.Traversal = Traversal.BucketPush;
        }
    }

    private readonly bool RepaysBuckets()
    {
        var sweeps = Variant.Has(Traits.Sweep);
        var work = choice.ProductTerms + (sweeps ? choice.Columns / Thresholds.ColumnsForBucketTerm : 0);
        var isSharedUpdate = frame.Resources.Threads > 1 && !choice.Kernels.Rounds && !sweeps && Variant.InPlace != 0;
        return work >= (isSharedUpdate ? thresholds.LeastSharedPush : thresholds.LargePush) &&
            choice.Columns >= thresholds.LeastLargeVector && !Variant.Has(Traits.Hashed) && !choice.Kernels.IsSerial &&
            !Left.IsWide && (Left.Format, Right.Format) is not (StorageFormat.Full, StorageFormat.Hypersparse);
    }

    private readonly void RefinePull()
    {
        if (!Left.IsDense &&
            (IsTooWide(Left.Columns) || (choice.IsVector && Left.Words > Thresholds.FreeWords + choice.ProductTerms)))
        {
            Variant.Traits |= Traits.Hashed;
        }
        else if (choice.IsVector && !Right.IsDense)
        {
            choice.Read(producer.Left, Left.Dense);
        }

        var hasPlainRows = Right is { Format: StorageFormat.Sparse, IsWide: false };
        if (!choice.IsVector)
        {
            Variant.Traits |= Right.Count > Thresholds.PrefetchedRow * Right.Rows ? Traits.Prefetch : 0;
            Variant.Traits |= !hasPlainRows ? 0
                : !Left.IsDense && Left.HasShortRows && Right.HasShortRows ? Traits.ShortRows
                : choice.ProductTerms > thresholds.ScansBeforeRowBitmaps * Right.Count && !producer.EarlyExit ? Traits.RowBitmaps
                : 0;
        }
        else if (hasPlainRows && Variant.Has(Traits.Sweep) && Left.IsDense && producer.Filter == Term.True &&
            Right.Rows >= thresholds.LeastLargeVector)
        {
            RefineLargePull(choice.Draft.Specialized);
        }
    }

    private readonly void RefineLargePull(Specialization specialized)
    {
        if (Dot.StopsAtFirst(specialized, producer))
        {
            choice.CountsAsSearch = byRow?.Format == StorageFormat.Sparse && Left.Format == StorageFormat.Bitmap &&
                !producer.Multiply.IsRisky && !SlicedPull.ReadsValues(specialized, producer) &&
                Right.Count > Thresholds.SearchedRow * Right.Rows;
            var hasPaid = (Right.Measured?.Views.Searches ?? 0) >= thresholds.SearchesBeforeBestNeighbours;
            Variant.Traits |= choice.CountsAsSearch && hasPaid ? Traits.BestNeighbours : 0;
            return;
        }

        if (isAsGoodAsFull)
        {
            Variant[producer.Left] = Variant[producer.Left] with { Format = StorageFormat.Full };
        }

        if (Variant[producer.Left].Format == StorageFormat.Full && !specialized.IsIso(producer))
        {
            RefineFullPull(specialized);
        }

        var readsFar = Variant.Traversal == Traversal.Pull && Right.Count > thresholds.CachedEntries && !Right.HasShortRows;
        Variant.Traits |= readsFar ? Traits.Prefetch : 0;
    }

    /// <summary>With no entry of the vector to test for, long rows can be cut into pieces, and the rest read in slices.</summary>
    private readonly void RefineFullPull(Specialization specialized)
    {
        var (isUnmasked, hasLongRows) = (specialized.Producer!.Mask == Term.True, HasLongRows(Right));
        Variant.Traits |= isUnmasked && MayCutRows && hasLongRows ? Traits.Pieces : 0;
        choice.CountsAsScan = (Variant.Has(Traits.Pieces) || !hasLongRows) && (isUnmasked || !producer.Multiply.IsRisky) &&
            choice.Work!.Value.PullTerms > Thresholds.ScannedShare * Right.Count;
        if (choice.CountsAsScan && Right.Measured?.Views is { Scans: > 0 } views)
        {
            var vectorBytes = Left.Columns * Types.SizeOf(choice.Spec.Operands[producer.Left].Type);
            Variant.Traversal = Traversal.SlicedPull;
            Variant.Traits |= (frame.Settings.Planning.Costs.GathersSlices ? Traits.Gather : 0) |
                (SlicedPull.ReadsVector(specialized, producer) && vectorBytes > thresholds.FarBytes ? Traits.FarVector : 0) |
                (views.RanksColumns(thresholds) ? Traits.Ranked : 0);
        }
    }
}
