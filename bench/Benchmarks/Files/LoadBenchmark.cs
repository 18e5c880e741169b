using System.Runtime.InteropServices;
using Fusion.Algorithms;
using Fusion.Benchmarks.Graphs;
using Fusion.Benchmarks.Harness;
using Fusion.Data;
using Fusion.IO;
using Fusion.SuiteSparse;

namespace Fusion.Benchmarks.Files;

/// <summary>The `load` command. Each load is a new process, as it is for a user, and is timed from inside.</summary>
internal static unsafe partial class LoadBenchmark
{
    /// <summary>What a process can go on to solve, once it has loaded its graph.</summary>
    public static readonly string[] Problems = ["bfs", "sssp", "pagerank", "triangles"];

    public static void Run(Settings settings, string[] files)
    {
        var times = new Table(
            "Seconds", "MB", "Fusion", "From Arrow", "LAGraph", "GAP", "Text ÷ Arrow", "LAGraph ÷ Fusion", "GAP ÷ Fusion");
        var folder = Directory.CreateTempSubdirectory("fusion-load-");
        try
        {
            foreach (var file in files)
            {
                var (name, arrow) = (Path.GetFileNameWithoutExtension(file), Path.Combine(folder.FullName, "graph.arrow"));
                var answer = new Agreement($"The vertices and entries of {name}");
                double Child(string mode, string path, bool native) => Timing.Median(settings, native, _ =>
                {
                    string[] peer = mode == "lagraph" ? ["--lagraph", settings.LAGraph!] : [];
                    var run = ChildProcess.Self(settings, ["load-once", mode, path, "--threads", $"{settings.Threads}", .. peer]);
                    answer.Check(mode, run.Numbers(@"^count (\S+)"));
                    return run.Numbers(@"^seconds (\S+)")[0];
                });

                Console.Error.Write($"{name}:");
                var text = settings.Measure("fused", () =>
                {
                    // This also compiles any kernel that loading needs, so the timed loads find it on disk.
                    ChildProcess.Self(settings, "load-once", "text", file);
                    return Child("text", file, native: true);
                });
                var binary = settings.Measure("fused", () =>
                {
                    Console.Error.Write(" [Arrow]");
                    using (var graph = GraphFile.Read(file))
                    {
                        ArrowFile.Save(graph, arrow);
                    }

                    return Child("arrow", arrow, native: true);
                });
                var lagraph = settings.Measure("lagraph", () => Child("lagraph", file, native: true));
                var gap = settings.Measure("gap", () => Timing.Median(settings, native: true, _ =>
                    GapLoading(settings, "bfs", file).Numbers(@"^(?:Read|Build) Time:\s+(\S+)").Sum()));
                Console.Error.WriteLine();
                times.Add(
                [
                    name, Cell.Megabytes(new FileInfo(file).Length), .. new[] { text, binary, lagraph, gap }.Select(Cell.Number),
                    Cell.Ratio(text, binary), Cell.Ratio(lagraph, text), Cell.Ratio(gap, text),
                ]);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        times.Print(
            $"From a Matrix Market file in the page cache to a graph, {settings.Threads} threads. GAP drops the weights.");
    }

    /// <summary>The `memory` command. GAP only loads, so its figure is the least that its peak can be.</summary>
    public static void Peaks(Settings settings, string[] files)
    {
        var table = new Table("Peak MB", "Fusion, loading and solving", "GAP, loading", "Fusion ÷ GAP");
        foreach (var file in files)
        {
            Dictionary<string, long?> gap = [];
            foreach (var problem in settings.Choose(Problems, name => name))
            {
                var peak = ChildProcess.Self(settings, "load-once", problem, file, "--threads", $"{settings.Threads}")
                    .Numbers(@"^peak (\S+)")[0];
                var program = problem == "sssp" ? "sssp" : "bfs";
                if (!gap.TryGetValue(program, out var theirs) && settings.Uses("gap"))
                {
                    gap[program] = theirs = GapLoading(settings, program, file).PeakBytes;
                }

                table.Add(
                    $"{Enum.Parse<Problem>(problem, ignoreCase: true).Title()}, {Path.GetFileNameWithoutExtension(file)}",
                    Cell.Megabytes((long)peak), Cell.Megabytes(theirs), Cell.Ratio(peak, theirs) with { Factor = null });
            }
        }

        table.Print("Resident memory of a process that reads the Matrix Market file. Only shortest paths keep the weights.");
    }

    /// <summary>Loads one file in this process, and prints what <see cref="Run"/> reads.</summary>
    public static void Once(Settings settings, string mode, string path)
    {
        if (mode == "lagraph")
        {
            var (library, file) = (LAGraphLibrary.Load(settings), Open(path, "r"));
            nint handle;
            var result = (nint)(&handle);
            var seconds = Memory.Retaining(() => Timing.Seconds(() => library.Call("LAGraph_MMRead", result, file)));
            using var matrix = GrbMatrix.Adopt(handle);
            Report(seconds, Memory.Peak(), matrix.Rows, matrix.Count);
            return;
        }

        using var context = new Context(settings.Options());
        using var scope = context.Use();
        var options = new ReadOptions { Threads = settings.Threads, Weights = mode is "text" or "arrow" or "sssp" };
        Graph graph = null!;
        var time = Timing.Seconds(
            () => graph = mode == "arrow" ? ArrowFile.LoadGraph<long>(path, options) : GraphFile.Read(path, options));
        _ = mode switch
        {
            "bfs" => graph.BfsParents(graph.OutDegrees.ArgMax().Wait()).Count(),
            "sssp" => graph.ShortestPaths<int>(graph.OutDegrees.ArgMax().Wait()).Count(),
            "pagerank" => graph.PageRank<float>(new() { Tolerance = Rules.Tolerance }).Count(),
            "triangles" => graph.TriangleCount(),
            _ => 0,
        };

        Report(time, Memory.Peak(), graph.VertexCount, graph.OutDegrees.Sum().Wait());
    }

    private static ChildProcess GapLoading(Settings settings, string program, string file) =>
        ChildProcess.Run(settings, Path.Combine(settings.Gap!, program), "-f", file, "-n", "0");

    private static void Report(double seconds, long? peak, long vertices, long entries) =>
        Console.WriteLine($"seconds {seconds}\npeak {peak ?? 0}\ncount {vertices}\ncount {entries}");

    [LibraryImport("libc", EntryPoint = "fopen", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Open(string path, string mode);
}
