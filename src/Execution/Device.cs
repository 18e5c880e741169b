namespace Fusion;

/// <summary>Where kernels run.</summary>
public enum Device
{
    /// <summary>A GPU when there is one and the work repays the transfer; otherwise the host.</summary>
    Auto,

    /// <summary>The processor's cores, with SIMD.</summary>
    Host,

    /// <summary>An NVIDIA GPU.</summary>
    Cuda,

    /// <summary>An OpenCL device.</summary>
    OpenCL,

    /// <summary>ILGPU's CPU accelerator, which runs the GPU kernels slowly, for debugging.</summary>
    IlgpuCpu,
}
