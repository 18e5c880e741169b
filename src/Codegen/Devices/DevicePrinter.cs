using System.Globalization;
using System.Reflection;
using Fusion.Runtime;
using Fusion.Runtime.Devices;
using static Fusion.Codegen.Devices.DeviceTypes;
using static Fusion.Codegen.Snippet;

namespace Fusion.Codegen.Devices;

/// <summary>Prints terms in the part of C# that ILGPU translates faithfully, through <see cref="Exact"/> where it must.</summary>
internal sealed class DevicePrinter(KernelText kernel, Func<Term, TermPrinter, Snippet?> leaf) : TermPrinter(kernel.Code, leaf)
{
    /// <summary>The tests that are known to have failed where the term being printed runs.</summary>
    private readonly List<Term> failed = [];

    /// <summary>ILGPU inlines by its own rules.</summary>
    public override string RoutineAttribute => "";

    public override TermPrinter ForStep(Func<Term, TermPrinter, Snippet?> variables) => new DevicePrinter(kernel, variables);

    public override string VariableType(Type type) => kernel.Register(type);

    public override (string Type, string Name)[] RoutineNeeds(Term body) =>
        body.Mentions(MayFault) ? [("ArrayView<byte>", "fault")] : [];

    public override Snippet Constant(object value)
    {
        var type = value.GetType();
        var bytes = ScalarValue.OfBoxed(value).Bytes!;
        if (IsStruct(type))
        {
            return bytes.AsSpan().ContainsAnyExcept((byte)0) ? kernel.Constant(type, bytes) : $"default({Code.Name(type)})";
        }

        // OpenCL source loses the sign of a zero and the bits of a NaN.
        return value switch
        {
            bool => base.Constant(value),
            double number when double.IsNaN(number) || (number == 0 && double.IsNegative(number)) =>
                $"Exact.FromBits({Constant(BitConverter.ToInt64(bytes))})",
            float number when float.IsNaN(number) || (number == 0 && float.IsNegative(number)) =>
                $"Exact.FromBits({Constant(BitConverter.ToInt32(bytes))})",
            double or float => $"Exact.Of({base.Constant(value).Bare})",
            _ => $"Exact.Of({base.Constant(InRegister(value, bytes)).Bare})",
        };
    }

    protected override Snippet Compose(Term term)
    {
        Require(term.Type, kernel.Traits);
        return term.Kind switch
        {
            TermKind.Guard when term[0] != Term.True =>
                Operation($"{Print(term[0])} ? {Print(term[1])} : {Constant(Term.Default(term.Type).Data!)}"),
            TermKind.Constant or TermKind.Guard or TermKind.Position => base.Compose(term),
            TermKind.ShortCircuit or TermKind.Routine => base.Compose(term),
            TermKind.Conditional => Conditional(term),
            TermKind.Not when term.Type == typeof(bool) => Operation($"!{Print(term[0])}"),
            TermKind.Not => Extend(term.Type, Operation($"~{Print(term[0])}")),
            TermKind.Negate when IsInteger(term.Type) =>
                Print(Term.Binary(TermKind.Subtract, Term.Default(term.Type), term[0])),
            TermKind.Negate => Operation($"-{Print(term[0])}"),
            TermKind.Convert => Convert(Print(term[0]), Types.Plain(term[0].Type), Types.Plain(term.Type)),
            TermKind.Member => Member(term),
            TermKind.With => MemberSyntax.With(Code, term, Typed),
            TermKind.Call => Call(term, (MethodBase)term.Data!),
            _ when IsInteger(term[0].Type) => Integer(term, Print(term[0]), Print(term[1])),
            _ when term[0].Type == typeof(bool) => Logical(term.Kind, Print(term[0]), Print(term[1])),
            _ => Float(term.Kind, Print(term[0]), Print(term[1])),
        };
    }

    private static bool MayFault(Term term) => term.Kind switch
    {
        TermKind.Divide or TermKind.Modulo => IsInteger(term.Type),
        TermKind.Call => DeviceFunctions.Expand(term, (MethodBase)term.Data!) is { Fails: not null },
        _ => false,
    };

    private static object InRegister(object value, byte[] bytes) => bytes.Length switch
    {
        8 => BitConverter.ToInt64(bytes),
        4 => (object)BitConverter.ToInt32(bytes),
        _ => System.Convert.ToInt32(value, CultureInfo.InvariantCulture),
    };

    private static Snippet Logical(TermKind kind, Snippet a, Snippet b) =>
        kind == TermKind.Equal
            ? Operation($"!({a} ^ {b})")
            : Operation($"{a} {(kind == TermKind.NotEqual ? "^" : Symbol(kind))} {b}");

    private static Snippet Convert(Snippet a, Type from, Type to)
    {
        if (from == to)
        {
            return a;
        }

        if (!Types.IsReal(from) || !Types.IsReal(to) || from == typeof(bool) || to == typeof(bool))
        {
            throw new DeviceLimitException($"a cast from {from.Name} to {to.Name} has no device form");
        }

        var floatName = to == typeof(double) ? "Double" : "Float";
        if (Types.IsFloat(from))
        {
            return Types.IsFloat(to) ? $"Exact.To{floatName}({a})"
                : to == typeof(long) ? $"Exact.ToLong({a})"
                : to == typeof(ulong) ? $"Exact.ToUnsigned({a})"
                : to == typeof(uint) ? $"Exact.Saturate(Exact.ToLong({a}), 0, uint.MaxValue)"
                : Extend(to, $"Exact.Saturate(Exact.ToLong({a}), int.MinValue, int.MaxValue)");
        }

        var wide = Register(from) == typeof(long);
        var asLong = wide ? a : from == typeof(uint) ? Operation($"Exact.ToLong({a}) & 0xFFFFFFFFL") : $"Exact.ToLong({a})";
        return Types.IsFloat(to) ? $"Exact.{(from == typeof(ulong) ? "Unsigned" : "")}To{floatName}({asLong})"
            : Register(to) == typeof(long) ? asLong
            : Extend(to, wide ? $"Exact.ToInt({a})" : a);
    }

    private Snippet Conditional(Term term)
    {
        var (test, then) = (Print(term[0]), Print(term[1]));
        failed.Add(term[0]);
        var otherwise = Print(term[2]);
        failed.RemoveAt(failed.Count - 1);
        return Operation($"{test} ? {then} : {otherwise}");
    }

    private Snippet Float(TermKind kind, Snippet a, Snippet b) => kind switch
    {
        TermKind.NotEqual => Operation($"!Exact.Equal({a}, {b})"),
        TermKind.Equal or TermKind.Less or TermKind.LessOrEqual => $"Exact.{kind}({a}, {b})",
        TermKind.Modulo when !kernel.Traits.MathLibrary =>
            throw new DeviceLimitException("ILGPU only approximates a float's % here"),
        _ => Operation($"{a} {Symbol(kind)} {b}"),
    };

    private Snippet Integer(Term term, Snippet a, Snippet b)
    {
        var type = term[0].Type;
        var register = Code.Name(Register(type));
        var unsigned = IsUnsigned(type) && Types.SizeOf(type) >= sizeof(int);
        return term.Kind switch
        {
            TermKind.Add or TermKind.Subtract or TermKind.Multiply => Extend(type, $"Exact.{term.Kind}({a.Bare}, {b.Bare})"),
            TermKind.Divide or TermKind.Modulo when unsigned =>
                Operation($"({register})((u{register}){a} {Symbol(term.Kind)} (u{register}){Divisor(term, a, b)})"),
            TermKind.Divide or TermKind.Modulo => Extend(type, Operation($"{a} {Symbol(term.Kind)} {Divisor(term, a, b)}")),
            TermKind.ShiftLeft => Extend(type, Operation($"{a} << {b}")),
            TermKind.ShiftRight when unsigned => Operation($"{a} >>> {b}"),
            TermKind.Less or TermKind.LessOrEqual when unsigned =>
                Operation($"({a} ^ {register}.MinValue) {Symbol(term.Kind)} ({b} ^ {register}.MinValue)"),
            _ => Operation($"{a} {Symbol(term.Kind)} {b}"),
        };
    }

    /// <summary>
    /// Raises the fault flag where C# would throw. Where earlier tests rule that out no flag is needed, but the divisor is still
    /// made harmless: the device's code may divide before it tests, and on a processor that ends the process.
    /// </summary>
    private Snippet Divisor(Term term, Snippet a, Snippet b)
    {
        var (type, register) = (Types.Plain(term.Type), Register(term.Type));
        var canOverflow = type == register;
        Term[] harmful = canOverflow ? [Term.Numeral(type, 0), Term.Numeral(type, -1)] : [Term.Numeral(type, 0)];
        if (term[1].Kind == TermKind.Constant && !harmful.Contains(term[1]))
        {
            return b;
        }

        var fails = $"{b} == 0" + (canOverflow ? $" | ({b} == -1 & {a} == {Code.Name(register)}.MinValue)" : "");
        var one = Constant(Types.Number(register, 1));
        return Array.TrueForAll(harmful, value => failed.Contains(Term.Binary(TermKind.Equal, term[1], value)))
            ? Operation($"{fails} ? {one} : {b}")
            : $"Exact.Unless({fails}, {b}, {one}, fault)";
    }

    /// <summary>A value in its declared type, for code that we did not write.</summary>
    private Snippet Typed(Term term) =>
        Register(term.Type) == term.Type ? Print(term) : Operation($"({Code.Name(term.Type)}){Print(term)}");

    private Snippet Untyped(Type type, Snippet value) =>
        Register(type) == type ? value : Extend(type, Operation($"({Code.Name(Register(type))}){value}"));

    private Snippet Member(Term term) => Types.IsComplex(term[0].Type) && term.Data is PropertyInfo { Name: "Magnitude" }
        ? Hypot(term[0])
        : Untyped(term.Type, MemberSyntax.Member(Code, term, Typed(term[0])));

    private Snippet Hypot(Term complex) => $"ExactMath.Hypot({Print(complex)}.Real, {Print(complex)}.Imaginary)";

    private Snippet Call(Term term, MethodBase method)
    {
        var owner = method.DeclaringType!;
        if (Types.IsComplex(owner) && method.Name == "Abs")
        {
            return Hypot(term[0]);
        }

        if (DeviceFunctions.Expand(term, method) is { } expanded)
        {
            return expanded.Fails is null
                ? Print(expanded.Value)
                : $"Exact.Unless({Print(expanded.Fails)}, {Print(expanded.Value)}, default, fault)";
        }

        if (DeviceFunctions.HasExactForm(method, kernel.Traits))
        {
            return Snippet.Call($"ExactMath.{method.Name}", term.Arguments.Select(Print));
        }

        DeviceFunctions.RequireFaithful(method, kernel.Traits);
        return Untyped(term.Type, MemberSyntax.Call(Code, term, Array.ConvertAll(term.Arguments, Typed)));
    }
}
