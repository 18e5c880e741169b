using Fusion.Benchmarks.Harness;

namespace Fusion.Benchmarks.Files;

/// <summary>The `startup` command: whole processes, timed from outside.</summary>
internal static class StartupBenchmark
{
    private const string FourClique = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 6\n2 1\n3 1\n4 1\n3 2\n4 2\n4 3\n";

    public static void Run(Settings settings, string tool)
    {
        var folder = Directory.CreateTempSubdirectory("fusion-startup-");
        string Here(string name) => Path.Combine(folder.FullName, name);
        try
        {
            File.WriteAllText(Here("tiny.mtx"), FourClique);
            File.WriteAllText(Here("Program.cs"), "return;");
            File.WriteAllText(Here("Empty.csproj"), """
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup>
                </Project>
                """);
            ChildProcess.Run(
                settings, ChildProcess.Dotnet, "build", Here("Empty.csproj"), "-c", "Release", "-o", Here("out"),
                    "--disable-build-servers");
            Environment.SetEnvironmentVariable("FUSION_CACHE", Here("kernels"));

            double Triangles()
            {
                var run = ChildProcess.Run(settings, tool, "triangles", Here("tiny.mtx"));
                return run.Output.Trim() == "4"
                    ? run.Seconds
                    : throw new BenchmarkException($"{tool} counted {run.Output.Trim()}, not 4.");
            }

            // The two take turns, so that a change in the machine's speed reaches both.
            var cold = Triangles();
            var turns = Enumerable.Range(0, settings.Trials)
                .Select(_ => (Empty: ChildProcess.Run(settings, Here("out/Empty")).Seconds, Warm: Triangles())).ToList();
            var (empty, warm) = (Timing.Median(turns.Select(turn => turn.Empty)), Timing.Median(turns.Select(turn => turn.Warm)));
            var table = new Table("Program", "ms", "÷ empty");
            (string, double)[] rows = [("Empty .NET program", empty), ("Warm kernel cache", warm), ("Cold kernel cache", cold)];
            foreach (var (name, seconds) in rows)
            {
                table.Add(name, Cell.Milliseconds(seconds), Cell.Ratio(seconds, empty) with { Factor = null });
            }

            table.Print("`fusion triangles` on four vertices, from start to exit.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
