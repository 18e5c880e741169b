using System.Globalization;
using System.Text;
using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>Writes indented C#, and notes the assemblies whose types it names.</summary>
/// <param name="names">Those of the writer whose text this one will enclose, if any.</param>
internal sealed class CodeWriter(TypeNames? names = null)
{
    private readonly List<string> localFunctions = [];
    private readonly Dictionary<object, string> functionNames = [];
    private List<Row> rows = [];
    private int depth;
    private int temporaries;

    public TypeNames Names { get; } = names ?? new();

    /// <summary>Writes one or more lines; empty text writes nothing.</summary>
    public void Line(string lines) => Add(lines, isOptional: false);

    /// <summary>
    /// Declares locals, one on each line, whose values have no effect to speak of. Any that nothing goes on to name is left out,
    /// as a person would leave it out. So a loop can offer what its body might want.
    /// </summary>
    public void Let(string declarations) => Add(declarations, isOptional: true);

    /// <summary>A value as a local. One that <paramref name="mayThrow"/> is computed even if nothing reads it.</summary>
    public Snippet Keep(Snippet value, bool mayThrow = true)
    {
        if (value.IsName)
        {
            return value;
        }

        var name = Temporary();
        Add($"var {name} = {value.Bare};", isOptional: !mayThrow);
        return Snippet.Name(name);
    }

    public void Blank() => rows.Add(new(0, "", false));

    /// <summary>Sets off what follows with a comment.</summary>
    public void Phase(string purpose)
    {
        if (rows[^1].Depth == depth)
        {
            Blank();
        }

        Comment(purpose);
    }

    /// <summary>Writes a comment in which nothing can end the line.</summary>
    public void Comment(string comment)
    {
        static char Harmless(char letter) => char.IsControl(letter) || letter is '\u2028' or '\u2029' ? ' ' : letter;
        rows.Add(new(depth, "// " + new string(Array.ConvertAll(comment.ToCharArray(), Harmless)), false) { IsComment = true });
    }

    /// <summary>Opens braces under a heading, until the result is disposed.</summary>
    public Scope Block(string heading = "")
    {
        Line(heading);
        Line("{");
        depth++;
        return new(this);
    }

    /// <summary>The same under a condition, with no braces if it always holds.</summary>
    public Scope If(Snippet condition) => condition == Snippet.True ? default : Block($"if ({condition.Bare})");

    /// <summary>Notes a function that the open method calls, for <see cref="WriteLocalFunctions"/> to declare once.</summary>
    public void NeedLocalFunction(string declaration)
    {
        if (!localFunctions.Contains(declaration))
        {
            localFunctions.Add(declaration);
        }
    }

    /// <summary>
    /// The name of the open method's function for a key. The first time, <paramref name="declare"/> writes it under that name.
    /// </summary>
    public string LocalFunction(object key, string prefix, Action<string> declare)
    {
        if (!functionNames.TryGetValue(key, out var name))
        {
            functionNames[key] = name = prefix + functionNames.Count.ToString(CultureInfo.InvariantCulture);
            var outer = (rows, depth);
            (rows, depth) = ([], 0);
            declare(name);
            localFunctions.Add(Text());
            (rows, depth) = outer;
        }

        return name;
    }

    public void WriteLocalFunctions()
    {
        localFunctions.ForEach(Line);
        localFunctions.Clear();
        functionNames.Clear();
    }

    public string Temporary() => "t" + temporaries++.ToString(CultureInfo.InvariantCulture);

    public string Name(Type type) => Names.Of(type);

    /// <summary>Notes a type that the source uses without naming it.</summary>
    public void Refer(Type type) => Names.Of(type);

    public KernelSource ToSource() => new(Names.Disambiguate(Text()), Names.Assemblies);

    /// <summary>Whether a variable from outside is named by what has been written, once unused locals are left out.</summary>
    public bool Uses(string variable)
    {
        LeaveOutUnused();
        return rows.Exists(row => row.Names(variable));
    }

    private void Add(string lines, bool isOptional)
    {
        foreach (var line in lines.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            rows.Add(new(depth, line.TrimEnd('\r'), isOptional));
        }
    }

    /// <summary>It goes backwards, so that a local whose only reader is left out is left out too.</summary>
    private void LeaveOutUnused()
    {
        for (var at = rows.Count - 1; at >= 0; at--)
        {
            if (rows[at] is { IsOptional: true } declaration)
            {
                var (name, isUsed) = (declaration.Text.Split(' ', 3)[1], false);
                for (var next = at + 1; !isUsed && next < rows.Count && rows[next].IsWithin(declaration.Depth); next++)
                {
                    isUsed = rows[next].Names(name);
                }

                if (isUsed)
                {
                    rows[at] = declaration with { IsOptional = false };
                }
                else
                {
                    rows.RemoveAt(at);
                }
            }
        }
    }

    private string Text()
    {
        LeaveOutUnused();
        var text = new StringBuilder();

        // Append(char, int) fills with vector code that is not precompiled.
        rows.ForEach(row => text.Insert(text.Length, "    ", row.Depth).Append(row.Text).Append('\n'));
        return text.ToString();
    }

    private sealed record Row(int Depth, string Text, bool IsOptional)
    {
        public bool IsComment { get; init; }

        public bool IsWithin(int depth) => Depth >= depth || Text.Length == 0;

        public bool Names(string variable)
        {
            static bool Joins(char letter) => char.IsLetterOrDigit(letter) || letter == '_';
            for (var at = 0; !IsComment && (at = Text.IndexOf(variable, at, StringComparison.Ordinal)) >= 0; at++)
            {
                var (before, after) =
                    (at == 0 ? ' ' : Text[at - 1], at + variable.Length < Text.Length ? Text[at + variable.Length] : ' ');
                if (!Joins(before) && before is not ('.' or '@') && !Joins(after))
                {
                    return true;
                }
            }

            return false;
        }
    }

    internal readonly struct Scope(CodeWriter? code) : IDisposable
    {
        public void Dispose()
        {
            if (code is not null)
            {
                code.depth--;
                code.Line("}");
            }
        }
    }
}
