using System.Numerics;

namespace Fusion.Core.Tests;

public abstract class ExactValueTests(bool blocking) : InBothModes(blocking)
{
    [Fact]
    public void ATruthValueOwesNothingToWhatLayWhereThereWasNoEntry()
    {
        using var own = new Context(new() { Device = Device.Host });

        // The pool hands this memory out again.
        var litter =
            Enumerable.Range(0, 16).Select(_ => Vector.FromDense<byte>([.. Enumerable.Repeat((byte)8, 9), 6], own)).ToList();
        litter.ForEach(vector => vector.Dispose());
        using var old = Vector.FromEntries<bool>(10, [1, 2], [false, true], context: own);
        using var update = Vector.FromEntries<bool>(10, [7, 8], [false, true], context: own);
        old.Assign(update, mask: update.Values);

        Assert.Equal([0, 1, 1], old.Entries()
            .Select(entry => (int)System.Runtime.CompilerServices.Unsafe.BitCast<bool, byte>(entry.Value)));
    }

    [Theory]
    [InlineData(long.MaxValue - 1, long.MaxValue, 0, 0, false)]
    [InlineData(long.MaxValue - 1, long.MaxValue, 0, 1, true)]
    [InlineData(long.MaxValue - 2, long.MaxValue, 0, 1.9, false)]
    [InlineData(1L << 60, (1L << 60) + 2, 1e-18, 0, false)]
    [InlineData(1L << 60, (1L << 60) + 1, 1e-18, 0, true)]
    [InlineData(long.MinValue, long.MaxValue, 1.5, 0, false)]
    [InlineData(long.MinValue, long.MaxValue, 0, double.PositiveInfinity, true)]
    [InlineData(-7, -10, 0.3, 0, true)]
    public void TheDistanceBetweenIntegersIsExact(long a, long b, double relative, double absolute, bool close)
    {
        Assert.Equal(close, Dense(a).IsClose(Dense(b), relative, absolute));
        Assert.Equal(close, Dense(b).IsClose(Dense(a), relative, absolute));
    }

    [Fact]
    public void AndNeverWraps()
    {
        Assert.False(Dense(ulong.MaxValue).IsClose(Dense(ulong.MaxValue - 1), 0, 0));
        Assert.False(Dense<sbyte>(-128).IsClose(Dense<sbyte>(127), 0, 254));
        Assert.True(Dense<sbyte>(-128).IsClose(Dense<sbyte>(127), 0, 255));
        Assert.False(Dense<byte>(0).IsClose(Dense<byte>(255), 0, 1));
    }

    [Fact]
    public void AReductionOfOneEntryIsThatEntry()
    {
        IsItself(new Complex(double.PositiveInfinity, 0), Monoid.Times<Complex>());
        IsItself(new Complex(-0.0, -0.0), Monoid.Plus<Complex>());
        IsItself(-0.0, Monoid.Plus<double>());
        IsItself(-0.0, Monoid.Create<double>((a, b) => a + b, 0));
        IsItself(-3.0, Monoid.Create<double>((a, b) => Math.Sqrt((a * a) + (b * b)), 0));
        IsItself(new Quaternion(float.PositiveInfinity, 0, 0, 0), Monoid.Times<Quaternion>());
    }

    [Fact]
    public void AMonoidOfTheUsersFoldsRightlyInLanesThatHaveGaps()
    {
        var largest = Monoid.Create<double>((a, b) => a > b ? a : b, double.NegativeInfinity);
        var x = Sparse(300, [.. Enumerable.Range(0, 300).Where(i => i % 8 > 1).Select(i => ((long)i, -5.0 - Math.Abs(i - 100)))]);

        Assert.Equal(-5, x.Reduce(largest).Wait());
    }

    /// <summary>Values are compared as text, which tells the two zeros apart.</summary>
    private void IsItself<T>(T entry, Monoid<T> monoid) where T : unmanaged
    {
        var (x, a, first) = (Dense(entry), Grid(1, 1, (0, 0, entry)), Semiring.Create(monoid, BinaryOp.First<T>()));
        T[] results =
        [
            x.Reduce(monoid).Wait(), a.ReduceRows(monoid).Wait()[0], a.ReduceColumns(monoid).Wait()[0],
            x.VxM(a, first).Wait()[0], a.MxV(x, first).Wait()[0], a.MxM(a, first).Wait()[0, 0],
        ];
        Assert.All(results, result => Assert.Equal(entry.ToString(), result.ToString()));
    }

    public sealed class Fused() : ExactValueTests(blocking: false);

    public sealed class OneAtATime() : ExactValueTests(blocking: true);
}
