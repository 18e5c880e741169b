using System.Reflection;

namespace Fusion.Codegen;

/// <summary>
/// How C# spells a use of a member so that the compiler binds it to that member again. Arguments come printed in exactly their
/// parameters' types, which settles overloads.
/// </summary>
internal static class MemberSyntax
{
    private const string CheckedPrefix = "op_Checked";
    private const string GetterPrefix = "get_";

    private static readonly Dictionary<string, string> Operators = new()
    {
        ["op_Addition"] = "+",
        ["op_Subtraction"] = "-",
        ["op_Multiply"] = "*",
        ["op_Division"] = "/",
        ["op_Modulus"] = "%",
        ["op_BitwiseAnd"] = "&",
        ["op_BitwiseOr"] = "|",
        ["op_ExclusiveOr"] = "^",
        ["op_LeftShift"] = "<<",
        ["op_RightShift"] = ">>",
        ["op_UnsignedRightShift"] = ">>>",
        ["op_Equality"] = "==",
        ["op_Inequality"] = "!=",
        ["op_LessThan"] = "<",
        ["op_LessThanOrEqual"] = "<=",
        ["op_GreaterThan"] = ">",
        ["op_GreaterThanOrEqual"] = ">=",
        ["op_UnaryNegation"] = "-",
        ["op_UnaryPlus"] = "+",
        ["op_LogicalNot"] = "!",
        ["op_OnesComplement"] = "~",
    };

    public static bool IsConversion(MethodBase method) =>
        method.IsSpecialName && Unchecked(method.Name) is "op_Implicit" or "op_Explicit";

    /// <summary>Whether C# has an expression that calls the method and nothing else.</summary>
    public static bool CanCall(MethodBase method)
    {
        if (method is ConstructorInfo || !method.IsSpecialName)
        {
            return true;
        }

        if (method.IsStatic)
        {
            return IsConversion(method) || method.Name == "op_True" || Operators.ContainsKey(Unchecked(method.Name));
        }

        var indexer = method.DeclaringType!.GetCustomAttribute<DefaultMemberAttribute>()?.MemberName;
        return method.GetParameters().Length == 0
            ? method.Name.StartsWith(GetterPrefix, StringComparison.Ordinal)
            : method.Name == GetterPrefix + indexer;
    }

    /// <summary>Whether C# accepts a constructor only with an initializer that sets the required members.</summary>
    public static bool NeedsInitializer(ConstructorInfo constructor) =>
        Has(constructor.DeclaringType!, "RequiredMemberAttribute") && !Has(constructor, "SetsRequiredMembersAttribute");

    public static Snippet Call(CodeWriter code, Term call, Snippet[] arguments)
    {
        var method = (MethodBase)call.Data!;
        var owner = code.Name(method.DeclaringType!);
        code.Refer(call.Type);
        return method switch
        {
            ConstructorInfo => $"new {owner}({List(method, arguments)})",
            { IsStatic: true, IsSpecialName: true } => Operator(code, call, method.Name, arguments),
            { IsStatic: true } => $"{owner}.{Name(code, method)}({List(method, arguments)})",
            { DeclaringType.IsInterface: true } when call[0].Type.IsValueType =>
                $"{Explicit(code, call)}(ref {string.Join<Snippet>(", ", arguments)})",
            _ => OnInstance(code, method, arguments[0], arguments[1..]),
        };
    }

    /// <summary>A field or property of a printed value.</summary>
    public static string Member(CodeWriter code, Term member, Snippet owner)
    {
        code.Refer(member[0].Type);
        code.Refer(member.Type);
        return $"{owner}.{Name(member)}";
    }

    public static Snippet With(CodeWriter code, Term with, Func<Term, Snippet> print)
    {
        code.Refer(with.Type);
        var (start, settings) = (with, new Stack<Term>());
        for (; start.Kind == TermKind.With; start = start[0])
        {
            settings.Push(start);
        }

        string Setting(Term setting) => $"{Name(setting)} = {print(setting[1])}";
        return Snippet.Operation(start.Data is ConstructorInfo constructor && NeedsInitializer(constructor)
            ? $"{print(start)} {{ {string.Join(", ", settings.Select(Setting))} }}"
            : $"{print(with[0])} with {{ {Setting(with)} }}");
    }

    /// <summary>A struct's own &amp;&amp; or ||.</summary>
    public static Snippet ShortCircuit(Term term, Snippet left, Snippet right) =>
        Snippet.Operation($"{left} {(((MethodBase)term.Data!).Name == "op_BitwiseAnd" ? "&&" : "||")} {right}");

    /// <summary>By name, since libraries for older frameworks bring their own copies of the compiler's attributes.</summary>
    private static bool Has(MemberInfo member, string attribute) =>
        member.CustomAttributes.Any(data => data.AttributeType.Name == attribute);

    private static string Unchecked(string name) =>
        name.StartsWith(CheckedPrefix, StringComparison.Ordinal) ? "op_" + name[CheckedPrefix.Length..] : name;

    private static string Name(Term member) => TypeNames.Identifier(((MemberInfo)member.Data!).Name);

    private static string Name(CodeWriter code, MethodBase method) => TypeNames.Identifier(method.Name) +
        (method.IsGenericMethod ? $"<{string.Join(", ", method.GetGenericArguments().Select(code.Name))}>" : "");

    /// <summary>An <c>in</c> picks that overload. What is passed so is a variable, unless a device has had to cast it.</summary>
    private static string List(MethodBase method, Snippet[] arguments) => string.Join(", ", method.GetParameters().Zip(
        arguments,
        (parameter, text) => parameter.ParameterType.IsByRef && !text.IsOperation ? "in " + text : text.Bare));

    private static string OnInstance(CodeWriter code, MethodBase method, Snippet instance, Snippet[] arguments)
    {
        if (!method.IsSpecialName)
        {
            return $"{instance}.{Name(code, method)}({List(method, arguments)})";
        }

        return arguments.Length == 0
            ? $"{instance}.{TypeNames.Identifier(method.Name[GetterPrefix.Length..])}"
            : $"{instance}[{List(method, arguments)}]";
    }

    private static Snippet Operator(CodeWriter code, Term call, string name, Snippet[] operands) => name switch
    {
        _ when Unchecked(name) != name =>
            Snippet.Call("checked",
                Operator(code, call, Unchecked(name), Array.ConvertAll(operands, text => Snippet.Call("unchecked", text)))),
        "op_Implicit" or "op_Explicit" => Snippet.Operation($"({code.Name(call.Type)}){operands[0]}"),
        "op_True" => Snippet.Operation($"{operands[0]} ? true : false"),
        _ when operands.Length == 1 => Snippet.Operation($"{Operators[name]}{operands[0]}"),
        _ => Snippet.Operation($"{operands[0]} {Operators[name]} {operands[1]}"),
    };

    /// <summary>
    /// Generic code calls an explicit implementation on the variable itself. C# allows no constraint to another assembly's
    /// private interface, so here it is called on a box, which is then copied back.
    /// </summary>
    private static string Explicit(CodeWriter code, Term call)
    {
        var (method, owner) = ((MethodBase)call.Data!, code.Name(call[0].Type));
        var names = method.GetParameters().Select(parameter => Snippet.Name($"p{parameter.Position}")).ToArray();
        var parameters = call.Arguments[1..].Zip(names, (argument, own) => $", {code.Name(argument.Type)} {own}");
        return code.LocalFunction((method, owner), "Explicit", name =>
        {
            using var body = code.Block($"static {code.Name(call.Type)} {name}(ref {owner} self{string.Concat(parameters)})");
            code.Line($"""
                {code.Name(method.DeclaringType!)} box = self;
                var result = {OnInstance(code, method, "box", names)};
                self = ({owner})box;
                return result;
                """);
        });
    }
}
