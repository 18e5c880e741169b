using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Runtime;

namespace Fusion.Runtime.Devices;

/// <summary>
/// An ILGPU accelerator with its stream, memory pool and loaded kernels. Contexts share it, one step at a time.
/// </summary>
internal sealed class Processor : IDisposable
{
    private const int MostKernels = 4096;

    private readonly Dictionary<MethodInfo, DeviceKernel> kernels = [];
    private readonly Dictionary<MethodInfo, DeviceLimitException> failures = [];

    public Processor(Accelerator accelerator, AcceleratorStream? stream = null, DeviceTraits? traits = null)
    {
        Accelerator = accelerator;
        Stream = stream ?? accelerator.DefaultStream;
        Traits = traits ?? DeviceTraits.Of(accelerator);
        if (Traits.Algorithms && accelerator.AcceleratorType == AcceleratorType.OpenCL)
        {
            throw new ArgumentException(
                "ILGPU.Algorithms loads its own kernels, whose barriers would lack the local fence on OpenCL.", nameof(traits));
        }

        Pool = new DevicePool(accelerator, Stream, Traits.MemoryBytes, Traits.ExactBuffers);
    }

    public Accelerator Accelerator { get; }

    public AcceleratorStream Stream { get; }

    public DeviceTraits Traits { get; }

    public DevicePool Pool { get; }

    /// <summary>RefCounted for a whole step. It is ILGPU's context, whose compiler serves one thread at a time.</summary>
    public object Gate => Accelerator.Context;

    /// <summary>Sees each compiled kernel before the driver does, and may replace it: the tests' drivers need that.</summary>
    public Func<MethodInfo, CompiledKernel, CompiledKernel>? Adapter { get; init; }

    public bool IsDisposed { get; private set; }

    /// <summary>How the self-check ended: null before it has run, empty if it passed, and otherwise what went wrong.</summary>
    public string? Verdict { get; set; }

    /// <summary>Backs <see cref="DeviceWork.Ones"/>.</summary>
    public DeviceBuffer? Ones { get; set; }

    /// <summary>ILGPU.Algorithms' scan and sort, loaded on first use.</summary>
    public LibraryAlgorithms Algorithms => field ??= new LibraryAlgorithms(Accelerator);

    /// <summary>Compiles a kernel on first use. A failure is remembered, and leaves the accelerator usable.</summary>
    public DeviceKernel Load(MethodInfo method)
    {
        if (kernels.TryGetValue(method, out var kernel))
        {
            return kernel;
        }

        if (failures.TryGetValue(method, out var failure))
        {
            throw new DeviceLimitException(failure.Message, failure.InnerException);
        }

        if (kernels.Count >= MostKernels)
        {
            DropKernels();
        }

        try
        {
            var entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
            var shape = new KernelSpecialization(Traits.GroupSize, null);
            var compiled = Accelerator.AcceleratorType == AcceleratorType.CPU
                ? Accelerator.GetBackend().Compile(entry, shape)
                : LocalFence.AddTo(Accelerator.GetBackend().Compile(entry, shape, default(LoopCheck)));
            return kernels[method] =
                new DeviceKernel(method, Accelerator.LoadKernel(Adapter?.Invoke(method, compiled) ?? compiled));
        }
        catch (Exception error) when (error is InternalCompilerException or NotSupportedException or AcceleratorException)
        {
            // ILGPU keeps the half-built method, and would fail every later kernel on it.
            Accelerator.ClearCache(ClearCacheMode.Everything);
            Accelerator.Context.ClearCache(ClearCacheMode.Everything);
            var cause = error.GetBaseException().Message.Split('\n')[0].Trim();
            throw failures[method] = new DeviceLimitException($"ILGPU cannot compile the kernel ({cause})", error);
        }
    }

    /// <summary>Frees what was made here. The accelerator and the stream stay their owner's.</summary>
    public void Dispose()
    {
        lock (Gate)
        {
            if (!IsDisposed)
            {
                IsDisposed = true;
                DropKernels();
                Pool.Dispose();
            }
        }
    }

    private void DropKernels()
    {
        Stream.Synchronize();
        foreach (var kernel in kernels.Values)
        {
            kernel.Kernel.Dispose();
        }

        kernels.Clear();
        failures.Clear();
    }
}
