using System.Security.Cryptography;
using System.Text;
using static Fusion.Workbench.Tests.SamplePrograms;

namespace Fusion.Workbench.Tests;

public sealed class FileTests : IDisposable
{
    private readonly Context context = NewContext();
    private readonly ScratchFolder folder = new();

    public void Dispose()
    {
        context.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALoadedWorkloadReplaysAndSavesAlike(bool standIns)
    {
        using var real = Mixed(context);
        var saved = standIns ? real.WithStandIns(7) : real;
        saved.Save(folder["first"]);
        using var loaded = Workload.Load(folder["first"]);
        loaded.Save(folder["second"]);

        Assert.Equal((saved.Name, saved.Waits), (loaded.Name, loaded.Waits));
        Assert.Equal(Shape(saved.Replay()), Shape(loaded.Replay()));
        Assert.Equal(File.ReadAllBytes(folder["first"]), File.ReadAllBytes(folder["second"]));
        Assert.Equal(!standIns, File.ReadAllBytes(folder["first"]).AsSpan().IndexOf(BitConverter.GetBytes(1.5)) >= 0);
    }

    /// <summary>The file is of <see cref="Mixed"/>, and must never be written again: later releases have to open it.</summary>
    [Fact]
    public void AFileOfVersionOneOpens()
    {
        using var loaded = Workload.Load(Path.Combine(TestEnvironment.Root, "tests", "Workbench", "Files", "version-1.workload"));
        var replay = loaded.Replay();
        Assert.Equal(("mixed <b>", 3, null), (loaded.Name, loaded.Waits, replay.Problem));
        Assert.Equal([3, 2, 0, 2, 0], replay.Profile.Launches.Select(launch => launch.EntriesStored));
    }

    [Fact]
    public void ALambdaThatCannotBeSavedIsNamedAndTheOldFileStays()
    {
        using var x = Vector.FromDense<double>([1, 2], context);
        using var workload = Workload.Capture("mine", () => x.Apply(a => Twice(a) + 1).Sum().Wait(), context);
        var path = folder.Write("old", "earlier");

        var error = Assert.Throws<NotSupportedException>(() => workload.Save(path));

        Assert.Matches(@"^Wait 1 of 'mine' cannot be saved: the lambda .*Twice\(a\) \+ 1.* uses FileTests\.Twice", error.Message);
        Assert.Equal(["earlier"], Directory.GetFiles(folder.Path).Select(File.ReadAllText));
        Assert.Null(workload.Replay().Problem);
    }

    [Fact]
    public void EveryChangedByteAndEveryCutIsRefused()
    {
        var whole = Saved();
        for (var at = 0; at < whole.Length; at += at < 64 ? 1 : 17)
        {
            byte[] changed = [.. whole];
            changed[at] ^= 0x10;
            Assert.Contains(at < 8 ? "is not a workload" : at < 12 ? "has format version" : "is damaged", Refusal(changed));
            Assert.Contains(at < 8 ? "is not a workload" : "cut short", Refusal(whole[..at]));
        }
    }

    [Theory]
    [InlineData("\"kind\":\"Product\"", "\"kind\":\"Kronecker\"", "in wait 1, Kronecker")]
    [InlineData("\"rows\":3,\"columns\":3,\"format\"", "\"rows\":2,\"columns\":3,\"format\"", "is not a valid workload")]
    [InlineData("\"rank\":1", "\"rank\":0", "does not fit its operand")]
    [InlineData("\"System.Math\"", "\"System.GC\"", "Sqrt(Double) of GC")]
    [InlineData("\"waits\"", "\"wails\"", "is not a valid workload")]
    public void AFileThatWasEditedAndSignedAnewIsStillChecked(string text, string replacement, string cause)
    {
        var whole = Saved();
        var length = BitConverter.ToInt32(whole, 44);
        var json = Encoding.UTF8.GetString(whole, 48, length);
        Assert.Contains(text, json);
        var edited = Encoding.UTF8.GetBytes(json.Replace(text, replacement, StringComparison.Ordinal));
        byte[] body = [.. BitConverter.GetBytes(edited.Length), .. edited, .. whole[(48 + length)..]];

        Assert.Contains(cause, Refusal([.. whole[..12], .. SHA256.HashData(body), .. body]));
    }

    private static double Twice(double a) => 2 * a;

    private byte[] Saved()
    {
        using var workload = Mixed(context);
        workload.Save(folder["whole"]);
        return File.ReadAllBytes(folder["whole"]);
    }

    private string Refusal(byte[] contents)
    {
        File.WriteAllBytes(folder["bad"], contents);
        var message = Assert.Throws<InvalidDataException>(() => Workload.Load(folder["bad"])).Message;
        Assert.StartsWith(folder["bad"], message);
        return message;
    }
}
