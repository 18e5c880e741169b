using Fusion.Runtime.Devices;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.OpenCL;

namespace Fusion.Drivers;

/// <summary>The stand-ins for a GPU. Each is opened once, so a process compiles each kernel once.</summary>
internal static class Processors
{
    public const string PoclPrelude = "pocl-prelude.cl";
    public const string OclgrindPrelude = "oclgrind-prelude.cl";

    private static readonly Lazy<CLAccelerator?> PoclAccelerator = new(() => OpenClAdapter.Open("Portable"));

    public static bool HasPocl => PoclAccelerator.Value is not null;

    public static Lazy<Processor> Pocl { get; } = new(() => NewPocl(traits => traits, optimize: false));

    /// <summary>For timings: optimized, and with no time spent on PTX.</summary>
    public static Lazy<Processor> FastPocl { get; } = new(() => NewPocl(traits => traits, optimize: true, ptx: false));

    /// <summary>PoCL with a GPU's launch shapes, interleaved threads and traversals.</summary>
    public static Lazy<Processor> PoclAsGpu { get; } = new(() => NewPocl(AsGpu, optimize: false));

    /// <summary>ILGPU's CPU accelerator with 32-lane warps, where shuffles and ILGPU.Algorithms run.</summary>
    public static Lazy<Processor> Warps { get; } = new(() =>
    {
        var device = new CPUDevice(numThreadsPerWarp: 32, numWarpsPerMultiprocessor: 2, numMultiprocessors: 1);
        var accelerator = Discovery.CreateContext(builder => builder.CPU(device)).CreateCPUAccelerator(0);
        return new Processor(accelerator, traits: DeviceTraits.Of(accelerator) with { IsGpu = true, Chunk = 8 })
        {
            Adapter = (method, kernel) =>
            {
                Ptx.Compile(method);
                return kernel;
            },
        };
    });

    /// <summary>oclgrind's simulator; the process must have been started with it as its only OpenCL driver.</summary>
    public static Lazy<Processor> Oclgrind { get; } = new(() =>
    {
        var accelerator = OpenClAdapter.Open("Oclgrind") ?? throw new InvalidOperationException("No oclgrind.");
        var traits =
            DeviceTraits.Of(accelerator) with { IsGpu = true, GroupSize = 8, MaxGroups = 3, Chunk = 4, ExactBuffers = true };
        return new Processor(accelerator, traits: traits)
        {
            Verdict = "",
            Adapter = (_, kernel) => OpenClAdapter.WithPrelude(kernel, OclgrindPrelude, optimize: true, new CLCVersion(1, 2)),
        };
    });

    /// <summary>The group size stays PoCL's own, because PoCL compiles a kernel anew for each size.</summary>
    public static DeviceTraits AsGpu(DeviceTraits traits) => traits with { IsGpu = true, Chunk = 8, MaxGroups = 16 };

    public static Processor NewPocl(Func<DeviceTraits, DeviceTraits> change, bool optimize, bool ptx = true)
    {
        var accelerator = PoclAccelerator.Value
            ?? throw new InvalidOperationException("PoCL (pocl-opencl-icd) is missing.");
        return new Processor(accelerator, traits: change(DeviceTraits.Of(accelerator)))
        {
            // The self-check has its own tests, and would cost every process that uses PoCL several seconds.
            Verdict = "",
            Adapter = (method, kernel) =>
            {
                if (ptx && TestDevices.AlsoPtx)
                {
                    Ptx.Compile(method);
                }

                return OpenClAdapter.WithPrelude(kernel, PoclPrelude, optimize, CLCVersion.CL20);
            },
        };
    }
}
