using System.Numerics;
using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>No law is assumed of a struct's operators. Expected values are C#'s own, computed in the order written.</summary>
public abstract class LawTests(bool blocking) : InBothModes(blocking)
{
    private static readonly Block A = new(1, 2, 3, 4);
    private static readonly Block B = new(0, 1, 1, 0);
    private static readonly Block C = new(2, 0, 1, 1);
    private static readonly Quaternion I = new(1, 0, 0, 0);
    private static readonly Quaternion J = new(0, 1, 0, 0);

    [Fact]
    public void OnlyNumbersAreDeclaredToCommute()
    {
        Assert.Equal(OperatorProperties.Commutative, BinaryOp.Times<Complex>().Properties);
        Assert.All<Operator>(
            [BinaryOp.Times<Block>(), BinaryOp.Plus<Block>(), BinaryOp.Equal<Block>(), Monoid.Times<Quaternion>()],
            op => Assert.Equal(OperatorProperties.None, op.Properties));
    }

    [Fact]
    public void AValueStaysOnItsSideOfAnOperator()
    {
        Holds(I * Dense(J), (0, I * J));
        Holds(Dense(J) * I, (0, J * I));
        Holds(Dense(I).Sum() * Square(J), (0, 0, I * J));
        Holds(new Text(1) + Dense(new Text(2)), (0, new Text(12)));
        Assert.Equal(I * J, (I * Dense(J).Sum()).Wait());
    }

    [Fact]
    public void FactorsKeepTheirOrderInEveryProduct()
    {
        var ring = Semiring.PlusTimes<Block>();

        Holds(Square(A).MxV(Dense(B), ring), (0, A * B));
        Holds(Dense(B).VxM(Square(A), ring), (0, B * A));
        Holds(Square(A).T.MxM(Square(B).T, ring), (0, 0, A * B));
        Holds(Square(I).MxV(Dense(J), Semiring.PlusTimes<Quaternion>()), (0, I * J));

        var product = Dense(B, A, B, A).VxM(Square(A, A, A, B).Kronecker(Square(B, A, A, A), BinaryOp.Times<Block>()), ring);
        Assert.Equal((B * (A * B)) + (A * (A * A)) + (B * (A * B)) + (A * (A * A)), product.Wait()[0]);
    }

    [Fact]
    public void AChainOfProductsIsNotRegroupedOverAStruct()
    {
        var ring = Semiring.PlusTimes<Text>();
        var (x, m) = (Dense<Text>(new(1), new(2)), Square<Text>(new(1), new(2), new(3), new(1)));

        // The square's first column is 1*1 + 2*3 = "1" "6", and 3*1 + 1*3 = "3" "3".
        Assert.Equal(new Text(1666), x.VxM(m.MxM(m, ring), ring).Wait()[0]);
    }

    [Fact]
    public void ReductionsTakeEntriesInTheOrderOfTheirIndices()
    {
        var (m, times) = (Square(A, B, C, B), Monoid.Times<Block>());

        Assert.Equal(A * B * C * B, m.Reduce(times).Wait());
        Assert.Equal(A * C * B * B, m.T.Reduce(times).Wait());
        Holds(m.ReduceRows(times), (0, A * B), (1, C * B));
        Holds(m.ReduceColumns(times), (0, A * C), (1, B * B));
        Holds(Dense(A, B, C).Scatter(Dense(1, 0, 1), 2, times), (0, B), (1, A * C));
    }

    [Fact]
    public void SoDoTheTasksOfALongOne()
    {
        var random = new Random(TestEnvironment.Seed);
        var shears =
            Enumerable.Range(0, 200_000).Select(_ => random.Next(2) == 0 ? new Block(1, 1, 0, 1) : new(1, 0, 1, 1)).ToArray();

        Assert.Equal(shears.Aggregate((a, b) => a * b), Dense(shears).Reduce(Monoid.Times<Block>()).Wait());
    }

    [Fact]
    public void QuaternionsHaveTheirZeroAndOne()
    {
        Holds(Sparse(2, (0, I)) - Sparse(2, (1, J)), (0, I), (1, -J));
        Holds(Dense(I).Apply(UnaryOp.One<Quaternion>()), (0, Quaternion.Identity));
        Holds(Dense(I).Apply(UnaryOp.Reciprocal<Quaternion>()), (0, Quaternion.Identity / I));
        Assert.Equal(Quaternion.Zero, Sparse<Quaternion>(2).Sum().Wait());
    }

    [Fact]
    public void AStructNeedsAZeroOnlyWhereThereMayBeNothingToAdd()
    {
        var digits = Dense<Text>(new(1), new(2), new(3));

        Assert.Equal(new Text(123), digits.Reduce(Monoid.Plus<Text>()).Wait());
        Assert.Contains("AdditiveIdentity", Assert.Throws<NotSupportedException>(digits.Sum).Message);
        Assert.Contains("use Structure", Assert.Throws<ArgumentException>(() => digits.Values).Message);
        Assert.Contains("use IsEqual", Assert.Throws<ArgumentException>(() => digits.IsClose(digits)).Message);
    }

    private Matrix<T> Square<T>(params T[] values) where T : unmanaged =>
        Matrix.FromDense<T>(values.Length == 1 ? 1 : 2, values.Length == 1 ? 1 : 2, values, Context);

    public sealed class Fused() : LawTests(blocking: false);

    public sealed class OneAtATime() : LawTests(blocking: true);

    private readonly record struct Block(int A, int B, int C, int D)
    {
        public static Block operator +(Block x, Block y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

        public static Block operator *(Block x, Block y) =>
            new((x.A * y.A) + (x.B * y.C), (x.A * y.B) + (x.B * y.D), (x.C * y.A) + (x.D * y.C), (x.C * y.B) + (x.D * y.D));
    }

    /// <summary>
    /// A sum writes the digits one after the other, so it does not commute, and products do not distribute over it.
    /// </summary>
    private readonly record struct Text(long Digits)
    {
        public static Text operator +(Text x, Text y) => new((x.Digits * (y.Digits < 10 ? 10 : 100)) + y.Digits);

        public static Text operator *(Text x, Text y) => new(x.Digits * y.Digits);
    }
}
