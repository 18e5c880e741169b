namespace Fusion.Core.Tests;

/// <summary>
/// A position that the program computes is checked against its vector, even where it folds to the entry's own index.
/// </summary>
public abstract class ComputedPositionTests(bool blocking) : InBothModes(blocking)
{
    [Theory]
    [InlineData(5)]
    [InlineData(300_000)]
    public void AnOwnIndexBeyondTheOtherVectorIsDropped(int size)
    {
        var x = Dense([.. Enumerable.Range(1, size)]);
        VectorExpr<long> Positions() => x.Apply((a, i) => i).FillMissing(0);

        Holds(Dense(10, 20).Gather(Positions()), (0, 10), (1, 20));
        Holds(x.Scatter(Positions(), 2, Monoid.Plus<int>()), (0, 1), (1, 2));
    }

    [Fact]
    public void SoIsOneThatFoldsBecauseItsOperandLeadsTheMerge()
    {
        var (sparse, other) = (Sparse(1000, (1, 1), (7, 2), (40, 3)), Sparse(1000, (3, 0L)));

        Holds(Dense(10, 20).Gather(sparse.Apply((a, i) => i).FillMissing(other)).Mask(sparse.Structure), (1, 20));
    }

    public sealed class Fused() : ComputedPositionTests(blocking: false);

    public sealed class OneAtATime() : ComputedPositionTests(blocking: true);
}
