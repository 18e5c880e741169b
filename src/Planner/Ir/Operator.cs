using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>A scalar function in the DAG. Operators are equal when they compute the same thing from their inputs.</summary>
public class Operator : IEquatable<Operator>
{
    private readonly string? name;
    private readonly int hash;
    private readonly ulong reads;
    private Operator? swapped;
    private Operator? converted;
    private Operator? mirrored;
    private Operator? onVector;

    internal Operator(Definition definition)
    {
        (name, Body, Inputs, Captured, Properties, Fold, Neutral) = definition;
        hash = HashCode.Combine(Body, Properties);
        foreach (var term in Term.Walk(Body))
        {
            UsesPosition |= term.Kind is TermKind.Row or TermKind.Column or TermKind.Inner;
            reads |= term.Kind == TermKind.Argument ? 1UL << term.Number : 0;
        }
    }

    /// <summary>A predefined operator's name, such as "plus", or a lambda's text.</summary>
    public string Name => name ?? Describe(Body);

    /// <summary>The type of the result.</summary>
    public Type ResultType => Body.Type;

    /// <summary>What is promised of it.</summary>
    public OperatorProperties Properties { get; }

    /// <summary>Whether the result depends on an entry's row or column.</summary>
    public bool UsesPosition { get; }

    /// <summary>
    /// Whether it could throw, or calls code of the user's. It must then be given no value that the program as written does not.
    /// </summary>
    public bool MayThrow => Body.IsRisky;

    /// <summary>Over its arguments, which are the operands and then the captured values, and over the indices.</summary>
    internal Term Body { get; }

    /// <summary>The types that the operands, and then the captured values, are cast to.</summary>
    internal Type[] Inputs { get; }

    /// <summary>Values that become literal inputs of each node made with this operator.</summary>
    internal ScalarValue[] Captured { get; }

    internal Fold? Fold { get; }

    internal Term? Neutral { get; }

    internal Definition AsDefined => new(name, Body, Inputs, Captured, Properties, Fold, Neutral);

    internal Operator WithoutCaptured => Captured.Length == 0 ? this : new(AsDefined with { Captured = [] });

    /// <summary>
    /// The operator for transposed operands: rows and columns trade places. Passes know an operator by its name.
    /// </summary>
    internal Operator Mirrored => !UsesPosition ? this : mirrored ??= new(AsDefined with
    {
        Name = name is null ? null : "mirrored " + name,
        Body = Body.Replace(Mirror),
    })
    {
        mirrored = this,
    };

    /// <summary>The operator with its two operands exchanged.</summary>
    internal Operator Swapped => swapped ??= Properties.HasFlag(OperatorProperties.Commutative) && Inputs[0] == Inputs[1]
        ? this
        : new(AsDefined with
        {
            Name = name is null ? null : "swapped " + name,
            Body = Body.Replace(
                term => term is { Kind: TermKind.Argument, Number: < 2 } ? Term.Argument(1 - term.Number, term.Type) : null),
            Inputs = [Inputs[1], Inputs[0], .. Inputs[2..]],
        });

    /// <summary>The multiplication of a transposed product.</summary>
    internal Operator Flipped => Swapped.Mirrored;

    /// <summary>To GraphBLAS a vector is a column; here it is stored as a row.</summary>
    internal Operator OnVector => !UsesPosition ? this : onVector ??= With(Body.Replace(term =>
        term == Term.Row ? Term.Column : term == Term.Column ? Term.Constant(0L) : null));

    /// <summary>Whether the result depends on the value of an operand, counted from 0.</summary>
    public bool Reads(int operand) => operand is >= 0 and < 64 && ((reads >> operand) & 1) != 0;

    /// <inheritdoc/>
    public bool Equals(Operator? other) =>
        ReferenceEquals(this, other) || (other is not null && Body == other.Body && name == other.name &&
        Properties == other.Properties && Fold == other.Fold && Neutral == other.Neutral &&
        Inputs.AsSpan().SequenceEqual(other.Inputs));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Operator);

    /// <inheritdoc/>
    public override int GetHashCode() => hash;

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    /// <summary>The operator with its result cast.</summary>
    internal Operator To(Type type) => type == ResultType ? this
        : converted is { } known && known.ResultType == type ? known
        : converted = new(AsDefined with { Body = Arithmetic.Cast(Body, type), Properties = default, Fold = null });

    private static Term? Mirror(Term term) => term == Term.Row ? Term.Column : term == Term.Column ? Term.Row : null;

    /// <summary>The body over the given values, each cast as GraphBLAS does.</summary>
    internal Term Call(params Term[] values) => Call(Body, values);

    internal static Term Call(Term body, Term[] values) =>
        body.Replace(term => term.Kind == TermKind.Argument ? Arithmetic.Cast(values[term.Number], term.Type) : null);

    private static string Describe(Term body)
    {
        var code = new CodeWriter();
        static string? Variable(Term term) => term.Kind switch
        {
            TermKind.Argument => term.Number < 8 ? "abcdefgh"[term.Number].ToString() : $"a{term.Number}",
            TermKind.Row => "i",
            TermKind.Column => "j",
            TermKind.Inner => "k",
            _ => null,
        };
        var text = new TermPrinter(code, (term, _) => Variable(term) is { } name ? Snippet.Name(name) : null)
            .Print(body.Replace(term => term.Kind == TermKind.Routine ? Routine.Outline(term) : null));

        // The result names locals too, so it is written with them.
        code.Line(text.Bare);
        return code.ToSource().Text.TrimEnd().Replace('\n', ' ').Replace("global::", "", StringComparison.Ordinal);
    }

    private Operator With(Term body) => new(AsDefined with { Body = body });

    internal sealed record Definition(
        string? Name, Term Body, Type[] Inputs, ScalarValue[] Captured, OperatorProperties Properties = default,
        Fold? Fold = null,
        Term? Neutral = null);
}
