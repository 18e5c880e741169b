using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;

namespace Fusion.Runtime.Devices;

/// <summary>Makes the barriers of an OpenCL kernel order shared memory too.</summary>
/// <remarks>
/// ILGPU 1.5.3 writes every barrier and fence with <c>CLK_GLOBAL_MEM_FENCE</c> alone, so a thread may read a shared array before
/// its neighbour's write arrives. Only the text can be mended: ILGPU has no inline OpenCL, and an intrinsic can be registered
/// only while a context is being built, which is too late for an accelerator that the user made.
/// </remarks>
internal static partial class LocalFence
{
    private const string Global = "CLK_GLOBAL_MEM_FENCE";
    private const string Local = "CLK_LOCAL_MEM_FENCE";

    /// <summary>Kernels for other back ends, whose barriers order all memory, come back as they are.</summary>
    public static CompiledKernel AddTo(CompiledKernel kernel) => kernel is CLCompiledKernel openCl
        ? new CLCompiledKernel(openCl.Context, EntryPoint(openCl), openCl.Info, AddTo(openCl.Source), openCl.CVersion)
        : kernel;

    /// <summary>Refuses a barrier of any other form than ILGPU's, since it might race.</summary>
    public static string AddTo(string source) => Barriers().Replace(source, barrier =>
        barrier.Groups["flags"].Value.Trim() == Global
            ? $"{barrier.Groups["call"].Value}{Local} | {Global}"
            : throw new DeviceLimitException($"ILGPU wrote a barrier that Fusion cannot fence ({barrier.Value})"));

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_EntryPoint")]
    private static extern SeparateViewEntryPoint EntryPoint(CLCompiledKernel kernel);

    /// <summary>A call as far as its first argument. The user's own methods never match, as ILGPU numbers their names.</summary>
    [GeneratedRegex(@"(?<call>barrier\s*\()(?<flags>[^,)]*)")]
    private static partial Regex Barriers();
}
