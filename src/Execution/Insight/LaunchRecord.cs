using Fusion.Planning;

namespace Fusion;

/// <summary>One run of a kernel or a rearrangement.</summary>
public sealed record LaunchRecord
{
    internal LaunchRecord()
    {
    }

    internal static LaunchRecord OfRearrangement { get; } =
        new() { Variant = "rearrangement", Reason = "it needs no generated code" };

    /// <summary>The kinds of node that it computed.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The traversal, such as "sweep", "push" or "Gustavson".</summary>
    public string Variant { get; internal init; } = "";

    /// <summary>Why that traversal was chosen.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>Where it ran: host, cuda, opencl or ilgpu-cpu.</summary>
    public string Device { get; internal init; } = "host";

    /// <summary>Why it ran on the host although a device was chosen; otherwise empty.</summary>
    public string HostReason { get; internal init; } = "";

    /// <summary>Its launches on the device, and the copies that it needed.</summary>
    public DeviceTraffic Traffic { get; internal init; }

    /// <summary>A product's direction; null for other steps.</summary>
    public Direction? Direction { get; internal init; }

    /// <summary>When it started, from the start of the profile.</summary>
    public TimeSpan Start { get; internal init; }

    /// <summary>How long it took, with any compiling and view building.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Entries and bitmap words visited.</summary>
    public long EntriesTouched { get; internal init; }

    /// <summary>Native memory that the context took from the system meanwhile.</summary>
    public long BytesAllocated { get; internal init; }

    /// <summary>The entries of its results.</summary>
    public long EntriesStored { get; internal init; }

    /// <summary>Whether it overwrote an operand.</summary>
    public bool InPlace { get; internal init; }

    /// <summary>The generated source; empty for a rearrangement.</summary>
    public string Source => LazySource?.Value ?? "";

    /// <summary>The size of its results on the host, but for those written over an operand.</summary>
    internal long BytesStored { get; init; }

    internal Lazy<string>? LazySource { get; init; }

    /// <summary>The choices that made its kernel, if that ran on the host.</summary>
    internal Codegen.Variant? HostVariant { get; init; }

    /// <summary>Its plan, and its place among that plan's steps.</summary>
    internal (Plan Plan, int Step) Origin { get; init; }

    internal string Place => HostReason.Length > 0 ? $"on the host because {HostReason}" : Device == "host" ? "" : $"on {Device}";
}
