using System.Text.RegularExpressions;
using Fusion.Drivers;
using Fusion.Runtime.Devices;
using ILGPU.Backends.OpenCL;

namespace Fusion.Devices.Tests;

/// <summary>The OpenCL that the product ships orders shared memory, and the tests' preludes do not do it in its place.</summary>
public sealed partial class BarrierTests
{
    [Fact]
    public void HandWrittenAndGeneratedKernelsReachTheDriverFenced()
    {
        var pocl = Route.PoclAsGpu.Processor();
        List<(bool HandWritten, string Flags)> barriers = [];
        using var watched = new Processor(pocl.Accelerator, traits: pocl.Traits)
        {
            Verdict = "",
            Adapter = (method, kernel) =>
            {
                var handWritten = method.DeclaringType == typeof(OrderKernels);
                var calls = Barriers().Matches(((CLCompiledKernel)kernel).Source);
                barriers.AddRange(calls.Select(call => (handWritten, call.Groups[1].Value.Trim())));
                return pocl.Adapter!(method, kernel);
            },
        };
        using (var work = new DeviceWork(watched, new TrafficCounts()))
        {
            Assert.Equal(6, work.ReadInt(work.Scan(work.Upload<int>([1, 2, 3, 0]), 3), 3));
        }

        using var context = new Context(TestDevices.On(watched, null));
        using var x = Vector.FromDense<int>([1, 2, 3], context);
        Assert.Equal(6, x.Sum().Wait());

        const string Both = "CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE";
        Assert.Equal([(true, Both), (false, Both)], barriers.Distinct());
    }

    [Fact]
    public void AFenceKeepsItsScope() => Assert.Equal(
        "work_group_barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE, memory_scope_device); my_barrier_7(x);",
        LocalFence.AddTo("work_group_barrier(CLK_GLOBAL_MEM_FENCE, memory_scope_device); my_barrier_7(x);"));

    [Fact]
    public void ABarrierOfAnUnknownFormIsRefused() =>
        Assert.Throws<DeviceLimitException>(() => LocalFence.AddTo("work_group_barrier(flags);"));

    [Fact]
    public void TheUnfencedKernelsOfIlgpuAlgorithmsAreKeptOffOpenCl()
    {
        var pocl = Route.Pocl.Processor();
        Assert.False(DeviceTraits.Of(pocl.Accelerator).Algorithms);
        Assert.Throws<ArgumentException>(() => new Processor(pocl.Accelerator, traits: pocl.Traits with { Algorithms = true }));
    }

    /// <summary>PoCL runs a group on one thread, so no run there could show a changed flag; the text has to.</summary>
    [Theory]
    [InlineData(Processors.PoclPrelude)]
    [InlineData(Processors.OclgrindPrelude)]
    public void APreludePassesABarriersFlagsThrough(string prelude)
    {
        var definitions = OpenClAdapter.Prelude(prelude).Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => line != "" && !line.StartsWith("//", StringComparison.Ordinal))
            .Where(line => !line.StartsWith("#undef ", StringComparison.Ordinal)).ToList();

        Assert.All(definitions, line => Assert.Matches(@"^#define (__generic|atomic_\w+|work_group_barrier|BY_DEFAULT)\b", line));
        Assert.Equal(["#define work_group_barrier(f) barrier(f)"], definitions.Where(line => Ordering().IsMatch(line)));
    }

    [Fact]
    public void PoclsPreludeKeepsTheMeaningOfAtomics() => AtomicProbe.Check(Route.Pocl);

    [GeneratedRegex(@"barrier\s*\(([^)]*)\)")]
    private static partial Regex Barriers();

    [GeneratedRegex("barrier|fence", RegexOptions.IgnoreCase)]
    private static partial Regex Ordering();
}
