using System.Diagnostics.CodeAnalysis;

namespace Fusion.Codegen;

/// <summary>A printed expression, with what its writer knew about it; so nobody has to work that out from the text.</summary>
internal sealed class Snippet
{
    private Snippet(string text, bool isName = false, bool isOperation = false) =>
        (Bare, IsName, IsOperation) = (text, isName, isOperation);

    public static Snippet True { get; } = new("true");

    public static Snippet False { get; } = new("false");

    /// <summary>The text for a place where it stands alone, such as an argument.</summary>
    public string Bare { get; }

    /// <summary>Whether it is a local or a parameter, which costs nothing to repeat.</summary>
    public bool IsName { get; }

    /// <summary>Whether it needs parentheses inside another expression.</summary>
    public bool IsOperation { get; }

    /// <summary>Plain text is an operand as it stands: a call, an element or a literal.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    public static implicit operator Snippet?(string? text) => text is null ? null : new(text);

    public static Snippet Name(string name) => new(name, isName: true);

    /// <summary>An operator with its operands.</summary>
    public static Snippet Operation(string text) => new(text, isOperation: true);

    public static Snippet Plus(Snippet start, int offset) => offset == 0 ? start : Operation($"{start} + {offset}");

    public static Snippet And(Snippet a, Snippet b) => a == True ? b : b == True ? a : Operation($"{a} && {b}");

    public static Snippet Call(string function, params IEnumerable<Snippet> arguments) =>
        new($"{function}({string.Join(", ", arguments.Select(argument => argument.Bare))})");

    /// <summary>The text for a place inside another expression.</summary>
    public override string ToString() => IsOperation ? $"({Bare})" : Bare;
}
