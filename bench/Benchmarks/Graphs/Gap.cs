using Fusion.Benchmarks.Harness;

namespace Fusion.Benchmarks.Graphs;

/// <summary>The GAP benchmark suite's programs, timed by their own clocks and checked by the summaries they print.</summary>
internal sealed class Gap(Settings settings, Scratch scratch)
{
    /// <summary>The seed from which GAP draws its sources.</summary>
    public const ulong Seed = 27491095;

    private const string TrialTime = @"^Trial Time:\s+(\S+)";

    /// <summary>A first trial pays for touching fresh memory, which the other engines' warm runs do not.</summary>
    private const int TrialsInProcess = 3;

    /// <summary>The largest resident memory among the first runs, which read the graph in binary.</summary>
    public long? PeakBytes { get; private set; }

    public double? Measure(Question question)
    {
        // Only betweenness cannot be told its sources.
        if (question.Problem == Problem.Betweenness &&
            Run("bfs", "-f", scratch.Serialized(question.Input, weighted: false), "-n", "1", "-l")
                .Numbers(@"^Source:\s+(\d+)")[0] != question.Sources[0])
        {
            throw new BenchmarkException("This version of GAP draws other sources than the other engines are given.");
        }

        switch (question.Problem)
        {
            case Problem.Bfs:
                return Time(question, "bfs");
            case Problem.Sssp:
                var file = scratch.Serialized(question.Input, weighted: true);
                var delta = scratch.Delta(
                    question.Input, "gap", d => Warm("sssp", ["-f", file, "-r", $"{question.Sources[0]}", "-d", $"{d}"]));
                Console.Error.Write($" [delta {delta}]");
                return Time(question, "sssp", "-d", $"{delta}");
            case Problem.PageRank:
                // pr is Gauss-Seidel; pr_spmv is the Jacobi iteration that the other engines run. The faster one counts.
                string[] rule = ["-t", $"{Rules.Tolerance}", "-i", $"{Rules.MaxIterations}"];
                var (seidel, jacobi) = (Time(question, "pr", rule), Time(question, "pr_spmv", rule));
                Console.Error.Write($" [pr {Cell.Digits(seidel * 1000)}, pr_spmv {Cell.Digits(jacobi * 1000)}]");
                return Math.Min(seidel, jacobi);
            case Problem.Triangles:
                return Time(question, "tc");
            case Problem.Components:
                return Time(question, "cc");
            case Problem.Betweenness:
                return Time(question, "bc", "-i", $"{question.Sources.Length}");
            default:
                return null;
        }
    }

    private ChildProcess Run(string program, params string[] arguments) =>
        ChildProcess.Run(settings, Path.Combine(settings.Gap!, program), arguments);

    private double Warm(string program, string[] arguments) =>
        ChildProcess.Run(settings, retaining: true, Path.Combine(settings.Gap!, program),
            [.. arguments, "-n", $"{TrialsInProcess}"])
            .Numbers(TrialTime).Skip(1).Average();

    private double Time(Question question, string program, params string[] arguments)
    {
        var file = scratch.Serialized(question.Input, question.Problem == Problem.Sssp);
        return Timing.Median(settings, native: true, check => question.Answers.Select((agreement, number) =>
        {
            string[] source = question.Problem.HasSource() ? ["-r", $"{question.Sources[number]}"] : [];
            if (!check)
            {
                return Warm(program, ["-f", file, .. arguments, .. source]);
            }

            var run = Run(program, ["-f", file, .. arguments, .. source, "-n", "1", "-a"]);
            if (agreement.Answer is { } answer)
            {
                Check(question, agreement, run, answer);
            }

            PeakBytes = new[] { PeakBytes, run.PeakBytes }.Max();
            return run.Numbers(TrialTime)[0];
        }).Average());
    }

    private static void Check(Question question, Agreement agreement, ChildProcess run, double[] answer)
    {
        void Same(string what, string pattern, double expected) =>
            agreement.Check("GAP", what, run.Numbers(pattern)[0], expected, 0);

        switch (question.Problem)
        {
            case Problem.Bfs or Problem.Sssp:
                Same("the number of vertices reached", @"Tree \w+ (\d+) nodes", answer.Count(double.IsFinite));
                break;
            case Problem.Triangles:
                Same("the count", @"^(\d+) triangles", answer[0]);
                break;
            case Problem.Components:
                Same("the number of components", @"^There are (\d+)", answer.Where((first, vertex) => first == vertex).Count());
                break;
            case Problem.PageRank:
                // GAP lets the rank of vertices with no out-edge leak away, which scales every rank by the same factor.
                var stranded = answer.Where((_, vertex) => question.Input.Degree(vertex) == 0).Sum();
                var kept = (1 - Rules.Damping) / (1 - Rules.Damping + (Rules.Damping * stranded));
                foreach (var (vertex, score) in TopScores(run))
                {
                    agreement.Check("GAP", $"the rank of {vertex}", score / kept, answer[vertex], 0.05);
                }

                break;
            case Problem.Betweenness:
                // GAP credits a source for the paths that start at it, and then scales its largest score to 1.
                var others = TopScores(run).Where(top => !question.Sources.Contains(top.Vertex) && top.Score > 0).ToArray();
                foreach (var (vertex, score) in others.Skip(1))
                {
                    var expected = answer[vertex] / answer[others[0].Vertex];
                    agreement.Check("GAP", $"the relative score of {vertex}", score / others[0].Score, expected, 0.01);
                }

                break;
        }
    }

    private static IEnumerable<(int Vertex, double Score)> TopScores(ChildProcess run) =>
        run.Numbers(@"^(\d+):\S+$").Select(vertex => (int)vertex).Zip(run.Numbers(@"^\d+:-?([\d.e+-]+)$"));
}
