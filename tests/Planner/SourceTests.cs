using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>
/// Generated source is read by people, so changes to it are reviewed. The width of SIMD lanes depends on the machine, so these
/// kernels reduce in <c>short</c>, which gets none.
/// </summary>
public sealed class SourceTests
{
    [Fact]
    public void AMaskedProductWithItsSum() => Match("source-masked-sum", o => o.AB.Mask(o.C.Structure).Cast<short>().Sum());

    [Fact]
    public void AProductReducedByRows() =>
        Match("source-product-rows", o => o.AB.Apply(a => a * a).ReduceRows(Monoid.Max<short>()));

    [Fact]
    public void AMergeOfSparseMatrices() => Match("source-merge", o => ((o.A + o.B) * o.C).Select(a => a > 3));

    private static void Match(string name, Func<Operands, Expr> program)
    {
        using var o = new Operands(Pass.Default);
        var source = Assert.Single(program(o).Explain().Sources);
        Assert.DoesNotMatch(@"Vector\d", source);
        Snapshot.Match(name, source);
    }
}
