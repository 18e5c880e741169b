namespace Fusion.Runtime.Devices;

/// <summary>Something on a device that counts its holders, and lets go of its parts with the last of them.</summary>
internal abstract class RefCounted
{
    private List<RefCounted>? parts;
    private int holders = 1;

    public void Retain() => Interlocked.Increment(ref holders);

    public void Release()
    {
        if (Interlocked.Decrement(ref holders) == 0)
        {
            parts?.ForEach(part => part.Release());
            Freed();
        }
    }

    /// <summary>Keeps a part for as long as this lives.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(part))]
    protected T? Keep<T>(T? part)
        where T : RefCounted
    {
        if (part is not null && !ReferenceEquals(part, this))
        {
            part.Retain();
            (parts ??= []).Add(part);
        }

        return part;
    }

    protected virtual void Freed()
    {
    }
}
