using Fusion.Runtime.Devices;
using ILGPU;

namespace Fusion.Devices;

/// <summary>
/// One version of a container, as it lies on a device. The views are read-only, and valid until this is disposed.
/// </summary>
/// <typeparam name="T">The type of its entries.</typeparam>
public sealed class DeviceBuffers<T> : IDisposable
    where T : unmanaged
{
    private readonly DeviceValue value;
    private readonly DeviceBuffer values;
    private int disposed;

    internal DeviceBuffers(DeviceValue value, DeviceBuffer values)
    {
        (this.value, this.values) = (value, values);
        value.Retain();
        values.Retain();
    }

    /// <summary>A vector's value at each position, or a matrix's entries in order.</summary>
    public ArrayView<T> Values => View<T>(values, value.Slots);

    /// <summary>
    /// For a vector, 1 where it has an entry and 0 elsewhere. It is empty for a matrix, and may be for a full vector.
    /// </summary>
    public ArrayView<byte> Present => View<byte>(value.Present, value.Slots);

    /// <summary>For a matrix, where each row starts and the last one ends.</summary>
    public ArrayView<int> Offsets => View<int>(value.Pattern?.Offsets, value.Rows + 1);

    /// <summary>For a matrix, each entry's column.</summary>
    public ArrayView<int> Indices => View<int>(value.Pattern?.Columns, value.Slots);

    /// <summary>Gives the buffers back. Work that reads them must be on the session's stream, or have finished.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref disposed, 1) == 0)
        {
            values.Release();
            value.Release();
        }
    }

    private ArrayView<TItem> View<TItem>(DeviceBuffer? buffer, int length)
        where TItem : unmanaged
    {
        ObjectDisposedException.ThrowIf(disposed != 0, this);
        return buffer is null || length == 0 ? ArrayView<TItem>.Empty : buffer.View<TItem>().SubView(0, length);
    }
}
