using System.Globalization;
using System.Reflection;
using System.Text;
using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>Writes indented C#, and notes the assemblies whose types it names.</summary>
internal sealed class CodeWriter
{
    private readonly StringBuilder text = new();
    private readonly List<Assembly> assemblies = [];
    private readonly List<string> localFunctions = [];
    private int depth;
    private int temporaries;

    /// <summary>A name from user code, which must be nothing but a name.</summary>
    public static string Identifier(string name) =>
        name.Length > 0 && !char.IsDigit(name[0]) && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_')
            ? char.IsUpper(name[0]) ? name : "@" + name
            : throw new NotSupportedException(
                $"Kernels cannot use '{name}': file-local and compiler-made names cannot be written in C#.");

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

    public void WriteLocalFunctions()
    {
        localFunctions.ForEach(Line);
        localFunctions.Clear();
    }

    public string Temporary() => "t" + temporaries++.ToString(CultureInfo.InvariantCulture);

    public string Name(Type type)
    {
        if (Types.Keyword(type) is { } keyword)
        {
            return keyword;
        }

        if (type.Assembly != typeof(object).Assembly && !assemblies.Contains(type.Assembly))
        {
            assemblies.Add(type.Assembly);
        }

        return Qualify(type, type.GenericTypeArguments);
    }

    public KernelSource ToSource() => new(text.ToString(), assemblies);

    private string Qualify(Type type, Type[] arguments)
    {
        var outer = type.DeclaringType?.GetGenericArguments().Length ?? 0;
        var prefix = type.DeclaringType is { } owner
            ? Qualify(owner, arguments[..outer]) + "."
            : "global::" + string.Concat((type.Namespace?.Split('.') ?? []).Select(part => Identifier(part) + "."));
        var own = arguments.Length > outer ? $"<{string.Join(", ", arguments[outer..].Select(Name))}>" : "";
        return prefix + Identifier(type.Name.Split('`')[0]) + own;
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
