namespace Fusion.IO.Text;

/// <summary>A stream that only reads forwards. It does not own what it reads from.</summary>
internal abstract class ReadOnlyStream : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public abstract override int Read(Span<byte> buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

/// <summary>Some bytes, then a stream, then some more bytes.</summary>
internal sealed class JoinedStream(ReadOnlyMemory<byte> before, Stream middle, ReadOnlyMemory<byte> after = default)
    : ReadOnlyStream
{
    private bool middleEnded;

    public override int Read(Span<byte> buffer)
    {
        if (!before.IsEmpty || buffer.IsEmpty)
        {
            return Take(ref before, buffer);
        }

        var count = middleEnded ? 0 : middle.Read(buffer);
        if ((uint)count > (uint)buffer.Length)
        {
            // The parsers load past the text's end, into padding that a false count would use up.
            throw new IOException($"The stream says that it read {count} bytes into room for {buffer.Length}.");
        }

        middleEnded = count == 0;
        return middleEnded ? Take(ref after, buffer) : count;
    }

    private static int Take(ref ReadOnlyMemory<byte> bytes, Span<byte> buffer)
    {
        var count = Math.Min(bytes.Length, buffer.Length);
        bytes.Span[..count].CopyTo(buffer);
        bytes = bytes[count..];
        return count;
    }
}
