using ILGPU;
using ILGPU.Runtime;

namespace Fusion.Runtime.Devices;

/// <summary>
/// Device memory with a count of its holders. The last release, or else the finalizer, returns it to its pool.
/// A buffer is written by the step that makes it and never again, so values share buffers freely.
/// </summary>
internal sealed class DeviceBuffer : RefCounted
{
    private readonly DevicePool? pool;
    private readonly ArrayView<byte> bytes;
    private MemoryBuffer? block;

    public DeviceBuffer(DevicePool pool, MemoryBuffer block)
    {
        this.pool = pool;
        this.block = block;
        bytes = new ArrayView<byte>(block, 0, block.LengthInBytes);
    }

    /// <summary>Wraps memory that the caller owns.</summary>
    public DeviceBuffer(ArrayView<byte> borrowed) => bytes = borrowed;

    /// <summary>The tail of another buffer.</summary>
    public DeviceBuffer(DeviceBuffer whole, long offset) => (bytes, Whole) = (whole.bytes.SubView(offset), Keep(whole));

    ~DeviceBuffer() => Freed();

    public DeviceBuffer? Whole { get; }

    public ArrayView<T> View<T>()
        where T : unmanaged => bytes.Cast<T>();

    /// <summary>
    /// A user's finalizer may release a buffer after the buffer's own has run, and the block must go back once.
    /// </summary>
    protected override void Freed()
    {
        if (Interlocked.Exchange(ref block, null) is { } freed)
        {
            pool!.Return(freed);
        }
    }
}
