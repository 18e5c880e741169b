using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.RegularExpressions;
using Fusion.Runtime;
using static Fusion.Embedding.Tests.Fixtures;

namespace Fusion.Embedding.Tests;

/// <summary>Kernels that compile together, as a look at the rest of the plan expects them.</summary>
public sealed class BatchTests : IDisposable
{
    private readonly Tenant tenant = new();
    private readonly ActivityListener listener;

    /// <summary>The number of kernels in each compilation.</summary>
    private readonly List<int> batches = [];

    public BatchTests()
    {
        KernelCache.Loaded.Clear();
        ActivitySource.AddActivityListener(listener = new()
        {
            ShouldListenTo = source => source.Name == "Fusion",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => batches.AddRange(activity.GetTagItem("fusion.kernels") is int count ? [count] : []),
        });
    }

    public void Dispose()
    {
        listener.Dispose();
        tenant.Dispose();
    }

    [Theory]
    [InlineData(1, 50)]
    [InlineData(2, 50)]
    [InlineData(2, 40_000)]
    public void APlanCompilesOnceAndEachOfItsKernelsThenLoadsFromDisk(int threads, int order)
    {
        var (cold, sources) = Pipeline(threads, order);
        Assert.InRange(sources.Count, 5, 16);
        Assert.Equal([sources.Count], batches);
        Assert.Equal((sources.Count, sources.Count), (cold, Directory.GetFiles(tenant.Cache).Length));

        KernelCache.Loaded.Clear();
        Assert.Equal(0, Pipeline(threads, order).Compilations);

        // A batch can start at any step, and leaves out what the disk still has.
        foreach (var source in sources[..^1])
        {
            Array.ForEach([source, sources[^1]], text => File.Delete(
                Directory.GetFiles(tenant.Cache).Single(file => Unnamed(File.ReadAllText(file)).Contains(Unnamed(text)))));
            KernelCache.Loaded.Clear();
            batches.Clear();
            Assert.Equal(2, Pipeline(threads, order).Compilations);
            Assert.Equal([2], batches);
        }
    }

    [Fact]
    public void AWrongForecastCostsOnlyACompilation()
    {
        using var context = Cold(threads: 2);
        using var x = Vector.FromDense<long>(Numbers(1000), context);

        // A select is expected to keep half, in a bitmap. This one keeps two entries, in a list.
        var few = x.Select(value => value > 997);
        using var scaled = (few * few.Sum()).Wait();
        Assert.Equal([(998, 998 * 1997), (999, 999 * 1997)], scaled.Entries().Select(entry => (entry.Index, entry.Value)));
        Assert.Equal([2, 1], batches);
    }

    [Fact]
    public void ALongPlanCompilesInSeveralBatches()
    {
        using var context = Cold(threads: 2);
        var total = Vector.FromDense<long>([1], context).Sum();
        for (long literal = 1; literal <= 20; literal++)
        {
            var value = Expression.Parameter(typeof(long));
            var add = Expression.Lambda<Func<long, long>>(Expression.Add(value, Expression.Constant(literal)), value);
            total = (Vector.FromDense<long>([0, -1], context) + total).Apply(add).Max();
        }

        Assert.Equal(1 + (20 * 21 / 2), total.Wait());
        Assert.Equal([16, 5], batches);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void OnlyTheNeededKernelsErrorIsThrown(int threads)
    {
        KernelSource good = Answering("1"), bad = Answering("missing");
        var kernel = KernelCache.Get(good, tenant.Cache, out var compiled, [bad], threads);
        Assert.Equal((1, 1), (AnswerOf(kernel), compiled));

        var error = Assert.Throws<InvalidOperationException>(
            () => KernelCache.Get(bad, tenant.Cache, out _, [Answering("2")], threads));
        Assert.Contains("'missing'", error.Message);
    }

    [Fact]
    public void AKernelIsNotCompiledWithAnAssemblyThatItDoesNotUse()
    {
        var users = new KernelSource(
            Answering($"(int)global::{typeof(Marker).FullName!.Replace('+', '.')}.Three").Text, [GetType().Assembly]);
        var first = KernelCache.Get(Answering("1"), null, out var compiled, [users, Answering("2")]);
        var (second, third) = (KernelCache.Get(Answering("2"), null, out _), KernelCache.Get(users, null, out _));

        Assert.Equal((1, 2, 3, 3), (AnswerOf(first), AnswerOf(second), AnswerOf(third), compiled));
        Assert.Equal([3], batches);
        Assert.Same(first.Assembly, second.Assembly);
        Assert.NotSame(first.Assembly, third.Assembly);
    }

    [Fact]
    public void AUsersGlobalTypesHideNoneThatAKernelUses() => Assert.Equal("latest=7", tenant.Run("global-names"));

    [Fact]
    public void TheWarmUpSamplesCompile() => Assert.All(WarmUp.Samples, sample =>
        Assert.Contains(KernelCache.Get(new(sample, []), null, out _).GetRuntimeMethods(), run => run.Name == "Run"));

    private static KernelSource Answering(string answer) =>
        new($"static class Kernel {{ public const int Answer = {answer}; }}", []);

    /// <summary>A profile shows a kernel with its plan's names, and the cache has it with its own.</summary>
    private static string Unnamed(string source) =>
        Regex.Replace(source, @"//.*\n|\b(n\d+[a-z]?|x\d+|out\d+|product|fed)(?![a-z])", "");

    private static int AnswerOf(Type kernel) => (int)kernel.GetField("Answer")!.GetValue(null)!;

    /// <summary>With the default device, on a machine that might have had a GPU.</summary>
    private Context Cold(int threads) => new(new() { FindGpu = () => null, Threads = threads, CacheFolder = tenant.Cache });

    /// <summary>Folds, a pull, a push, a masked product and sweeps, each needing the one before, in one wait.</summary>
    private (long Compilations, List<string> Sources) Pipeline(int threads, int order)
    {
        using var context = Cold(threads);
        using var profile = context.Profile();
        var a = Band(context, order, degree: 4);
        var (sums, plusTimes) = (a.ReduceRows(Monoid.Plus<long>()), Semiring.PlusTimes<long>());
        var pulled = a.MxV(sums - sums.Min(), plusTimes);
        var pushed = (Vector.FromEntries<long>(order, [3], [2], context: context) * pulled.Max()).VxM(a, plusTimes);
        var paths = a.MxM(a, plusTimes).Mask(a.Structure).Sum();
        var answer = (pushed.Sum() + paths).Wait();

        long Next(long row, long steps) => (row + steps) % order;
        var rows = Numbers(order);
        var largest = rows.Max(row => (row + 1) * Numbers(4).Sum(k => 4 * Next(row, k + 1)));
        var triangles = rows.Sum(row => Numbers(3).Sum(k => (3 - k) * (row + 1) * (Next(row, k + 1) + 1)));
        Assert.Equal((2 * largest * 4 * 4) + triangles, answer);
        return (context.Statistics.Compilations, [.. profile.Launches.Select(launch => launch.Source)]);
    }

    private enum Marker
    {
        Three = 3,
    }
}
