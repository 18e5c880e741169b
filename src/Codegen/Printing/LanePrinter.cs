using System.Reflection;

namespace Fusion.Codegen;

/// <summary>Prints terms for SIMD lanes. A number is a vector; a truth value is a word with a bit for each lane.</summary>
internal sealed class LanePrinter(CodeWriter code, Lanes lanes, Func<Term, TermPrinter, Snippet?> leaf) : TermPrinter(code, leaf)
{
    protected override Snippet Compose(Term term) => term.Kind switch
    {
        TermKind.Not => Snippet.Operation($"~{Print(term[0])}"),
        TermKind.Conditional => lanes.Where(Code, term.Type, Print(term[0]), Print(term[1]), Print(term[2])),
        TermKind.Convert => Convert(term[0], term.Type),
        TermKind.Call => Snippet.Call($"{lanes.Class(term.Type)}.{((MethodBase)term.Data!).Name}", term.Arguments.Select(Print)),
        TermKind.Equal or TermKind.NotEqual when term[0].Type == typeof(bool) =>
            Snippet.Operation($"{(term.Kind == TermKind.Equal ? "~" : "")}({Print(term[0])} ^ {Print(term[1])})"),
        TermKind.Equal => Compare("", "Equals", term),
        TermKind.NotEqual => Compare("~", "Equals", term),
        TermKind.Less => Compare("", "LessThan", term),
        TermKind.LessOrEqual => Compare("", "LessThanOrEqual", term),
        _ => base.Compose(term),
    };

    private Snippet Compare(string negation, string function, Term term) => Snippet.Operation(
        $"{negation}(ulong){Snippet.Call($"{lanes.Class(term[0].Type)}.{function}", term.Arguments.Select(Print))}.ExtractMostSignificantBits()");

    /// <summary>Changes the size within the source's family, and then the family.</summary>
    private Snippet Convert(Term source, Type to)
    {
        var (from, target, text) = (lanes.Class(source.Type), lanes.Class(to), Print(source));
        if (from != target)
        {
            text = Types.SizeOf(to) > Types.SizeOf(source.Type)
                ? $"{target}.WidenLower({text}.To{target}Unsafe())"
                : $"{from}.Narrow({text}, default).GetLower()";
        }

        return Types.IsFloat(source.Type) ? text : Types.IsFloat(to)
            ? $"{target}.ConvertTo{to.Name}({text})"
            : $"{text}.As{to.Name}()";
    }
}
