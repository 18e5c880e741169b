using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>The device that a context asks for.</summary>
/// <param name="Kind">Which.</param>
/// <param name="IsRequired">Whether a step that cannot run there is an error.</param>
internal sealed record DeviceRequest(Device Kind, bool IsRequired = false)
{
    /// <summary>The user's own accelerator.</summary>
    public SharedDevice? Shared { get; init; }

    /// <summary>Stands in for the search for a GPU, in tests.</summary>
    public Func<SharedDevice?>? FindGpu { get; init; }

    public static string NameOf(Device kind) => kind switch
    {
        Device.Cuda => "cuda",
        Device.OpenCL => "opencl",
        _ => "ilgpu-cpu",
    };

    /// <summary>
    /// Null, at the cost of a few file lookups at most, when everything will run on the host. ILGPU is then not loaded.
    /// </summary>
    public Placement? Place(Engine engine)
    {
        var insists = IsRequired || Shared is not null;
        return Kind switch
        {
            Device.Host =>
                insists ? throw new ArgumentException("RequireDevice and Session need a device, not Device.Host.") : null,
            Device.Auto when !insists => FindGpu is null && !GpuProbe.MayHaveGpu ? null : new(() => Search(engine)),
            Device.Auto or Device.Cuda or Device.OpenCL or Device.IlgpuCpu => new(Open(engine), IsRequired),
            _ => throw new ArgumentException($"There is no device number {(int)Kind}."),
        };
    }

    /// <summary>CUDA before OpenCL, and never a CPU, on which the host's kernels are faster.</summary>
    private static Processor? BestGpu() => !GpuProbe.MayHaveGpu
        ? null
        : Discovery.Kinds.SelectMany(Discovery.Find).FirstOrDefault(found => found is { IsGpu: true, Obstacle: null })?.Open();

    /// <summary>The emulator is not checked: it runs the very code that the host would compare it with.</summary>
    private static IlgpuBackend Checked(Engine engine, Processor processor) =>
        processor.Traits.Kind != NameOf(Device.IlgpuCpu) &&
        SelfCheck.Verdict(processor, engine.Settings.CacheFolder) is { Length: > 0 } failure
            ? throw new DeviceLimitException($"{processor.Accelerator.Name} failed its self-check: {failure}")
            : new(engine, processor);

    private IlgpuBackend? Search(Engine engine)
    {
        try
        {
            return (FindGpu is null ? BestGpu() : FindGpu()?.Processor) is { } found ? Checked(engine, found) : null;
        }
        catch (DeviceLimitException limit)
        {
            Console.Error.WriteLine($"Fusion stays on the host: {limit.Message}.");
            return null;
        }
    }

    private IlgpuBackend Open(Engine engine)
    {
        try
        {
            return Checked(engine, Shared?.Processor ?? (Kind == Device.Auto
                ? BestGpu() ?? throw new DeviceLimitException("no GPU was found")
                : Discovery.Open(NameOf(Kind))));
        }
        catch (DeviceLimitException limit)
        {
            throw new NotSupportedException($"The device cannot be used: {limit.Message}.", limit.InnerException);
        }
    }
}
