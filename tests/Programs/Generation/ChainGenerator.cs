namespace Fusion.Programs;

/// <summary>
/// Writes programs around one chain of operations, each an operand of the one before. A rewrite needs particular neighbours and a
/// tuned kernel needs a matrix that is used again, and free programs seldom have either.
/// </summary>
internal sealed class ChainGenerator(Scope scope)
{
    private static readonly Op[] Discarding = [Op.Mask, Op.Mask, Op.Select, Op.EWiseMult, Op.Diagonal];
    private static readonly Op[] Mapping = [Op.Apply, Op.Apply, Op.ApplyIndex, Op.BindFirst, Op.EWiseMult];
    private static readonly Op[] Padding = [Op.FillMissing, Op.EWiseUnion, Op.EWiseAdd, Op.Infix];
    private static readonly Op[] Folding = [Op.Reduce, Op.ReduceRows, Op.ReduceColumns, Op.Scatter];
    private static readonly Op[] Product = [Op.Product];

    /// <summary>
    /// Forms take these in turn: the rank of the result, or null for any; a semiring; and the choices for each link.
    /// </summary>
    private static readonly (int? Rank, string? Semiring, Op[][] Links)[] Patterns =
    [
        (1, "PlusTimes", [Product]),
        (1, "PlusTimes", [Product, [Op.Kronecker]]),
        (2, "PlusTimes", [Product, Product]),
        (null, null, [Discarding, Mapping, Padding, Product]),
        (1, "AnyPair", [[Op.Mask], Product]),
        (null, null, [[Op.Extract], Product]),
        (1, "MinPlus", [[Op.Select], Product]),
        (2, "PlusTimes", [[Op.Mask], Product]),
        (null, null, [Product, [Op.Select, Op.Apply]]),
        (null, null, [Folding, [Op.Transpose, Op.Product, Op.Kronecker]]),
        (1, null, [Product]),
        (1, "PlusTimes", [Product, Product]),
        (1, null, [[Op.Gather, Op.Scatter]]),
        (2, null, [Product]),
        (null, null, [TermGenerator.All, TermGenerator.All, TermGenerator.All]),
        (null, null, [Discarding, Product]),
        (2, null, [Mapping, [Op.Transpose]]),
        (null, null, [[Op.Mask], [Op.Apply], Padding, Product]),
        (null, null, [[Op.Reduce], [Op.Transpose]]),
    ];

    private readonly ProgramGenerator _statements = new(scope);

    private Dice Form => scope.Form;

    public TestProgram Program(int form)
    {
        var (rank, semiring, links) = Patterns[form % Patterns.Length];
        _statements.Terms.Semiring = semiring is null ? null : Array.Find(Operator.Semirings, known => known.Name == semiring);
        var ops = Array.ConvertAll(links, choices => Form.Pick(choices));
        var type = scope.AnyType();
        var value = Root(ops, type, rank) ?? scope.Variable(type, scope.AnyShape());
        var statement = value.Shape.Rank == 0 || Form.Chance(60)
            ? new Statement(Verb.Read, null, value)
            : _statements.WithOptions(new(Verb.Assign, scope.Variable(value.Type, value.Shape), value), value.Shape, 0);
        Statement[] round = statement.Target is null ? [statement] : [statement, new(Verb.Read, null, statement.Target)];

        // Views are built on a matrix's second or third use.
        var rounds = scope.Suite.Scale == Scale.Medium ? 3 : 1;
        return _statements.Finish([.. Enumerable.Repeat(round, rounds).SelectMany(statements => statements)]);
    }

    private Term? Root(Op[] ops, Type type, int? rank)
    {
        for (var tries = 0; tries < 12; tries++)
        {
            var shape = ops[0] == Op.Reduce ? Shape.Scalar : (rank ?? Form.Between(1, 2)) switch
            {
                1 => Shape.Of(scope.AnyDim()),
                _ => Shape.Of(scope.AnyDim(), scope.AnyDim()),
            };
            if (Chain(ops, type, shape) is { } term)
            {
                return term;
            }
        }

        return null;
    }

    /// <summary>The first operation, with the rest of the chain in place of one of its operands.</summary>
    private Term? Chain(Op[] ops, Type type, Shape shape)
    {
        if (_statements.Terms.Operation(ops[0], type, shape, 1) is not { } term)
        {
            return null;
        }

        if (term is { Op: Op.Kronecker, Operator.Name: not "Times" } && _statements.Terms.Semiring is not null)
        {
            term = term with { Operator = new("Times", type) };
        }

        var operands = Enumerable.Range(0, term.Args.Length).Where(k => term.Args[k] is { Op: < Op.Structure, Shape.Rank: > 0 });
        foreach (var number in ops.Length == 1 ? [] : operands.OrderBy(_ => Form.Below(1000)).ToList())
        {
            if (term.Args[number].Type == type && Chain(ops[1..], type, term.Args[number].Shape) is { } rest)
            {
                return term.WithArgument(number, rest);
            }
        }

        return ops.Length == 1 ? term : null;
    }
}
