namespace Fusion.Programs;

/// <summary>Writes the statements of a program.</summary>
internal sealed class ProgramGenerator(Scope scope)
{
    private static readonly Verb[] Assigns = [Verb.AssignPart, Verb.SubAssign, Verb.AssignRow, Verb.AssignColumn];

    // Repeats are weights.
    private static readonly Verb[] Verbs =
    [
        .. Enumerable.Repeat(Verb.Assign, 12), .. Assigns, Verb.AssignPart, Verb.Set, Verb.Set, Verb.Remove, Verb.Clear,
            Verb.Crop,
        Verb.Reformat, Verb.Keep, Verb.Keep, Verb.Keep, Verb.Wait, Verb.Let, Verb.Let, Verb.Let, Verb.Let, Verb.WaitAll,
            Verb.Read,
        Verb.Read, Verb.Read, Verb.ReadCount, Verb.ReadEntry,
    ];

    public TermGenerator Terms { get; } = new(scope);

    private Dice Form => scope.Form;

    /// <summary>
    /// Statements that make 2 to <see cref="Suite.MostOperations"/> operations, or nearly, and then reads of all.
    /// </summary>
    public TestProgram Program()
    {
        var statements = new List<Statement>();
        for (var left = Form.Between(2, scope.Suite.MostOperations); left > 0;)
        {
            var statement = Statement(Form.Pick(Verbs), Math.Min(left - 1, Form.Pick(0, 1, 1, 2, 2, 3)));
            statements.Add(statement);
            left -= 1 + statement.Terms.Count(term => term.Args.Length > 0 && term.Op < Op.Structure);
        }

        return Finish(statements);
    }

    /// <summary>One call of the C API. Forms take the operations in turn.</summary>
    public TestProgram Operation(int form)
    {
        var choice = form % (TermGenerator.Standard.Length + (2 * Assigns.Length) + 3) - TermGenerator.Standard.Length;
        if (choice >= 0)
        {
            return Finish([(choice - (2 * Assigns.Length)) switch
            {
                < 0 => Statement(Assigns[choice / 2], 0),
                0 => Statement(Verb.Assign, 0),
                _ => new(Verb.Read, null, Root(Op.Reduce, () => Shape.Scalar)),
            }]);
        }

        var value = Root(TermGenerator.Standard[choice + TermGenerator.Standard.Length], scope.AnyShape);
        return Finish(
            [WithOptions(new(Verb.Assign, scope.Variable(scope.Near(value.Type), value.Shape), value), value.Shape, 0)]);
    }

    private Term Root(Op op, Func<Shape> shape)
    {
        for (var tries = 0; ; tries++)
        {
            if (Terms.Operation(op, tries < 20 ? scope.AnyType() : Form.Pick(scope.Suite.Types), shape(), 1) is { } term)
            {
                return term;
            }
        }
    }

    public TestProgram Finish(List<Statement> statements)
    {
        while (scope.Named(name => name.Shape.Rank == 0 && !statements.Any(s => s.IsRead && s.Values[0] == name)) is { } scalar)
        {
            statements.Add(new(Verb.Read, null, scalar));
        }

        var used = statements.SelectMany(s => s.Terms).Select(term => term.Name).ToHashSet();
        var declarations = scope.Declarations.FindAll(d => used.Contains(d.Variable.Name));
        var reads = declarations.OrderBy(_ => Form.Below(1000)).Select(d => new Statement(Verb.Read, null, d.Variable));
        return new(declarations, [.. statements, .. reads]) { MostWork = scope.Suite.Scale == Scale.Large ? 300_000 : 15_000 };
    }

    public Statement Statement(Verb verb, int depth)
    {
        if (verb is Verb.Let or Verb.Read or Verb.ReadCount)
        {
            var like = Container(_ => true);
            var shape = verb != Verb.ReadCount && Form.Chance(40) ? Shape.Scalar : like.Shape;
            var value = Terms.Expression(like.Type, shape, verb == Verb.Let ? Math.Max(depth, 1) : depth);
            return verb == Verb.Let && value.Op > Op.Named && !scope.HoldsOutdated(value)
                ? new(verb, scope.Name(value), value)
                : new(verb == Verb.Let ? Verb.Read : verb, null, value);
        }

        if (verb == Verb.WaitAll)
        {
            Term?[] targets = [Container(_ => true), Container(_ => true), scope.Named(name => name.Shape.Rank == 0)];
            return new(verb, null, [.. targets.OfType<Term>()]);
        }

        var target = Container(shape => shape.Rank == 2 || verb is not (Verb.AssignRow or Verb.AssignColumn));
        var statement = verb switch
        {
            Verb.ReadEntry => new(verb, null, target) { At = scope.Data.Position(target.Shape) },
            Verb.Set => new(verb, target, scope.Constant(target.Type)) { At = scope.Data.Position(target.Shape) },
            Verb.Remove or Verb.Crop => new(verb, target) { At = scope.Data.Position(target.Shape) },
            Verb.Clear => new(verb, target),
            Verb.Reformat => new(verb, target)
            {
                Layout = (Layout)Form.Between(target.Shape.Rank == 2 ? 1 : 2, 4),
                ByColumn = target.Shape.Rank == 2 && Form.Chance(40),
            },
            Verb.Keep or Verb.Wait =>
                new(verb, target, Terms.Expression(target.Type, target.Shape, depth)) { Dispose = Form.Chance(60) },
            _ => Assign(verb, target, depth),
        };
        if (verb != Verb.ReadEntry)
        {
            scope.Change(target);
        }

        return statement;
    }

    public Term Container(Func<Shape, bool> fits)
    {
        var fitting = scope.Declarations.Select(d => d.Variable).Where(variable => fits(variable.Shape)).ToList();
        if (fitting.Count > 0 && Form.Chance(90))
        {
            // Favouring the first few makes long chains through the same containers.
            return fitting[(int)Math.Min(Form.Below(fitting.Count), Form.Below(fitting.Count))];
        }

        var shape = scope.AnyShape();
        return scope.Declare(scope.AnyType(), fits(shape) ? shape : Shape.Of(scope.AnyDim(), scope.AnyDim()));
    }

    private Statement Assign(Verb verb, Term target, int depth)
    {
        var whole = target.Shape;
        var part = verb == Verb.Assign ? whole
            : whole with { Rows = scope.AnyDim(), Columns = whole.Rank == 2 ? scope.AnyDim() : Dim.One };
        Selection Line(Dim dim) => dim.Size == 0 ? Selection.Impossible : Selection.Single(scope.Data.Index(dim));
        Selection Rows() => scope.Select(part.Rows, whole.Rows);
        Selection Columns() => scope.Select(part.Columns, whole.Columns);
        (Selection[] Parts, Shape Value, Shape Mask) form = verb switch
        {
            Verb.Assign => ([], whole, whole),
            Verb.AssignRow => ([Line(whole.Rows), Columns()], Shape.Of(part.Columns), Shape.Of(whole.Columns)),
            Verb.AssignColumn => ([Rows(), Line(whole.Columns)], Shape.Of(part.Rows), Shape.Of(whole.Rows)),
            _ => (whole.Rank == 2 ? [Rows(), Columns()] : [Rows()], part, verb == Verb.SubAssign ? part : whole),
        };
        var value = verb is Verb.AssignRow or Verb.AssignColumn || Form.Chance(75)
            ? Terms.Expression(scope.Near(target.Type), form.Value, depth)
            : Form.Chance(50) ? scope.Constant(target.Type) : Terms.Expression(scope.Near(target.Type), Shape.Scalar, depth);
        return WithOptions(new(verb, target, value) { Parts = form.Parts }, form.Mask, depth);
    }

    public Statement WithOptions(Statement statement, Shape maskShape, int depth) => statement with
    {
        Mask = Form.Chance(55) ? Terms.Mask(maskShape, depth - 1) : null,
        Accumulate = Form.Chance(40) ? Accumulator(statement) : null,
        Replace = Form.Chance(35),
    };

    /// <summary>Which pairs an accumulator meets is not defined where the indices of a part repeat.</summary>
    private Operator Accumulator(Statement statement) => statement.Verb == Verb.SubAssign
        ? scope.Predefined(scope.Near(statement.Target!.Type), positional: false)
        : scope.Binary(scope.Near(statement.Target!.Type), positional: false);
}
