using Fusion.Devices;
using Fusion.Runtime.Devices;

namespace Fusion.Drivers;

/// <summary>Options that run a context's kernels as a GPU would, on a machine with no GPU.</summary>
public static class TestDevices
{
    /// <summary>Whether PoCL is installed.</summary>
    public static bool HasPocl => Processors.HasPocl;

    /// <summary>Whether the kernels of <see cref="Pocl"/> are compiled to PTX as well; a failure there is an error.</summary>
    public static bool AlsoPtx { get; set; } = true;

    /// <summary>
    /// Options for tests on PoCL, in strict mode and without its optimizer, which doubles the time that a new kernel takes.
    /// <paramref name="asGpu"/> gives it a GPU's traversals and interleaved threads, which are slower there.
    /// </summary>
    public static ContextOptions Pocl(ContextOptions? options = null, bool asGpu = false) =>
        On((asGpu ? Processors.PoclAsGpu : Processors.Pocl).Value, options);

    /// <summary>The options as they are, unless they ask for OpenCL and only PoCL, through the adapter, can give it.</summary>
    public static ContextOptions Adapt(ContextOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return options.Device == Device.OpenCL && Discovery.Find("opencl").All(found => found.Obstacle is not null) && HasPocl
            ? options with { Session = Session(Processors.FastPocl.Value) }
            : options;
    }

    internal static ContextOptions On(Processor processor, ContextOptions? options) =>
        (options ?? new()) with { Device = Device.Auto, Session = Session(processor), RequireDevice = true };

    internal static DeviceSession Session(Processor processor) => new(new Execution.Ilgpu.SharedDevice(processor));
}
