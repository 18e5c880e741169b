namespace Fusion.Devices.Tests;

/// <summary>Every traversal that a GPU can take, against the host, on each route that can show it wrong.</summary>
public sealed class TraversalTests
{
    public static TheoryData<string> Names => [.. Traversals.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AgreesWithTheHostOnPocl(string name) => Traversals.Check(name, Route.PoclAsGpu, 5000);

    [Theory]
    [InlineData("chain with a sum")]
    [InlineData("sorted push")]
    public void AgreesWithTheHostWithShuffles(string name) => Traversals.Check(name, Route.Warps, 150);

    [Theory]
    [InlineData("merge SpMV")]
    [InlineData("balanced push")]
    [InlineData("merge SpMM")]
    [InlineData("row fold")]
    public void OnAStarNoThreadHasMuchMoreThanTheMeanWork(string name)
    {
        const int Order = 20_000;
        var traversal = Traversals.All[name];
        using var context = Route.Counting.Context(new() { Direction = traversal.Direction });
        traversal.Run(new(context, Order));

        var tallies = ((Execution.Ilgpu.IlgpuBackend)context.Engine.Placement!.Accelerator!).Tallies;
        Assert.True(tallies.Single(tally => tally.Traversal == traversal.Variant).Work.Sum() > Order);
        Assert.All(tallies, tally => Assert.InRange(tally.Work.Max(), 1, Math.Max(16, 2 * tally.Work.Average())));
    }
}
