using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Fusion.Benchmarks.Harness;

/// <summary>A program that has run to its end.</summary>
/// <param name="Output">What it wrote to standard output.</param>
/// <param name="Seconds">From start to exit.</param>
/// <param name="PeakBytes">Its peak resident memory, as last sampled; null for a very short run.</param>
internal sealed record ChildProcess(string Output, double Seconds, long? PeakBytes)
{
    /// <summary>The `dotnet` host beside the runtime that runs this program.</summary>
    public static string Dotnet { get; } = Path.GetFullPath(
        Path.Combine(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet"));

    /// <summary>Runs this program again, with other arguments.</summary>
    public static ChildProcess Self(Settings settings, params string[] arguments) =>
        Run(settings, Dotnet, [typeof(ChildProcess).Assembly.Location, .. arguments]);

    public static ChildProcess Run(Settings settings, string program, params string[] arguments) =>
        Run(settings, retaining: false, program, arguments);

    /// <summary>The same, if asked with malloc keeping its freed memory, as <see cref="Memory.Retaining"/> does here.</summary>
    public static ChildProcess Run(Settings settings, bool retaining, string program, params string[] arguments)
    {
        var info = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        info.Environment["OMP_NUM_THREADS"] = $"{settings.Threads}";
        if (retaining)
        {
            (info.Environment["MALLOC_MMAP_MAX_"], info.Environment["MALLOC_TRIM_THRESHOLD_"]) = ("0", $"{1L << 46}");
        }

        var start = Stopwatch.GetTimestamp();
        using var process = Start(info);
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long? peak = null;
        while (!process.WaitForExit(50))
        {
            peak = Memory.Peak($"{process.Id}") ?? peak;
        }

        var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        if (process.ExitCode != 0)
        {
            var cause = (output.Result + errors.Result).TrimEnd().Split('\n')[^1];
            throw new BenchmarkException($"{program} {string.Join(' ', arguments)} exited with {process.ExitCode}: {cause}");
        }

        return new(output.Result, seconds, peak);
    }

    /// <summary>The number that the pattern's group captures, for each line that matches; there must be one.</summary>
    public double[] Numbers(string pattern)
    {
        var matches = Regex.Matches(Output, pattern, RegexOptions.Multiline);
        return matches.Count > 0
            ? [.. matches.Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))]
            : throw new BenchmarkException($"No line like '{pattern}' in: {Output.ReplaceLineEndings(" / ")}");
    }

    private static Process Start(ProcessStartInfo info)
    {
        try
        {
            return Process.Start(info)!;
        }
        catch (Win32Exception error)
        {
            throw new BenchmarkException($"Cannot run {info.FileName}: {new Win32Exception(error.NativeErrorCode).Message}.");
        }
    }
}
