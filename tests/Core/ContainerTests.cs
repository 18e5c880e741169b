namespace Fusion.Core.Tests;

/// <summary>Building, reading, inspecting and printing.</summary>
public sealed class ContainerTests() : InBothModes(false)
{
    [Fact]
    public void ToStringShowsShapeTypeFormatAndEntries()
    {
        var a = Grid(2, 3, (0, 0, 1.5), (1, 2, -2));
        a.Reformat(StorageFormat.Sparse, byColumn: true);

        Assert.Equal("Matrix<double> 2 x 3, 2 entries, sparse by column\n  1.5   .   .\n    .   .  -2", a.ToString());
        Assert.Equal("Matrix<double> 2 x 3, pending", (a + a).Keep().ToString());
        Assert.Equal("Vector<int> of size 100, 100 entries, full, iso\n  7 7 7 7 7 7 7 7 ...", Vector.Filled(100, 7).ToString());
    }

    [Theory]
    [InlineData(1, 200_001, 3)]
    [InlineData(101, 1000, 3)]
    [InlineData(101, 1000, 1)]
    [InlineData(100_001, 2, 1)]
    public void ThreadsThatListADenseMatrixMayPartItsRowsAnywhere(int rows, int columns, int every)
    {
        using var context = new Context(new() { Device = Device.Host, Threads = 7 });
        long[] cells = [.. Enumerable.Range(0, rows * columns).Where(cell => cell % every == 0).Select(cell => (long)cell)];
        using var a = Matrix.FromEntries<long>(
            rows, columns, [.. cells.Select(cell => cell / columns)], [.. cells.Select(cell => cell % columns)], cells,
            context: context);
        a.Reformat(every == 1 ? StorageFormat.Full : StorageFormat.Bitmap);
        a.Reformat(StorageFormat.Sparse);
        Assert.True(cells.Select(cell => (cell / columns, cell % columns, cell)).SequenceEqual(a.Entries()));
    }

    [Theory]
    [InlineData(StorageFormat.Hypersparse, false)]
    [InlineData(StorageFormat.Sparse, true)]
    [InlineData(StorageFormat.Bitmap, false)]
    [InlineData(StorageFormat.Bitmap, true)]
    public void EveryReaderSeesTheSameEntriesInEveryFormat(StorageFormat format, bool byColumn)
    {
        var a = Grid(3, 2, (2, 1, 6), (0, 1, 2), (2, 0, 5));

        a.Reformat(format, byColumn);

        Assert.Equal((format, byColumn, 3), (a.Storage.Format, a.Storage.ByColumn, a.Storage.Entries));
        Holds(a, (0, 1, 2), (2, 0, 5), (2, 1, 6));
        Assert.Equal([-1, 2, -1, -1, 5, 6], a.ToDense(-1));
        Assert.Equal([(0, 5), (1, 6)], a.RowEntries(2));
        Assert.Empty(a.RowEntries(1));
        Assert.Equal((5, false), (a[2, 0], a.TryGet(0, 0, out _)));
    }

    [Fact]
    public void IndicesWidenOnlyBeyondTheRangeOfInt()
    {
        const long Narrow = int.MaxValue, Wide = Narrow + 1;
        var x = Sparse(Narrow, (0, (byte)1), (Narrow - 1, (byte)2));
        var bytes = x.Storage.Bytes;

        x.Resize(Wide);
        x.Wait();

        Assert.Equal(2 * (sizeof(long) - sizeof(int)), x.Storage.Bytes - bytes);
        x[Wide - 1] = 3;
        Holds<byte>(x + x, (0, 2), (Narrow - 1, 4), (Wide - 1, 6));
        x.Resize(Narrow);
        Holds<byte>(x, (0, 1), (Narrow - 1, 2));
    }

    [Fact]
    public void RangesOfCSharpAndStridesSelectParts()
    {
        var x = Dense(0, 10, 20, 30, 40);

        Holds(x.Extract(^2..), (0, 30), (1, 40));
        Holds(x.Extract(Indices.Range(4, -1, -3)), (0, 40), (1, 10));
        Holds(x.Extract(Indices.Range(3, 3)));
        x.Assign(new long[] { 1, 4, 1 }, Sparse(3, (0, 7), (1, 8)));
        Holds(x, (0, 0), (2, 20), (3, 30), (4, 8));
    }

    [Fact]
    public void ALargeBuildFoldsRepeatsInTheirOrder()
    {
        var random = new Random(TestEnvironment.Seed);
        var entries =
            Enumerable.Range(0, 300_000).Select(k => (Row: random.Next(300), Column: random.Next(400), Value: k)).ToList();
        var expected = entries.GroupBy(e => ((long)e.Row, (long)e.Column), e => e.Value).OrderBy(group => group.Key)
            .Select(group => (group.Key.Item1, group.Key.Item2, group.Aggregate((a, b) => (3 * a) - b)));

        using var built = Matrix.FromEntries<int>(
            300, 400, entries.Select(e => e.Row).ToArray(), entries.Select(e => e.Column).ToArray(),
            entries.Select(e => e.Value).ToArray(), BinaryOp.Create<int, int, int>((a, b) => (3 * a) - b), Context);

        Assert.True(expected.SequenceEqual(built.Entries()));
    }
}
