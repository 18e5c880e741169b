using System.Numerics;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>
/// Chooses a step's kernel on the host from facts about its operands, and changes nothing. In order: whether the step is flat,
/// which updates happen in place, the product's direction, whether to sweep or merge, and how many tasks share the work.
/// </summary>
internal static class HostChooser
{
    /// <summary>Fills in the choice, and returns it.</summary>
    public static HostChoice Choose(StepFrame frame, HostChoice choice)
    {
        var step = frame.Step;
        choice.Kernel = null;
        if (step.Kernel is not { } spec)
        {
            return choice;
        }

        choice.Begin(StepKernels.Of(step), frame.Rows(step.Domain), frame.Columns(step.Domain));
        if (choice.Rows == 0 || choice.Columns == 0)
        {
            return choice;
        }

        for (var k = 0; k < choice.Kernels.StoredOperands; k++)
        {
            if (spec.Operands[k].Access is Access.Aligned or Access.Lookup)
            {
                choice.Read(k, frame.AsRead(k));
            }
        }

        if (!TryFlat(frame, choice))
        {
            ChooseUpdates(frame, choice);
        }

        choice.Variant.Traits |= (choice.IsFlat || spec.Rank < 2 ? Traits.Vector : 0) |
            (Store.IsWide(choice.Columns) ? Traits.Wide : 0);
        if (spec.Producer is null)
        {
            ChooseWalk(frame, choice);
        }
        else
        {
            var product = new ProductChooser(frame, choice);
            product.ChooseTraversal();
            ChooseWalk(frame, choice);
            product.Refine();
        }

        choice.Variant.Traits |= VisitsListedRows(choice) ? Traits.Listed : 0;
        ChooseTasks(frame, choice);
        choice.Kernel = choice.Draft;
        return choice;
    }

    /// <summary>
    /// Where positions do not matter and all operands have one pattern, their values are swept as one full vector, in SIMD lanes.
    /// If they are vast and each has one value, a single entry stands for all.
    /// </summary>
    private static bool TryFlat(StepFrame frame, HostChoice choice)
    {
        if (!choice.Spec.IgnoresPosition)
        {
            return false;
        }

        var (kernels, first, cells) = (choice.Kernels, choice.Operands[0], Store.Cells(choice.Rows, choice.Columns));
        var isUniform = cells > frame.Thresholds.MostEqualEntries && cells < long.MaxValue;
        for (var k = 0; k < kernels.StoredOperands; k++)
        {
            ref var operand = ref choice.Operands[k];
            if (operand.Format == StorageFormat.Bitmap || (k > 0 && !operand.SharesPattern(first)))
            {
                return false;
            }

            isUniform &= operand is { Format: StorageFormat.Full, Iso: true };
        }

        var gains = kernels.KeepsPattern &&
            (first.IsDense
                ? choice.Rows > 1 && choice.Columns <= Thresholds.WidestFlatRow
                : first.Count > 0 && kernels.NeedsEntries);
        if (!isUniform && !gains)
        {
            return false;
        }

        (choice.Rows, choice.Columns, choice.Variant.Traits) = (1, isUniform ? 1 : first.Count, isUniform ? Traits.Uniform : 0);
        for (var k = 0; k < kernels.StoredOperands; k++)
        {
            choice.Read(k, new(StorageFormat.Full, choice.Operands[k].Iso, 1, choice.Columns, choice.Columns));
        }

        return choice.IsFlat = true;
    }

    /// <summary>An expendable operand is overwritten if it is dense, or a vector whose updates have paid for a bitmap.</summary>
    private static void ChooseUpdates(StepFrame frame, HostChoice choice)
    {
        for (var sink = 0; sink < choice.Spec.Sinks.Length; sink++)
        {
            var operand = choice.Spec.Sinks[sink].Updates;
            if (operand < 0 || ((frame.Expendable >> operand) & 1) == 0)
            {
                continue;
            }

            var (old, update) = (choice.Operands[operand], choice.Kernels.Updates[sink]);
            var suits = old.IsDense
                ? update.IsIncremental || (update.MapsEachEntry && !old.Iso && old.Measured?.ValueBlock!.IsShared != true)
                : update.IsIncremental && choice.Spec.Rank == 1 && HasPaidForBitmap(old) &&
                    old.Columns * Types.SizeOf(choice.Spec.Operands[operand].Type) <= frame.Resources.Pool.SpareBytes;
            if (suits)
            {
                var format = old.IsDense && !update.MayRemove ? old.Format : StorageFormat.Bitmap;
                choice.Read(operand, old with { Format = format, Iso = false });
                choice.Variant.InPlace |= 1u << sink;
            }
        }
    }

    private static bool HasPaidForBitmap(in OperandFacts vector) =>
        !vector.IsWide && vector.Count + (vector.Measured?.CopiedByUpdates ?? 0) >= vector.Words / Thresholds.WordsForCopiedEntry;

    /// <summary>Merges the sparse operands if some of them cover all there is to do; otherwise sweeps, with all dense.</summary>
    private static void ChooseWalk(StepFrame frame, HostChoice choice)
    {
        ref var variant = ref choice.Variant;
        var product = choice.Spec.Producer?.Result;
        uint? drivers = null;
        if (!variant.Has(Traits.Sweep | Traits.Uniform) && choice.Spec.Rank > 0)
        {
            drivers = choice.Draft.CheapestCover(choice.CompressedOperands() | (1u << product ?? 0), ofMask: false, choice);
            drivers ??= product is null ? ListThinBitmaps(choice) : null;
        }

        variant.Drivers = drivers ?? 0;
        if (drivers is null)
        {
            (variant.Traits, variant.MaskDrivers) = (variant.Traits | Traits.Sweep, 0);
            for (var rest = choice.CompressedOperands(); rest != 0; rest &= rest - 1)
            {
                var k = BitOperations.TrailingZeroCount(rest);
                choice.Read(k, choice.Operands[k].Dense);
            }
        }

        if (product is { } result)
        {
            variant[result] = drivers is null
                ? new(StorageFormat.Bitmap, false, false)
                : new(StorageFormat.Sparse, false, variant.Has(Traits.Wide));
        }
        else if (BitOperations.PopCount(variant.Drivers) == 1 && choice.Rows >= Math.Max(2, frame.Thresholds.LeastRowsForRuns) &&
            choice.Entries(variant.Drivers) <= Thresholds.ShortRow * choice.Rows)
        {
            variant.Traits |= Traits.ShortRows;
        }
    }

    /// <summary>A bitmap that was updated in place may hold few entries; listing them costs far less than a sweep.</summary>
    private static uint? ListThinBitmaps(HostChoice choice)
    {
        uint thin = 0;
        for (var k = 0; k < choice.Kernels.StoredOperands && choice is { Variant.InPlace: 0, Spec.Rank: 1 }; k++)
        {
            var isThin = choice.Operands[k] is { Format: StorageFormat.Bitmap, Words: >= Thresholds.LeastListedWords } bitmap &&
                bitmap.Count < bitmap.Words / 2;
            thin |= isThin && choice.Kernels.IsAligned(k) ? 1u << k : 0;
        }

        var drivers = thin == 0 ? null : choice.Draft.CheapestCover(choice.CompressedOperands() | thin, ofMask: false, choice);
        foreach (var k in drivers is null ? [] : RowWalk.Numbers(thin & drivers.Value))
        {
            choice.Read(k, choice.Operands[k].Compressed);
        }

        return drivers;
    }

    /// <summary>Whether only hypersparse operands drive the walk, so that it need not visit every row.</summary>
    private static bool VisitsListedRows(HostChoice choice) =>
        !choice.Variant.Has(Traits.Vector | Traits.Sweep) && RowList.Sources(choice) is not null;

    /// <summary>
    /// The count depends on the data, and on the threads only where results are exact; so a sum's bits never do.
    /// </summary>
    private static void ChooseTasks(StepFrame frame, HostChoice choice)
    {
        var (kernels, variant) = (choice.Kernels, choice.Variant);
        var walked = variant.Has(Traits.Sweep)
            ? (double)choice.Rows * choice.Columns / 2
            : choice.Entries(variant.Drivers) + (variant.Has(Traits.Listed) ? 0 : choice.Rows);
        var most = kernels.IsSerial ? 1 : choice.Spec.Producer is null ? Thresholds.MostSweepTasks : Launch.MostTasks;
        choice.Tasks = (int)Math.Clamp((walked + choice.ProductTerms) / frame.Thresholds.Grain, 1, most);
        if (!kernels.Scatters && !kernels.FoldsRows)
        {
            return;
        }

        // Folds write bitmaps, unless tasks could not own whole words of them, or clearing them would cost more than a list.
        long size = 0;
        for (var sink = 0; sink < choice.Spec.Sinks.Length; sink++)
        {
            size = Math.Max(
                size, choice.Spec.Sinks[sink].Kind == SinkKind.Scatter ? frame.Columns(frame.Step.Outputs[sink].Node) : 0);
        }

        var isThin = size > frame.Thresholds.ShortScatter + (Thresholds.ColumnsForScatteredEntry * walked);
        var splitsWords = !kernels.Scatters && choice.Tasks > Store.WordsFor(choice.Rows + 1);
        if (isThin || splitsWords || variant.Has(Traits.Listed) || variant.Traversal == Traversal.BucketPush)
        {
            choice.Variant.Traits |= Traits.AppendFolds;
        }
        else if (kernels.Scatters)
        {
            var work = (walked + choice.ProductTerms) / size;
            var least = work >= Thresholds.ScatterWorkForSecondTask && frame.Resources.Threads > 1 && !kernels.Rounds ? 2 : 1;
            var affordable = Math.Clamp(work / Thresholds.ScatterWorkForTask, least, Thresholds.MostScatterTasks);
            choice.Tasks = (int)Math.Min(choice.Tasks, affordable);
        }
    }
}
