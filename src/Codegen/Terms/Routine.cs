namespace Fusion.Codegen;

/// <summary>
/// Builds a <see cref="TermKind.Routine"/>. Ordinary terms are shared, reordered and folded, which is right only while nothing
/// changes. A routine's steps each compute one operation into a new local, in the order they were added, and no pass sees them.
/// </summary>
internal sealed class Routine
{
    /// <summary>Larger routines are described by a name alone.</summary>
    private const int MostDescribed = 200;

    private readonly List<Term> inputs = [];
    private List<Term> steps = [];
    private int locals;

    /// <summary>A routine as an ordinary term. That has lost the order of the steps, so it is only for display.</summary>
    public static Term Outline(Term routine)
    {
        var (body, values) = ((Term)routine.Data!, new Dictionary<int, Term>());
        return Term.Walk(body).Count > MostDescribed ? routine : Inline(body).Apply(routine.Arguments);

        Term Inline(Term whole) => whole.Replace(term => term.Kind switch
        {
            TermKind.Local => values[term.Number],
            TermKind.Let => values[term.Number] = Inline(term[0]),
            TermKind.Block => Array.ConvertAll(term.Arguments, Inline)[^1],
            _ => null,
        });
    }

    /// <summary>The variable that holds the routine's copy of an outside term.</summary>
    public Term Parameter(Term input)
    {
        if (!inputs.Contains(input))
        {
            inputs.Add(input);
        }

        return Term.Argument(inputs.IndexOf(input), input.Type);
    }

    /// <summary>Adds a step, and gives the local that holds its value.</summary>
    public Term Let(Term value)
    {
        steps.Add(Term.Of(TermKind.Let, value.Type, locals, value));
        return Term.Of(TermKind.Local, value.Type, locals++);
    }

    /// <summary>Collects the steps that are added while a value is made, so that they run only if it is needed.</summary>
    public Term Block(Func<Term> make)
    {
        var outer = steps;
        steps = [];
        var value = make();
        var block = Term.Of(TermKind.Block, value.Type, null, [.. steps, value]);
        steps = outer;
        return block;
    }

    public Term Finish(Term body) => Term.Of(TermKind.Routine, body.Type, body, [.. inputs]);
}
