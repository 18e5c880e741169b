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
    private StringBuilder text = new();
    private int depth;
    private int temporaries;

    public TypeNames Names { get; } = names ?? new();

    /// <summary>Writes one or more lines; empty text writes nothing.</summary>
    public void Line(string lines)
    {
        foreach (var line in lines.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            // Append(char, int) fills with vector code that is not precompiled.
            text.Insert(text.Length, "    ", depth).Append(line.TrimEnd('\r')).Append('\n');
        }
    }

    public void Blank() => text.Append('\n');

    /// <summary>Writes a comment in which nothing can end the line.</summary>
    public void Comment(string comment)
    {
        static char Harmless(char letter) => char.IsControl(letter) || letter is '\u2028' or '\u2029' ? ' ' : letter;
        Line("// " + new string(Array.ConvertAll(comment.ToCharArray(), Harmless)));
    }

    /// <summary>Opens braces under a heading, until the result is disposed.</summary>
    public Scope Block(string heading = "")
    {
        Line(heading);
        Line("{");
        depth++;
        return new(this);
    }

    /// <summary>The same under a condition, with no braces if it is "true".</summary>
    public Scope If(string condition) => condition == "true" ? default : Block($"if ({TermPrinter.Bare(condition)})");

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
            var outer = (text, depth);
            (text, depth) = (new(), 0);
            declare(name);
            localFunctions.Add(text.ToString());
            (text, depth) = outer;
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

    public KernelSource ToSource() => new(Names.Disambiguate(text.ToString()), Names.Assemblies);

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
