using Fusion.Execution.Ilgpu;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Devices;

/// <summary>A device that a driver on this machine reports.</summary>
public sealed class DeviceInfo
{
    private readonly FoundDevice found;

    private DeviceInfo(Device kind, FoundDevice found) => (Kind, this.found) = (kind, found);

    /// <summary>The value of <c>ContextOptions.Device</c> that selects the first usable device of this kind.</summary>
    public Device Kind { get; }

    /// <summary>The driver's name for it.</summary>
    public string Name => found.Name;

    /// <summary>Whether it is a GPU; <see cref="Device.Auto"/> uses nothing else.</summary>
    public bool IsGpu => found.IsGpu;

    /// <summary>Its memory.</summary>
    public long MemoryBytes => found.MemoryBytes;

    /// <summary>Why Fusion cannot use it, or null.</summary>
    public string? Obstacle => found.Obstacle;

    /// <summary>Loads the drivers and lists their devices, the preferred one of each kind first.</summary>
    public static IReadOnlyList<DeviceInfo> List() =>
    [
        .. new[] { Device.Cuda, Device.OpenCL, Device.IlgpuCpu }
            .SelectMany(kind => Discovery.Find(DeviceRequest.NameOf(kind)).Select(found => new DeviceInfo(kind, found))),
    ];

    /// <summary>
    /// Compares a few small programs on the device with the host. Gives null if they agree, and otherwise the problem.
    /// </summary>
    public string? Check()
    {
        try
        {
            var verdict = Obstacle ?? SelfCheck.Verdict(found.Open(), DiskCache.DefaultFolder);
            return verdict.Length > 0 ? verdict : null;
        }
        catch (DeviceLimitException limit)
        {
            return limit.Message;
        }
    }
}
