namespace Fusion.Runtime.Devices;

/// <summary>A value that lives on a device. The host gets a copy only when something there reads it, and only once.</summary>
internal sealed class Resident : Value
{
    private readonly TrafficCounts traffic;
    private readonly Resources resources;
    private readonly bool isScalar;
    private Value? hostCopy;
    private int owners = 1;

    public Resident(DeviceWork work, Resources resources, DeviceValue value, Type type, bool isScalar)
    {
        (Processor, traffic, Data, Type) = (work.Processor, work.Traffic, value, type);
        (this.resources, this.isScalar) = (resources with { Cancellation = default }, isScalar);
        value.Retain();
    }

    public Processor Processor { get; }

    public DeviceValue Data { get; }

    public Type Type { get; }

    public override object? Home => hostCopy is null ? Processor : null;

    public override OperandFacts Facts => isScalar ? default : hostCopy?.Facts ?? new(
        Data.Pattern is not null ? StorageFormat.Sparse : Data.IsFull ? StorageFormat.Full : StorageFormat.Bitmap, Data.IsIso,
        Data.Rows, Data.Columns, Data.KnownCount ?? Data.Slots);

    /// <summary>A value's data on a device, if it is there.</summary>
    public static DeviceValue? Find(Value value, Processor processor) =>
        value is Resident own && own.Processor == processor ? own.Data
        : value.Facts.Measured?.Views.OnDevice is Resident copy && copy.Processor == processor ? copy.Data
        : null;

    /// <summary>A vector or a matrix on a device. A store is copied once, and keeps its copy until it changes.</summary>
    public static DeviceValue Fetch(DeviceWork work, Resources resources, Value value)
    {
        if (Find(value, work.Processor) is { } there)
        {
            return there;
        }

        // A second device does not evict the first one's copy, which another thread may be reading.
        var store = (Store)value.OnHost();
        var uploaded = Transfer.Upload(work, resources, store);
        store.Views.OnDevice ??= new Resident(work, resources, uploaded, store.Type, isScalar: false);
        return uploaded;
    }

    /// <summary>The host's copy, which this keeps.</summary>
    public override Value OnHost()
    {
        if (hostCopy is null && Copy() is var copy && Interlocked.CompareExchange(ref hostCopy, copy, null) is not null)
        {
            copy.Release();
        }

        return hostCopy!;
    }

    /// <summary>Counts on the device, so that only the count is copied.</summary>
    public override long CountEntries()
    {
        using var work = new DeviceWork(Processor, traffic);
        return Data.Count(work);
    }

    public override void Retain() => Interlocked.Increment(ref owners);

    public override void Release()
    {
        if (Interlocked.Decrement(ref owners) == 0)
        {
            hostCopy?.Release();
            Data.Release();
        }
    }

    /// <summary>Host memory is taken outside the device's lock, because making room for it takes the frontend's.</summary>
    private Value Copy()
    {
        var store = isScalar ? null : Transfer.RoomFor(resources, Data, Type);
        using (var work = new DeviceWork(Processor, traffic))
        {
            if (store is null)
            {
                return Transfer.DownloadScalar(work, Data);
            }

            Transfer.Download(work, Data, store);
        }

        return Formats.Settle(resources, store);
    }
}
