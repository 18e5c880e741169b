using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Divides a launch into tasks. The division depends on the data alone, never on the threads, so neither do a sum's bits. Rows
/// are divided along the merge path: each task gets about as many rows and entries together.
/// </summary>
internal sealed unsafe class Partition(Setup setup)
{
    private const int MostBuckets = 64;
    private const int MostPreparingTasks = 64;
    private const long MostKeptTerms = 1 << 22;

    private Block? rowList;
    private Block? pieceValues;
    private Block? rankedValues;

    public long VisitedRows { get; private set; }

    /// <summary>Whether so few entries are scattered that clearing a bitmap of the result's size would cost more.</summary>
    public static bool IsThinScatter(Thresholds limits, long size, double entries) => size > limits.ShortScatter + (64 * entries);

    public void Divide()
    {
        var (launch, kernels, producer) = (setup.Launch, setup.Kernels, setup.Spec.Producer);
        var vector = setup.Variant.Has(Traits.Vector);
        launch.PreparingTasks = 0;
        VisitedRows = vector ? 1 : ListRows();
        var walked = setup.Variant.Has(Traits.Sweep)
            ? (double)setup.Rows * setup.Columns / 2
            : setup.Entries(setup.Variant.Drivers) + VisitedRows;
        var tasks = kernels.IsSerial
            ? 1
            : (int)Math.Clamp((walked + setup.Terms) / setup.Thresholds.Grain, 1, producer is null ? 64 : Launch.MostTasks);
        if (kernels.Scatters || kernels.FoldsRows)
        {
            tasks = ChooseFolds(tasks, walked);
        }

        if (setup.Variant.Has(Traits.Pieces))
        {
            var width = vector ? 1 : setup.Columns;
            pieceValues = setup.Resources.Rent(launch.Pieces!.All.Length * width, Types.SizeOf(producer!.Multiply.Type));
            launch.PieceValues = pieceValues.Pointer;
            launch.PreparingTasks = Math.Min(launch.Pieces.All.Length, Launch.MostTasks);
        }

        if (setup.Variant.Has(Traits.Ranked) && SlicedPull.ReadsVector(setup.Current.Kernel, producer!))
        {
            rankedValues = launch.Slices!.Ranks!.Reorder(setup.Resources, setup.Stores[producer!.Left]!);
            launch.RankedValues = rankedValues.Pointer;
        }

        if (setup.Variant.Traversal == Traversal.BucketPush)
        {
            DivideBuckets(setup.Stores[producer!.Left]!, setup.Stores[producer.Right]!);
        }
        else if (vector)
        {
            var pulled = setup.Variant.Traversal is Traversal.Pull or Traversal.SlicedPull ? setup.Stores[producer!.Right] : null;
            launch.Window = SlicedRows.WindowFor(setup.Columns, setup.Thresholds);
            var unit = pulled is not null && setup.Columns >= setup.Thresholds.LeastLargeVector ? launch.Window : 64;
            Divide(setup.Variant.Traversal == Traversal.Push ? 1 : tasks, setup.Columns, unit, pulled);
        }
        else
        {
            var unit = kernels.FoldsRows && !setup.Variant.Has(Traits.AppendFolds) ? 64 : 1;
            Divide(tasks, VisitedRows, unit, tasks == 1 || rowList is not null ? null : Heaviest());
        }
    }

    public void Release()
    {
        rowList?.Release();
        pieceValues?.Release();
        rankedValues?.Release();
        rowList = pieceValues = rankedValues = null;
        if (setup.Variant.Traversal == Traversal.BucketPush && setup.Terms > MostKeptTerms &&
            setup.Launch.Buckets.Sum(bucket => bucket?.Capacity ?? 0) > 2 * MostKeptTerms)
        {
            Array.ForEach(setup.Launch.Buckets, bucket => bucket?.Release());
        }
    }

    /// <summary>
    /// A scatter gives each task a bitmap as long as the result, so it has few tasks, or lists its entries instead.
    /// </summary>
    private int ChooseFolds(int tasks, double entries)
    {
        long size = 0;
        for (var k = 0; k < setup.Spec.Sinks.Length; k++)
        {
            size = Math.Max(size, setup.Spec.Sinks[k].Kind == SinkKind.Scatter
                ? setup.Frame.Columns(setup.Step.Outputs[k].Node)
                : 0);
        }

        var appends = setup.Variant.Has(Traits.Listed) || setup.Variant.Traversal == Traversal.BucketPush ||
            IsThinScatter(setup.Thresholds, size, entries) || (!setup.Kernels.Scatters && tasks > 1 + (setup.Rows / 64));
        setup.Variant.Traits |= appends ? Traits.AppendFolds : 0;

        // Joining the bitmaps is serial, and may cost as much as their size. With a second thread, a second task pays at twice
        // that work; only exact results may depend on the threads so.
        var work = (entries + setup.Terms) / size;
        var least = work >= 2 && setup.Resources.Threads > 1 && !setup.Kernels.Rounds ? 2 : 1;
        return appends || !setup.Kernels.Scatters ? tasks : (int)Math.Min(tasks, Math.Clamp(work / 8, least, 8));
    }

    private Store? Heaviest()
    {
        var producer = setup.Spec.Producer;
        var heaviest = producer?.Add is null ? null : setup.Stores[(producer.Feeder ?? producer).Left];
        foreach (var driver in RowWalk.Numbers(producer is null ? setup.Variant.Drivers : setup.Variant.MaskDrivers))
        {
            heaviest = heaviest is null || heaviest.IsDense || (producer is null && setup.Stores[driver]!.Count > heaviest.Count)
                ? setup.Stores[driver]
                : heaviest;
        }

        return heaviest;
    }

    private void Divide(int tasks, long length, long unit, Store? weights)
    {
        var (launch, count) = (setup.Launch, 0);
        var offsets = weights?.Format == StorageFormat.Sparse ? weights.Offsets : null;
        launch.Bounds[0] = 0;
        for (var task = 1; task < tasks; task++)
        {
            var (low, high, goal) =
                (0L, length, (long)((length + (double)(offsets == null ? 0 : offsets[length])) * task / tasks));
            while (low < high)
            {
                var middle = low + ((high - low) / 2);
                (low, high) = middle + (offsets == null ? 0 : offsets[middle]) < goal ? (middle + 1, high) : (low, middle);
            }

            if (low / unit * unit is var bound && bound > launch.Bounds[count] && bound < length)
            {
                launch.Bounds[++count] = bound;
            }
        }

        launch.Bounds[launch.Tasks = count + 1] = length;
    }

    private void DivideBuckets(Store frontier, Store matrix)
    {
        var launch = setup.Launch;
        var shift = launch.StripeShift =
            Math.Max(6, 1 + System.Numerics.BitOperations.Log2((ulong)(setup.Columns - 1) / Launch.Stripes));
        var (isSmall, stripes) =
            (setup.Terms < setup.Thresholds.LargePush && !setup.Variant.Has(Traits.Sweep), (int)((setup.Columns - 1) >> shift) + 1);

        // A small frontier is cut once for each thread, and the columns are cut where it is: on a graph with local edges a thread
        // then keeps its own vertices in its own cache. Only exact results may depend on the threads so.
        var parts = (int)(isSmall ? Math.Clamp(setup.Terms / 1024, 2, Math.Min(setup.Resources.Threads, MostPreparingTasks))
            : Math.Clamp(Math.Sqrt(setup.Terms) / 32, 2, MostPreparingTasks));
        var buckets = isSmall ? parts : (int)Math.Clamp(setup.Columns / setup.Thresholds.LeastWindow, 2, MostBuckets);
        (launch.PreparingTasks, launch.Tasks, launch.Bounds[0]) = (parts, 0, 0);
        for (int bucket = 1, start = 0; bucket <= buckets; bucket++)
        {
            var end = bucket < buckets && isSmall && frontier.Columns == setup.Columns
                ? (int)(frontier.Indices[frontier.Count * bucket / buckets] >> shift)
                : stripes * bucket / buckets;
            if (end > start)
            {
                launch.StripeOwners.AsSpan(start..end).Fill((byte)launch.Tasks);
                (launch.Bounds[++launch.Tasks], start) = (Math.Min((long)end << shift, setup.Columns), end);
            }
        }

        // Shares of the frontier may be uneven: buckets are read in frontier order, however it was cut.
        var (indices, part, seen) = (frontier.Indices, 1, 0L);
        for (var task = 0; task <= parts; task++)
        {
            launch.FrontierBounds[task] = frontier.Count * task / parts;
        }

        for (long at = 0; frontier.Count < 4096 && setup.Terms > 8 * frontier.Count && matrix.Format == StorageFormat.Sparse &&
            part < parts; at++)
        {
            for (; part < parts && (at == frontier.Count || seen >= setup.Terms * part / parts); part++)
            {
                launch.FrontierBounds[part] = at;
            }

            seen += at < frontier.Count ? matrix.Offsets[indices[at] + 1] - matrix.Offsets[indices[at]] : 0;
        }

        if (launch.Buckets.Length == 0)
        {
            launch.Buckets = new Segment?[MostPreparingTasks * (MostBuckets + 1)];
        }
    }

    /// <summary>If only hypersparse operands drive the walk, lists the rows that they have; returns the rows to visit.</summary>
    private long ListRows()
    {
        var (producer, variant) = (setup.Spec.Producer, setup.Variant);
        if (variant.Has(Traits.Sweep))
        {
            return setup.Rows;
        }

        List<long[]> lists = [];
        foreach (var driver in RowWalk.Numbers(variant.Drivers))
        {
            if ((driver == producer?.Result ? ProducedRows(producer) : HypersparseRows(setup.Stores[driver]!)) is not { } rows)
            {
                return setup.Rows;
            }

            lists.Add(rows);
        }

        var all = lists.Count == 1 ? lists[0] : Search.SortDistinct([.. lists.SelectMany(rows => rows)]);
        fixed (long* first = all)
        {
            rowList = setup.Resources.Copy(first, (long)all.Length * sizeof(long));
        }

        setup.Launch.RowList = (long*)rowList.Pointer;
        setup.Variant.Traits |= Traits.Listed;
        return all.Length;
    }

    private long[]? ProducedRows(Producer producer)
    {
        var (left, right) = (setup.Stores[(producer.Feeder ?? producer).Left]!, setup.Stores[producer.Right]!);
        if (producer.Add is not null)
        {
            var masks = Array.ConvertAll(
                RowWalk.Numbers(setup.Variant.MaskDrivers), driver => HypersparseRows(setup.Stores[driver]!));
            return HypersparseRows(left) ??
                (masks.Length == 0 || masks.Contains(null) ? null : Search.SortDistinct([.. masks.SelectMany(rows => rows!)]));
        }

        static long[] Stored(Store store) =>
            HypersparseRows(store) ?? [.. Enumerable.Range(0, (int)store.Rows).Select(row => (long)row)];
        return left.RowIds == null && right.RowIds == null ? null
            : left.Count == 0 || right.Count == 0 ? []
            : Store.Cells(left.Slots, right.Slots) > Array.MaxLength / 2
                ? throw new InsufficientMemoryException(
                    FormattableString.Invariant($"{left.Slots} x {right.Slots} rows are too many to list."))
            : Stored(right) is var inner
                ? [.. Stored(left).SelectMany(outer => inner.Select(row => (outer * right.Rows) + row))]
                : null;
    }

    private static long[]? HypersparseRows(Store store) =>
        store.RowIds == null ? null : new Span<long>(store.RowIds, (int)store.Slots).ToArray();
}
