using System.Runtime.CompilerServices;
using Fusion.Planning;
using Fusion.Runtime;
using static Fusion.Embedding.Tests.Fixtures;

namespace Fusion.Embedding.Tests;

public sealed class MemoryTests
{
    [Fact]
    public void TheBudgetIsCheckedBeforeAllocatingAndNamesTheOperation()
    {
        using var context = Host(budget: 1 << 20);
        var numbered = Vector.Filled(1L << 30, 1L, context).Apply((a, i) => i);

        var refusal = Assert.Throws<InsufficientMemoryException>(() => numbered.Wait());
        Assert.Matches("^Out of memory in Apply: 8,589,934,592 more bytes are needed, .* budget of 1,048,576", refusal.Message);
        Assert.InRange(context.Statistics.BytesAllocated, 0, 1 << 20);
        refusal = Assert.Throws<InsufficientMemoryException>(() => Vector.FromDense<long>(new long[1 << 18], context));
        Assert.StartsWith("Out of memory in building from 262144 values: 2,097,152 more bytes", refusal.Message);
    }

    [Theory]
    [InlineData(long.MaxValue, 1L << 30)]
    [InlineData(64L << 20, 64L << 20)]
    public void AThousandProductsDroppedUndisposedDoNotPileUp(long budget, long ceiling)
    {
        using var context = Host(budget: budget);
        using var column = Matrix.FromDense<long>(512, 1, Numbers(512), context);
        using var row = Matrix.FromDense<long>(1, 512, Numbers(512), context);
        long peak = 0;
        for (var round = 0; round < 1000; round++)
        {
            Assert.Equal(511 * 511, column.MxM(row, Semiring.PlusTimes<long>()).Wait()[511, 511]);
            peak = Math.Max(peak, context.Statistics.BytesInUse);
        }

        Assert.InRange(context.Statistics.BytesAllocated, 2_000_000_000, long.MaxValue);
        Assert.InRange(peak, 2 << 20, ceiling);
    }

    [Fact]
    public void ADroppedMatrixTakesItsViewsWithIt()
    {
        using var context = Host();
        var held = Use(context);
        Collect();

        Assert.InRange(context.Statistics.BytesInUse, 0, held / 20);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static long Use(Context context)
        {
            var (band, x) = (Band(context, 20_000, 20), Vector.FromDense<long>(Numbers(20_000), context));
            for (var round = 0; round < 4; round++)
            {
                band.MxV(x, Semiring.PlusTimes<long>()).Sum().Wait();
            }

            return context.Statistics.BytesInUse;
        }
    }

    [Fact]
    public void ASpanOutlivesAViewThatWasDroppedUndisposed()
    {
        using var context = Host();
        var values = Borrow(context);
        Collect();

        Assert.InRange(context.Statistics.BytesInUse, 8000, long.MaxValue);
        Assert.Equal(Numbers(1000), values.ToArray());

        [MethodImpl(MethodImplOptions.NoInlining)]
        static ReadOnlySpan<long> Borrow(Context context) => Vector.FromDense<long>(Numbers(1000), context).ViewDense().Values;
    }

    [Fact]
    public void IdleScratchMemoryYieldsToTheBudget()
    {
        using var context = new Context(
            new() { Device = Device.Host, Threads = 1, MemoryBudget = 12 << 20, Direction = Direction.Push });
        using var wide = Matrix.FromEntries<long>(2, 1 << 20, [0L, 1L], [5L, 5L], [2, 3], context: context);
        using var x = Vector.FromEntries<long>(2, [0L, 1L], [10, 20], context: context);

        Assert.Equal(80, x.VxM(wide, Semiring.PlusTimes<long>()).Sum().Wait());
        Assert.Single(context.Engine.Idle);

        // Pages of 4 KB fill all the budget but the one that the operands take.
        var (pages, page) = (new List<Vector<long>>(), Numbers(512));
        Assert.Throws<InsufficientMemoryException>(() =>
        {
            while (pages.Count <= 3 << 10)
            {
                pages.Add(Vector.FromDense<long>(page, context));
            }
        });
        Assert.Equal((3 << 10) - 1, pages.Count);
        Assert.Empty(context.Engine.Idle);
    }

    [Fact]
    public void ABurstOfCallersLeavesFewIdleEvaluations()
    {
        var callers = Environment.ProcessorCount + 30;
        using var context = Host();
        using var meeting = new Barrier(callers);
        using var probe = new Probe(_ => Assert.True(meeting.SignalAndWait(Patience)));
        Together(callers, number => Vector.FromDense<long>([number], context).Apply(Probe.Next).Sum().Wait());

        Assert.InRange(context.Engine.Idle.Count, 1, Math.Max(8, Environment.ProcessorCount));
    }

    [Fact]
    public void DisposingEverythingInAnyOrderFreesEverything()
    {
        var context = Host();
        var band = Band(context, 1000, 5);
        var square = band.MxM(band.T, Semiring.PlusTimes<long>()).Wait();
        band.Dispose();
        context.Dispose();

        Assert.Equal(9000, square.Count());
        square.Dispose();
        Assert.Equal(0, square.Context.Statistics.BytesInUse);
    }

    [Fact]
    public void AUsersFinalizerMayReadAndDisposeAContainer()
    {
        using var context = Host();
        var sums = new List<long>();
        Drop(context, sums);
        Collect();

        Assert.Equal(Enumerable.Repeat(4950L, 20), sums);
        Assert.Equal(0, context.Statistics.BytesInUse);
        Assert.All(Numbers(40).Select(_ => Vector.FromDense<long>(Numbers(100), context)).ToList(), x => Assert.Equal(99, x[99]));

        [MethodImpl(MethodImplOptions.NoInlining)]
        static void Drop(Context context, List<long> sums)
        {
            for (var count = 0; count < 20; count++)
            {
                _ = new Holder(Vector.FromDense<long>(Numbers(100), context), sums);
            }
        }
    }

    [Fact]
    public void UseAfterDisposeThrows()
    {
        var context = Host();
        using var live = Vector.FromDense<long>([1, 2], context);
        var (v, a) = (live.Keep(), Matrix.Filled(2, 2, 1L, context));
        v.Dispose();
        v.Dispose();
        a.Dispose();
        Action[] uses =
        [
            () => v.Count(), () => _ = v[0], () => v[0] = 1, () => v.Remove(0), () => v.Sum(), () => v.Wait(), () => v.Keep(),
            () => v.ToDense(),
            () => v.ToArrays(), () => _ = v.Entries().First(), () => _ = v.Storage, v.Clear, () => v.Resize(3),
            () => v.Assign(1L),
            () => v.Reformat(StorageFormat.Sparse), () => live.Assign(v), () => _ = v.Structure, () => v.Explain(),
            () => Expr.WaitAll(v),
            () => _ = a.T, () => live.VxM(a, Semiring.PlusTimes<long>()), () => _ = a.RowEntries(0).First(),
            () => a.AssignRow(0, Indices.All, live),
        ];
        Assert.All(
            uses, use => Assert.Matches("^Fusion.(Vector|Matrix)`", Assert.Throws<ObjectDisposedException>(use).ObjectName));
        Assert.EndsWith("disposed", v.ToString());

        context.Dispose();
        uses = [() => live.Sum().Wait(), () => _ = new Vector<int>(1, context), () => Vector.Filled(1, 1, context),
            () => context.Use()];
        Assert.All(uses, use => Assert.Throws<ObjectDisposedException>(use));
    }

    [Fact]
    public void ABoundedCacheKeepsWhatIsUsedAndDropsTheRest()
    {
        var cache = new BoundedCache<int, string>(100);
        cache.GetOrAdd(-1, "hot");
        for (var key = 0; key < 10_000; key++)
        {
            cache.GetOrAdd(key, "cold");
            Assert.Equal("hot", cache.Find(-1, same => same));
            Assert.InRange(cache.Count, 1, 100);
        }
    }

    [Fact]
    public void PlansOfEverNewShapesAreDropped()
    {
        using var context = Host();
        using var x = Vector.FromDense<long>([1, 2], context);
        for (var shape = 2048; shape < 3300; shape++)
        {
            // Each bit picks a rearrangement, so the shapes differ and nothing is compiled.
            VectorExpr<long> y = x;
            for (var rest = shape; rest > 1; rest >>= 1)
            {
                y = rest % 2 == 0 ? y.Extract(Indices.Of(0, 1)) : y.TopK(2);
            }

            Assert.Equal([1, 2], y.Wait().ToDense());
        }

        Assert.Equal(3300 - 2048, context.Statistics.Plans);
        Assert.InRange(context.Engine.Plans.Count, 1, 1024);
    }

    [Fact]
    public void AKernelThatNoCacheHoldsIsUnloaded()
    {
        var kernel = Load();
        for (var round = 0; kernel.IsAlive && round < 20; round++)
        {
            Collect();
        }

        Assert.False(kernel.IsAlive);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static WeakReference Load()
        {
            using var context = Host();
            var known = AppDomain.CurrentDomain.GetAssemblies();
            Assert.Equal(31_337, Vector.FromDense<long>([1], context).Apply(a => a * 31_337).Sum().Wait());
            KernelCache.Loaded.Clear();
            return new(AppDomain.CurrentDomain.GetAssemblies().Except(known).Single(assembly => assembly.IsCollectible));
        }
    }

    private sealed class Holder(Vector<long> vector, List<long> sums)
    {
        ~Holder()
        {
            sums.Add(vector.ToDense().Sum());
            vector.Dispose();
        }
    }
}
