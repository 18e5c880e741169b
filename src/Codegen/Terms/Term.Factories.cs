using System.Reflection;

namespace Fusion.Codegen;

// The factories fold what is known. Folding presence is what turns one body into each format's code.
internal sealed partial class Term
{
    public static Term Constant(object value) => Of(TermKind.Constant, value.GetType(), value);

    public static Term Numeral(Type type, int value) => Constant(Types.Number(type, value));

    public static Term Default(Type type) =>
        Constant(System.Runtime.CompilerServices.RuntimeHelpers.GetUninitializedObject(type));

    public static Term Argument(int number, Type type) => Of(TermKind.Argument, type, number);

    public static Term Present(int operand, params Term[] index) => Of(TermKind.Present, typeof(bool), operand, index);

    public static Term Value(int operand, Type type, params Term[] index) => Of(TermKind.Value, type, operand, index);

    public static Term Position(Term index) => Of(TermKind.Position, typeof(long), null, Convert(index, typeof(long)));

    public static Term Not(Term a) =>
        a == True ? False : a == False ? True : a.Kind == TermKind.Not ? a[0] : Of(TermKind.Not, a.Type, null, a);

    public static Term And(Term a, Term b) => Junction(TermKind.And, False, a, b);

    public static Term Or(Term a, Term b) => Junction(TermKind.Or, True, a, b);

    public static Term Binary(TermKind kind, Term a, Term b) => kind switch
    {
        TermKind.And => And(a, b),
        TermKind.Or => Or(a, b),
        TermKind.Equal or TermKind.NotEqual or TermKind.Less or TermKind.LessOrEqual => Of(kind, typeof(bool), null, a, b),
        _ => Of(kind, a.Type, null, a, b),
    };

    public static Term Convert(Term a, Type type) => a.Type == type ? a : Of(TermKind.Convert, type, null, a);

    public static Term Conditional(Term test, Term then, Term otherwise) =>
        test == True || then == otherwise ? then
        : test == False ? otherwise
        : then.Type == typeof(bool) && !then.IsRisky && !otherwise.IsRisky ? Or(And(test, then), And(Not(test), otherwise))
        : Of(TermKind.Conditional, then.Type, null, test, then, otherwise);

    public static Term Guard(Term present, Term value) =>
        !value.IsRisky ? value : present == False
            ? Default(value.Type)
            : Of(TermKind.Guard, value.Type, null, present, value);

    public static Term Call(MethodBase method, params Term[] arguments)
    {
        TypeNames.Require(method.DeclaringType!);
        foreach (var argument in arguments)
        {
            TypeNames.Require(argument.Type);
        }

        return Of(TermKind.Call, (method as MethodInfo)?.ReturnType ?? method.DeclaringType!, method, arguments);
    }

    public static Term Member(Term owner, MemberInfo member) =>
        Of(TermKind.Member, (member as FieldInfo)?.FieldType ?? ((PropertyInfo)member).PropertyType, member, owner);

    public static Term Rebuild(Term term, Term[] arguments) => arguments.AsSpan().SequenceEqual(term.Arguments)
        ? term
        : term.Kind switch
        {
            TermKind.Not => Not(arguments[0]),
            TermKind.And or TermKind.Or => Binary(term.Kind, arguments[0], arguments[1]),
            TermKind.Conditional => Conditional(arguments[0], arguments[1], arguments[2]),
            TermKind.Guard => Guard(arguments[0], arguments[1]),
            _ => Of(term.Kind, term.Type, term.Data, arguments),
        };

    private static Term Junction(TermKind kind, Term absorbing, Term a, Term b)
    {
        if (a == absorbing || b == absorbing || (a.Type == typeof(bool) && (Negates(a, b) || Negates(b, a))))
        {
            return absorbing;
        }

        var neutral = absorbing == True ? False : True;
        return a == neutral ? b : b == neutral || a == b
            ? a
            : Absorb(kind, a, b) ?? Absorb(kind, b, a) ?? Of(kind, a.Type, null, a, b);
    }

    private static bool Negates(Term a, Term b) => a.Kind == TermKind.Not && a[0] == b;

    /// <summary>
    /// a &amp; (a &amp; b) is the latter, a &amp; (a | b) is a, a &amp; (!a | b) is a &amp; b; and their duals.
    /// </summary>
    private static Term? Absorb(TermKind kind, Term a, Term pair) =>
        pair.Kind is not (TermKind.And or TermKind.Or) ? null
        : pair[0] == a || pair[1] == a ? pair.Kind == kind ? pair : a
        : pair.Kind != kind && Negates(pair[0], a) ? Binary(kind, a, pair[1])
        : null;
}
