using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>What a step reads or yields. Whoever keeps one retains it, and releases it when done.</summary>
internal abstract class Value
{
    /// <summary>The device or other place that alone holds it; null if the host does.</summary>
    public virtual object? Home => null;

    /// <summary>What is known of a vector or a matrix without asking its home; there, the count may be only a bound.</summary>
    public virtual OperandFacts Facts => default;

    /// <summary>Counts the entries where they are.</summary>
    public virtual long CountEntries() => Facts.Count;

    /// <summary>The value as the host reads it, borrowed from this one. Only a value on a device differs.</summary>
    public virtual Value OnHost() => this;

    public virtual void Retain()
    {
    }

    public virtual void Release()
    {
    }
}

/// <summary>One value or none, in managed memory.</summary>
internal sealed class ScalarValue(byte[]? bytes) : Value
{
    public static ScalarValue None { get; } = new(null);

    public byte[]? Bytes => bytes;

    public static ScalarValue Of<T>(T value)
        where T : unmanaged
    {
        var bytes = new byte[Unsafe.SizeOf<T>()];
        Unsafe.WriteUnaligned(ref bytes[0], value);
        return new(bytes);
    }

    public static ScalarValue OfBoxed(object value)
    {
        var size = RuntimeHelpers.SizeOf(value.GetType().TypeHandle);
        return new(System.Runtime.InteropServices.MemoryMarshal.CreateSpan(ref Unsafe.As<Box>(value).First, size).ToArray());
    }

    public T Read<T>()
        where T : unmanaged => Unsafe.ReadUnaligned<T>(ref bytes![0]);

    public bool SameAs(ScalarValue other) => bytes.AsSpan().SequenceEqual(other.Bytes);

    /// <summary>The layout of any boxed value: its bytes start where a class's first field does.</summary>
    private sealed class Box(byte first)
    {
        public byte First = first;
    }
}
