using System.Text;
using static System.FormattableString;

namespace Fusion.Reports;

/// <summary>
/// A diagram in the languages of Mermaid and Graphviz. Each step is a subgraph, and results have a heavy border.
/// </summary>
internal static class GraphText
{
    public static string Mermaid(Diagram diagram)
    {
        string Declare(Box box) => $"{box.Name}[\"{ForMermaid(box.Heading)}<br/>{ForMermaid(box.Node.Signature)}\"]";
        return Lines(
        [
            "flowchart TD",
            .. Body(diagram, Declare, step => Invariant($"subgraph step{step} [\"step {step}\"]"), "end", " --> "),
            .. diagram.Boxes.Where(box => box.IsResult).Select(box => $"  style {box.Name} stroke-width:3px"),
        ]);
    }

    public static string Dot(Diagram diagram)
    {
        string Declare(Box box) =>
            $"{box.Name} [label=\"{ForDot(box.Heading)}\\n{ForDot(box.Node.Signature)}\"{(box.IsResult ? ", penwidth=3" : "")}]";
        return Lines(
        [
            "digraph plan {",
            "  node [shape=box]",
            .. Body(diagram, Declare, step => Invariant($"subgraph cluster_{step} {{ label=\"step {step}\""), "}", " -> "),
            "}",
        ]);
    }

    private static IEnumerable<string> Body(
        Diagram diagram, Func<Box, string> declare, Func<int, string> open, string close, string arrow)
    {
        foreach (var group in diagram.Boxes.GroupBy(box => box.Group).OrderBy(group => group.Key))
        {
            var nodes = group.Select(declare);
            foreach (var line in group.Key == 0 ? nodes : [open(group.Key), .. nodes.Select(node => "  " + node), close])
            {
                yield return "  " + line;
            }
        }

        foreach (var box in diagram.Boxes)
        {
            foreach (var input in box.Inputs)
            {
                yield return $"  {diagram.Boxes[input].Name}{arrow}{box.Name}";
            }
        }
    }

    private static string Lines(string[] lines) => string.Join('\n', lines) + "\n";

    /// <summary>A label is HTML, and may be Markdown, so all but plainly harmless characters become entity codes.</summary>
    private static string ForMermaid(string text) => string.Concat(text.EnumerateRunes().Select(rune =>
        Rune.IsLetterOrDigit(rune) || (rune.IsAscii && " .,=+-/()[]".Contains((char)rune.Value, StringComparison.Ordinal))
            ? rune.ToString()
            : Invariant($"#{rune.Value};")));

    private static string ForDot(string text) => string.Concat(text.Select(letter => letter switch
    {
        '"' or '\\' => "\\" + letter,
        '&' => "&amp;",
        _ => char.IsControl(letter) ? " " : letter.ToString(),
    }));
}
