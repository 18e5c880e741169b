using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>A lambda sees only the values that the program gives it. Each lambda here throws at any other.</summary>
public abstract class ShownValueTests(bool blocking) : InBothModes(blocking)
{
    [Fact]
    public void AMaskPutsNoPaddingBeneathALambda()
    {
        using var a = Matrix.FromDense(3, 3, [1, 2, 3, 4, 5, 6, 7, 8, 9], Context);
        var (x, m, ring) = (Dense(1, 1, 2), Dense(true, false, true), Semiring.PlusTimes<int>());

        // x·A is (19, 23, 27), and the lower triangle of A·A is 66, 102 and 126.
        Holds(x.VxM(a, ring).FillMissing(0).Apply(v => 100 / v).Mask(m.Values), (0, 5), (2, 3));
        Holds(x.EWiseUnion(x.VxM(a, ring), (u, v) => 100 * u / v, 0, 0).Mask(m.Values), (0, 5), (2, 7));
        Holds(a.MxM(a, ring).FillMissing(0).Apply(v => 1000 / v).Tril(-1), (1, 0, 15), (2, 0, 9), (2, 1, 7));
        Holds((x.VxM(a, ring) + Dense(1, 0, 3)).Apply(v => 60 / v).Mask(m.Values), (0, 3), (2, 2));
    }

    [Theory]
    [InlineData(Direction.Push)]
    [InlineData(Direction.Pull)]
    public void EqualFactorsAreNotMultipliedUnlessAPairMeets(Direction direction)
    {
        using var context = new Context(new() { Blocking = Blocking, Direction = direction });
        var (zero, one) = (Grid(3, 3, (0, 1, 0)).In(context), Grid(3, 3, (0, 0, 1)).In(context));

        Holds(one.MxM(zero.Select(a => a != 0), Semiring.Create<int>(Monoid.Min<int>(), (a, b) => 10 / b)));
        Holds(zero.MxM(zero, Semiring.Create<int>(Monoid.Plus<int>(), (a, b) => a / b)).Mask(one.Structure));
    }

    [Fact]
    public void AnAccumulatorSeesOnlyThePairsThatTheMaskAdmits()
    {
        var (x, divisors) = (Dense(6, 7, 8), Dense(2, 0, 4));

        x.Assign(divisors, divisors.Values, BinaryOp.Create<int>((a, b) => a / b), replace: true);

        Holds(x, (0, 3), (2, 2));
    }

    [Theory]
    [InlineData(Direction.Push)]
    [InlineData(Direction.Pull)]
    public void AMonoidNeverSeesItsIdentity(Direction direction)
    {
        using var context = new Context(new() { Blocking = Blocking, Direction = direction });
        var least = Monoid.Create<int>((a, b) => checked(a + 1 < b + 1) ? a : b, int.MaxValue);
        var x = Sparse(3, (0, 5), (1, 2)).In(context);
        var a = Grid(3, 2, (0, 0, 1), (1, 0, 2), (1, 1, 3), (2, 1, 4)).In(context);

        Assert.Equal(2, x.Reduce(least).Wait());
        Holds(a.ReduceRows(least), (0, 1), (1, 2), (2, 4));
        Holds(x.VxM(a, Semiring.Create(least, BinaryOp.Plus<int>())), (0, 4), (1, 5));
    }

    public sealed class Fused() : ShownValueTests(blocking: false);

    public sealed class OneAtATime() : ShownValueTests(blocking: true);
}
