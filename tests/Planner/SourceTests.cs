using Fusion.Programs;
using Microsoft.CodeAnalysis.CSharp;

namespace Fusion.Planner.Tests;

/// <summary>
/// Generated source is read by people, so changes to it are reviewed. Each snapshot is of a kernel that ran. The width of SIMD
/// lanes depends on the machine, so these compute in <c>short</c>, which gets none.
/// </summary>
public sealed class SourceTests : IDisposable
{
    private const int Large = 1 << 14;

    private static readonly Semiring<short> Ring = Semiring.PlusTimes<short>();

    private readonly Operands o = new(Pass.Default);

    public void Dispose() => o.Dispose();

    [Fact]
    public void AMaskedProductWithItsSum() =>
        Match("masked-sum", "dot", () => o.A.MxM(o.B.T, Ring).Mask(o.Sparse(48, 48, 1).Structure).Sum());

    [Fact]
    public void AProductReducedByRows() =>
        Match("product-rows", "Gustavson", () => o.AB.Apply(a => a * a).ReduceRows(Monoid.Max<short>()));

    [Fact]
    public void AMergeOfSparseMatrices() => Match("merge", "merge", () => ((o.A + o.B) * o.C).Select(a => a > 3));

    [Fact]
    public void ASweepOfVectors() => Match("sweep", "sweep", () => ((o.U * 3) + o.V).Cast<short>());

    [Fact]
    public void APushFromAFewVertices() =>
        Match("push", "push", () => Frontier(2).VxM(Graph, Ring).Mask(!Frontier(Large / 2).Structure));

    [Fact]
    public void APushFromMany() =>
        Match("push-buckets", "push in buckets", () => Frontier(Large / 4).VxM(o.Sparse(Large, Large, 12), Ring));

    [Fact]
    public void APullIntoWhatIsLeft() =>
        Match("pull", "pull", () => Graph.MxV(Frontier(Large / 2), Ring).Mask(!Frontier(Large / 2).Structure));

    [Fact]
    public void APullOfAFullVectorOnceSlicesHavePaid()
    {
        var x = o.Dense(Large);
        Graph.MxV(x, Ring).Wait();
        Match("slimsell", "pull over SlimSell", () => Graph.MxV(x, Ring));
    }

    private Matrix<long> Graph => field ??= o.Sparse(Large, Large, 8);

    private Vector<long> Frontier(int count)
    {
        long[] vertices = [.. Enumerable.Range(0, count).Select(k => 2L * k)];
        return Vector.FromEntries<long>(Large, vertices, vertices, context: o.Context);
    }

    private void Match(string name, string variant, Func<Expr> program)
    {
        var result = Operands.Kept(program());
        using var profile = o.Context.Profile();
        Expr.WaitAll(result);
        var launch = Assert.Single(profile.Launches);

        Assert.Equal(variant, launch.Variant);
        Assert.DoesNotMatch(@"Vector\d|\b0 \*|\* 0\b|\+ 0\b", launch.Source);
        Assert.Null(DeadLocals.Find(CSharpSyntaxTree.ParseText(launch.Source).GetRoot()));
        Snapshot.Match("source-" + name, launch.Source);
    }
}
