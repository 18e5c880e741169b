using System.CommandLine;
using Fusion;
using Fusion.Benchmarks.Algebra;
using Fusion.Benchmarks.Files;
using Fusion.Benchmarks.Graphs;
using Fusion.Benchmarks.Harness;
using Fusion.IO;

var only = List("--only", "Rows to run, separated by commas.");
var engines = List("--engines", $"Engines to run, separated by commas: {string.Join(", ", Settings.EngineNames)}.");
var trials = Shared("--trials", "The most timed runs of a cell.", 5);
var budget = Shared("--budget", "Seconds after which a cell starts no further run.", 1.5);
var rounds = Shared("--rounds", "Turns that each engine or direction takes at a graph; the median turn counts.", 1);
var threads = Shared("--threads", "Threads for every engine.", Environment.ProcessorCount);
var gap = Shared<string?>("--gap", "The folder of the GAP benchmark suite's built programs.", null);
var lagraph = Shared<string?>("--lagraph", "LAGraph's build folder, which holds liblagraph.so.", null);
var device = Shared("--device", "Where Fusion's kernels run. With no command: fused against blocking on that device.", "host")
    .AcceptOnlyFromAmong("host", "auto", "cuda", "opencl", "ilgpu-cpu");
var root = new RootCommand("Times Fusion beside its peers. Tables go to standard output, progress to standard error.")
{
    only, engines, trials, budget, rounds, threads, gap, lagraph, device,
};

var files = new Argument<string[]>("FILE") { Description = "Graph files.", Arity = ArgumentArity.OneOrMore };
var sources = Local("--sources", "Sources for BFS and shortest paths; a trial is their mean.", 4);
var chart = Local<string?>("--chart", "Also draws the ratios, as SVG.", null);
var scratch = Local("--scratch", "A folder for the peers' forms of each graph.", Path.Combine("artifacts", "bench"));
var shrink = Local("--shrink", "Halves the operands this many times.", 0);
var length = Local("--length", "The number of vertices.", 1_000_000);
var mode = new Argument<string>("MODE").AcceptOnlyFromAmong(["text", "arrow", "lagraph", .. LoadBenchmark.Problems]);
var tool = new Argument<string>("TOOL") { Description = "The built `fusion` program." };

Add(new("graphs", "Graph algorithms beside SuiteSparse, LAGraph and GAP.") { files, sources, chart, scratch }, (p, s) =>
    new GraphsBenchmark(s, new(p.GetValue(scratch)!)).Run(p.GetValue(files)!, Positive(p, sources), p.GetValue(chart)));
Add(new("path", "BFS along a path: the cost of one small step.") { length, scratch }, (p, s) =>
    new GraphsBenchmark(s, new(p.GetValue(scratch)!)).RunPath(Positive(p, length)));
Add(new("operations", "Single operations beside SuiteSparse.") { shrink }, (p, s) =>
    new AlgebraBenchmark(s).Operations(Operations.All(new(p.GetValue(shrink)))));
Add(new("ablation", "Naive programs: fused, blocking, and the same calls on SuiteSparse.") { shrink }, (p, s) =>
    new AlgebraBenchmark(s).Ablation(NaivePrograms.All(new(p.GetValue(shrink)))));
Add(new("load", "Reading Matrix Market files in a new process.") { files }, (p, s) =>
    LoadBenchmark.Run(s, p.GetValue(files)!));
Add(new("memory", "The peak memory of loading a Matrix Market file and solving a problem.") { files }, (p, s) =>
    LoadBenchmark.Peaks(s, p.GetValue(files)!));
Add(new("load-once", "One process of `load` or `memory`.") { mode, files }, (p, s) =>
    LoadBenchmark.Once(s, p.GetValue(mode)!, p.GetValue(files)![0]), hidden: true);
Add(new("ladder", "BFS with its optimizations added one at a time.") { files, sources }, (p, s) =>
    new SearchBenchmarks(s, Positive(p, sources)).Ladder(p.GetValue(files)!));
Add(new("direction", "The automatic choice of push or pull beside the best choice at each level.") { files, sources }, (p, s) =>
    new SearchBenchmarks(s, Positive(p, sources)).Directions(p.GetValue(files)!));
Add(new("startup", "`fusion triangles` on a tiny file beside an empty .NET program.") { tool }, (p, s) =>
    StartupBenchmark.Run(s, p.GetValue(tool)!));
Add(new("compile", "New kernels compiled in a batch, and one at a time."), (_, s) => new CompileBenchmark(s).Run());
root.Add(shrink);
Add(root, (p, s) => new DeviceBenchmark(s).Run(new(p.GetValue(shrink) + 2)));

return root.Parse(args is [] ? ["--help"] : args)
    .Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });

void Add(Command command, Action<ParseResult, Settings> run, bool hidden = false)
{
    command.Hidden = hidden;
    if (command != root)
    {
        root.Add(command);
    }

    command.SetAction(p =>
    {
        try
        {
            var settings = new Settings(
                p.GetValue(only) ?? [], p.GetValue(engines) ?? [], Positive(p, trials), p.GetValue(budget), Positive(p, threads),
                p.GetValue(gap), p.GetValue(lagraph))
            {
                Rounds = Positive(p, rounds),
                Device = Enum.Parse<Device>(p.GetValue(device)!.Replace("-", "", StringComparison.Ordinal), ignoreCase: true),
            };
            settings.Validate();
            run(p, settings);
            return 0;
        }
        catch (Exception error) when (
            error is BenchmarkException or IOException or BadDataException or DllNotFoundException or NotSupportedException)
        {
            Console.Error.WriteLine($"\n{error.Message}");
            return 1;
        }
    });
}

static int Positive(ParseResult p, Option<int> option) =>
    p.GetValue(option) is > 0 and var value ? value : throw new BenchmarkException($"{option.Name} must be at least 1.");

static Option<T> Local<T>(string name, string description, T value) =>
    new(name) { Description = description, DefaultValueFactory = value is null ? null : _ => value };

static Option<T> Shared<T>(string name, string description, T value)
{
    var option = Local(name, description, value);
    option.Recursive = true;
    return option;
}

static Option<string[]> List(string name, string description) => new(name)
{
    Description = description,
    Recursive = true,
    CustomParser = result => [.. result.Tokens.SelectMany(token => token.Value.ToLowerInvariant().Split(','))],
};
