using System.Linq.Expressions;
using Fusion.Benchmarks.Harness;

namespace Fusion.Benchmarks.Algebra;

/// <summary>The `compile` command: kernels that no cache has, in one wait and so in a batch, and in a wait each.</summary>
internal sealed class CompileBenchmark(Settings settings)
{
    private static readonly Semiring<long> PlusTimes = Semiring.PlusTimes<long>();

    private static readonly Func<Matrix<long>, Vector<long>, Expression<Func<long, long>>, Scalar<long>>[] Programs =
    [
        (_, x, f) => x.Apply(f).Sum(),
        (a, x, f) => a.MxV(x, PlusTimes).Apply(f).Sum(),
        (a, _, f) => a.Apply(f).Sum(),
        (a, _, f) => a.MxM(a, PlusTimes).Mask(a.Structure).Apply(f).Sum(),
        (_, x, f) => (x * x).Select(value => value > 3).Apply(f).Sum(),
        (a, x, f) => x.VxM(a, PlusTimes).Apply(f).Sum(),
        (a, _, f) => a.Tril(-1).Apply(f).Sum(),
        (a, _, f) => a.MxM(a, PlusTimes).Apply(f).Sum(),
    ];

    private long literal;

    public void Run()
    {
        var table = new Table("Kernels", "In one wait, ms", "In a wait each, ms", "Speed-up");
        Trial(Programs.Length, together: true);
        foreach (var count in new[] { 2, 4, Programs.Length })
        {
            var turns = Enumerable.Range(0, settings.Trials)
                .Select(_ => (Batch: Trial(count, together: true), Apart: Trial(count, together: false))).ToList();
            if (turns.Exists(turn => !turn.Batch.Sums.SequenceEqual(turn.Apart.Sums)))
            {
                throw new BenchmarkException("The answers differ between one wait and many.");
            }

            var (batch, apart) =
                (Timing.Median(turns.Select(turn => turn.Batch.Seconds)), Timing.Median(turns.Select(turn => turn.Apart.Seconds)));
            table.Add(Cell.Count(count), Cell.Milliseconds(batch), Cell.Milliseconds(apart), Cell.Ratio(apart, batch));
        }

        table.Print("Planning, compiling and running new kernels on tiny operands, with Roslyn started.");
    }

    /// <summary>Each program has operands of a size of its own, so no two fuse.</summary>
    private (double Seconds, long[] Sums) Trial(int count, bool together)
    {
        using var context = new Context(settings.Options() with { CacheFolder = null });
        var sums = Programs[..count].Select((program, number) =>
        {
            long[] all = [.. Enumerable.Range(0, 100 + number).Select(vertex => (long)vertex)];
            long[] rows = [.. all, .. all], columns = [.. rows.Select((row, k) => (row + 1 + (k / all.Length)) % all.Length)];
            var a = Matrix.FromEntries<long>(all.Length, all.Length, rows, columns, rows, context: context);
            return program(a, Vector.FromDense<long>(all, context), NewIdentity());
        }).ToArray();
        var seconds = Timing.Seconds(together ? () => Expr.WaitAll(sums) : () => Array.ForEach(sums, sum => sum.Wait()));
        return context.Statistics.Compilations >= count
            ? (seconds, Array.ConvertAll(sums, sum => sum.Wait()))
            : throw new BenchmarkException("A kernel was found in a cache, or two were fused.");
    }

    /// <summary>A literal is compiled in, so each of these makes a kernel that the process has not seen.</summary>
    private Expression<Func<long, long>> NewIdentity()
    {
        var (value, mask) = (Expression.Parameter(typeof(long)), Expression.Constant(++literal));
        return Expression.Lambda<Func<long, long>>(Expression.ExclusiveOr(Expression.ExclusiveOr(value, mask), mask), value);
    }
}
