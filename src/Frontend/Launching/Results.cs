using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Gives a launch its scalars and room for its results, and afterwards joins what the tasks wrote.</summary>
internal sealed unsafe class Results(Setup setup)
{
    private Block? arena;

    private Launch Launch => setup.Launch;

    private Value?[] Outputs => setup.Frame.Outputs;

    public static ScalarValue ToScalar(Store store)
    {
        var scalar = store.Count == 0 ? ScalarValue.None : new(new Span<byte>(store.Values[0], store.ElementSize).ToArray());
        store.Release();
        return scalar;
    }

    /// <summary>The results of a step with no positions.</summary>
    public void Nothing()
    {
        foreach (var (number, (node, _)) in setup.Step.Outputs.Index())
        {
            Outputs[number] = node.Rank == 0
                ? ScalarValue.None
                : Store.Empty(setup.Resources, node.Type, setup.Frame.Rows(node), setup.Frame.Columns(node));
        }
    }

    public void Prepare(Specialization kernel, long visitedRows)
    {
        var (sinks, variant, resources, tasks) = (kernel.Sinks, kernel.Variant, setup.Resources, Launch.Tasks);
        PrepareArena(sinks);
        if (Launch.Segments.Length < sinks.Length * tasks)
        {
            Array.Resize(ref Launch.Segments, sinks.Length * tasks);
        }

        for (var number = 0; number < sinks.Length; number++)
        {
            var (sink, type, iso) = (sinks[number], sinks[number].Value.Type, kernel.IsoSinks[number]);
            var size = setup.Frame.Columns(setup.Step.Outputs[number].Node);
            var store = (Store?)Outputs[number];
            if (sink.Kind == SinkKind.Total)
            {
                continue;
            }
            else if (sink.Kind != SinkKind.Store && variant.Has(Traits.AppendFolds))
            {
                ResetSegments(number, sizeof(long), Types.SizeOf(type), 0);
                Launch.Outputs[number].Columns = size;
                continue;
            }
            else if (sink.Kind != SinkKind.Store)
            {
                store = Store.Dense(resources, type, sink.Kind == SinkKind.Scatter ? tasks : 1, size, full: false, iso: false);
                NativeMemory.Clear(store.Bits, (nuint)store.BitBlock!.Length);
            }
            else if (store is null && variant.Has(Traits.Sweep))
            {
                store = Store.Dense(resources, type, setup.Rows, setup.Columns, kernel.IsFull(number), iso);
            }
            else if (store is null)
            {
                store = Store.Compressed(
                    resources, type, setup.Rows, setup.Columns, variant.Has(Traits.Listed), visitedRows, iso);
                store.ValueBlock = iso ? resources.Rent(1, store.ElementSize) : null;
                ResetSegments(number, store.Indices.Size, iso ? 0 : store.ElementSize, kernel.Producer is null
                    ? setup.Entries(variant.Drivers)
                    : 0);
            }

            (Outputs[number], Launch.Outputs[number]) = (store, new(store));
        }
    }

    public void Collect(Specialization kernel)
    {
        for (var number = 0; number < kernel.Sinks.Length; number++)
        {
            var (sink, store) = (kernel.Sinks[number], (Store?)Outputs[number]);
            var counts = Launch.Counts + (number * Launch.Tasks);
            if (sink.Kind == SinkKind.Total)
            {
                Outputs[number] = counts[0] == 0
                    ? ScalarValue.None
                    : new(new Span<byte>(Launch.Partials[number], Types.SizeOf(sink.Value.Type)).ToArray());
            }
            else if (store is null)
            {
                Outputs[number] = BuildFolds(number, sink);
            }
            else if (sink.Kind == SinkKind.Scatter)
            {
                Outputs[number] = Formats.Replace(store, FirstRow(store));
            }
            else if (store.IsDense)
            {
                for (var task = 0; task < Launch.Tasks; task++)
                {
                    store.Count += counts[task];
                }
            }
            else
            {
                Join(number, store, kernel.Variant.Has(Traits.Vector));
                Outputs[number] = store.RowIds == null
                    ? store
                    : Formats.Replace(store, Formats.Relist(setup.Resources, store, hyper: true));
                store = (Store)Outputs[number]!;
                store.Debt = setup.Spec.Sinks[number].Updates is >= 0 and var old
                    ? setup.Stores[old]!.Debt + setup.Stores[old]!.Count + 1
                    : 0;
            }
        }
    }

    public void Release()
    {
        arena?.Release();
        arena = null;
    }

    private static long Aligned(long bytes) => (bytes + 63) & ~63;

    private void PrepareArena(Sink[] sinks)
    {
        var (operands, tasks) = (setup.Spec.Operands, Launch.Tasks);
        var bytes = Aligned(sinks.Length * sizeof(long) * (tasks + 1L));
        var needed = bytes;
        for (var k = setup.Kernels.Stores; k < operands.Length + sinks.Length; k++)
        {
            needed += k < operands.Length
                ? Aligned(Types.SizeOf(operands[k].Type))
                : Aligned((long)tasks * Types.SizeOf(sinks[k - operands.Length].Value.Type));
        }

        if (arena is null || arena.Capacity < needed)
        {
            Release();
            arena = setup.Resources.Rent(needed, 1).Whole();
        }

        NativeMemory.Clear(arena.Pointer, (nuint)bytes);
        Launch.Counts = (long*)arena.Pointer;
        Launch.Partials = (void**)(Launch.Counts + (sinks.Length * tasks));
        for (var k = setup.Kernels.Stores; k < operands.Length; k++)
        {
            var (scalar, size) = (((ScalarValue)setup.Frame.Inputs[k]!).Bytes, Types.SizeOf(operands[k].Type));
            (scalar ?? new byte[size]).CopyTo(new Span<byte>(arena.Pointer + bytes, size));
            Launch.Operands[k] = new() { Values = arena.Pointer + bytes, Slots = scalar is null ? 0 : 1 };
            bytes += Aligned(size);
        }

        for (var number = 0; number < sinks.Length; number++)
        {
            Launch.Partials[number] = arena.Pointer + bytes;
            bytes += Aligned((long)tasks * Types.SizeOf(sinks[number].Value.Type));
        }
    }

    private void ResetSegments(int number, int indexSize, int valueSize, double expected)
    {
        var share = (long)(1.1 * expected / Launch.Tasks) + 1;
        for (var task = 0; task < Launch.Tasks; task++)
        {
            if (Launch.Segment(number, task).Reset(indexSize, valueSize) is var segment && segment.Capacity < share)
            {
                segment.Grow(0, share);
            }
        }
    }

    private Store FirstRow(Store rows)
    {
        var result = new Store(rows.Type, 1, rows.Columns, StorageFormat.Bitmap, iso: false);
        result.BitBlock = rows.Rows == 1 ? rows.BitBlock!.Retain() : setup.Resources.Copy(rows.Bits, rows.Words * sizeof(ulong));
        result.ValueBlock = rows.Rows == 1
            ? rows.ValueBlock!.Retain()
            : setup.Resources.Copy(rows.Values[0], rows.Columns * rows.ElementSize);
        result.Count = Bitwise.Count(result.Bits, rows.Words);
        return result;
    }

    private Store BuildFolds(int number, Sink sink)
    {
        var listed = Store.Compressed(setup.Resources, sink.Value.Type, 1, Shapes.Largest, hyper: false, 1, iso: false);
        Join(number, listed, vector: true);
        var tuples = new Tuples(listed.Count, null, listed.Indices, listed.Values);
        var store = Builder.Run(setup.Resources, listed.Type, 1, Launch.Outputs[number].Columns, tuples, out var repeats);
        if (repeats)
        {
            RepeatFolder.Run(setup.Context, store, sink.Fold!.Combine);
        }

        return Formats.Replace(listed, store);
    }

    /// <summary>
    /// Makes the tasks' lists one store's entries; a lone list that is not mostly spare room is taken as it is.
    /// </summary>
    private void Join(int number, Store store, bool vector)
    {
        store.Offsets[0] = 0;
        if (Launch.Tasks == 1 && Launch.Segment(number, 0) is var only && only.Capacity <= (4 * only.Count) + 256)
        {
            only.MoveTo(store);
        }
        else
        {
            Concatenate(number, store, vector);
        }

        store.Offsets[store.Slots] = store.Count;
        if (store.RowIds != null)
        {
            NativeMemory.Copy(Launch.RowList, store.RowIds, (nuint)(store.Slots * sizeof(long)));
        }
    }

    private void Concatenate(int number, Store store, bool vector)
    {
        var starts = Launch.Counts + (number * Launch.Tasks);
        for (var task = 0; task < Launch.Tasks; task++)
        {
            starts[task] = store.Count;
            store.Count += Launch.Segment(number, task).Count;
        }

        store.IndexBlock = setup.Resources.Rent(store.Count, store.Indices.Size);
        store.ValueBlock ??= setup.Resources.Rent(store.Count, store.ElementSize);
        (setup.Resources with { Threads = store.Count + store.Slots < setup.Thresholds.Grain ? 1 : setup.Resources.Threads }).For(
            Launch.Tasks,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (task) =>
            {
                var (segment, start, size) = (Launch.Segment(number, task), starts[task], store.Indices.Size);
                new ValueArray(store.Indices.Pointer, size).Set(start, new(segment.Indices, size), 0, segment.Count);
                store.Values.Set(start, new(segment.Values, store.Values.Stride), 0, segment.Count);
                var offsets = store.Offsets + 1;
                for (long slot = Launch.Bounds[task], end = vector ? 0 : Launch.Bounds[task + 1]; slot < end; slot++)
                {
                    offsets[slot] += start;
                }

                if (segment.Capacity > 4096)
                {
                    segment.Release();
                }
            });
    }
}
