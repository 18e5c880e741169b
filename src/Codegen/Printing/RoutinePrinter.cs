namespace Fusion.Codegen;

/// <summary>
/// Prints a <see cref="TermKind.Routine"/> as a local function, whose parameters are passed by value and so are its own.
/// </summary>
internal sealed class RoutinePrinter(CodeWriter code, TermPrinter target, Term routine)
{
    private readonly (string Type, string Name)[] borrowed = target.RoutineNeeds((Term)routine.Data!);

    /// <summary>Declares the function if the open method does not have it yet, and gives the call.</summary>
    public Snippet Call(IEnumerable<Snippet> arguments)
    {
        var body = (Term)routine.Data!;
        var function = code.LocalFunction(body, "Lambda", name =>
        {
            code.Line(target.RoutineAttribute);
            Function(name, "", body);
        });
        return Invoke(function, arguments);
    }

    private static Snippet? Variable(Term term, TermPrinter printer) => term.Kind switch
    {
        TermKind.Argument => Snippet.Name($"p{term.Number}"),
        TermKind.Local => Snippet.Name($"v{term.Number}"),
        _ => null,
    };

    /// <summary>Each step has a printer of its own: what an earlier one computed from a parameter may be out of date.</summary>
    private Snippet Print(Term term) => target.ForStep(Variable).Print(term);

    private Snippet Invoke(string function, IEnumerable<Snippet> arguments) =>
        Snippet.Call(function, arguments.Concat(borrowed.Select(variable => Snippet.Name(variable.Name))));

    private void Function(string name, string passing, Term block)
    {
        var parameters = routine.Arguments.Select((input, number) => $"{passing}{target.VariableType(input.Type)} p{number}")
            .Concat(borrowed.Select(variable => $"{variable.Type} {variable.Name}"));
        using var scope = code.Block($"static {target.VariableType(block.Type)} {name}({string.Join(", ", parameters)})");
        code.Line($"return {Steps(block)};");
    }

    private string Steps(Term block)
    {
        foreach (var step in block.Arguments[..^1])
        {
            Define($"v{step.Number}", step[0]);
        }

        return Print(block.Arguments[^1]).Bare;
    }

    private void Define(string local, Term value)
    {
        var type = target.VariableType(value.Type);
        if (value is { Kind: TermKind.Conditional, Arguments: [var test, { Kind: TermKind.Block } then, var otherwise] })
        {
            code.Line($"{type} {local};");
            Branch($"if ({Print(test).Bare})", local, then);
            Branch("else", local, otherwise);
        }
        else if (value.Kind == TermKind.ShortCircuit)
        {
            // C# cannot call operator false by itself, so the right side becomes a function for the operator to call.
            var right = Invoke($"{local}Right", routine.Arguments.Select((_, number) => (Snippet)$"ref p{number}"));
            code.Line($"{type} {local} = {MemberSyntax.ShortCircuit(value, Print(value[0]), right).Bare};");
            Function($"{local}Right", "ref ", value[1]);
        }
        else
        {
            code.Line($"{type} {local} = {Print(value).Bare};");
        }
    }

    private void Branch(string heading, string local, Term block)
    {
        using var scope = code.Block(heading);
        code.Line($"{local} = {Steps(block)};");
    }
}
