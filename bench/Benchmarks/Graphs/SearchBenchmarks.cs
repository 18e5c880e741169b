using Fusion.Benchmarks.Harness;
using Fusion.Planning;

namespace Fusion.Benchmarks.Graphs;

/// <summary>The `ladder` and `direction` commands: what each optimization of breadth-first search is worth.</summary>
internal sealed class SearchBenchmarks(Settings settings, int sourceCount)
{
    private static readonly string[] Rungs =
        ["Push, then filter", "+ structure only", "+ change of direction", "+ masking", "+ early exit", "+ operand reuse"];

    public void Ladder(string[] files)
    {
        foreach (var input in files.Select(Input.Read))
        {
            var question = new Question(Problem.Bfs, input, input.Sources(sourceCount));
            using var matrix = input.ToMatrix(Context.Default, _ => true);
            var table = new Table("Step", "ms", "Over the step before", "Over the first");
            List<double> times = [];
            foreach (var (rung, name) in Rungs.Index())
            {
                bool IsOn(Pass pass) =>
                    rung >= pass.Name switch { "structure-only" => 1, "mask-first" => 3, "early-exit" => 4, _ => 0 };
                using var context = new Context(settings.Options() with
                {
                    Passes = [.. Pass.Default.Where(IsOn)],
                    Direction = rung >= 2 ? Direction.Auto : Direction.Push,
                });
                using var a = matrix.In(context);
                var search = new Search(a, rung >= 1 ? Semiring.AnyPair<bool>() : Semiring.OrAnd(), Reuse: rung >= 5);
                times.Add(Timing.Median(settings, native: false, check => question.Sources.Zip(question.Answers)
                    .Average(run => search.Run(run.First, check ? levels => run.Second.Check(name, levels) : null).Sum()),
                        context));
                Cell Over(int other) => Cell.Ratio(times[other], times[^1]) with { Factor = null };
                table.Add(name, Cell.Milliseconds(times[^1]), Over(Math.Max(0, rung - 1)), Over(0));
            }

            table.Print($"BFS levels on {input.Name}, {settings.Threads} threads. Each step keeps those above it.");
        }
    }

    public void Directions(string[] files)
    {
        var table = new Table("Graph", "Levels", "Always push, ms", "Always pull, ms", "Best of each level, ms", "Automatic, ms",
            "Automatic ÷ best");
        foreach (var input in files.Select(Input.Read))
        {
            var question = new Question(Problem.Bfs, input, input.Sources(sourceCount));
            using var matrix = input.ToMatrix(Context.Default, _ => true);
            Direction[] turns = [Direction.Push, Direction.Auto, Direction.Pull];
            var rounds = Enumerable.Range(0, settings.Rounds)
                .Select(_ => Array.ConvertAll(turns, direction => Levels(matrix, question, direction))).ToList();
            List<double>[] Turn(int turn) => Medians(rounds.ConvertAll(round => round[turn]));
            var (push, auto, pull) = (Turn(0), Turn(1), Turn(2));
            double? Mean(List<double>[] runs) =>
                runs.Zip(push).All(r => r.First.Count == r.Second.Count) ? runs.Average(r => r.Sum()) : null;
            var best =
                Mean([.. push.Zip(pull, (a, b) => a.Select((time, k) => k < b.Count ? Math.Min(time, b[k]) : time).ToList())]);
            table.Add(
            [
                input.Name, Cell.Count(push.Max(run => run.Count)),
                    .. new[] { Mean(push), Mean(pull), best, Mean(auto) }.Select(Cell.Milliseconds),
                Cell.Ratio(Mean(auto), best),
            ]);
        }

        table.Print($"BFS levels, {settings.Threads} threads. A pull that passes the budget is cut short, and left blank.");
    }

    /// <summary>For each source, the median time of each level.</summary>
    private List<double>[] Levels(Matrix<bool> matrix, Question question, Direction direction)
    {
        using var context = new Context(settings.Options() with { Direction = direction });
        using var a = matrix.In(context);
        var search = new Search(a, Semiring.AnyPair<bool>());
        var limit = direction == Direction.Pull ? settings.Budget / sourceCount : double.PositiveInfinity;
        List<List<double>[]> trials = [];
        Timing.Median(settings, native: false, check =>
        {
            trials.Add([.. question.Sources.Zip(question.Answers, (source, answer) =>
                search.Run(source, check ? levels => answer.Check($"{direction}", levels) : null, limit))]);
            return trials[^1].Sum(run => run.Sum());
        }, context);
        trials.RemoveRange(0, Math.Max(1, trials.Count - settings.Trials));
        return Medians(trials);
    }

    private static List<double>[] Medians(List<List<double>[]> trials) =>
    [
        .. trials[0].Select((_, source) => Enumerable.Range(0, trials.Min(trial => trial[source].Count))
            .Select(level => Timing.Median(trials.Select(trial => trial[source][level]))).ToList()),
    ];
}
