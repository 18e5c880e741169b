using Fusion.Programs;
using Fusion.Runtime;
using static Fusion.Embedding.Tests.Fixtures;

namespace Fusion.Embedding.Tests;

public sealed class ThreadTests
{
    [Fact]
    public void EightReadersOfOnePendingMatrixShareOneEvaluation()
    {
        using var context = Host();
        using var band = Band(context, 2000, 20);
        for (var round = 0; round < 20; round++)
        {
            using var pending = band.Apply(Probe.Next).Keep();
            using var probe = new Probe(_ => { });
            var launches = context.Statistics.Launches;
            var sums = new long[8];
            Together(8, reader => sums[reader] = pending.ToArrays().Values.Sum());

            Assert.All(sums, sum => Assert.Equal(20 * ((2000 * 2001 / 2) + 2000), sum));
            Assert.Equal(2000 * 20, probe.Calls);
            Assert.Equal(launches + 1, context.Statistics.Launches);
        }
    }

    [Fact]
    public void ReadersShareBufferedWritesExpressionsAndViews()
    {
        const int Order = 300;
        using var context = Host();
        for (var round = 0; round < 100; round++)
        {
            using var band = Band(context, Order, 3);
            using var ones = Vector.Filled(Order, 1L, context);
            band[0, 0] = 1000;
            var shared = band.T.MxV(ones, Semiring.PlusTimes<long>());
            Together(8, reader => Assert.Equal(1000 + (3 * Order * (Order + 1) / 2), (reader % 4) switch
            {
                0 => shared.Sum().Wait(),
                1 => band.Entries().Sum(entry => entry.Value),
                2 => shared.Wait().ToDense().Sum(),
                _ => band.T.Wait().ToArrays().Values.Sum() + band[0, 0] - 1000,
            }));
        }
    }

    [Fact]
    public void IndependentWaitsOnOneContextRunAtOnce()
    {
        using var context = Host();
        using var meeting = new Barrier(4);
        using var probe = new Probe(_ => Assert.True(meeting.SignalAndWait(Patience), "The kernels ran one after another."));
        Together(4, number =>
        {
            using var x = Vector.FromDense<long>([number], context);
            Assert.Equal(number + 1, x.Apply(Probe.Next).Sum().Wait());
        });
    }

    [Fact]
    public void CallersShareOneTeamOfWorkers()
    {
        var threads = new System.Collections.Concurrent.ConcurrentDictionary<int, string?>();
        using var probe = new Probe(_ => threads.TryAdd(Environment.CurrentManagedThreadId, Thread.CurrentThread.Name));
        Together(8, _ =>
        {
            using var context = Host(threads: 2);
            using var x = Vector.FromDense<long>(Numbers(100_000), context);
            Assert.Equal(100_000L * 100_001 / 2, x.Apply(Probe.Next).Sum().Wait());
        });

        Assert.InRange(threads.Count, 8, 9);
    }

    [Fact]
    public void WorkersStandDownWhileOtherCallersFillTheCores()
    {
        var others = Math.Max(Environment.ProcessorCount, 2) - 1;
        var resources = new Resources(new(1), Threads: 2);
        using var arrived = new CountdownEvent(others);
        using var done = new ManualResetEventSlim();
        var helped = 0;
        Together(others + 1, number =>
        {
            if (number < others)
            {
                (resources with { Threads = 1 }).For(
                    2, task => Assert.True(task == 0 ? arrived.Signal() | true : done.Wait(Patience)));
                return;
            }

            Assert.True(arrived.Wait(Patience));
            var caller = Environment.CurrentManagedThreadId;
            resources.For(50, _ =>
            {
                Thread.Sleep(1);
                Interlocked.Add(ref helped, Environment.CurrentManagedThreadId == caller ? 0 : 1);
            });
            done.Set();
        });

        Assert.Equal(0, helped);
    }

    [Fact]
    public void IdleWorkersAreParked()
    {
        var workers = new System.Collections.Concurrent.ConcurrentBag<Thread>();
        using var both = new Barrier(2);
        new Resources(new(1), Threads: 2).For(2, _ =>
        {
            workers.Add(Thread.CurrentThread);
            Assert.True(both.SignalAndWait(Patience));
        });
        var worker = Assert.Single(workers, thread => thread != Thread.CurrentThread);
        bool IsParked() => worker.ThreadState.HasFlag(System.Threading.ThreadState.WaitSleepJoin);

        Assert.True(SpinWait.SpinUntil(IsParked, Patience));
        for (var look = 0; look < 50; look++)
        {
            Thread.Sleep(1);
            Assert.True(IsParked());
        }
    }

    [Fact]
    public void RacingWritersGetWholeValuesOrErrors()
    {
        using var checks = new BoundsChecker();
        using var context = Host();
        for (var round = 0; round < 10; round++)
        {
            var x = Vector.FromDense<long>(Enumerable.Repeat(1L, 3000).ToArray(), context);
            Together(4, thread =>
            {
                var random = new Random(TestEnvironment.Seed + (4 * round) + thread);
                for (var step = 0; step < 300; step++)
                {
                    var failure = Record.Exception(() => Race(x, random, last: step > 280));
                    Assert.True(failure is null or InvalidOperationException or ArgumentException, failure?.ToString());
                }
            });
        }

        BoundsChecker.RequireClean();
        Assert.Equal(6, Vector.FromDense<long>([1, 2, 3], context).Sum().Wait());
    }

    [Fact]
    public void DisposingAContainerUnderItsOwnWaitSparesOtherReaders()
    {
        using var context = Host();
        using var other = Vector.FromDense<long>([1], context);
        var x = Vector.FromDense<long>(Numbers(100), context);
        using var reader = x.Entries().GetEnumerator();
        reader.MoveNext();
        x.Assign(x.Apply(other.Apply(Probe.Next).Sum(), BinaryOp.Plus<long>()));
        using (Probe.At(1, x.Dispose))
        {
            Expr.WaitAll(x);
        }

        for (var index = 1L; reader.MoveNext(); index++)
        {
            Assert.Equal((index, index), reader.Current);
        }
    }

    [Fact]
    public void AnOperatorMayUseFusionItself()
    {
        using var context = Host();
        using var x = Vector.FromDense<long>(Numbers(100_000), context);
        using var table = (x + x).Keep();
        using var probe = new Probe(call => Assert.True(call % 10_000 != 0 || (table * x).Max().Wait() == 2L * 99_999 * 99_999));

        Assert.Equal(100_000L * 100_001 / 2, x.Apply(Probe.Next).Sum().Wait());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnOperatorThatReadsItsOwnResultFailsRatherThanHangs(bool onWorker) => Together(1, _ =>
    {
        using var context = Host();
        using var x = Vector.FromDense<long>(Numbers(100_000), context);
        using var y = x.Apply(Probe.Next).Keep();
        using var tried = new ManualResetEventSlim();
        var caller = Thread.CurrentThread;
        using (new Probe(_ => Act()))
        {
            Assert.Contains("An operator read", Assert.Throws<InvalidOperationException>(() => y.Count()).Message);
        }

        Assert.Equal(8, y[7]);

        void Act()
        {
            if (onWorker == (Thread.CurrentThread != caller))
            {
                tried.Set();
                y.Count();
            }

            Assert.True(tried.Wait(Patience));
        }
    });

    /// <summary>Each write keeps all values equal, so a reader that sees two different ones has seen a torn version.</summary>
    private static void Race(Vector<long> x, Random random, bool last)
    {
        switch (random.Next(last ? 8 : 7))
        {
            case 0 or 1:
                x.Assign(x + 1);
                Expr.WaitAll(x);
                break;
            case 2:
                x.Assign(Vector.FromDense<long>(Enumerable.Repeat(5L, (int)x.Size).ToArray(), x.Context));
                break;
            case 3:
                x.Resize(random.Next(2) == 0 ? 10 : 3000);
                break;
            case 4:
                x.TryGet(x.Size - 1, out _);
                break;
            case 5:
                Assert.InRange(x.Extract(Indices.Of(0, x.Size - 1)).Wait().ToArrays().Values.Distinct().Count(), 0, 1);
                break;
            case 6:
                Assert.InRange(x.Entries().Select(entry => entry.Value).Distinct().Count(), 0, 1);
                break;
            default:
                x.Dispose();
                break;
        }
    }
}
