namespace Fusion.Programs;

/// <summary>
/// Writes loops that seldom read, and are long enough for batches and full kernels to end at every place in their bodies. Many
/// statements pass through a value at every position, so on vast dimensions a cut in the wrong place runs out of memory.
/// </summary>
internal sealed class LoopGenerator(Scope scope)
{
    private static readonly Op[] Steps = [Op.Apply, Op.BindSecond, Op.EWiseAdd, Op.EWiseUnion, Op.Infix, Op.Product];
    private static readonly Verb[] Others = [Verb.Assign, Verb.Assign, Verb.AssignPart, Verb.Set, Verb.Keep, Verb.ReadCount];

    private readonly ProgramGenerator _statements = new(scope);

    private Dice Form => scope.Form;

    public TestProgram Program()
    {
        var (type, size) = (scope.AnyType(), scope.Dimensions[Form.Chance(50) ? ^1 : ^Math.Min(2, scope.Dimensions.Length)]);
        var state = scope.Declare(type, Form.Chance(60) ? Shape.Of(size, size) : Shape.Of(size));
        return _statements.Finish(Form.Chance(55) ? Assignments(state) : OneExpression(state));
    }

    private static IEnumerable<Statement> Repeat(List<Statement> body, int rounds) =>
        Enumerable.Repeat(body, rounds).SelectMany(statements => statements);

    private List<Statement> Assignments(Term state)
    {
        Statement Next() => Form.Below(5) switch
        {
            0 => new(Verb.Assign, state, scope.Constant(state.Type))
            {
                Mask = Structure(state),
                Accumulate = scope.Binary(state.Type, positional: false),
                Replace = Form.Chance(70),
            },
            1 => _statements.Statement(Form.Pick(Others), 1),
            _ => new(Verb.Assign, state, Step(state)),
        };

        // A statement or two before the loop shift the places where it is cut.
        List<Statement> start = [.. Enumerable.Range(0, Form.Between(0, 2)).Select(_ => Next())];
        List<Statement> body = [.. Enumerable.Range(0, Form.Between(1, 3)).Select(_ => Next())];
        return [.. start, .. Repeat(body, Form.Between(36, 48) / body.Count)];
    }

    private List<Statement> OneExpression(Term state)
    {
        var name = new Term(Op.Named, state.Type, state.Shape) { Name = "e" };
        var step = Step(name);
        var operations = step.Walk().Count(term => term.Args.Length > 0);
        return
        [
            new(Verb.Let, name, Step(state)),
            .. Repeat([new(Verb.Let, name, step)], 220 / (operations + 1)),
            new(Verb.Assign, state, name),
        ];
    }

    private Term Step(Term x)
    {
        if (Form.Chance(60))
        {
            var spread = Spread(x, Form.Between(0, 2));
            return Form.Chance(50)
                ? new(Op.Mask, x.Type, x.Shape, spread, Structure(x))
                : new(Op.EWiseMult, x.Type, x.Shape, spread, Other(x)) { Operator = scope.Binary(x.Type) };
        }

        var step = _statements.Terms.Operation(Form.Pick(Steps), x.Type, x.Shape, 1);
        var place = step is null ? -1 : Array.FindIndex(step.Args, part => part.Type == x.Type && part.Shape == x.Shape);
        return place < 0 || step!.Args[place].Op >= Op.Structure ? Step(x) : step.WithArgument(place, x);
    }

    /// <summary>
    /// A value at every position. Its operators are predefined: the reference does not visit all that a lambda could see.
    /// </summary>
    private Term Spread(Term x, int more)
    {
        Term Of(Op op, Operator? f, params Term[] args) => new(op, x.Type, x.Shape, args) { Operator = f, IsSpread = true };
        Operator Binary() => scope.Predefined(x.Type, positional: false) is var f && f.Domain == x.Type ? f : new("Plus", x.Type);
        if (more == 0)
        {
            return Form.Chance(70)
                ? Of(Op.FillMissing, null, x, scope.Constant(x.Type))
                : Of(Op.EWiseAdd, Binary(), Of(Op.Filled, null) with { Value = scope.Data.Value(x.Type) }, x);
        }

        var inner = Spread(x, more - 1);
        return Form.Below(3) switch
        {
            0 when x.Shape.Rank == 2 => Of(Op.Transpose, null, inner),
            1 => Of(Op.EWiseAdd, Binary(), inner, Other(x)),
            _ => Of(Op.BindSecond, Binary(), inner, scope.Constant(x.Type)),
        };
    }

    /// <summary>A sparse operand shaped like x: a container, or now and then a product.</summary>
    private Term Other(Term x) =>
        Form.Chance(20) ? _statements.Terms.Operation(Op.Product, x.Type, x.Shape, 1)! : scope.Variable(x.Type, x.Shape);

    private Term Structure(Term like) => new(Op.Structure, typeof(bool), like.Shape, scope.Variable(like.Type, like.Shape));
}
