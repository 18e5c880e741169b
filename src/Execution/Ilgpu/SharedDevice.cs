using System.Runtime.CompilerServices;
using Fusion.Devices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;
using ILGPU;
using ILGPU.Runtime;

namespace Fusion.Execution.Ilgpu;

/// <summary>An accelerator that the user runs kernels on too, and whose buffers pass in both directions without a copy.</summary>
internal sealed class SharedDevice(Processor processor)
{
    /// <summary>The user's ILGPU context may not have ILGPU.Algorithms enabled, and there is no asking it.</summary>
    public SharedDevice(Accelerator accelerator, AcceleratorStream? stream)
        : this(new(accelerator, stream, DeviceTraits.Of(accelerator) with { Algorithms = false }))
    {
    }

    public Processor Processor => processor;

    public Value Wrap<T>(Engine engine, ArrayView<T> values)
        where T : unmanaged
    {
        using var work = BeginTurn(engine);
        var vector =
            new DeviceValue(work, 1, Length(values, nameof(values)), null, Buffer(work, values), Unsafe.SizeOf<T>(), iso: false);
        return new Resident(work, engine.Resources, vector, typeof(T), isScalar: false);
    }

    public Value Wrap<T>(Engine engine, int columns, ArrayView<int> offsets, ArrayView<int> indices, ArrayView<T> values)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, DeviceTraits.MaxItems);
        using var work = BeginTurn(engine);
        var (rows, count) = (Length(offsets, nameof(offsets)) - 1, Length(indices, nameof(indices)));
        if (Length(values, nameof(values)) != count)
        {
            throw new ArgumentException($"There are {count} indices but {values.Length} values.", nameof(values));
        }

        var pattern = new Pattern(work, rows, columns, count, Buffer(work, offsets), Buffer(work, indices));
        var matrix = pattern.IsWellFormed(work)
            ? new DeviceValue(work, pattern, Buffer(work, values), Unsafe.SizeOf<T>(), iso: false)
            : throw new ArgumentException(
                $"The offsets must rise from 0 to {count}, and each row's indices must ascend and lie below {columns}.",
                nameof(offsets));
        return new Resident(work, engine.Resources, matrix, typeof(T), isScalar: false);
    }

    /// <summary>A vector's dense buffers, or a matrix's compressed rows.</summary>
    public static DeviceBuffers<T> Lend<T>(Engine engine, Value value, int rank, bool byColumn)
        where T : unmanaged
    {
        using var work = BeginTurn(engine);
        var byRow = new DeviceOperand(Resident.Fetch(work, engine.Resources, value), byColumn).ByRow(work);
        var lent = rank == 1 ? byRow.Dense(work) : byRow.Compressed(work);
        return new(lent,
            lent.IsIso ? work.Gather(lent.Values, work.Sequence(lent.Slots, 0, 0), lent.Slots, lent.ElementSize) : lent.Values);
    }

    private static DeviceBuffer Buffer<T>(DeviceWork work, ArrayView<T> view)
        where T : unmanaged => work.Own(new DeviceBuffer(view.Cast<byte>()));

    private int Length<T>(ArrayView<T> view, string name)
        where T : unmanaged
    {
        var fits = view.IsValid && view.GetAccelerator() == processor.Accelerator && view.Length <= DeviceTraits.MaxItems;
        return fits ? (int)view.Length : throw new ArgumentException(
            $"The view must have 1 to {DeviceTraits.MaxItems} elements, on the session's accelerator.", name);
    }

    private static DeviceWork BeginTurn(Engine engine) => ((IlgpuBackend)engine.Placement!.Accelerator!).BeginTurn();
}
