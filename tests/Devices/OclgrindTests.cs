using System.Diagnostics;
using Fusion.Drivers;
using Fusion.Runtime.Devices;
using ILGPU;
using ILGPU.Backends.OpenCL;

namespace Fusion.Devices.Tests;

/// <summary>
/// Races and accesses out of bounds, found by oclgrind. Each test runs an explicit one in a process whose only OpenCL driver is
/// oclgrind, and reads its reports.
/// </summary>
public sealed class OclgrindTests
{
    private const string Driver = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";
    private const string Blame = "Kernel: ";

    [Fact]
    public async Task NoTraversalRacesOrGoesOutOfBounds()
    {
        var reports = await Run(nameof(EveryTraversalAndAPlantedRace));

        // The planted race shows that oclgrind was watching.
        Assert.True(Blamed(reports).SequenceEqual(["Kernel_Racy"]), reports);
    }

    /// <summary>So it is the product that keeps these from racing, and not the prelude or the simulator.</summary>
    [Theory]
    [InlineData(nameof(AnUnfencedScan))]
    [InlineData(nameof(AnUnfencedTotal))]
    public async Task WithoutTheProductsFenceSharedMemoryRaces(string test) =>
        Assert.Contains("data race at local memory", await Run(test), StringComparison.Ordinal);

    [Fact]
    public async Task ThePreludeKeepsTheMeaningOfAtomics() => Assert.Empty(Blamed(await Run(nameof(EveryAtomic))));

    [Fact(Explicit = true)]
    public void EveryTraversalAndAPlantedRace()
    {
        Assert.All(Traversals.All.Keys, name => Traversals.Check(name, Route.Oclgrind, 300));
        using var work = Route.Oclgrind.Work();
        var target = work.Ints(1);
        work.Launch(Racy, 1, target);
        Assert.InRange(work.ReadInt(target, 0), 0, work.Traits.GroupSize);
    }

    // The simulator runs one thread at a time, so in these two the answers are right in spite of the race.
    [Fact(Explicit = true)]
    public void AnUnfencedScan()
    {
        using var processor = Unfenced();
        using var work = new DeviceWork(processor, new TrafficCounts());
        Assert.Equal(6, work.ReadInt(work.Scan(work.Upload<int>([1, 2, 3, 0]), 3), 3));
    }

    [Fact(Explicit = true)]
    public void AnUnfencedTotal()
    {
        using var processor = Unfenced();
        using var context = new Context(TestDevices.On(processor, null));
        using var x = Vector.FromDense<int>([1, 2, 3], context);
        Assert.Equal(6, x.Sum().Wait());
    }

    [Fact(Explicit = true)]
    public void EveryAtomic() => AtomicProbe.Check(Route.Oclgrind);

    internal static void Racy(ArrayView<int> target) => target[0] = Group.IdxX;

    private static Processor Unfenced()
    {
        var sound = Route.Oclgrind.Processor();
        static string Unfence(string source) => source.Replace("CLK_LOCAL_MEM_FENCE | ", "", StringComparison.Ordinal);
        return new(sound.Accelerator, traits: sound.Traits)
        {
            Verdict = "",
            Adapter = (method, kernel) => sound.Adapter!(method, OpenClAdapter.WithSource(kernel, Unfence, CLCVersion.CL20)),
        };
    }

    private static IEnumerable<string> Blamed(string reports) => reports.Split('\n', StringSplitOptions.TrimEntries)
        .Where(line => line.StartsWith(Blame, StringComparison.Ordinal)).Select(line => line[Blame.Length..]).Distinct();

    /// <summary>Requires the explicit test to pass, and gives what oclgrind wrote meanwhile.</summary>
    private static async Task<string> Run(string test)
    {
        TestEnvironment.Require(File.Exists(Driver), "oclgrind");
        var program = Path.Combine(AppContext.BaseDirectory, "Fusion.Devices.Tests");
        var start = new ProcessStartInfo(program, ["-explicit", "only", "-method", $"{typeof(OclgrindTests).FullName}.{test}"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OCL_ICD_VENDORS"] = Driver, ["OCLGRIND_DATA_RACES"] = "1" },
        };
        using var child = Process.Start(start)!;
        var texts = await Task.WhenAll(child.StandardOutput.ReadToEndAsync(), child.StandardError.ReadToEndAsync());
        await child.WaitForExitAsync();

        Assert.True(child.ExitCode == 0, texts[0] + texts[1]);
        Assert.Contains("Total: 1, Errors: 0, Failed: 0, Skipped: 0, Not Run: 0", texts[0], StringComparison.Ordinal);
        return texts[1];
    }
}
