using Fusion.Planning;

namespace Fusion.Devices.Tests;

/// <summary>A monoid that does not commute is folded in the order of the indices, however threads share the entries.</summary>
public sealed class FoldOrderTests
{
    private const int Size = 5000;

    private static readonly Affine[] Maps = [.. Enumerable.Range(0, Size).Select(k => new Affine((2 * (k % 7)) + 1, k))];

    [Theory]
    [InlineData(Route.PoclAsGpu)]
    [InlineData(Route.Emulator)]
    public void InReductions(Route route)
    {
        using var context = route.Context();
        using var x = Vector.FromDense<Affine>(Maps, context);
        using var rows = Matrix.FromDense<Affine>(2, Size / 2, Maps, context);
        using var parity = Vector.FromDense<int>([.. Enumerable.Range(0, Size).Select(k => k % 2)], context);
        var times = Monoid.Times<Affine>();

        Assert.Equal(Compose(Maps), x.Reduce(times).Wait());
        Assert.Equal(Maps.Chunk(Size / 2).Select(Compose), rows.ReduceRows(times).Wait().ToDense());
        Assert.Equal(Maps.GroupBy(map => map.Shift % 2).Select(Compose), x.Scatter(parity, 2, times).Wait().ToDense());
    }

    [Theory]
    [InlineData(Direction.Push)]
    [InlineData(Direction.Pull)]
    public void InProducts(Direction direction)
    {
        using var context = Route.PoclAsGpu.Context(new() { Direction = direction });
        using var x = Vector.FromDense<Affine>(Maps, context);
        using var column =
            Matrix.FromEntries<Affine>(Size, 3, [.. Enumerable.Range(0, Size)], new int[Size], Maps, null, context);

        var product = x.VxM(column, Semiring.Create(Monoid.Times<Affine>(), BinaryOp.First<Affine>()));

        Assert.Equal([(0, Compose(Maps))], product.Wait().Entries());
    }

    [Fact]
    public void AComputedPositionKeepsItsRangeCheckAndALoneEntryItsBits()
    {
        using var context = Route.Emulator.Context();
        using var x = Vector.FromDense([-3.0, 2, 3, 4, 5], context);
        using var pair = Vector.FromDense([10, 20], context);
        using var positions = x.Apply((a, i) => i).FillMissing(0).Keep();
        var norm = Monoid.Create<double>((a, b) => Math.Sqrt((a * a) + (b * b)), 0);

        Assert.Equal([(0, 10), (1, 20)], pair.Gather(positions).Wait().Entries());
        Assert.Equal([(0, -3), (1, 2)], x.Scatter(x.Apply((a, i) => i).FillMissing(0), 2, norm).Wait().Entries());
    }

    private static Affine Compose(IEnumerable<Affine> maps) => maps.Aggregate((a, b) => a * b);

    private readonly record struct Affine(int Scale, int Shift)
    {
        public static Affine operator *(Affine a, Affine b) => new(a.Scale * b.Scale, (a.Scale * b.Shift) + a.Shift);
    }
}
