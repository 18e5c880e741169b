using System.Reflection;
using System.Runtime.Loader;
using Fusion.Drivers;
using Fusion.Planning;
using Fusion.Runtime.Devices;
using ILGPU.Backends.OpenCL;

namespace Fusion.Devices.Tests;

/// <summary>Which steps run on the device, what the others say about it, and how <c>auto</c> chooses.</summary>
public sealed class PlacementTests
{
    [Fact]
    public void AHypersparseStepRunsOnTheHostAndSaysWhy()
    {
        using var strict = Route.Pocl.Context();
        using var lenient = new Context(strict.Options with { RequireDevice = false });
        using var vast = new Matrix<int>(1L << 60, 1L << 60, lenient) { [5, 1L << 59] = 3 };
        vast.Count();
        using var profile = lenient.Profile();
        const string Reason = "a dimension of 1152921504606846976 is hypersparse";

        Assert.Contains($"on the host because {Reason}", (vast * 2).Explain().Summary, StringComparison.Ordinal);
        Assert.Equal(6, (vast * 2).Sum().Wait());
        Assert.Equal(("host", Reason), (profile.Launches[^1].Device, profile.Launches[^1].HostReason));
        var error = Assert.Throws<NotSupportedException>(() => (vast.In(strict) * 2).Wait());
        Assert.Contains(Reason, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ExplainShowsTheDevicesKernelAndLaunchesNothing()
    {
        using var context = Route.Pocl.Context();
        using var x = Vector.FromDense<double>([1, 2], context);

        var explanation = (x * x).Explain();

        Assert.Contains("; on opencl", explanation.Summary, StringComparison.Ordinal);
        Assert.Contains("ArrayView<double>", Assert.Single(explanation.Sources), StringComparison.Ordinal);
        Assert.Contains("Math.Cbrt has no exact form", x.Apply(a => Math.Cbrt(a)).Explain().Summary, StringComparison.Ordinal);
        Assert.Contains("has a bool field", x.Apply(a => new Flagged(a, true)).Explain().Summary, StringComparison.Ordinal);
        Assert.Equal(default, context.Statistics.Device);
    }

    [Theory]
    [InlineData(Direction.Auto)]
    [InlineData(Direction.Pull)]
    public void ExplainShowsTheKernelsThatThenRun(Direction direction)
    {
        using var strict = Route.Pocl.Context();
        using var context = new Context(strict.Options with { Direction = direction });
        using var a = Matrix.FromEntries<long>(3, 3, [0, 0, 1, 2], [1, 2, 2, 0], [1, 2, 3, 4], context: context);
        using var x = Vector.FromDense<long>([1, 10, 100], context);
        using var profile = context.Profile();
        var ring = Semiring.PlusTimes<long>();

        foreach (var total in new[] { x.VxM(a, ring).Sum(), x.VxM(a, ring).Max(), a.MxM(a, ring).Sum(), (a * a.T).Sum() })
        {
            var explained = Assert.Single(total.Explain().Sources);
            total.Wait();
            Assert.Equal(explained, profile.Launches[^1].Source);
        }
    }

    [Fact]
    public void WhatADeviceLacksOrCannotHoldGoesToTheHost()
    {
        using var small = Routes.NewPocl(traits => traits with { Float64 = false, MemoryBytes = 1 << 16 });
        using var context = new Context(TestDevices.On(small, null) with { RequireDevice = false });
        using var profile = context.Profile();

        Assert.Equal([3.0], (Vector.FromDense<double>([1.5], context) * 2).Wait().ToDense(0));
        Assert.Equal(199_998, (Vector.FromDense<int>([.. Enumerable.Range(0, 100_000)], context) * 2).Wait()[99_999]);
        Assert.Equal([2, 4], (Vector.FromDense<int>([1, 2], context) * 2).Wait().ToDense(0));

        Assert.Equal(["host", "host", "opencl"], profile.Launches.Select(launch => launch.Device));
        Assert.Equal("the device has no 64-bit floats", profile.Launches[0].HostReason);
        Assert.StartsWith("the device is out of memory", profile.Launches[1].HostReason, StringComparison.Ordinal);
    }

    [Fact]
    public void AUsersMethodThatIlgpuRejectsLeavesTheContextUsable()
    {
        using var context = new Context(TestDevices.On(Route.Pocl.Processor(), null) with { RequireDevice = false });
        using var x = Vector.FromDense<int>([1, 22], context);
        using var profile = context.Profile();
        TestDevices.AlsoPtx = false;
        try
        {
            using var doubled = (x * 2).Wait();
            using var digits = doubled.Apply(a => Digits(a)).Wait();
            Assert.Equal([-1, -2], (-digits).Wait().ToDense(0));
        }
        finally
        {
            TestDevices.AlsoPtx = true;
        }

        Assert.Equal(["opencl", "host", "opencl"], profile.Launches.Select(launch => launch.Device));
        Assert.StartsWith("ILGPU cannot compile", profile.Launches[1].HostReason, StringComparison.Ordinal);
    }

    [Fact]
    public void ValuesAreCopiedOnlyWhenReadAndOnlyOnce()
    {
        using var context = Route.Pocl.Context();
        using var x = Vector.FromDense<int>([.. Enumerable.Range(0, 1000)], context);
        using var twice = (x * 2).Wait();
        using var sixfold = (twice * 3).Wait();
        using var thrice = (x * 3).Wait();
        Assert.Equal((4000, 0), (context.Statistics.Device.BytesUploaded, context.Statistics.Device.BytesDownloaded));

        using var host = new Context(new() { Device = Device.Host });
        Assert.Equal((60, 66, 5995), (sixfold[10], sixfold[11], (sixfold.In(host) + 1).Max().Wait()));
        Assert.Equal(4000, context.Statistics.Device.BytesDownloaded);
    }

    [Fact]
    public void AScalarCostsItsOwnBytesAndAVectorOutlivesItsContext()
    {
        var context = new Context(new() { Device = Device.IlgpuCpu, RequireDevice = true });
        using var x = Vector.FromDense<double>([1, 2, 3], context);
        using var squares = (x * x).Wait();

        Assert.Equal(14, squares.Sum().Wait());
        Assert.Equal((24, 8), (context.Statistics.Device.BytesUploaded, context.Statistics.Device.BytesDownloaded));
        context.Dispose();
        Assert.Equal([1, 4, 9], squares.ToDense(0));
    }

    [Fact]
    public void AnUpdateOnTheHostDropsTheDevicesCopy()
    {
        using var context = new Context(TestDevices.On(Route.Pocl.Processor(), null) with { RequireDevice = false });
        using var x = Vector.FromDense<double>([8, 27], context);
        Assert.Equal([16, 54], (x * 2).Wait().ToDense(0));

        x.Assign(x.Apply(a => Math.Round(Math.Cbrt(a))), accumulate: BinaryOp.Plus<double>());
        x.Count();

        Assert.Equal([20, 60], (x * 2).Wait().ToDense(0));
    }

    [Fact]
    public void ResultsDroppedUndisposedDoNotPileUp()
    {
        using var processor = Routes.NewPocl(traits => traits with { MemoryBytes = 64 << 20 });
        using var context = new Context(TestDevices.On(processor, null));
        using var x = Vector.FromDense<int>([.. Enumerable.Range(0, 1 << 17)], context);
        for (var round = 0; round < 1000; round++)
        {
            (x * round).Wait();
        }

        // A thousand results of 512 KiB, in strict mode, on a device that holds 128.
        Assert.InRange(processor.Pool.Allocations, 1, 200);
    }

    [Fact]
    public void AutoMovesToTheGpuOnlyOnceTheWorkRepaysIt()
    {
        var searches = 0;
        using var context = new Context(new()
        {
            CostModel = new EagerModel(),
            FindGpu = () => ++searches > 0 ? TestDevices.Session(Route.Pocl.Processor()) : null,
        });
        using var small = Vector.FromDense<int>([1, 2], context);
        using var large = Vector.FromDense<int>([.. Enumerable.Range(0, 5000)], context);
        using var profile = context.Profile();
        string Run(Vector<int> x) => (x * 2).Wait()[1] == x[1] * 2 ? profile.Launches[^1].Device : "wrong";

        Assert.All(Enumerable.Range(0, 20), _ => Assert.Equal("host", Run(small)));
        Assert.Equal(0, searches);
        Assert.Equal(
            ["host", "host", "host", "host", "opencl", "opencl"], Enumerable.Range(0, 6).Select(_ => Run(large)).ToList());
        Assert.Equal(1, searches);
    }

    [Fact]
    public void TheSelfCheckPassesOnPoclAndKeepsAutoOffADeviceThatMiscompiles()
    {
        using var sound = Routes.NewPocl(Processors.AsGpu);
        using var faulty = new Processor(sound.Accelerator, traits: sound.Traits)
        {
            Adapter = (method, kernel) => OpenClAdapter.WithSource(
                sound.Adapter!(method, kernel), source =>
                    source.Replace("(float) var", "(int) var", StringComparison.Ordinal), CLCVersion.CL20),
        };
        sound.Verdict = null;
        Assert.Equal("", Execution.Ilgpu.SelfCheck.Verdict(sound, new ContextOptions().CacheFolder));

        var (stderr, warnings) = (Console.Error, new StringWriter());
        Console.SetError(warnings);
        try
        {
            using var context = new Context(new() { CostModel = new EagerModel(), FindGpu = () => TestDevices.Session(faulty) });
            using var x = Vector.FromDense<int>([.. Enumerable.Range(0, 5000)], context);
            Assert.All(Enumerable.Range(0, 8), _ => Assert.Equal(14, (x * 2).Wait()[7]));
            Assert.Equal(0, context.Statistics.Device.Launches);
        }
        finally
        {
            Console.SetError(stderr);
        }

        Assert.Matches(
            @"^Fusion stays on the host: .* failed its self-check: .* differs from the host's\.\s*$", warnings.ToString());
        Assert.Throws<NotSupportedException>(() => new Context(TestDevices.On(faulty, null)));
    }

    [Fact]
    public void AskingForWhatIsNotThereIsAClearError()
    {
        Assert.Throws<ArgumentException>(() => new Context(new() { Device = Device.Host, RequireDevice = true }));
        Assert.SkipWhen(DeviceInfo.List().Any(device => device.Kind == Device.Cuda), "This machine has CUDA.");
        var error = Assert.Throws<NotSupportedException>(() => new Context(new() { Device = Device.Cuda }));
        Assert.Equal("The device cannot be used: no cuda device was found.", error.Message);
    }

    [Theory]
    [InlineData(Device.Host)]
    [InlineData(Device.Auto)]
    public void WorkOnTheHostNeverLoadsIlgpu(Device device)
    {
        var isolated = new IsolatedFusion();
        var program =
            isolated.LoadFromAssemblyName(typeof(HostProgram).Assembly.GetName()).GetType(typeof(HostProgram).FullName!)!;

        Assert.Equal(11, program.GetMethod(nameof(HostProgram.Run))!.Invoke(null, [(int)device]));
        Assert.Contains("Fusion.Runtime", isolated.Wanted);
        Assert.DoesNotContain(isolated.Wanted, name => name.StartsWith("ILGPU", StringComparison.Ordinal));
    }

    internal static int Digits(int number) => number.ToString(System.Globalization.CultureInfo.InvariantCulture).Length;

    internal readonly record struct Flagged(double Value, bool Flag);

    private static class HostProgram
    {
        public static int Run(int device)
        {
            using var context = new Context(new() { Device = (Device)device });
            using var profile = context.Profile();
            using var x = Vector.FromDense<int>([1, 2], context);
            using var y = x.VxM(Matrix.FromDense<int>(2, 1, [3, 4], context), Semiring.PlusTimes<int>()).Keep();
            return y.Explain().Sources.Count * (int)y.Count() * y.Sum().Wait();
        }
    }

    /// <summary>Loads a second copy of Fusion, and notes every assembly that it asks for.</summary>
    private sealed class IsolatedFusion : AssemblyLoadContext
    {
        public System.Collections.Concurrent.ConcurrentBag<string> Wanted { get; } = [];

        protected override Assembly? Load(AssemblyName name)
        {
            Wanted.Add(name.Name!);
            return name.Name!.StartsWith("Fusion.", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"))
                : null;
        }
    }

    private sealed class EagerModel : CostModel
    {
        public override long SmallestGpuStep => 1000;

        public override long WorkBeforeGpu => 10_000;
    }
}
