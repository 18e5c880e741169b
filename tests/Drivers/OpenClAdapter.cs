using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Fusion.Runtime.Devices;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime.OpenCL;

namespace Fusion.Drivers;

/// <summary>
/// Lets ILGPU 1.5.3 drive PoCL and oclgrind, which do not advertise the generic address space: it claims the capability
/// by reflection, and puts a prelude of macros before each kernel's source.
/// </summary>
internal static partial class OpenClAdapter
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The first device of the named platform, or null when the driver is missing.</summary>
    public static CLAccelerator? Open(string platform)
    {
        // PoCL would otherwise swallow every integer division by zero in the process, .NET's included. Native code does not
        // see what Environment.SetEnvironmentVariable sets.
        _ = OperatingSystem.IsWindows() ? 0 : SetEnvironment("POCL_SIGFPE_HANDLER", "0", overwrite: 0);
        bool Wanted(CLDevice device) => device.PlatformName.Contains(platform, StringComparison.Ordinal);
        if (!Discovery.OpenClDevices().Any(Wanted))
        {
            return null;
        }

        var context = Discovery.CreateContext(builder => builder.OpenCL(device =>
        {
            typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.GenericAddressSpace), Any)!
                .SetValue(device.Capabilities, true);
            return Wanted(device);
        }));
        return context.CreateCLAccelerator(0);
    }

    public static string Prelude(string file)
    {
        using var reader = new StreamReader(typeof(OpenClAdapter).Assembly.GetManifestResourceStream(file)!);
        return reader.ReadToEnd();
    }

    public static CompiledKernel WithPrelude(CompiledKernel kernel, string preludeFile, bool optimize, CLCVersion version)
    {
        var pragmas = "#pragma clang diagnostic ignored \"-Weverything\"" + (optimize ? "" : "\n#pragma clang optimize off");
        return WithSource(kernel, source => string.Join('\n', pragmas, Prelude(preludeFile), Renumber(source)), version);
    }

    public static CompiledKernel WithSource(CompiledKernel kernel, Func<string, string> change, CLCVersion version)
    {
        var entry = (SeparateViewEntryPoint)typeof(CompiledKernel).GetProperty("EntryPoint", Any)!.GetValue(kernel)!;
        return new CLCompiledKernel(kernel.Context, entry, null, change(((CLCompiledKernel)kernel).Source), version);
    }

    /// <summary>
    /// ILGPU numbers its names across the whole process. Numbered afresh, an equal kernel is found in PoCL's cache.
    /// </summary>
    private static string Renumber(string source)
    {
        Dictionary<string, int> numbers = [];
        return NumberedNames().Replace(source, name =>
        {
            numbers.TryAdd(name.Value, numbers.Count);
            return $"{name.Groups[1].Value}_{numbers[name.Value]}";
        });
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnvironment(string name, string value, int overwrite);

    [GeneratedRegex(@"\b(?!field_|view_)([A-Za-z]\w*?)_\d+(?=\b|_kernel)")]
    private static partial Regex NumberedNames();
}
