using static Fusion.Programs.UndefinedException;

namespace Fusion.Programs;

/// <summary>Runs programs on dictionaries, one statement at a time, by the definitions of the standard.</summary>
internal sealed class ReferenceMachine
{
    private readonly Dictionary<string, Table> _names = [];
    private readonly Arithmetic _arithmetic = new();
    private readonly Evaluator _evaluator;

    private ReferenceMachine(int mostWork) => _evaluator = new(_names, _arithmetic, mostWork);

    /// <summary>The program without its undefined statements, what each of the others reads, and what its lambdas see.</summary>
    public static (TestProgram Program, List<Table?> Reads, HashSet<Sighting> Sightings) Settle(TestProgram program)
    {
        var (machine, kept, reads) = (new ReferenceMachine(program.MostWork), new List<Statement>(), new List<Table?>());
        foreach (var declaration in program.Declarations)
        {
            machine._names[declaration.Variable.Name!] = declaration.Entries;
        }

        foreach (var statement in program.Statements)
        {
            try
            {
                reads.Add(machine.Execute(statement));
                kept.Add(statement);
            }
            catch (UndefinedException)
            {
                // Nothing has changed: a statement stores its result last.
            }
        }

        return (program with { Statements = kept }, reads, machine._arithmetic.Sightings);
    }

    private Table? Execute(Statement s)
    {
        ThrowIf(s.Parts.Contains(Selection.Impossible) || s.At.Row < 0 || s.At.Column < 0);
        var values = Array.ConvertAll(s.Values, _evaluator.Evaluate);
        if (s.Target is null)
        {
            return s.Verb switch
            {
                Verb.Read => values[0],
                Verb.ReadCount => Table.Of((long)values[0].Count),
                Verb.ReadEntry => Table.Of(values[0].GetValueOrDefault(s.At)),
                _ => null,
            };
        }

        var old = _names.GetValueOrDefault(s.Target.Name!) ?? [];
        var positions = s.Target.Shape.Positions;
        ThrowIf(s.Layout == Layout.Full && old.Count != positions);
        ThrowIf(!Sampler.Suits(s.Layout, s.Target.Shape));
        _names[s.Target.Name!] = s.Verb switch
        {
            Verb.Set => Evaluator.Union(values[0].Move((_, _) => s.At), old, (a, b, _) => a ?? b),
            Verb.Remove => old.Filter((i, j) => (i, j) != s.At),
            Verb.Clear => [],
            Verb.Crop => old.Filter((i, j) => i < s.At.Row && (j < s.At.Column || s.Target.Shape.Rank == 1)),
            Verb.Reformat => old,
            Verb.Keep or Verb.Wait or Verb.Let => values[0],
            _ => Assign(s, old, values[0]),
        };
        return null;
    }

    private Table Assign(Statement s, Table old, Table value)
    {
        var (shape, type) = (s.Target!.Shape, s.Target.Type);
        var rows = s.Parts.ElementAtOrDefault(0) ?? Selection.All(shape.Rows);
        var columns = s.Parts.ElementAtOrDefault(1) ?? Selection.All(shape.Columns);
        if (s.Values[0].Shape.Rank == 0)
        {
            value = Spread(s, value.Only, rows.Length, columns.Length);
        }
        else if (s.Verb == Verb.AssignRow)
        {
            value = value.Move((i, j) => (j, i));
        }

        // Of repeated indices only the last counts. A place of -1 is outside the part.
        var (rowPlaces, columnPlaces) = (rows.Inverse(), columns.Inverse());
        var (lastRow, lastColumn) = (Last(rowPlaces), Last(columnPlaces));
        var placed =
            value.Filter((i, j) => lastRow(rows[i]) == i && lastColumn(columns[j]) == j).Move((i, j) => (rows[i], columns[j]));
        var admits = _evaluator.Admits(s.Mask);
        return Evaluator.Union(old, placed, (c, t, at) =>
        {
            var place = (Row: lastRow(at.Row), Column: lastColumn(at.Column));
            var inside = place.Row >= 0 && place.Column >= 0;
            bool? admitted = s.Verb switch
            {
                Verb.SubAssign => inside ? admits(place.Row, place.Column) : null,
                Verb.AssignRow => place.Row >= 0 ? admits(at.Column, 0) : null,
                Verb.AssignColumn => place.Column >= 0 ? admits(at.Row, 0) : null,
                _ => admits(at.Row, at.Column),
            };
            var result = admitted switch
            {
                false when s.Replace => null,
                true when inside && s.Accumulate is null => t,
                true when inside => c is null || t is null ? c ?? t : _arithmetic.Apply(s.Accumulate!, c, t, at, at),
                _ => c,
            };
            return result is null ? null : Arithmetic.Cast(result, type);
        });
    }

    /// <summary>
    /// A scalar at every position; or, under a plain mask, at just those where it can matter, however large the shape.
    /// </summary>
    private Table Spread(Statement s, object? value, long rows, long columns) =>
        s is { Verb: Verb.Assign, Mask.Op: Op.Structure or Op.Values or Op.Where }
            ? _evaluator.Evaluate(s.Mask.Args[0]).Map((_, _, _) => value)
            : _evaluator.Spread(rows, columns, value);

    private static Func<long, long> Last(Func<long, IEnumerable<long>> places) => index => places(index).LastOrDefault(-1);
}
