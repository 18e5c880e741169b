using Fusion.Execution;
using Fusion.Execution.Ilgpu;
using Fusion.Planning;
using Fusion.Runtime;
using ILGPU;
using ILGPU.Runtime;

namespace Fusion.Devices;

/// <summary>
/// Your own ILGPU accelerator and stream, for <see cref="ContextOptions.Session"/>. Fusion's kernels run on that stream, in order
/// with yours, and buffers pass in both directions without a copy.
/// </summary>
public sealed class DeviceSession : IDisposable
{
    /// <summary>Uses an accelerator, on a stream of it or on its default one. Both stay yours to dispose, after this.</summary>
    public DeviceSession(Accelerator accelerator, AcceleratorStream? stream = null)
    {
        ArgumentNullException.ThrowIfNull(accelerator);
        if (accelerator.AcceleratorType is not (AcceleratorType.Cuda or AcceleratorType.OpenCL or AcceleratorType.CPU))
        {
            throw new ArgumentException(
                $"Fusion has no kernels for a {accelerator.AcceleratorType} accelerator.", nameof(accelerator));
        }

        if (stream is not null && stream.Accelerator != accelerator)
        {
            throw new ArgumentException("The stream belongs to another accelerator.", nameof(stream));
        }

        Device = new(accelerator, stream);
    }

    internal DeviceSession(SharedDevice device) => Device = device;

    /// <summary>The accelerator.</summary>
    public Accelerator Accelerator => Device.Processor.Accelerator;

    /// <summary>The stream that all of Fusion's copies and kernels use.</summary>
    public AcceleratorStream Stream => Device.Processor.Stream;

    internal SharedDevice Device { get; }

    /// <summary>
    /// A full vector over your buffer, which must stay alive and unchanged while anything made from it is in use.
    /// </summary>
    public Vector<T> Wrap<T>(ArrayView<T> values, Context context)
        where T : unmanaged => new(Adopt<T>(context, 1, Device.Wrap(EngineOf(context), values)));

    /// <summary>A matrix over your compressed rows, on the same terms. Their contents are checked on the device.</summary>
    /// <param name="columns">The number of columns.</param>
    /// <param name="offsets">Where each row starts, from 0, and where the last one ends.</param>
    /// <param name="indices">The entries' columns, ascending within each row.</param>
    /// <param name="values">The entries' values.</param>
    /// <param name="context">A context with this session.</param>
    public Matrix<T> Wrap<T>(int columns, ArrayView<int> offsets, ArrayView<int> indices, ArrayView<T> values, Context context)
        where T : unmanaged => new(Adopt<T>(context, 2, Device.Wrap(EngineOf(context), columns, offsets, indices, values)));

    /// <summary>Computes a vector, and lends its dense buffers.</summary>
    public DeviceBuffers<T> Lend<T>(Vector<T> vector)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(vector);
        return Lend(vector.Versions, 1);
    }

    /// <summary>Computes a matrix, and lends its compressed rows.</summary>
    public DeviceBuffers<T> Lend<T>(Matrix<T> matrix)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return Lend(matrix.Versions, 2);
    }

    /// <summary>
    /// Frees Fusion's memory and kernels on the accelerator. Values that were only there can no longer be read.
    /// </summary>
    public void Dispose() => Device.Processor.Dispose();

    private static Versions<T> Adopt<T>(Context context, int rank, Value value)
        where T : unmanaged
    {
        var recipe = Recipe.Constant(NodeKind.Source, typeof(T), rank, value.Facts.Rows, value.Facts.Columns, value, context);
        recipe.Cell.Promised = true;
        return new(recipe, context);
    }

    private Engine EngineOf(Context context)
    {
        ArgumentNullException.ThrowIfNull(context);
        return context.Options.Session?.Device.Processor == Device.Processor
            ? context.Engine
            : throw new ArgumentException("The context was not made with this session.", nameof(context));
    }

    private DeviceBuffers<T> Lend<T>(Versions<T> versions, int rank)
        where T : unmanaged
    {
        var cell = versions.Latest.Cell;
        var value = Evaluation.AcquireInPlace(versions.Context, cell, default);
        try
        {
            return SharedDevice.Lend<T>(EngineOf(versions.Context), value, rank, cell.ByColumn);
        }
        catch (StepRefusedException limit)
        {
            throw new NotSupportedException($"The device cannot hold {cell.Shape}: {limit.Message}.", limit.InnerException);
        }
        finally
        {
            value.Release();
        }
    }
}
