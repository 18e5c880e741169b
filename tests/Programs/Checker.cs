using System.Numerics;

namespace Fusion.Programs;

/// <summary>A program on which one machine, numbered from 0, went wrong.</summary>
internal sealed record Failure(TestProgram Program, int Machine, string Message)
{
    public override string ToString() => $"{Program}\n{Message}";
}

/// <summary>Runs a program on the reference and on each machine, and compares all that they read.</summary>
internal sealed class Checker(bool suiteSparse, IReadOnlyList<Context> contexts)
{
    /// <param name="only">The one machine to try, when shrinking its failure.</param>
    /// <param name="explains">Whether to explain each wait too, which depends little on the data.</param>
    public (bool Ran, Failure? Failure) Run(TestProgram drawn, int? only = null, bool explains = true)
    {
        var (program, expected, sightings) = ReferenceMachine.Settle(drawn);
        using var witness = new Witness(sightings);
        for (var index = 0; index < contexts.Count + (suiteSparse ? 1 : 0); index++)
        {
            if ((only ?? index) == index && Disagreement(program, expected, index, explains) is { } message)
            {
                var name = index < contexts.Count ? $"Context {index}" : "SuiteSparse";
                return (true, new(program, index, $"{name}, at {message}"));
            }
        }

        return (program.Statements.Any(s => s.Target is not null || s.Values[0].Op != Op.Variable), null);
    }

    private string? Disagreement(TestProgram program, List<Table?> expected, int index, bool explains)
    {
        var step = -1;
        string Place() => step < 0 ? "the declarations" : Printer.Print(program.Statements[Math.Min(step, expected.Count - 1)]);
        try
        {
            using IMachine machine = index < contexts.Count
                ? new FusionMachine(contexts[index], explains)
                : new SuiteSparseMachine();
            foreach (var declaration in program.Declarations)
            {
                machine.Declare(declaration);
            }

            for (step = 0; step < expected.Count; step++)
            {
                if (machine.Execute(program.Statements[step]) is { } got
                    && Difference(expected[step]!, got, program.Tolerance) is { } text)
                {
                    return $"{Place()}\n{text}";
                }
            }

            return null;
        }
        catch (Exception error) when (error is InsufficientMemoryException or not OutOfMemoryException)
        {
            return $"{Place()}\n{error}";
        }
    }

    private static string? Difference(Table expected, Table got, double tolerance)
    {
        var wrong = expected.Keys.Concat(got.Keys)
            .Where(at => !Same(expected.GetValueOrDefault(at), got.GetValueOrDefault(at), tolerance)).ToHashSet();
        string Print(Table table) => Printer.Print(table.Filter((i, j) => wrong.Contains((i, j))));
        return wrong.Count == 0 ? null : $"where they differ, expected {Print(expected)} but got {Print(got)}";
    }

    /// <summary>Equals takes all NaNs as equal, and both zeros.</summary>
    private static bool Same(object? expected, object? got, double tolerance) =>
        Equals(expected, got)
        || (tolerance > 0 && expected is not null && got is not null
            && (Arithmetic.Cast(expected, typeof(Complex)), Arithmetic.Cast(got, typeof(Complex))) is (Complex a, Complex b)
            && Complex.IsFinite(a) && (a - b).Magnitude <= tolerance * a.Magnitude);
}
