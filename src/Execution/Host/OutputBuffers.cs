using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>
/// Gives a launch its scalars and room for its results, and afterwards joins what the tasks wrote. It is reused.
/// </summary>
internal sealed unsafe class OutputBuffers(Engine engine, HostChoice choice, Launch launch, BoundOperands operands)
{
    /// <summary>The tasks' counts and partial totals, and the scalar operands.</summary>
    private Block? arena;

    /// <summary>The results of a step with no positions.</summary>
    public static void LeaveEmpty(StepFrame frame)
    {
        foreach (var (number, (node, _)) in frame.Step.Outputs.Index())
        {
            frame.Outputs[number] =
                node.Rank == 0
                    ? ScalarValue.None
                    : Store.Empty(frame.Resources, node.Type, frame.Rows(node), frame.Columns(node));
        }
    }

    public void Prepare(StepFrame frame)
    {
        var (specialized, variant, resources) = (choice.Kernel!.Specialized, choice.Variant, frame.Resources);
        PrepareArena(frame, specialized.Sinks);
        if (launch.Segments.Length < specialized.Sinks.Length * launch.Tasks)
        {
            Array.Resize(ref launch.Segments, specialized.Sinks.Length * launch.Tasks);
        }

        for (var number = 0; number < specialized.Sinks.Length; number++)
        {
            var (kind, type, iso) =
                (specialized.Sinks[number].Kind, specialized.Sinks[number].Value.Type, specialized.IsoSinks[number]);
            var size = frame.Columns(frame.Step.Outputs[number].Node);
            var store = (Store?)frame.Outputs[number];
            if (kind == SinkKind.Total)
            {
                continue;
            }
            else if (kind != SinkKind.Store && variant.Has(Traits.AppendFolds))
            {
                ResetSegments(number, sizeof(long), Types.SizeOf(type), 0);
                launch.Outputs[number].Columns = size;
                continue;
            }
            else if (kind != SinkKind.Store)
            {
                store = Store.Dense(resources, type, kind == SinkKind.Scatter ? launch.Tasks : 1, size, full: false, iso: false);
                NativeMemory.Clear(store.Bits, (nuint)store.BitBlock!.Length);
            }
            else if (store is null && variant.Has(Traits.Sweep))
            {
                store = Store.Dense(resources, type, choice.Rows, choice.Columns, specialized.IsFull(number), iso);
            }
            else if (store is null)
            {
                store = Store.Compressed(
                    resources, type, choice.Rows, choice.Columns, variant.Has(Traits.Listed), operands.VisitedRows, iso);
                store.ValueBlock = iso ? resources.Rent(1, store.ElementSize) : null;
                var expected = specialized.Producer is null ? choice.Entries(variant.Drivers) : 0;
                ResetSegments(number, store.Indices.Size, iso ? 0 : store.ElementSize, expected);
            }

            (frame.Outputs[number], launch.Outputs[number]) = (store, new(store));
        }
    }

    /// <summary>
    /// Makes each output a finished value. After each change the frame holds it, so that a failure can release it.
    /// </summary>
    public void Collect(StepFrame frame)
    {
        for (var number = 0; number < choice.Spec.Sinks.Length; number++)
        {
            ref var output = ref frame.Outputs[number];
            output = Gather(frame.Resources, number, (Store?)output);
            if (output is Store store)
            {
                output = store = choice.IsFlat ? Unflatten(frame, store) : store;
                store.Symmetric = operands.IsSymmetric;
                output = choice.Spec.Rank == 0 ? ToScalar(store)
                    : choice.Variant.Overwrites(number) ? store
                    : Formats.Settle(frame.Resources, store);
            }
        }
    }

    public void Release()
    {
        arena?.Release();
        arena = null;
    }

    private static long WholeLines(long bytes) => (bytes + 63) & ~63;

    private static ScalarValue ToScalar(Store store)
    {
        var scalar = store.Count == 0 ? ScalarValue.None : new(new Span<byte>(store.Values[0], store.ElementSize).ToArray());
        store.Release();
        return scalar;
    }

    private Value Gather(Resources resources, int number, Store? store)
    {
        var sink = choice.Spec.Sinks[number];
        var counts = launch.CountsOf(number);
        if (sink.Kind == SinkKind.Total)
        {
            return counts[0] == 0
                ? ScalarValue.None
                : new(new Span<byte>(launch.Partials[number], Types.SizeOf(sink.Value.Type)).ToArray());
        }

        if (store is null || sink.Kind == SinkKind.Scatter)
        {
            return store is null ? BuildFolds(resources, number, sink) : Formats.Replace(store, FirstRow(resources, store));
        }

        if (store.IsDense)
        {
            for (var task = 0; task < launch.Tasks; task++)
            {
                store.Count += counts[task];
            }

            return store;
        }

        Join(resources, number, store, choice.IsVector);
        store = store.RowIds == null ? store : Formats.Replace(store, Formats.Relist(resources, store, hyper: true));
        store.CopiedByUpdates = sink.Updates >= 0 && operands.Stores[sink.Updates] is { } old
            ? old.CopiedByUpdates + old.Count + 1
            : 0;
        return store;
    }

    /// <summary>Gives a flat step's values the operands' pattern.</summary>
    private Store Unflatten(StepFrame frame, Store flat)
    {
        var (rows, columns) = (frame.Rows(frame.Step.Domain), frame.Columns(frame.Step.Domain));
        var result = flat.Count == 0 ? Store.Empty(frame.Resources, flat.Type, rows, columns)
            : choice.Variant.Has(Traits.Uniform)
                ? new(flat.Type, rows, columns, StorageFormat.Full, iso: true) { Count = rows * columns }
            : operands.Pattern!.SamePattern(flat.Type, flat.Iso);
        result.ValueBlock ??= flat.ValueBlock!.Retain();
        return Formats.Replace(flat, result);
    }

    private void PrepareArena(StepFrame frame, Sink[] sinks)
    {
        var (inputs, tasks) = (choice.Spec.Operands, launch.Tasks);
        var bytes = WholeLines(sinks.Length * sizeof(long) * (tasks + 1L));
        var needed = bytes;
        for (var k = choice.Kernels.StoredOperands; k < inputs.Length + sinks.Length; k++)
        {
            needed += k < inputs.Length
                ? WholeLines(Types.SizeOf(inputs[k].Type))
                : WholeLines((long)tasks * Types.SizeOf(sinks[k - inputs.Length].Value.Type));
        }

        if (arena is null || arena.Capacity < needed)
        {
            Release();
            arena = frame.Resources.Rent(needed, 1).Whole();
        }

        NativeMemory.Clear(arena.Pointer, (nuint)bytes);
        launch.Counts = (long*)arena.Pointer;
        launch.Partials = (void**)(launch.Counts + (sinks.Length * tasks));
        for (var k = choice.Kernels.StoredOperands; k < inputs.Length; k++)
        {
            var (scalar, size) = (((ScalarValue)frame.Inputs[k]!).Bytes, Types.SizeOf(inputs[k].Type));
            (scalar ?? new byte[size]).CopyTo(new Span<byte>(arena.Pointer + bytes, size));
            launch.Operands[k] = new() { Values = arena.Pointer + bytes, Slots = scalar is null ? 0 : 1 };
            bytes += WholeLines(size);
        }

        for (var number = 0; number < sinks.Length; number++)
        {
            launch.Partials[number] = arena.Pointer + bytes;
            bytes += WholeLines((long)tasks * Types.SizeOf(sinks[number].Value.Type));
        }
    }

    private void ResetSegments(int number, int indexSize, int valueSize, double expected)
    {
        var share = (long)(1.1 * expected / launch.Tasks) + 1;
        for (var task = 0; task < launch.Tasks; task++)
        {
            if (launch.Segment(number, task).Reset(indexSize, valueSize) is var segment && segment.Capacity < share)
            {
                segment.Grow(0, share);
            }
        }
    }

    private static Store FirstRow(Resources resources, Store rows)
    {
        var result = new Store(rows.Type, 1, rows.Columns, StorageFormat.Bitmap, iso: false);
        result.BitBlock = rows.Rows == 1 ? rows.BitBlock!.Retain() : resources.Copy(rows.Bits, rows.Words * sizeof(ulong));
        result.ValueBlock = rows.Rows == 1
            ? rows.ValueBlock!.Retain()
            : resources.Copy(rows.Values[0], rows.Columns * rows.ElementSize);
        result.Count = Bitwise.Count(result.Bits, rows.Words);
        return result;
    }

    private Store BuildFolds(Resources resources, int number, Sink sink)
    {
        var listed = Store.Compressed(resources, sink.Value.Type, 1, long.MaxValue, hyper: false, 1, iso: false);
        Join(resources, number, listed, vector: true);
        var tuples = new Tuples(listed.Count, null, listed.Indices, listed.Values);
        var store = Builder.Run(resources, listed.Type, 1, launch.Outputs[number].Columns, tuples, out var repeats);
        if (repeats)
        {
            RepeatFolder.Run(engine, store, sink.Fold!.Combine);
        }

        return Formats.Replace(listed, store);
    }

    /// <summary>
    /// Makes the tasks' lists one store's entries; a lone list that is not mostly spare room is taken as it is.
    /// </summary>
    private void Join(Resources resources, int number, Store store, bool vector)
    {
        store.Offsets[0] = 0;
        if (launch.Tasks == 1 && launch.Segment(number, 0) is var only &&
            only.Capacity <= Thresholds.MostSpareRoom * (only.Count + Thresholds.FreeRoom))
        {
            only.MoveTo(store);
        }
        else
        {
            Concatenate(resources, number, store, vector);
        }

        store.Offsets[store.Slots] = store.Count;
        if (store.RowIds != null)
        {
            NativeMemory.Copy(launch.RowList, store.RowIds, (nuint)(store.Slots * sizeof(long)));
        }
    }

    private void Concatenate(Resources resources, int number, Store store, bool vector)
    {
        var starts = launch.CountsOf(number);
        for (var task = 0; task < launch.Tasks; task++)
        {
            starts[task] = store.Count;
            store.Count += launch.Segment(number, task).Count;
        }

        store.IndexBlock = resources.Rent(store.Count, store.Indices.Size);
        store.ValueBlock ??= resources.Rent(store.Count, store.ElementSize);
        (resources with { Threads = store.Count + store.Slots < resources.Thresholds.Grain ? 1 : resources.Threads }).For(
            launch.Tasks,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (task) =>
            {
                var (segment, start, size) = (launch.Segment(number, task), starts[task], store.Indices.Size);
                new ValueArray(store.Indices.Pointer, size).Set(start, new(segment.Indices, size), 0, segment.Count);
                store.Values.Set(start, new(segment.Values, store.Values.Stride), 0, segment.Count);
                var offsets = store.Offsets + 1;
                for (long slot = launch.Bounds[task], end = vector ? 0 : launch.Bounds[task + 1]; slot < end; slot++)
                {
                    offsets[slot] += start;
                }

                if (segment.Capacity > Thresholds.MostKeptListEntries)
                {
                    segment.Release();
                }
            });
    }
}
