using static Fusion.Workbench.Tests.SamplePrograms;

namespace Fusion.Workbench.Tests;

public sealed class WorkloadTests : IDisposable
{
    private readonly Context context = NewContext();

    public void Dispose() => context.Dispose();

    [Fact]
    public void AReplayRunsTheKernelsOfTheRealRun()
    {
        using var profile = context.Profile();
        using var workload = Mixed(context);

        var replay = workload.Replay(new() { Device = Device.Host });

        Assert.Equal(3, workload.Waits);
        Assert.Null(replay.Problem);
        Assert.Equal(
            profile.Launches.Select(launch => (launch.Name, launch.EntriesStored, launch.InPlace)),
            replay.Profile.Launches.Select(launch => (launch.Name, launch.EntriesStored, launch.InPlace)));
    }

    [Fact]
    public void EachWaitKeepsTheVersionThatItReadThoughTheProgramUpdatesInPlace()
    {
        using var x = Vector.FromDense<long>([.. Enumerable.Range(0, 100).Select(k => (long)k)], context);
        using var profile = context.Profile();
        using var workload = Workload.Capture("countdown", () =>
        {
            for (var round = 0; round < 3; round++)
            {
                x.Select(value => value < 50).Wait();
                x.Assign(Vector.FromEntries<long>(100, [round], [50], context: context), accumulate: BinaryOp.Plus<long>());
                Expr.WaitAll(x);
            }
        }, context);
        profile.Dispose();
        x[40] = 99;

        var replay = workload.Replay();

        Assert.Equal([50, 51, 52, 3], x.ToDense(0)[..4]);
        Assert.Equal([50, 100, 49, 100, 48, 100], replay.Profile.Launches.Select(launch => launch.EntriesStored));
        Assert.All([profile, replay.Profile], run => Assert.Equal(3, run.Launches.Count(launch => launch.InPlace)));
    }

    [Fact]
    public void CapturingEndsWithTheProgramOrAtItsLimit()
    {
        using var x = Vector.FromDense<long>([1, 2], context);
        void Twice() => Assert.Equal((3, 2), (x.Sum().Wait(), x.Max().Wait()));
        using Workload whole = Workload.Capture("whole", Twice, context), first =
            Workload.Capture("first", Twice, context, mostWaits: 1);
        Assert.Equal((2, 1), (whole.Waits, first.Waits));
    }

    [Fact]
    public void AWaitThatThrowsIsLeftOutAndAProgramWithNoneIsRefused()
    {
        using var x = Vector.FromDense<long>([0, 2], context);
        using var workload = Workload.Capture("recovers", () =>
        {
            Assert.Throws<DivideByZeroException>(() => x.Apply(a => 10 / a).Wait());
            x.Sum().Wait();
        }, context);

        Assert.Equal((1, null), (workload.Waits, workload.Replay().Problem));
        using var other = NewContext();
        var error = Assert.Throws<InvalidOperationException>(() => Workload.Capture("elsewhere", () => x.Max().Wait(), other));
        Assert.StartsWith("'elsewhere' finished no wait", error.Message);
    }

    [Fact]
    public void StandInsHaveTheRowLengthsAndRangeOfTheRealOperands()
    {
        long[] rows = [.. Enumerable.Range(0, 300).Select(k => (long)Math.Sqrt(k))], columns =
            [.. Enumerable.Range(0, 300).Select(k => (long)k)];
        using var a =
            Matrix.FromEntries<long>(40, 300, rows, columns, Array.ConvertAll(columns, k => 10 + (k % 11)), context: context);
        using var real = Workload.Capture("rows", () =>
        {
            a.RowCounts().Select(length => length > 20).Wait();
            a.Select(value => value >= 10 && value <= 20).Wait();
            a.Select(value => value < 13).Wait();
        }, context);
        long[] Stored(Workload workload) => [.. workload.Replay().Profile.Launches.Select(launch => launch.EntriesStored)];

        long[] first = Stored(real.WithStandIns(1)), again = Stored(real.WithStandIns(1));

        // Rows 10 to 16 have 21 to 33 entries.
        Assert.Equal([18, 7, 300], first[..3]);
        Assert.Equal(first, again);
        Assert.NotEqual(1, Enumerable.Range(1, 5).Select(seed => Stored(real.WithStandIns(seed))[^1]).Distinct().Count());
    }

    [Fact]
    public void ADisposedWorkloadSaysSo()
    {
        var workload = Mixed(context);
        workload.Dispose();
        Assert.Throws<ObjectDisposedException>(() => workload.Replay());
    }
}
