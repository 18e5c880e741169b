namespace Fusion;

/// <summary>What was asked of a device. All are 0 on the host.</summary>
public readonly record struct DeviceTraffic
{
    /// <summary>Kernels launched; one step usually launches several.</summary>
    public long Launches { get; internal init; }

    /// <summary>Copies to the device.</summary>
    public long Uploads { get; internal init; }

    /// <summary>Copies from the device.</summary>
    public long Downloads { get; internal init; }

    /// <summary>The bytes of the copies to the device.</summary>
    public long BytesUploaded { get; internal init; }

    /// <summary>The bytes of the copies from the device.</summary>
    public long BytesDownloaded { get; internal init; }

    /// <summary>The traffic since an earlier reading.</summary>
    public DeviceTraffic Since(DeviceTraffic earlier) => new()
    {
        Launches = Launches - earlier.Launches,
        Uploads = Uploads - earlier.Uploads,
        Downloads = Downloads - earlier.Downloads,
        BytesUploaded = BytesUploaded - earlier.BytesUploaded,
        BytesDownloaded = BytesDownloaded - earlier.BytesDownloaded,
    };
}
