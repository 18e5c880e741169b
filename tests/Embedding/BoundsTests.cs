using System.Runtime.CompilerServices;
using Fusion.Planning;
using Fusion.Programs;
using Fusion.Runtime;
using static Fusion.Embedding.Tests.Fixtures;

namespace Fusion.Embedding.Tests;

/// <summary>Random programs under checked kernels and forced collections. FUSION_BOUNDS_ROUNDS multiplies their number.</summary>
public sealed class BoundsTests
{
    [Theory]
    [InlineData(Cases.Programs, Scale.Small, 6)]
    [InlineData(Cases.Operations, Scale.Small, 20)]
    [InlineData(Cases.Programs, Scale.Large, 2)]
    [InlineData(Cases.Programs, Scale.Vast, 3)]
    public void RandomProgramsStayInsideLiveMemory(Cases cases, Scale scale, int forms)
    {
        using var checks = new BoundsChecker();
        using var context = Host();
        Guard.CollectEvery = scale == Scale.Large ? 500_009 : 1009;
        forms *= TestEnvironment.Number("FUSION_BOUNDS_ROUNDS", 1);
        var suite = new Suite(TestEnvironment.Seed)
        {
            Cases = cases,
            Scale = scale,
            Forms = forms,
            MostOperations = 12,
            DataSets = scale == Scale.Large ? 1 : 5,
        };

        Assert.InRange(suite.Check(context), 1, int.MaxValue);
        BoundsChecker.RequireClean();
    }

    /// <summary>The traversals that only a large matrix, used several times, gets.</summary>
    [Theory]
    [InlineData(Direction.Push)]
    [InlineData(Direction.Pull)]
    public void TunedTraversalsStayInsideLiveMemory(Direction direction)
    {
        const int Order = 20_003;
        using var checks = new BoundsChecker();
        using var context = new Context(new() { Device = Device.Host, Threads = 2, Direction = direction });
        using var scope = context.Use();
        using var profile = context.Profile();
        Guard.CollectEvery = 1_000_003;
        using var a = Band(context, Order, 5);
        a.AssignRow(7, Indices.All, Vector.Filled(Order, 1L));
        a.AssignColumn(Indices.All, 9, Vector.Filled(Order, 1L));
        var (entries, numbers) = (a.Entries().ToList(), Numbers(Order));
        using var x = Vector.FromDense<long>(numbers);
        using var odd = x.Select(value => value % 2 == 1).Wait();
        using var tall = Matrix.FromDense<long>(Order, 11, [.. numbers.SelectMany(number => Enumerable.Repeat(number, 11))]);
        for (var round = 0; round < 6; round++)
        {
            Assert.Equal(entries.Sum(e => e.Row * e.Value), x.VxM(a, Semiring.PlusTimes<long>()).Sum().Wait());
            Assert.Equal(Order, odd.VxM(a, Semiring.AnyPair<bool>()).Count());
        }

        Assert.Equal(11 * entries.Sum(e => e.Value * e.Column), a.MxM(tall, Semiring.PlusTimes<long>()).Sum().Wait());
        using var clique = Band(context, 150, 149);
        var lower = clique.Tril(-1);
        Assert.Equal(150 * 149 * 148 / 6, lower.MxM(lower.T, Semiring.PlusPair<long>()).Mask(lower.Structure).Sum().Wait());
        Assert.Contains(
            profile.Launches, launch => launch.Variant.Contains(direction == Direction.Push ? "buckets" : "SlimSell"));
        BoundsChecker.RequireClean();
    }

    [Fact]
    public void RunsAcrossShortRowsStayInsideLiveMemory()
    {
        const int Order = 5003;
        using var checks = new BoundsChecker();
        using var context = new Context(new() { Device = Device.Host, Threads = 2, Direction = Direction.Pull });
        using var profile = context.Profile();
        Guard.CollectEvery = 100_003;
        using var a = Band(context, Order, 2);
        a.AssignRow(Order - 1, Indices.All, Vector.Filled(Order, 1L, context));
        using var stored = a.Wait();
        using var upper = stored.Triu(1).Wait();

        Assert.Equal((2 * Order) - 3, upper.Count());
        Assert.Equal(Order - 2, upper.MxM(upper.T, Semiring.PlusPair<long>(), upper.Structure).Sum().Wait());
        Assert.Equal(2, profile.Launches.Count(launch => launch.Source.Contains("EntryRows.List")));
        BoundsChecker.RequireClean();
    }

    [Theory]
    [InlineData("((long*)launch.Outputs[0].Values)[1000] = 0;", "write 8 bytes at offset 8000 of a block of 8000")]
    [InlineData("var before = ((long*)launch.Operands[0].Values)[-1];", "read 8 bytes")]
    [InlineData("var lanes = Vector128.Load((long*)launch.Operands[0].Values + 1007);", "read 16 bytes at offset 8056")]
    [InlineData("Vector128<long>.Zero.Store((long*)launch.Outputs[0].Values + 999);", "write 16 bytes at offset 7992")]
    [InlineData("Bitwise.Put((ulong*)launch.Outputs[0].Values, 64000, 1);", "write 8 bytes at offset 8000")]
    public void TheCheckCatchesAStrayAccess(string stray, string expected)
    {
        using var checks = new BoundsChecker(source => source.Replace("long start = ", stray + " long start = "));
        using var context = Host();
        using var x = Vector.FromDense<long>(Numbers(1000), context);

        Assert.Contains(expected, Assert.Throws<BoundsFault>(() => (x * x).Wait()).Message);
    }

    [Fact]
    public unsafe void TheCheckCatchesMemoryThatWasReleasedOrCollected()
    {
        using var checks = new BoundsChecker();
        var pool = new BufferPool(long.MaxValue);
        var (kept, dropped) = (pool.Rent(1, 8), Drop(pool));
        Guard.Write(kept.Pointer, 8);
        kept.Release();
        Collect();

        Assert.Contains("0 owners", Assert.Throws<BoundsFault>(() => Guard.Read(kept.Pointer, 8)).Message);
        Assert.Contains("outside every live block", Assert.Throws<BoundsFault>(() => Guard.Read((void*)dropped, 8)).Message);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static nint Drop(BufferPool pool) => (nint)pool.Rent(1, 8).Pointer;
    }
}
