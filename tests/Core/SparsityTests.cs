using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>What is sparse statement by statement stays sparse. A value at every position would far exceed the budget.</summary>
public sealed class SparsityTests : IDisposable
{
    private const long Order = 1_000_000;

    private static readonly BinaryOp<int> Plus = BinaryOp.Plus<int>();
    private static readonly Semiring<int> Ring = Semiring.PlusTimes<int>();

    private readonly Context context = new(new() { MemoryBudget = 4 << 20 });

    [Fact]
    public void ForTheDiagonalOfAProduct()
    {
        using var a = Matrix.FromEntries<int>(40 * Order, 2, [7, 7, 9], [0, 1, 1], [2, 3, 4], context: context);
        Assert.Equal([(7, 13), (9, 16)], a.MxM(a.T, Ring).Diagonal(0).Wait().Entries());
    }

    /// <summary>The product of two transposes is computed transposed, and there the diagonal below is the one above.</summary>
    [Fact]
    public void ForADiagonalBelowThatOfATransposedProduct()
    {
        using var a = Matrix.FromEntries<int>(5, 7, [4], [6], [5], context: context);
        using var b = Matrix.FromEntries<int>(6, 5, [5, 3], [4, 4], [2, 3], context: context);
        Assert.Equal([(6, 5, 10)], a.T.MxM(b.T, Ring).Select(IndexOp.Diagonal(-1)).Wait().Entries());
    }

    [Fact]
    public void ForAFilledVectorThatIsNotVastButForTheBudget()
    {
        using var a = Matrix.FromEntries<int>(Order, Order, [1], [2], [5], context: context);
        using var x = Vector.FromEntries<int>(Order, [1, 2], [3, 4], context: context);
        var shifted = Vector.Filled(Order, 10, context).EWiseAdd(x, Plus);
        Assert.Equal([(2, 14 + 15)], shifted.EWiseMult(x.VxM(a, Ring), Plus).Wait().Entries());
    }

    /// <summary>Each statement needs a fifth of the budget or more while it runs, for the positions that it replaces.</summary>
    [Fact]
    public void InALoopThatAssignsToALargePart()
    {
        using var a = new Matrix<int>(1L << 40, 1L << 40, context);
        using var b = Matrix.FromEntries<int>(1L << 40, 1L << 40, [3L], [3L], [2], context: context);
        for (var round = 0; round < 12; round++)
        {
            a.Assign(round..(round + 40_000), 3..4, Matrix.FromEntries<int>(40_000, 1, [0], [0], [round], context: context));
            a.Assign(a.MxM(b, Ring));
        }

        Assert.Equal(Enumerable.Range(0, 12).Select(round => ((long)round, 3L, round << (12 - round))), a.Entries()
            .Select(entry => (entry.Row, entry.Column, entry.Value)));
    }

    [Fact]
    public void InALoopThatAccumulatesAConstantUnderAMask()
    {
        var (a, m) = Operands(context);

        for (var round = 0; round < 40; round++)
        {
            a.Assign(3, m.Structure, Plus, replace: true);
            a.Assign(a - (m / m));
        }

        Assert.Equal([(0, 1, 81), (1, 3, 80), (2, 3, 83), (5, 0, 80)], a.Entries());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void InALoopThatFillsAndThenIntersects(int shift)
    {
        var (a, m) = Operands(context);
        a.Assign(shift == 0 ? a : a * 1);

        for (var round = 0; round < 40; round++)
        {
            a.Assign(a.FillMissing(1).EWiseMult(m, Plus));
        }

        Assert.Equal([(0, 1, 201), (1, 3, 241), (2, 3, 283), (5, 0, 321)], a.Entries());
    }

    [Fact]
    public void InALoopWhoseWaitsLeaveTheMatrixPending()
    {
        var (a, m) = Operands(context);

        for (var round = 0; round < 10; round++)
        {
            a.Assign(m.MxM(a, Ring), m.Structure);
            (a * 2 - m.MxM(a * 2, Ring)).ReduceRows(Monoid.Plus<int>()).Wait().Dispose();
            a.Assign(3, m.Structure, Plus, replace: true);
        }

        // No product has an entry under the mask in the end, so each round leaves the constant alone there.
        Assert.Equal([(0, 1, 3), (1, 3, 3), (2, 3, 3), (5, 0, 3)], a.Entries());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void InOneLongExpression(int shift)
    {
        var (a, m) = Operands(context);
        var x = Enumerable.Range(0, shift).Aggregate<int, MatrixExpr<int>>(a, (last, _) => last * 1);

        for (var round = 0; round < 100; round++)
        {
            x = (x.FillMissing(0) + 1).Mask(m.Structure);
        }

        Assert.Equal([(0, 1, 101), (1, 3, 100), (2, 3, 103), (5, 0, 100)], x.Wait().Entries());
    }

    [Fact]
    public void BesideAContainerThatIsFilledWithOneValue()
    {
        using var ones = Vector.Filled(1L << 50, 1, context);
        using var x = Vector.FromEntries(1L << 50, [7L], 5, context: context);
        using var twos = (ones * 2).Keep();

        for (var round = 0; round < 40; round++)
        {
            x.Assign((x + twos).Mask(x.Structure));
        }

        Assert.Equal([(7, 85)], x.Entries());
        Assert.Equal(2, twos[1L << 49]);
    }

    [Fact]
    public void WhenASpreadIsSharedOrMeetsAProduct()
    {
        var (a, m) = Operands(context);
        var filled = a.FillMissing(1);

        Assert.Equal(5 + 6 + 21 + 8, (filled * m).Sum().Wait());
        Assert.Equal(1 + 4 + 9 + 16, (filled * a).Sum().Wait());
        Assert.Equal(2 + 6 + 12 + 4, (a.FillMissing(1) * a.MxM(a, Ring)).Sum().Wait());
        Assert.Equal(5 + 6 + 7 + 8, (a.T.FillMissing(1) * m).Sum().Wait());
        Assert.Equal(2, (a.FillMissing(1) * a.MxM(a, Ring)).Extract(..1, Indices.All).Sum().Wait());
    }

    [Fact]
    public void WhenAContainerHoldsASpreadThatCannotBeStored()
    {
        using var x = Vector.FromEntries<int>(1L << 40, [1L, 2], [2, 3], context: context);
        using var m = Vector.FromEntries(1L << 40, [1L, 2, 3], 1, context: context);
        using var ones = Vector.Filled(1L << 40, 1, context);
        ones[3] = 5;

        for (var round = 0; round < 20; round++)
        {
            using var filled = x.FillMissing(1).Keep();
            x.Assign(filled, m.Structure);
        }

        Assert.Equal([(1, 2), (2, 3), (3, 1)], x.Entries());
        Assert.Equal((2 + 3 + 5, 1 + 1 + 5), ((ones * x).Sum().Wait(), (ones * m).Sum().Wait()));
    }

    [Fact]
    public void WithNoFusionAtAll()
    {
        using var plain = new Context(new() { MemoryBudget = 4 << 20, Passes = Array.Empty<Pass>() });
        var (a, m) = Operands(plain);

        Assert.Equal(10 + 12 + 42 + 16, (a.FillMissing(1) * 2 * m).Sum().Wait());
    }

    [Fact]
    public void WhenABitmapWouldBeFasterButDoesNotFit()
    {
        using var x = new Vector<long>(Order, context);
        using var step = Vector.FromEntries(Order, [.. Enumerable.Range(0, 100).Select(i => 9L * i)], 1L, context: context);

        for (var round = 0; round < 50; round++)
        {
            x.Assign(step, accumulate: BinaryOp.Plus<long>());
            Assert.Equal(100, x.Count());
        }

        Assert.Equal(50, x[9]);
    }

    public void Dispose() => context.Dispose();

    private static (Matrix<int> A, Matrix<int> M) Operands(Context context) => (
        Matrix.FromEntries<int>(Order, Order, [0, 1, 2, 3], [1, 2, 3, 0], [1, 2, 3, 4], null, context),
        Matrix.FromEntries<int>(Order, Order, [0, 1, 2, 5], [1, 3, 3, 0], [5, 6, 7, 8], null, context));
}
