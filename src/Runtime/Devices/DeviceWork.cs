using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ILGPU.Runtime;

namespace Fusion.Runtime.Devices;

/// <summary>Running totals of what one context has asked of its device.</summary>
internal sealed class TrafficCounts
{
    public long Launches { get; set; }

    public long Uploads { get; set; }

    public long Downloads { get; set; }

    public long BytesUploaded { get; set; }

    public long BytesDownloaded { get; set; }
}

/// <summary>
/// One turn on a device: allocations, counted copies and launches. Every buffer made here is released at the end, also
/// when the step is abandoned half way, so whatever should outlive the turn retains its buffers.
/// </summary>
internal sealed class DeviceWork : IDisposable
{
    private readonly List<RefCounted> owned = [];

    public DeviceWork(Processor processor, TrafficCounts traffic)
    {
        Processor = processor;
        Traffic = traffic;
        Monitor.Enter(processor.Gate);
        if (processor.IsDisposed)
        {
            Monitor.Exit(processor.Gate);
            throw new ObjectDisposedException("DeviceSession");
        }
    }

    public Processor Processor { get; }

    public TrafficCounts Traffic { get; }

    public DeviceTraits Traits => Processor.Traits;

    /// <summary>The first argument of every kernel that uses <see cref="Share"/>.</summary>
    public int Blocked => Traits.IsGpu ? 0 : 1;

    /// <summary>A few bytes of 1. Read through an index mask of 0, they are the presence of a full value.</summary>
    public DeviceBuffer Ones
    {
        get
        {
            if (Processor.Ones is null)
            {
                (Processor.Ones = Filled(8, 0x0101010101010101)).Retain();
            }

            return Processor.Ones;
        }
    }

    /// <summary>Narrows a count to the 32 bits that kernels index with.</summary>
    public static int Fit(long count, string what) => count is >= 0 and <= DeviceTraits.MaxItems
        ? (int)count
        : throw new DeviceLimitException($"there are more {what} than the device's 32-bit indices reach");

    /// <summary>Holds a new object until the end of the turn.</summary>
    public T Own<T>(T made)
        where T : RefCounted
    {
        owned.Add(made);
        return made;
    }

    public DeviceBuffer Bytes(long count) => Own(Processor.Pool.Rent(count));

    public DeviceBuffer Ints(long count) => Bytes(count * sizeof(int));

    /// <summary>A buffer with an eight-byte pattern repeated all through it.</summary>
    public DeviceBuffer Filled(long bytes, long pattern)
    {
        var words = Fit((bytes + 7) / 8, "positions");
        var buffer = Bytes(words * 8L);
        Each(MoveKernels.Fill, words, buffer, pattern);
        return buffer;
    }

    public DeviceBuffer Upload<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        return Upload(ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(items)), (long)items.Length * Unsafe.SizeOf<T>());
    }

    public unsafe DeviceBuffer Upload(ref byte first, long bytes)
    {
        var buffer = Bytes(bytes);
        if (bytes > 0)
        {
            try
            {
                fixed (byte* pinned = &first)
                {
                    buffer.View<byte>().SubView(0, bytes).CopyFromCPU(Processor.Stream, ref *pinned, bytes);
                }
            }
            catch (AcceleratorException error)
            {
                throw new DeviceLimitException($"the driver refused a copy ({error.Message})", error);
            }

            Traffic.Uploads++;
            Traffic.BytesUploaded += bytes;
        }

        return buffer;
    }

    public unsafe void Download(DeviceBuffer buffer, long offset, void* target, long bytes)
    {
        if (bytes > 0)
        {
            buffer.View<byte>().SubView(offset, bytes).CopyToCPU(Processor.Stream, ref *(byte*)target, bytes);
            Traffic.Downloads++;
            Traffic.BytesDownloaded += bytes;
        }
    }

    public unsafe T[] Download<T>(DeviceBuffer buffer, int count)
        where T : unmanaged
    {
        var items = new T[count];
        fixed (T* first = items)
        {
            Download(buffer, 0, first, (long)count * sizeof(T));
        }

        return items;
    }

    public unsafe int ReadInt(DeviceBuffer buffer, int index)
    {
        int value;
        Download(buffer, (long)index * sizeof(int), &value, sizeof(int));
        return value;
    }

    /// <summary>Groups for a kernel whose threads loop over their share of the items.</summary>
    public int GroupsFor(long items) =>
        Math.Min(GroupsOf(Traits.IsGpu ? items : items / Thresholds.ItemsForCpuThread), Traits.MaxGroups);

    /// <summary>Groups that hold the given number of threads.</summary>
    public int GroupsOf(long threads) => (int)Math.Max(1, (threads + Traits.GroupSize - 1) / Traits.GroupSize);

    /// <summary>Runs a library kernel that begins with the parameters (blocked, count) over that many items.</summary>
    public void Each(Delegate kernel, int count, params ReadOnlySpan<Argument> arguments)
    {
        if (count > 0)
        {
            Launch(kernel, GroupsFor(count), [Blocked, count, .. arguments]);
        }
    }

    public void Launch(Delegate kernel, int groups, params Argument[] arguments) =>
        Launch(Processor.Load(kernel.Method), groups, arguments);

    public void Launch(DeviceKernel kernel, int groups, Argument[] arguments)
    {
        try
        {
            kernel.Launch(Processor.Stream, groups, Traits.GroupSize, arguments);
            Traffic.Launches++;
        }
        catch (AcceleratorException error)
        {
            // OpenCL drivers commit memory at its first use, so this is also how they run out of it.
            throw new DeviceLimitException($"the driver refused a launch ({error.Message})", error);
        }
    }

    public void Dispose()
    {
        owned.ForEach(made => made.Release());
        Monitor.Exit(Processor.Gate);
    }
}
