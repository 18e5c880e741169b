using Examples;
using Fusion.Planning;

namespace Fusion.Core.Tests;

/// <summary>What the compiler promises about work, shown by counting plans, launches, entries and bytes.</summary>
public sealed class CountingTests() : InBothModes(false)
{
    private static readonly TestGraph Social = TestGraph.ScaleFree(20_000, 8, TestEnvironment.Seed);

    [Fact]
    public void TrianglesStoreNoProduct()
    {
        using var a = Social.ToMatrix(Context);
        using var profile = Context.Profile();

        Assert.Equal(Social.Triangles(), Showcase.Triangles(a));

        var product = Assert.Single(profile.Launches, launch => launch.Direction is not null);
        Assert.Contains(nameof(NodeKind.Reduce), product.Name);
        Assert.Equal(0, product.EntriesStored);
    }

    [Fact]
    public void APageRankIterationIsAtMostTwoPasses()
    {
        using var a = TestGraph.Directed(5000, TestEnvironment.Seed).ToMatrix(Context);
        using var profile = Context.Profile();

        var iterations = Showcase.PageRank(a, 0.85, 1e-9).Iterations;

        Assert.Equal(iterations, profile.Launches.Count(launch => launch.Direction is not null));
        // Two more count the degrees and cast them.
        Assert.InRange(profile.Launches.Count, iterations, (2 * iterations) + 2);
    }

    [Fact]
    public void BreadthFirstSearchPushesThenPullsThenPushes()
    {
        using var undirected = Social.ToSymmetricMatrix(tail: 5, Context);
        using var profile = Context.Profile();

        Showcase.Levels(undirected, Social.Order - 2);

        var directions = profile.Launches.Select(launch => launch.Direction).OfType<Direction>().ToList();
        Assert.Equal(
            [Direction.Push, Direction.Pull, Direction.Push], directions.Where((now, k) => k == 0 || now != directions[k - 1]));
    }

    [Fact]
    public void ALevelOnAPathOfAMillionTouchesAFewEntries()
    {
        const int Order = 1_000_000;
        using var path = TestGraph.Path(Order, Context);

        Assert.True(Showcase.Levels(path, 0).SequenceEqual(Enumerable.Range(0, Order)));

        Assert.InRange(Context.Statistics.EntriesTouched, Order, 30L * Order);
    }

    [Fact]
    public void NewDataSizesAndScalarsNeedNoNewPlanOrKernel()
    {
        (Statistics, HashSet<string>) Run(int order, double damping)
        {
            using var profile = Context.Profile();
            Showcase.PageRank(TestGraph.Directed(order, order).ToMatrix(Context), damping, damping * 1e-9);
            return (Context.Statistics, [.. profile.Launches.Select(launch => launch.Source)]);
        }

        var ((first, firstKernels), (second, secondKernels)) = (Run(1000, 0.85), Run(1700, 0.7));

        Assert.Equal((first.Plans, first.Compilations), (second.Plans, second.Compilations));
        Assert.Subset(firstKernels, secondKernels);
    }

    [Fact]
    public void ASteadyLoopPlansCompilesAndAllocatesNothing()
    {
        // One thread, since another allocates its workspace whenever it first wins a task.
        using var context = new Context(new() { Threads = 1 });
        using var a = Social.ToMatrix(context);
        using var x = Vector.Filled(Social.Order, 1.0, context);
        void Iterate(int rounds)
        {
            for (var round = 0; round < rounds; round++)
            {
                var next = a.MxV(x, Semiring.PlusSecond<double>()) + x;
                var norm = next.Max();
                x.Assign(next / norm);
                Expr.WaitAll(x, norm);
            }
        }

        Iterate(30);
        var (before, managed) = (context.Statistics, GC.GetAllocatedBytesForCurrentThread());
        Iterate(100);
        var after = context.Statistics;

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - managed) / 100, 0, 8192);
        Assert.Equal(
            (before.Plans, before.Compilations, before.BytesAllocated), (after.Plans, after.Compilations, after.BytesAllocated));
    }

    [Fact]
    public void ASmallVectorStaysSmallAfterASweepOrAPullHasReadIt()
    {
        const long Size = 1 << 16;
        using var context = new Context(new() { Threads = 1, Device = Device.Host, Direction = Direction.Pull });
        using var ones = Vector.Filled(Size, 1.0, context);
        using var identity = ones.ToDiagonal().Wait();
        var small = Enumerable.Range(0, 50).Select(k => Vector.FromEntries<double>(Size, [k, 99], [k, 1], context: context)).ToList();
        void Read(int k)
        {
            Assert.Equal(Size + k + 1, (ones + small[k]).Sum().Wait());
            Assert.Equal(k + 1, identity.MxV(small[k], Semiring.PlusTimes<double>()).Sum().Wait());
        }

        Read(0);
        var before = context.Statistics.BytesInUse;
        Enumerable.Range(1, 49).ToList().ForEach(Read);
        Assert.InRange(context.Statistics.BytesInUse - before, long.MinValue, Size);
        GC.KeepAlive(small);
    }

    [Fact]
    public void AKeptProductRunsAtMostTwice()
    {
        var a = Grid(2, 2, (0, 0, 1), (0, 1, 2), (1, 1, 3));
        using var profile = Context.Profile();
        using var t = a.MxM(a, Semiring.PlusTimes<int>()).Keep();

        Assert.Equal(18, t.Sum().Wait());
        Assert.True(t.Storage.IsPending);
        Assert.Equal((9, 1), (t.Max().Wait(), t.Min().Wait()));
        Holds(t, (0, 0, 1), (0, 1, 8), (1, 1, 9));

        Assert.Equal(2, profile.Launches.Count(launch => launch.Direction is not null));
    }

    [Fact]
    public void AnElementWiseChainWithSeveralOutputsIsOnePass()
    {
        var (x, y) = (Dense(1.0, 2, 3), Dense(4.0, 5, 6));
        var sum = (x + y).Keep();
        var (scaled, total) = (((sum * x) - 1).Keep(), (sum * y).Sum());

        Expr.WaitAll(scaled, total);

        Assert.Equal(1, Context.Statistics.Launches);
        Assert.Equal(109, total.Wait());
        Holds(scaled, (0, 4), (1, 13), (2, 26));
        Holds(sum, (0, 5), (1, 7), (2, 9));
        Assert.Equal(1, Context.Statistics.Launches);
    }

    [Fact]
    public void AFewWritesToALargeVectorAreMadeInPlace()
    {
        using var x = Dense([.. Enumerable.Range(0, 100_000)]);
        using var profile = Context.Profile();

        x.Assign(Sparse(x.Size, (7, 1), (99_999, 2)), accumulate: BinaryOp.Plus<int>());

        Assert.Equal((8, 8, 100_001), (x[7], x[8], x[99_999]));
        Assert.True(Assert.Single(profile.Launches) is { InPlace: true, EntriesTouched: < 20 });
    }

    [Fact]
    public void DisposingGivesAllStorageBack()
    {
        var a = Social.ToMatrix(Context);
        Showcase.Levels(a, 0);
        Showcase.PageRank(a, 0.85, 1e-3);
        Showcase.Triangles(a);

        a.Dispose();
        Context.Dispose();

        Assert.Equal(0, Context.Statistics.BytesInUse);
    }

    [Fact]
    public void ResultsThatAreDroppedUndisposedDoNotPileUp()
    {
        var context = new Context(new() { MemoryBudget = 32 << 20 });
        using var a = TestGraph.Directed(4000, TestEnvironment.Seed).ToMatrix(context);
        var ring = Semiring.PlusTimes<double>();
        var one = a.MxM(a, ring).Wait().Storage;

        Assert.All(Enumerable.Range(0, 300), _ => Assert.Equal(one.Entries, a.MxM(a, ring).Wait().Count()));

        Assert.True(300 * one.Bytes > 4 * context.Options.MemoryBudget, "The results would have fitted all at once.");
    }
}
