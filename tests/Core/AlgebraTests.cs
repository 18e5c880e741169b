using System.Numerics;

namespace Fusion.Core.Tests;

/// <summary>The corners of the algebra that most often surprise users.</summary>
public abstract class AlgebraTests(bool blocking) : InBothModes(blocking)
{
    [Fact]
    public void AnEmptyScalarCountsAsZeroInSumsAndDifferencesOnly()
    {
        var (five, none) = (Dense(5, 7).Min(), Sparse<int>(2).Min());

        Assert.Equal((5, 5, 5, -5), ((five + none).Wait(), (none + five).Wait(), (five - none).Wait(), (none - five).Wait()));
        Assert.All([none + none, none - none, five * none, none / five, none + 1], empty => Assert.False(empty.TryGet(out _)));
    }

    [Fact]
    public void AMaskKeepsWhatItDoesNotAdmitUnlessReplacing()
    {
        var (kept, replaced) = (Sparse(5, (1, 2), (4, 1)), Sparse(5, (1, 2), (4, 1)));
        var (y, mask) = (Dense(0, 1, 2, 3, 4), Sparse(5, (2, true), (3, true)));

        kept.Assign(y, mask.Structure);
        replaced.Assign(y, mask.Structure, replace: true);

        Holds(kept, (1, 2), (2, 2), (3, 3), (4, 1));
        Holds(replaced, (2, 2), (3, 3));
    }

    [Fact]
    public void AComplementedMaskAdmitsAllOfAnEmptyRowAndIsNeverBuilt()
    {
        const long N = 1L << 40;
        var a = Grid(N, N, (0, 0, 1), (0, 1, 2), (1, 0, 3), (1, 1, 4));
        var mask = Grid(N, N, (0, 1, true));

        Holds(a.MxM(a, Semiring.PlusTimes<int>(), !mask.Structure), (0, 0, 7), (1, 0, 15), (1, 1, 22));
    }

    [Fact]
    public void AssignMasksTheWholeAndSubAssignThePart()
    {
        var (whole, part) = (Grid(3, 3, (0, 0, 9)), Grid(3, 3, (0, 0, 9)));
        var block = Grid(2, 2, (0, 0, 1), (0, 1, 2), (1, 1, 4));
        var (large, small) = (Grid(3, 3, (1, 2, true)), Grid(2, 2, (0, 1, true)));

        whole.Assign(1..3, 1..3, block, large.Structure, replace: true);
        part.SubAssign(1..3, 1..3, block, small.Structure, replace: true);

        Holds(whole, (1, 2, 2));
        Holds(part, (0, 0, 9), (1, 2, 2));
        Assert.ThrowsAny<ArgumentException>(() => whole.Assign(1..3, 1..3, block, small.Structure));
        Assert.ThrowsAny<ArgumentException>(() => part.SubAssign(1..3, 1..3, block, large.Structure));
    }

    [Fact]
    public void AnOutputThatIsAlsoAnInputReadsAsACopy()
    {
        Matrix<int> Make() => Grid(3, 3, (0, 1, 2), (0, 2, 5), (1, 2, 3));
        var (squared, mirrored, q) = (Make(), Make(), Sparse(3, (0, 1), (1, 10)));

        q.Assign(q.VxM(squared, Semiring.PlusTimes<int>()), q.Values, replace: true);
        squared.Assign(squared.MxM(squared, Semiring.PlusTimes<int>()), squared.Values);
        mirrored.Assign(mirrored + mirrored.T);

        Holds(q, (1, 2));
        Holds(squared, (0, 2, 6));
        Holds(mirrored, (0, 1, 2), (0, 2, 5), (1, 0, 2), (1, 2, 3), (2, 0, 5), (2, 1, 3));
    }

    [Fact]
    public void AZeroIsAnEntry()
    {
        var zero = (Sparse(2, (0, 2)) + Sparse(2, (0, -2))).Keep();

        Holds(zero, (0, 0));
        Holds(Dense(7, 8).Mask(zero.Values));
        Holds(Dense(7, 8).Mask(zero.Structure), (0, 7));
    }

    [Fact]
    public void EWiseAddCopiesALoneEntryButMinusNegatesIt()
    {
        var (a, b) = (Sparse(2, (0, 5)), Sparse(2, (1, 3)));

        Holds(a.EWiseAdd(b, BinaryOp.Minus<int>()), (0, 5), (1, 3));
        Holds(a - b, (0, 5), (1, -3));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(67)]
    [InlineData(200)]
    public void MinAndMaxIgnoreNaNWhereverItIs(int size)
    {
        for (var at = 0; at < size; at++)
        {
            var values = Enumerable.Repeat(2.0, size).ToArray();
            (values[at], values[(at + 1) % size], values[(at + size - 1) % size]) = (double.NaN, 1, 3);
            using var x = Dense(values);

            Assert.Equal((1, 3), (x.Min().Wait(), x.Max().Wait()));
            Assert.Equal((1, 3), (x.Cast<float>().Min().Wait(), x.Cast<float>().Max().Wait()));
            Assert.Equal(((at + 1) % size, (at + size - 1) % size), (x.ArgMin().Wait(), x.ArgMax().Wait()));
            Assert.Equal(5, x.Apply(BinaryOp.Min<double>(), 5.0).Wait()[at]);
        }
    }

    [Fact]
    public void IntegerDivisionNeverThrows() =>
        Assert.Equal([int.MaxValue, int.MinValue, 0, int.MinValue],
            (Dense(1, -1, 0, int.MinValue) / Dense(0, 0, 0, -1)).Wait().ToDense(7));

    [Fact]
    public void CastsSaturateAndSurviveFusion()
    {
        var total = Dense(0L, -20L);

        total.Assign(Dense(1.0, 2.0), accumulate: BinaryOp.Plus<double>());

        Holds(total, (0, 1), (1, -18));
        Holds(Dense(1e30, -1e30, double.NaN).Cast<int>(), (0, int.MaxValue), (1, int.MinValue), (2, 0));
        Holds(Dense(2.75, 300.0).Cast<byte>().Cast<double>(), (0, 2), (1, 255));
        Holds(Dense(new Complex(2.5, 1)).Cast<int>(), (0, 2));
    }

    [Fact]
    public void AComparisonOfFullVectorsIsStoredAsBools()
    {
        var values = Enumerable.Range(0, 70).ToArray();

        Assert.Equal(values.Select(a => a < 33), Dense(values).Apply(IndexOp.ValueLess(33)).Wait().ToDense(false));
    }

    [Fact]
    public void BoolMatricesCountPathsInLong()
    {
        var a = Grid(4, 4, (0, 1, true), (0, 2, true), (1, 3, true), (2, 3, true), (3, 3, false));
        a.Wait();
        var before = Context.Statistics.Launches;

        Holds(a.MxM(a, Semiring.PlusTimes<long>()), (0, 3, 2), (1, 3, 0), (2, 3, 0), (3, 3, 0));
        Assert.Equal(1, Context.Statistics.Launches - before);
    }

    [Fact]
    public void ReducingNothingGivesNothing()
    {
        Assert.False(Sparse<int>(3).Reduce(Monoid.Plus<int>()).TryGet(out _));
        Assert.False(Grid<int>(0, 0).Max().TryGet(out _));
        Assert.Throws<InvalidOperationException>(() => Sparse<int>(3).Min().Wait());
        Assert.Equal((0, 0), (Sparse<int>(3).Sum().Wait(), Grid<int>(0, 0).Sum().Wait()));
        Holds(Grid(3, 2, (0, 0, 1), (0, 1, 2), (2, 1, 5)).ReduceRows(Monoid.Plus<int>()), (0, 3), (2, 5));
    }

    [Fact]
    public void EqualValuesAreStoredOnce()
    {
        var copy = Matrix.Filled(300, 300, 1.0, Context).Mask(Grid(300, 300, (0, 1, true), (7, 7, true)).Structure).Wait();
        var filled = Vector.Filled(1L << 60, 2.5, Context);

        Holds(copy, (0, 1, 1), (7, 7, 1));
        Assert.True(copy.Storage.IsIso);
        Assert.Equal((2.5, 1L << 60), (filled[(1L << 60) - 1], filled.Count()));
        Assert.InRange(filled.Storage.Bytes, 1, 100);
    }

    [Fact]
    public void AssigningAValueEverywhereOrScalingItTakesNoRoom()
    {
        var x = new Vector<int>(1L << 60, Context);

        x.Assign(3);
        x.Assign((x * 2) + 1);

        Assert.Equal((7, 1L << 60), (x[1L << 59], x.Count()));
        Assert.InRange(Context.Statistics.BytesAllocated, 0, 1 << 16);
    }

    [Fact]
    public void VastMatricesCostOnlyTheirEntries()
    {
        const long N = 1L << 60, Far = N - 1, Middle = (1L << 32) + 1;
        var a = Grid(N, N, (0, Far, 2), (Middle, 0, 5), (Far, Middle, 3));

        Holds(a.T, (0, Middle, 5), (Middle, Far, 3), (Far, 0, 2));
        Holds(a.MxM(a, Semiring.PlusTimes<int>()), (0, Middle, 6), (Middle, Far, 10), (Far, 0, 15));
        Holds(a.MxV(Sparse(N, (Far, 7)), Semiring.PlusTimes<int>()), (0, 14));
        Holds(Sparse(N, (Far, 7)).VxM(a, Semiring.PlusTimes<int>()), (Middle, 21));
        Holds(a.ReduceColumns(Monoid.Plus<int>()), (0, 5), (Middle, 3), (Far, 2));
        Holds(a.RowArgMax(), (0, Far), (Middle, 0), (Far, Middle));
        Assert.Equal(10, a.Sum().Wait());
        Assert.InRange(Context.Statistics.BytesAllocated, 0, 1 << 22);
    }

    [Fact]
    public void RepeatedEntriesNeedAnOperatorWhichFoldsThemInOrder()
    {
        long[] zeros = [0, 0];
        int[] values = [1, 2];

        Assert.ThrowsAny<ArgumentException>(() => Matrix.FromEntries<int>(1, 1, zeros, zeros, values, context: Context));
        Assert.ThrowsAny<ArgumentException>(() => Vector.FromEntries<int>(1, zeros, values, context: Context));
        Holds(Matrix.FromEntries<int>(1, 1, zeros, zeros, values, BinaryOp.Plus<int>(), Context), (0, 0, 3));
        Holds(Vector.FromEntries<int>(1, zeros, values, BinaryOp.Minus<int>(), Context), (0, -1));
    }

    [Fact]
    public void AKroneckerProductGivesPositionsInItsFactors()
    {
        var (a, b) = (Grid(2, 3, (1, 2, true)), Grid(4, 5, (3, 4, 0.5)));

        Holds(a.Kronecker(b, BinaryOp.FirstRow<int>()), (7, 14, 1));
        Holds(a.Kronecker(b, BinaryOp.FirstColumn<int>()), (7, 14, 2));
        Holds(a.Kronecker(b, BinaryOp.SecondRow<int>()), (7, 14, 3));
        Holds(a.Kronecker(b, BinaryOp.SecondColumn<int>()), (7, 14, 4));
    }

    [Fact]
    public void AnyIndexNamesOneOfTheParents()
    {
        var a = Grid(4, 4, (0, 3, true), (1, 3, true), (2, 3, true), (1, 0, true));
        var frontier = Sparse(4, (1, true), (2, true));

        var parents = frontier.VxM(a, Semiring.AnyIndex<long>()).Wait().ToDense(-1);

        Assert.Equal([1, -1, -1], parents[..3]);
        Assert.InRange(parents[3], 1, 2);
    }

    [Fact]
    public void EqualityAndClosenessNeedTheSameStructure()
    {
        var x = Sparse(3, (0, 1.0), (2, 100.0));

        Assert.True(x.IsEqual(Sparse(3, (0, 1.0), (2, 100.0))));
        Assert.False(x.IsEqual(Sparse(3, (0, 1.0), (1, 0.0), (2, 100.0))));
        Assert.False(x.IsEqual(Sparse(4, (0, 1.0), (2, 100.0))));
        Assert.False(x.IsEqual(Sparse(3, (0, 1.0), (2, 100.1))));
        Assert.True(x.IsClose(Sparse(3, (0, 1.0), (2, 100.1)), 1e-2, 0));
        Assert.False(x.IsClose(Sparse(3, (0, 1.0), (2, 100.1)), 1e-4, 0.01));
        Assert.False(x.IsClose(Sparse(3, (0, 1.0), (1, 100.0)), 1, 1));
    }

    public sealed class Fused() : AlgebraTests(false);

    public sealed class OneAtATime() : AlgebraTests(true);
}
