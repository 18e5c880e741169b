using System.Diagnostics;
using System.Runtime.Versioning;
using Fusion.Runtime;

namespace Fusion.Embedding.Tests;

[UnsupportedOSPlatform("windows")]
public sealed class DiskCacheTests : IDisposable
{
    private const UnixFileMode ReadWrite = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private static readonly byte[] Image = [1, 2, 3, 4, 5];

    private readonly Tenant tenant = new();

    public DiskCacheTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "These use Unix permissions.");

    private string Folder => tenant.Cache;

    private string OnlyFile => Assert.Single(Directory.GetFiles(Folder));

    public void Dispose() => tenant.Dispose();

    [Fact]
    public void EightProcessesShareAColdCacheThatIsThenTruncatedAndOutdated()
    {
        var processes = Enumerable.Range(0, 8).Select(_ => tenant.Start("sum")).ToList();
        Assert.All(processes.ConvertAll(Tenant.Output), output => Assert.StartsWith("sum=30 ", output));
        Assert.Equal("sum=30 compiled=0", tenant.Run("sum"));

        File.WriteAllBytes(OnlyFile, File.ReadAllBytes(OnlyFile)[..^100]);
        KernelCache.Loaded.Clear();
        using var context = new Context(new() { CacheFolder = Folder });
        using var x = Vector.FromDense<long>([1, 2, 3, 4], context);
        Assert.Equal((30, 1), ((x * x).Sum().Wait(), context.Statistics.Compilations));
        Assert.Equal("sum=30 compiled=0", tenant.Run("sum"));

        // Another build under the same version number differs in its module's id.
        tenant.Copy();
        var runtime = Path.Combine(tenant.Home, "Fusion.Runtime.dll");
        var bytes = File.ReadAllBytes(runtime);
        bytes[bytes.AsSpan().IndexOf(typeof(DiskCache).Module.ModuleVersionId.ToByteArray())]++;
        File.WriteAllBytes(runtime, bytes);
        Assert.Equal("sum=30 compiled=1", tenant.Run("sum"));
    }

    [Fact]
    public void AChangedGeneratorIsNeverServedAnOldKernel()
    {
        foreach (var answer in new[] { 1, 2 })
        {
            var kernel = KernelCache.Get(
                new($"public static class Kernel {{ public const int Answer = {answer}; }}", []), Folder, out _);
            Assert.Equal(answer, kernel.GetField("Answer")!.GetValue(null));
        }
    }

    [Fact]
    public void AWriterKilledAtWorkLeavesAWholeFile()
    {
        for (var round = 0; round < 4; round++)
        {
            using var writer = tenant.Start("write");
            Assert.Equal("written", writer.StandardOutput.ReadLine());
            Assert.Equal(1 << 20, DiskCache.Read(Folder, "large")?.Length);
            var before = Directory.GetFiles(Folder).Length;
            SpinWait.SpinUntil(() => Directory.GetFiles(Folder).Length > before, 300);
            writer.Kill();
            writer.WaitForExit();

            var image = DiskCache.Read(Folder, "large")!;
            Assert.Equal(1 << 20, image.AsSpan().Count(image[0]));
        }
    }

    [Fact]
    public void EveryTruncationAndFlippedByteIsAMiss()
    {
        DiskCache.Write(Folder, "key", Image);
        var whole = File.ReadAllBytes(OnlyFile);
        Assert.Equal(Image, DiskCache.Read(Folder, "key"));
        for (var at = 0; at < whole.Length; at++)
        {
            File.WriteAllBytes(OnlyFile, whole[..at]);
            Assert.Null(DiskCache.Read(Folder, "key"));
            File.WriteAllBytes(OnlyFile, [.. whole[..at], (byte)~whole[at], .. whole[(at + 1)..]]);
            Assert.Null(DiskCache.Read(Folder, "key"));
        }
    }

    [Theory]
    [InlineData(UnixFileMode.GroupWrite)]
    [InlineData(UnixFileMode.OtherWrite)]
    public void WhatOthersCanWriteIsNotTrusted(UnixFileMode others)
    {
        DiskCache.Write(Folder, "key", Image);
        Assert.Equal((ReadWrite | UnixFileMode.UserExecute, ReadWrite),
            (File.GetUnixFileMode(Folder), File.GetUnixFileMode(OnlyFile)));
        File.SetUnixFileMode(OnlyFile, ReadWrite | others);
        Assert.Null(DiskCache.Read(Folder, "key"));

        File.SetUnixFileMode(OnlyFile, ReadWrite);
        File.SetUnixFileMode(Folder, ReadWrite | UnixFileMode.UserExecute | others);
        DiskCache.Write(Folder, "another", Image);
        Assert.Null(DiskCache.Read(Folder, "key"));
        Assert.Single(Directory.GetFiles(Folder));
    }

    [Fact]
    public void WhatAnotherUserOwnsIsNotTrusted()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Only root can give a file away.");
        DiskCache.Write(Folder, "key", Image);
        foreach (var path in new[] { OnlyFile, Folder })
        {
            Give(path, "12345");
            Assert.Null(DiskCache.Read(Folder, "key"));
            Give(path, "0");
            Assert.Equal(Image, DiskCache.Read(Folder, "key"));
        }

        static void Give(string path, string user)
        {
            using var process = Process.Start("chown", [user, path]);
            process.WaitForExit();
            Assert.SkipUnless(process.ExitCode == 0, "This file system cannot change an owner.");
        }
    }

    [Fact]
    public void ACacheThatCannotBeWrittenOnlyCostsTime()
    {
        // A file where the folder should be stops root too, which permissions do not.
        File.WriteAllText(Folder, "");
        using var context = new Context(new() { Device = Device.Host, CacheFolder = Path.Combine(Folder, "below") });
        Assert.Equal(40_001, Vector.FromDense<long>([1], context).Apply(a => a + 40_000).Sum().Wait());
        Assert.Equal(1, context.Statistics.Compilations);

        // The last step of a write fails, and leaves nothing behind.
        File.Delete(Folder);
        DiskCache.Write(Folder, "key", Image);
        var path = OnlyFile;
        File.Delete(path);
        Directory.CreateDirectory(path);
        DiskCache.Write(Folder, "key", Image);
        Assert.Null(DiskCache.Read(Folder, "key"));
        Assert.Empty(Directory.GetFiles(Folder));
    }

    [Fact]
    public void TrimmingDropsTheOldestKernelsAndNoOtherFile()
    {
        for (var age = 9; age >= 0; age--)
        {
            var known = Directory.Exists(Folder) ? Directory.GetFiles(Folder) : [];
            DiskCache.Write(Folder, $"key{age}", new byte[1000]);
            File.SetLastWriteTimeUtc(Directory.GetFiles(Folder).Except(known).Single(), DateTime.UtcNow.AddDays(-age));
        }

        File.WriteAllBytes(Path.Combine(Folder, "notes.txt"), new byte[10_000]);
        DiskCache.Trim(Folder, 3500);

        Assert.Equal([0, 1, 2], Enumerable.Range(0, 10).Where(age => DiskCache.Read(Folder, $"key{age}") is not null));
        Assert.Equal(4, Directory.GetFiles(Folder).Length);
    }
}
