using System.Numerics;
using static System.FormattableString;

namespace Fusion.Programs;

/// <summary>Prints a program much as it would be written in C#.</summary>
internal static class Printer
{
    private const int MostItems = 24;

    public static string Print(TestProgram program) =>
        string.Join('\n', program.Declarations.Select(Print).Concat(program.Statements.Select(Print)));

    /// <summary>A program's shape: its operations, types and formats and how they connect, without any size or value.</summary>
    public static string Outline(TestProgram program)
    {
        static string Named(Operator? op) => op is null ? "" : $"{op.Name}<{op.Domain.Name}>";
        static string Of(Term t) =>
            $"{t.Op}{t.Shape.Rank} {t.Type.Name} {t.Name}{Named(t.Operator)}{Named(t.Monoid)}({string.Join(',', t.Args.Select(Of))})";
        var declarations = program.Declarations.Select(d => $"{Of(d.Variable)} {d.Layout} {d.ByColumn} {d.Iso}");
        var statements = program.Statements.Select(s =>
            $"{s.Verb} {s.Target?.Name} {Named(s.Accumulate)} {s.Replace} {string.Join(',', s.Values.Append(s.Mask).OfType<Term>().Select(Of))}");
        return string.Join('\n', declarations.Concat(statements));
    }

    public static string Print(Table table) =>
        "{" + List(table.OrderBy(e => e.Key).Select(e => Invariant($"({e.Key.Row},{e.Key.Column}): {Literal(e.Value)}"))) + "}";

    public static string Literal(object? value) => value switch
    {
        null => "nothing",
        bool flag => flag ? "true" : "false",
        Complex z => Invariant($"({z.Real}, {z.Imaginary})"),
        _ => Invariant($"{value}"),
    };

    public static string Print(Statement s)
    {
        var (target, values) = (s.Target?.Name, string.Join(", ", s.Values.Select(Print)));
        var at = (s.Target ?? s.Values[0]).Shape.Rank == 2 ? Invariant($"{s.At.Row}, {s.At.Column}") : Invariant($"{s.At.Row}");
        var options = (s.Mask is null ? "" : $", mask: {Print(s.Mask)}")
            + (s.Accumulate is null ? "" : $", accumulate: {Print(s.Accumulate)}") + (s.Replace ? ", replace: true" : "");
        return s.Verb switch
        {
            Verb.Assign => $"{target}.Assign({values}{options});",
            Verb.AssignPart => $"{target}.Assign({Print(s.Parts)}, {values}{options});",
            Verb.SubAssign or Verb.AssignRow or Verb.AssignColumn => $"{target}.{s.Verb}({Print(s.Parts)}, {values}{options});",
            Verb.Set => $"{target}[{at}] = {values};",
            Verb.Remove => $"{target}.Remove({at});",
            Verb.Clear => $"{target}.Clear();",
            Verb.Crop => $"{target}.Resize({at}); {target}.Resize({Print(s.Target!.Shape)});",
            Verb.Reformat => $"{target}.Reformat({s.Layout}{(s.ByColumn ? ", byColumn: true" : "")});",
            Verb.Keep or Verb.Wait => $"{target} = {values}.{s.Verb}();{(s.Dispose ? " // and dispose the old one" : "")}",
            Verb.Let => $"var {target} = {values};",
            Verb.WaitAll => $"Expr.WaitAll({values});",
            Verb.ReadCount => $"Read({values}.Count());",
            Verb.ReadEntry => $"Read({values}[{at}]);",
            _ => $"Read({values});",
        };
    }

    private static string Print(Declaration d) =>
        (d.Variable.Shape.Rank == 2 ? "Matrix" : "Vector")
        + $"<{d.Variable.Type.Name}> {d.Variable.Name}({Print(d.Variable.Shape)})"
        + $" = {Print(d.Entries)}; // {d.Layout}{(d.ByColumn ? ", by column" : "")}{(d.Iso ? ", iso" : "")}"
        + (d.Symmetric ? ", symmetric" : "");

    private static string Print(Term t)
    {
        var a = Array.ConvertAll(t.Args, Print);
        var operators = new[] { t.Operator, t.Monoid }.OfType<Operator>().Select(Print);
        return t.Op switch
        {
            Op.Variable or Op.Named => t.Name!,
            Op.Constant => Literal(t.Value),
            Op.ScalarOf => $"Scalar.Of<{t.Type.Name}>({Literal(t.Value)})",
            Op.Filled => $"Filled({Print(t.Shape)}, {Literal(t.Value)})",
            Op.Cast => $"{a[0]}.Cast<{t.Type.Name}>()",
            Op.Infix => $"({a[0]} {t.Operator!.Name switch { "Plus" => '+', "Minus" => '-', "Times" => '*', _ => '/' }} {a[1]})",
            Op.BindFirst => $"{a[0]}.Apply({a[1]}, {Print(t.Operator!)})",
            Op.BindSecond => $"{a[0]}.Apply({Print(t.Operator!)}, {a[1]})",
            Op.Transpose => $"{a[0]}.T",
            Op.Structure or Op.Values => $"{a[0]}.{t.Op}",
            Op.Not => $"!{a[0]}",
            Op.And or Op.Or => $"({a[0]} {(t.Op == Op.And ? '&' : '|')} {a[1]})",
            Op.Product => $"{a[0]}.{(t.Shape.Rank == 2 ? "MxM" : t.Args[0].Shape.Rank == 2 ? "MxV" : "VxM")}({a[1]}, "
                + $"{t.Name ?? "Create"}({Print(t.Monoid!)}, {Print(t.Operator!)}){(a.Length > 2 ? $", mask: {a[2]}" : "")})",
            Op.Row or Op.Column or Op.Diagonal or Op.TopK => Invariant($"{a[0]}.{t.Op}({t.K})"),
            Op.Extract or Op.Split => $"{a[0]}.{t.Op}({Print(t.Parts)})",
            _ => $"{a[0]}.{t.Op}({string.Join(", ", [.. a[1..], .. operators])})",
        };
    }

    private static string Print(Operator op) => op.IsLambda
        ? $"{Operator.Lambdas[op.Name]} /* k = {Literal(op.Argument)} */"
        : $"{op.Name}<{op.Domain.Name}>{(op.Argument is null ? "" : $"({Literal(op.Argument)})")}";

    private static string Print(Shape shape) =>
        shape.Rank == 2 ? Invariant($"{shape.Rows.Size}, {shape.Columns.Size}") : Invariant($"{shape.Rows.Size}");

    private static string Print(Selection[] parts) => string.Join(", ", parts.Select(part => part switch
    {
        { IsAll: true } => "All",
        { List: { } list } => $"[{List(list.Select(index => Literal(index)))}]",
        _ => Invariant($"Range({part.Start}, {part[part.Length]}, {part.Step})"),
    }));

    private static string List(IEnumerable<string> items)
    {
        var all = items.ToList();
        return string.Join(", ", all.Take(MostItems)) + (all.Count > MostItems ? Invariant($", ... {all.Count} in all") : "");
    }
}
