using Fusion.IO;

namespace Fusion.Embedding.Tests;

/// <summary>Safe code that breaks a rule gets an exception or a poor answer, and never memory that is not its own.</summary>
public sealed class MisuseTests
{
    [Fact]
    public void ThreadsThatShareAnEnumeratorSeeOnlyItsValues()
    {
        const int Size = 500_000;
        using var context = Fixtures.Host();
        long[] columns = Fixtures.Numbers(Size), rows = [.. columns.Select(k => k / 2)];
        for (var round = 0; round < 10; round++)
        {
            var matrix = Matrix.FromEntries<long>(Size, Size, rows, columns, [.. columns.Select(k => ~k)], context: context);
            var shared = matrix.Entries().GetEnumerator();
            Assert.True(shared.MoveNext());
            matrix.Dispose();

            Fixtures.Together(2, _ =>
            {
                var error = Record.Exception(() =>
                {
                    for (var k = 0; k < Size && shared.MoveNext(); k++)
                    {
                        Assert.True(shared.Current.Value is >= -Size and < 0);
                    }
                });
                shared.Dispose();

                // C#'s iterator clears its variables as it ends, under the other thread.
                Assert.True(error is null or IndexOutOfRangeException or NullReferenceException, error?.ToString());
            });

            Assert.Equal(0, context.Statistics.BytesInUse);
        }
    }

    [Fact]
    public void AStreamThatOverstatesWhatItReadIsRefused()
    {
        using var stream = new BoastfulStream([.. Enumerable.Repeat("1 2\n"u8.ToArray(), 100).SelectMany(line => line)]);
        var error = Assert.Throws<IOException>(() => GraphFile.Read<long>(stream));
        Assert.StartsWith("The stream says that it read", error.Message, StringComparison.Ordinal);
    }

    private sealed class BoastfulStream(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(Span<byte> buffer) => Position == 0 ? base.Read(buffer) : buffer.Length + 8;
    }
}
