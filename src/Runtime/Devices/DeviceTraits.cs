using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace Fusion.Runtime.Devices;

/// <summary>What a device can do, and the launch shapes that suit it.</summary>
internal sealed record DeviceTraits
{
    /// <summary>The largest group; shared arrays are sized for it.</summary>
    public const int MaxGroupSize = 256;

    /// <summary>The most entries or positions in one buffer. It leaves room to step past the end in 32 bits.</summary>
    public const int MaxItems = 2_000_000_000;

    /// <summary>The name that selects this kind of device: cuda, opencl or ilgpu-cpu.</summary>
    public required string Kind { get; init; }

    /// <summary>Neighbouring threads should read neighbouring items. Otherwise each thread takes a block.</summary>
    public required bool IsGpu { get; init; }

    /// <summary>Threads in a group: a power of two.</summary>
    public required int GroupSize { get; init; }

    /// <summary>Enough groups to fill the device; kernels loop over the rest.</summary>
    public required int MaxGroups { get; init; }

    /// <summary>Consecutive items for one thread, in kernels that need them consecutive.</summary>
    public required int Chunk { get; init; }

    public required long MemoryBytes { get; init; }

    public bool Float64 { get; init; } = true;

    public bool Atomics64 { get; init; } = true;

    public bool Shuffles { get; init; }

    /// <summary>
    /// The scan and sort of ILGPU.Algorithms work: they need shuffles, and an ILGPU context that enables them. Never on OpenCL,
    /// where they would bypass <see cref="LocalFence"/>.
    /// </summary>
    public bool Algorithms { get; init; }

    /// <summary>The driver has trigonometric functions and powers. ILGPU only approximates them for CUDA.</summary>
    public bool MathLibrary { get; init; } = true;

    /// <summary>Generated kernels tally each thread's work, for tests of load balance.</summary>
    public bool CountsWork { get; init; }

    /// <summary>Buffers are not rounded up to a size class, so that a memory checker sees every overrun.</summary>
    public bool ExactBuffers { get; init; }

    public static DeviceTraits Of(Accelerator accelerator)
    {
        var openCl = accelerator as CLAccelerator;
        var cuda = accelerator.AcceleratorType == AcceleratorType.Cuda;
        var emulated = openCl is null && !cuda;
        var gpu = cuda || (openCl is not null && !openCl.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU));
        var group = Math.Min(accelerator.MaxNumThreadsPerGroup, gpu || emulated ? MaxGroupSize : 16);
        return new DeviceTraits
        {
            Kind = cuda ? "cuda" : emulated ? "ilgpu-cpu" : "opencl",
            IsGpu = gpu,
            GroupSize = 1 << int.Log2(group),
            MaxGroups = emulated ? 2 : Math.Min(accelerator.NumMultiprocessors * 32, 8192),
            Chunk = gpu ? 8 : 1024,
            MemoryBytes = emulated ? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 : accelerator.MemorySize,
            Float64 = openCl?.Capabilities.Float64 ?? true,
            Atomics64 = openCl?.Capabilities.Int64_Atomics ?? true,
            Shuffles = cuda || (emulated && accelerator.WarpSize >= 32),
            Algorithms = cuda || (emulated && accelerator.WarpSize >= 32),
            MathLibrary = !cuda,
        };
    }
}
