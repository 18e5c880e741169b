using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Runtime;
using static Fusion.Codegen.Snippet;

namespace Fusion.Codegen;

/// <summary>
/// Prints terms as C# expressions. A term used twice gets a local, unless it is risky: then it stays where its guard protects it.
/// <paramref name="leaf"/> names whatever the traversal knows: indices, operands, and terms computed outside the loop.
/// </summary>
internal class TermPrinter(CodeWriter code, Func<Term, TermPrinter, Snippet?> leaf)
{
    /// <summary>A term also gets a local at each multiple of this depth, since the C# compiler recurses.</summary>
    private const int DeepestNesting = 128;

    private readonly Dictionary<Term, Snippet> locals = [];
    private readonly HashSet<Term> seen = [];
    private readonly HashSet<Term> shared = [];

    public virtual string RoutineAttribute => "[MethodImpl(MethodImplOptions.AggressiveInlining)]";

    protected CodeWriter Code => code;

    /// <summary>Announces terms that will be printed in this scope, so that what they share is computed once.</summary>
    public TermPrinter Expect(params IEnumerable<Term> terms)
    {
        foreach (var term in terms)
        {
            var isNew = seen.Add(term);
            if (isNew)
            {
                Expect(term.Arguments);
            }

            var isTrivial = term.Kind is TermKind.Constant or TermKind.Row or TermKind.Column or TermKind.Inner;
            if ((!isNew || term.Depth % DeepestNesting == 0) && !term.IsRisky && !isTrivial)
            {
                shared.Add(term);
            }
        }

        return this;
    }

    public Snippet Print(Term term)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return PrintOnNewStack(term);
        }

        if (!seen.Contains(term))
        {
            Expect(term);
        }

        if (locals.TryGetValue(term, out var local))
        {
            return local;
        }

        var text = leaf(term, this) ?? Compose(term);
        return shared.Contains(term) ? Keep(term, text) : text;
    }

    /// <summary>Evaluates a term now, into a local.</summary>
    public Snippet Evaluate(Term term) => term.Kind == TermKind.Constant ? Print(term) : Keep(term, Print(term));

    /// <summary>A new printer for the same target, for one step of a routine.</summary>
    public virtual TermPrinter ForStep(Func<Term, TermPrinter, Snippet?> variables) => new(code, variables);

    /// <summary>The type of the variables in which this target holds a type's values.</summary>
    public virtual string VariableType(Type type) => code.Name(type);

    /// <summary>The kernel's own variables that a routine's steps use on this target.</summary>
    public virtual (string Type, string Name)[] RoutineNeeds(Term body) => [];

    public virtual Snippet Constant(object value) => value switch
    {
        bool truth => truth ? True : False,
        double number when !double.IsFinite(number) => "double." + Special(number),
        float number when !float.IsFinite(number) => "float." + Special(number),
        double or float or int or uint or long or ulong => Number(value, value switch
        {
            double => "d",
            float => "f",
            uint => "U",
            long => "L",
            ulong => "UL",
            _ => "",
        }),
        sbyte or byte or short or ushort => Operation($"({code.Name(value.GetType())}){Number(value, "")}"),
        _ => $"System.Runtime.InteropServices.MemoryMarshal.Read<{code.Name(value.GetType())}>(" +
            $"(System.ReadOnlySpan<byte>)[{string.Join(", ", ScalarValue.OfBoxed(value).Bytes!)}])",
    };

    protected static string Symbol(TermKind kind) => kind switch
    {
        TermKind.Add => "+",
        TermKind.Subtract => "-",
        TermKind.Multiply => "*",
        TermKind.Divide => "/",
        TermKind.Modulo => "%",
        TermKind.And => "&",
        TermKind.Or => "|",
        TermKind.Xor => "^",
        TermKind.ShiftLeft => "<<",
        TermKind.ShiftRight => ">>",
        TermKind.Equal => "==",
        TermKind.NotEqual => "!=",
        TermKind.Less => "<",
        TermKind.LessOrEqual => "<=",
        _ => throw new InvalidOperationException($"The traversal gave no meaning to {kind}."),
    };

    protected virtual Snippet Compose(Term term) => term.Kind switch
    {
        TermKind.Constant => Constant(term.Data!),
        TermKind.Position => Print(term[0]),
        TermKind.Guard when term[0] == Term.True => Print(term[1]),
        TermKind.Guard => Operation($"{Print(term[0])} ? {Print(term[1])} : default({code.Name(term.Type)})"),
        TermKind.Conditional => Operation($"{Print(term[0])} ? {Print(term[1])} : {Print(term[2])}"),
        TermKind.Not when term.Type == typeof(bool) => Operation($"!{Print(term[0])}"),
        TermKind.Not or TermKind.Negate =>
            Narrow(term, Operation($"{(term.Kind == TermKind.Not ? "~" : "-")}{Operand(term, 0)}")),
        TermKind.Convert => Operation($"({code.Name(term.Type)}){Operand(term, 0)}"),
        TermKind.Member => MemberSyntax.Member(code, term, Print(term[0])),
        TermKind.With => MemberSyntax.With(code, term, Print),
        TermKind.Call when MemberSyntax.IsConversion((MethodBase)term.Data!) => MemberSyntax.Call(code, term, [Operand(term, 0)]),
        TermKind.Call => MemberSyntax.Call(code, term, Array.ConvertAll(term.Arguments, Print)),
        TermKind.ShortCircuit => MemberSyntax.ShortCircuit(term, Print(term[0]), Print(term[1])),
        TermKind.Routine => new RoutinePrinter(code, this, term).Call(Array.ConvertAll(term.Arguments, Print)),
        _ => Binary(term, Symbol(term.Kind)),
    };

    private Snippet Binary(Term term, string symbol) =>
        Narrow(term, Operation($"{Operand(term, 0)} {symbol} {Operand(term, 1)}"));

    private static string Special(double number) =>
            double.IsNaN(number) ? "NaN" : number > 0 ? "PositiveInfinity" : "NegativeInfinity";

    private static Snippet Number(object value, string suffix)
    {
        var text = ((IFormattable)value).ToString(null, CultureInfo.InvariantCulture) + suffix;
        return double.IsNegative(Convert.ToDouble(value, CultureInfo.InvariantCulture)) ? Operation(text) : text;
    }

    /// <summary>Printing takes over a kilobyte of stack for each level, and a fused chain may have over a thousand.</summary>
    private Snippet PrintOnNewStack(Term term) =>
        Task.Factory.StartNew(() => Print(term), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .GetAwaiter().GetResult();

    private Snippet Keep(Term term, Snippet text) =>
        locals[term] = text == Snippet.True && term.Kind != TermKind.Constant ? text : code.Keep(text, term.IsRisky);

    /// <summary>
    /// C# rejects overflow and division by zero between constants, and converts a constant by other rules than a variable. So
    /// such an operand goes through a local.
    /// </summary>
    private Snippet Operand(Term term, int number) =>
        term[number].Kind == TermKind.Constant && number == term.Arguments.Length - 1 &&
        (term[0].Kind == TermKind.Constant ||
            (term.Kind is TermKind.Divide or TermKind.Modulo && term[1] == Term.Default(term.Type)))
            ? Keep(term[number], Print(term[number]))
            : Print(term[number]);

    private Snippet Narrow(Term term, Snippet text) =>
        term.Type != typeof(bool) && Types.SizeOf(term.Type) < sizeof(int) ? Operation($"({code.Name(term.Type)}){text}") : text;
}
