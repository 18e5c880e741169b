using System.Numerics;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>Cuts a launch into its tasks: a matrix by rows, a vector by columns, and a push in buckets both ways.</summary>
internal static unsafe class TaskBounds
{
    private const int WordBits = 64;

    /// <param name="launch">Gets the bounds.</param>
    /// <param name="choice">The kernel, and how many tasks it can use.</param>
    /// <param name="stores">Its operands.</param>
    /// <param name="rows">The rows that it visits.</param>
    /// <param name="resources">The thresholds and the threads.</param>
    public static void Set(Launch launch, HostChoice choice, Store?[] stores, long rows, Resources resources)
    {
        var (variant, producer) = (choice.Variant, choice.Spec.Producer);
        if (variant.Traversal == Traversal.BucketPush)
        {
            CutBuckets(launch, choice, stores[producer!.Left]!, resources);
            CutFrontier(launch, stores[producer.Left]!, stores[producer.Right]!, choice.ProductTerms);
        }
        else if (choice.IsVector)
        {
            // A task owns whole bitmap words, and whole windows of a large pull. A plain push has one accumulator, so one task.
            launch.Window = SlicedRows.WindowFor(choice.Columns, resources.Thresholds);
            var unit = choice.Pulls && choice.Columns >= resources.Thresholds.LeastLargeVector ? launch.Window : WordBits;
            var tasks = variant.Traversal == Traversal.Push ? 1 : choice.Tasks;
            Cut(launch, tasks, choice.Columns, unit, choice.Pulls ? stores[producer!.Right] : null);
        }
        else
        {
            var unit = choice.Kernels.FoldsRows && !variant.Has(Traits.AppendFolds) ? WordBits : 1;
            var weights = choice.Tasks == 1 || variant.Has(Traits.Listed) ? null : Heaviest(choice, stores);
            Cut(launch, choice.Tasks, rows, unit, weights);
        }
    }

    /// <summary>
    /// The operand whose rows' lengths best tell each row's work: a sparse left factor, its mask, or the largest driver.
    /// </summary>
    private static Store? Heaviest(HostChoice choice, Store?[] stores)
    {
        if (choice.Spec.Producer is not { } producer)
        {
            return RowWalk.Numbers(choice.Variant.Drivers).Select(k => stores[k]).MaxBy(store => store!.Count);
        }

        return producer.Add is not null && stores[(producer.Feeder ?? producer).Left] is { IsDense: false } left ? left
            : choice.Variant.MaskDrivers == 0 ? null
            : stores[BitOperations.TrailingZeroCount(choice.Variant.MaskDrivers)];
    }

    /// <summary>
    /// Cuts along the merge path, at multiples of a unit: each task gets about as many rows and entries together.
    /// </summary>
    private static void Cut(Launch launch, int tasks, long length, long unit, Store? weights)
    {
        var offsets = weights?.Format == StorageFormat.Sparse ? weights.Offsets : null;
        long WorkBefore(long row) => row + (offsets == null ? 0 : offsets[row]);
        (launch.Tasks, launch.Bounds[0]) = (1, 0);
        for (var task = 1; task < tasks; task++)
        {
            var (low, high, goal) = (0L, length, (long)((double)WorkBefore(length) * task / tasks));
            while (low < high)
            {
                var middle = low + ((high - low) / 2);
                (low, high) = WorkBefore(middle) < goal ? (middle + 1, high) : (low, middle);
            }

            var bound = low - (low % unit);
            if (bound > launch.Bounds[launch.Tasks - 1] && bound < length)
            {
                launch.Bounds[launch.Tasks++] = bound;
            }
        }

        launch.Bounds[launch.Tasks] = length;
    }

    /// <summary>Each bucket is a run of stripes of columns, so that a term finds its bucket by a shift and a table.</summary>
    private static void CutBuckets(Launch launch, HostChoice choice, Store frontier, Resources resources)
    {
        var (columns, terms, thresholds) = (choice.Columns, choice.ProductTerms, resources.Thresholds);
        var shift = launch.StripeShift =
            Math.Max(int.Log2(WordBits), 1 + BitOperations.Log2((ulong)(columns - 1) / Launch.Stripes));
        var stripes = (int)((columns - 1) >> shift) + 1;

        // A small frontier is cut once for each thread, and the columns are cut where it is: on a graph with local edges a thread
        // then keeps its own vertices in its own cache. Only exact results may depend on the threads so.
        var isSmall = terms < thresholds.LargePush && !choice.Variant.Has(Traits.Sweep);
        var parts = launch.PreparingTasks = (int)(isSmall
            ? Math.Clamp(terms / Thresholds.TermsForSharedPart, 2, Math.Min(resources.Threads, Thresholds.MostBuckets))
            : Math.Clamp(Math.Sqrt(terms) / Thresholds.RootTermsForPart, 2, Thresholds.MostBuckets));
        var buckets = isSmall ? parts : (int)Math.Clamp(columns / thresholds.LeastWindow, 2, Thresholds.MostBuckets);
        (launch.Tasks, launch.Bounds[0]) = (0, 0);
        for (int bucket = 1, start = 0; bucket <= buckets; bucket++)
        {
            var followsFrontier = isSmall && bucket < buckets && frontier.Columns == columns;
            var end = followsFrontier
                ? (int)(frontier.Indices[frontier.Count * bucket / buckets] >> shift)
                : stripes * bucket / buckets;
            if (end > start)
            {
                launch.StripeOwners.AsSpan(start..end).Fill((byte)launch.Tasks);
                (launch.Bounds[++launch.Tasks], start) = (Math.Min((long)end << shift, columns), end);
            }
        }

        if (launch.Buckets.Length == 0)
        {
            launch.Buckets = new Segment?[Thresholds.MostBuckets * (Thresholds.MostBuckets + 1)];
        }
    }

    /// <summary>Parts of the frontier may be uneven: buckets are read in frontier order, however it was cut.</summary>
    private static void CutFrontier(Launch launch, Store frontier, Store matrix, double terms)
    {
        var parts = launch.PreparingTasks;
        var isWeighed = frontier.Count < Thresholds.MostWeighedFrontier && terms > Thresholds.WeighedRow * frontier.Count &&
            matrix.Format == StorageFormat.Sparse;
        var (indices, at, seen) = (frontier.Indices, 0L, 0L);
        for (var part = 0; part < parts; part++)
        {
            for (; isWeighed && at < frontier.Count && seen < terms * part / parts; at++)
            {
                seen += matrix.Offsets[indices[at] + 1] - matrix.Offsets[indices[at]];
            }

            launch.FrontierBounds[part] = isWeighed ? at : frontier.Count * part / parts;
        }

        launch.FrontierBounds[parts] = frontier.Count;
    }
}
