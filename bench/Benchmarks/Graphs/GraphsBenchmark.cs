using Fusion.Benchmarks.Harness;

namespace Fusion.Benchmarks.Graphs;

/// <summary>The `graphs` and `path` commands: each problem on each graph by each engine.</summary>
internal sealed class GraphsBenchmark(Settings settings, Scratch scratch)
{
    private sealed record Row(
        string Name, double? Fused, double? First, double? Blocking, double? SuiteSparse, double? LAGraph, double? Gap)
    {
        public (long? Graph, long? Peak, long? Gap) Bytes { get; init; }

        public double? Serial { get; init; }

        public double? FasterPeer => new[] { LAGraph, Gap }.Min();
    }

    public void Run(string[] files, int sources, string? chart)
    {
        var problems = settings.Choose(Enum.GetValues<Problem>(), problem => problem.ToString().ToLowerInvariant());
        List<(Problem Problem, Row Row)> cells = [];
        foreach (var input in files.Select(Input.Read))
        {
            foreach (var problem in problems)
            {
                var graph = problem.IgnoresDirection() ? input.Undirected() : input;
                var starts = graph.Sources(problem.HasSource() ? sources : Rules.BetweennessSources);
                cells.Add((problem, Measure(new(problem, graph, starts), firstRun: true)));
            }
        }

        // The three groups have different peers, so each has its own means.
        var ordered = cells.OrderBy(cell => cell.Problem).ToList();
        static int Family(Problem problem) => problem switch { <= Problem.Triangles => 0, <= Problem.Betweenness => 1, _ => 2 };
        foreach (var group in ordered.GroupBy(cell => Family(cell.Problem)))
        {
            Print([.. group.Select(cell => cell.Row)]);
        }

        var memory = new Table("Megabytes", "Graph", "Graph and first run", "GAP's process");
        foreach (var (_, row) in ordered)
        {
            memory.Add(row.Name, Cell.Megabytes(row.Bytes.Graph), Cell.Megabytes(row.Bytes.Peak), Cell.Megabytes(row.Bytes.Gap));
        }

        memory.Print("Peak memory once the graph is loaded, without the .NET runtime's own. `load` gives whole processes.");
        if (chart is not null)
        {
            Chart.Save(
                chart,
                $"How many times faster Fusion is than each peer, on {settings.Threads} threads",
                ["GAP", "LAGraph", "SuiteSparse"],
                [.. ordered.Select(cell => cell.Row)
                    .Select(r => (r.Name, new[] { r.Gap / r.Fused, r.LAGraph / r.Fused, r.SuiteSparse / r.Fused }))]);
        }
    }

    public void RunPath(int length)
    {
        var row = Measure(new(Problem.Bfs, Input.Line(Math.Max(length, 2)), [0]), firstRun: false);
        var table = new Table("Engine", "ms", "µs a level", "÷ fused");
        (string Name, double? Seconds)[] engines =
        [
            ("Fused", row.Fused), ("Blocking", row.Blocking), ("SuiteSparse", row.SuiteSparse), ("LAGraph", row.LAGraph),
            ("GAP", row.Gap),
        ];
        foreach (var (name, seconds) in engines.Where(engine => engine.Seconds is not null))
        {
            var ratio = Cell.Ratio(seconds, row.Fused) with { Factor = null };
            table.Add(name, Cell.Milliseconds(seconds), Cell.Number(seconds * 1e6 / length), ratio);
        }

        table.Print($"BFS along a path of {length:N0} vertices, {settings.Threads} threads.");
    }

    private Row Measure(Question question, bool firstRun)
    {
        var name = $"{question.Problem.Title()}, {question.Input.Name}";
        Console.Error.Write($"{name}:");
        long? graphBytes = null, extraBytes = null;
        List<double> first = [], fused = [], serial = [], blocking = [], suiteSparse = [], lagraph = [], gap = [];
        var programs = new Gap(settings, scratch);
        double? Fused()
        {
            var warm = Time(new FusionEngine(question, settings.Options()));
            if (firstRun)
            {
                using var fresh = new FusionEngine(question, settings.Options());
                (graphBytes, extraBytes) = (fresh.GraphBytes, Memory.Extra(() => first.Add(fresh.Once())));
                Console.Error.Write($" [first {Cell.Milliseconds(first[^1]).Text}]");
            }

            return warm;
        }

        void Turn(List<double> times, string engine, Func<double?> seconds)
        {
            // A long run has already evened the drift out.
            if (times is not [>= Timing.LongRunSeconds] && settings.Measure(engine, seconds) is { } time)
            {
                times.Add(time);
            }
        }

        for (var round = 0; round < settings.Rounds; round++)
        {
            Turn(fused, "fused", Fused);
            Turn(serial, "serial", () => Time(new FusionEngine(question, settings.Options() with { Threads = 1 })));
            Turn(blocking, "blocking", () => Time(new FusionEngine(question, settings.Options(blocking: true))));
            Turn(suiteSparse, "suitesparse", () => SuiteSparseEngine.Solves(question.Problem)
                ? Time(Tuned(new SuiteSparseEngine(question, settings.Threads), "suitesparse", question))
                : null);
            Turn(lagraph, "lagraph", () => LAGraphEngine.Solves(question.Problem)
                ? Time(Tuned(new LAGraphEngine(question, LAGraphLibrary.Load(settings)), "lagraph", question))
                : null);
            Turn(gap, "gap", () => programs.Measure(question));
            Console.Error.WriteLine();
        }

        static double? Median(List<double> times) => times.Count == 0 ? null : Timing.Median(times);
        return new(name, Median(fused), Median(first), Median(blocking), Median(suiteSparse), Median(lagraph), Median(gap))
        {
            Serial = Median(serial),
            Bytes = (graphBytes, graphBytes + extraBytes, programs.PeakBytes),
        };
    }

    private NativeEngine Tuned(NativeEngine engine, string name, Question question)
    {
        if (question.Problem == Problem.Sssp)
        {
            engine.Delta = scratch.Delta(question.Input, name, delta =>
            {
                engine.Delta = delta;
                return engine.Once();
            });
            Console.Error.Write($" [delta {engine.Delta}]");
        }

        return engine;
    }

    private double Time(Engine engine)
    {
        using (engine)
        {
            return Timing.Median(settings, engine is NativeEngine, engine.Trial, (engine as FusionEngine)?.Context);
        }
    }

    private void Print(List<Row> rows)
    {
        var times = new Table("Milliseconds", "Fused", "First run", "One thread", "Blocking", "SuiteSparse", "LAGraph", "GAP");
        var ratios = new Table(
            "Speed-up over", "One thread", "Blocking", "SuiteSparse", "LAGraph", "GAP", "Faster of the two",
            "LAGraph, first run");
        foreach (var row in rows)
        {
            double?[] others = [row.Serial, row.Blocking, row.SuiteSparse, row.LAGraph, row.Gap];
            times.Add([row.Name, .. others.Prepend(row.First).Prepend(row.Fused).Select(Cell.Milliseconds)]);
            ratios.Add([row.Name, .. others.Append(row.FasterPeer).Select(other => Cell.Ratio(other, row.Fused)),
                Cell.Ratio(row.LAGraph, row.First)]);
        }

        times.Print(
            $"Medians on {settings.Threads} threads. The first run is on a new copy of the graph, with its kernels compiled.");
        if (rows.Any(row => row.Fused is not null &&
            (row.Serial ?? row.Blocking ?? row.SuiteSparse ?? row.FasterPeer) is not null))
        {
            ratios.Print("Each engine's time divided by the fused time.");
        }
    }
}
