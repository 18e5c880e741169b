using System.Diagnostics;
using CsCheck;

namespace Fusion.Programs;

/// <summary>Makes a failing program small: CsCheck looks for smaller data, then parts are cut while it still fails.</summary>
internal sealed class Shrinker(Checker checker, Failure failure)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private Failure _smallest = failure;

    /// <param name="generate">The failing form, from a data set and a bound on its dimensions.</param>
    /// <param name="extent">The bound that failed, or 0 if the dimensions are not free.</param>
    public Failure Shrink(Func<int, int, TestProgram> generate, int extent)
    {
        if (extent > 0)
        {
            try
            {
                Gen.Select(Gen.Int[1, Math.Min(extent, 8)], Gen.Int[0, ushort.MaxValue])
                    .Sample((bound, data) => !StillFails(generate(data, bound)), iter: 40, threads: 1);
            }
            catch (CsCheckException)
            {
                // The last failure that CsCheck saw is its smallest, and StillFails has kept it.
            }
        }

        for (var progress = true; progress;)
        {
            progress = Simpler(_smallest.Program).TakeWhile(_ => _clock.Elapsed < Patience).Any(StillFails);
        }

        return _smallest;
    }

    private bool StillFails(TestProgram program)
    {
        var found = _clock.Elapsed < Patience ? checker.Run(program, _smallest.Machine).Failure : null;
        _smallest = found ?? _smallest;
        return found is not null;
    }

    private static IEnumerable<TestProgram> Simpler(TestProgram program)
    {
        var (declarations, statements) = (program.Declarations, program.Statements);
        var used = statements.SelectMany(s => s.Terms).Select(term => term.Name).ToHashSet();
        if (declarations.Any(d => !used.Contains(d.Variable.Name)))
        {
            yield return program with { Declarations = [.. declarations.Where(d => used.Contains(d.Variable.Name))] };
        }

        for (var run = statements.Count / 2; run > 0; run /= 2)
        {
            for (var start = statements.Count - run; start >= 0; start -= run)
            {
                yield return program with { Statements = [.. statements.Take(start), .. statements.Skip(start + run)] };
            }
        }

        foreach (var simpler in EachReplaced(statements, Simpler))
        {
            yield return program with { Statements = simpler };
        }

        foreach (var simpler in EachReplaced(declarations, Simpler))
        {
            yield return program with { Declarations = simpler };
        }
    }

    private static IEnumerable<Statement> Simpler(Statement s) =>
        new[] { s with { Mask = null }, s with { Accumulate = null }, s with { Replace = false } }.Where(other => other != s)
            .Concat(s.Values.SelectMany(value => value.Walk()).Skip(s.Verb == Verb.Read ? 1 : 0)
                .Where(part => part.Op is > Op.Filled and < Op.Structure).Select(part => new Statement(Verb.Read, null, part)))
            .Concat(EachReplaced(s.Values, Simpler).Select(values => s with { Values = values }))
            .Concat(s.Mask is null ? [] : Simpler(s.Mask).Select(mask => s with { Mask = mask }));

    private static IEnumerable<Term> Simpler(Term term) =>
        term.Walk().Skip(1)
            .Where(part => part.Type == term.Type && part.Shape == term.Shape && part.Op != Op.Constant
                && part.Op >= Op.Structure == term.Op >= Op.Structure)
            .Concat(EachReplaced(term.Args, Simpler).Select(args => term with { Args = args }));

    private static IEnumerable<Declaration> Simpler(Declaration d)
    {
        var plain = new[] { d with { Layout = default }, d with { ByColumn = false }, d with { Iso = false },
            d with { Symmetric = false } };
        var keys = d.Layout == Layout.Full || d.Symmetric ? [] : d.Entries.Keys.Order().ToArray();
        return plain.Where(other => other != d).Concat(keys.Chunk(Math.Max(1, keys.Length / 4))
            .Select(chunk => chunk.ToHashSet())
                .Select(cut => d with { Entries = d.Entries.Filter((i, j) => !cut.Contains((i, j))) }));
    }

    private static IEnumerable<T[]> EachReplaced<T>(IReadOnlyList<T> items, Func<T, IEnumerable<T>> replacements) =>
        items.SelectMany((item, k) => replacements(item).Select(other => (T[])[.. items.Take(k), other, .. items.Skip(k + 1)]));
}
