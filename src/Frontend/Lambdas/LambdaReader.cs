using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion;

/// <summary>
/// Turns a user's lambda into a term, or refuses it. Most become ordinary terms. One that may change its variables, or is very
/// deep, becomes a <see cref="Routine"/> with a step for each node, in C#'s order of evaluation.
/// </summary>
internal sealed class LambdaReader
{
    /// <summary>A routine's choices are nested blocks, through which the C# compiler recurses.</summary>
    private const int DeepestChoices = 500;

    private readonly LambdaExpression lambda;
    private readonly int operands;
    private readonly LambdaSurvey survey;
    private readonly Captures captures;
    private readonly Routine? routine;
    private int choices;

    private LambdaReader(LambdaExpression lambda, int operands, bool freezes)
    {
        (this.lambda, this.operands, survey) = (lambda, operands, new(lambda));
        captures = new(survey, operands, freezes);
        routine = survey.MayChangeVariables || survey.IsDeep ? new() : null;
    }

    /// <summary>Parameters after the operands are the row and the column. Frozen captures become constants instead.</summary>
    public static Operator.Definition Read(
        LambdaExpression lambda, int operands, OperatorProperties properties = default, bool freezes = false)
    {
        ArgumentNullException.ThrowIfNull(lambda);
        var reader = new LambdaReader(lambda, operands, freezes);
        var body = reader.routine is { } routine
            ? routine.Finish(routine.Block(() => reader.Value(lambda.Body)))
            : reader.Value(lambda.Body);
        Type[] inputs = [.. lambda.Parameters.Take(operands).Select(parameter => parameter.Type), .. reader.captures.Types];
        return new(null, body, inputs, [.. reader.captures.Values], properties);
    }

    private static Term Box(Term value, Type type)
    {
        TypeNames.Require(type);
        return Term.Convert(value, type);
    }

    private Term Value(Expression expression)
    {
        var term = Translate(expression);
        return routine?.Let(term) ?? term;
    }

    /// <summary>A term from outside the lambda. A device keeps struct constants in buffers, so those are passed in too.</summary>
    private Term FromOutside(Term term) =>
        routine is null || (term.Kind == TermKind.Constant && Types.IsReal(Types.Plain(term.Type)))
            ? term
            : routine.Parameter(term);

    /// <summary>An instance or <c>in</c> argument: the variable itself where C# passes that, and otherwise a copy.</summary>
    private Term Variable(Expression expression) =>
        LambdaSurvey.IsVariable(expression) ? Translate(expression) : Boxable(expression);

    /// <summary>An instance or argument, which alone may be boxed.</summary>
    private Term Boxable(Expression expression) => expression switch
    {
        { Type.IsValueType: true } => Value(expression),
        UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked, Method: null } box =>
            Box(Boxable(box.Operand), box.Type),
        ConstantExpression { Value: ValueType value } => Box(Value(Expression.Constant(value)), expression.Type),
        _ => Value(expression),
    };

    private Term Translate(Expression expression) => expression switch
    {
        _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw LambdaSurvey.TooDeep(),
        _ when Bindings.Objection(expression.Type) is { } objection => throw survey.Refusal(expression, objection),
        ConstantExpression constant => FromOutside(Term.Constant(constant.Value!)),
        ParameterExpression parameter => FromOutside(Parameter(parameter)),
        DefaultExpression or NewExpression { Constructor: null } => FromOutside(Term.Default(expression.Type)),
        MethodCallExpression { Object: { } source } when source.Type.IsAssignableTo(typeof(Random)) =>
            throw survey.Refusal(expression, "a random number generator (hash the index instead)"),
        _ when survey.IsCaptured(expression) => FromOutside(captures.Read(expression)),
        MemberExpression member => Member(member),
        MethodCallExpression call => Call(call, call.Method, call.Object, call.Arguments),
        IndexExpression { Indexer.GetMethod: { } getter } index => Call(index, getter, index.Object, index.Arguments),
        NewExpression { Constructor: { } constructor } creation => MemberSyntax.NeedsInitializer(constructor)
            ? throw survey.Refusal(creation, "a constructor without its required members")
            : Call(creation, constructor, null, creation.Arguments),
        MemberInitExpression initialization => Initialize(initialization),
        ConditionalExpression choice => Choose(choice.Test, choice.IfTrue, choice.IfFalse),
        UnaryExpression unary => Unary(unary),
        BinaryExpression binary => Binary(binary),
        InvocationExpression => throw survey.Refusal(expression, "a delegate call"),
        _ => throw Unknown(expression),
    };

    private NotSupportedException Unknown(Expression expression) =>
        survey.Refusal(expression, $"the construct {expression.NodeType}");

    private Term Parameter(ParameterExpression parameter) => lambda.Parameters.IndexOf(parameter) switch
    {
        < 0 => throw survey.Refusal(parameter, "a parameter of another lambda"),
        var number when number < operands => Term.Argument(number, parameter.Type),
        var number => number == operands ? Term.Row : Term.Column,
    };

    private Term Member(MemberExpression member) =>
        member.Member is PropertyInfo { DeclaringType.IsValueType: false, GetMethod: { } getter }
            ? Call(member, getter, member.Expression, [])
            : Term.Member(Variable(member.Expression!), Bindings.Nameable(member.Member));

    private Term Call(Expression whole, MethodBase method, Expression? instance, IReadOnlyList<Expression> arguments)
    {
        method = Bindings.Implementation(method, instance?.Type);
        var terms = new List<Term>();
        if (instance is not null)
        {
            var isBoxed = Bindings.RunsOnABox(method, instance.Type);
            terms.Add(isBoxed ? Box(Value(instance), method.DeclaringType!) : Variable(instance));
        }

        foreach (var (parameter, argument) in method.GetParameters().Zip(arguments))
        {
            var type = parameter.ParameterType;
            terms.Add(type.IsByRef ? Variable(argument) : Term.Convert(Boxable(argument), type));
        }

        return Bindings.Objection(method) is { } objection
            ? throw survey.Refusal(whole, objection)
            : Term.Call(method, [.. terms]);
    }

    private Term Initialize(MemberInitExpression initialization)
    {
        var creation = initialization.NewExpression;
        var isOnePiece = creation.Constructor is { } own && MemberSyntax.NeedsInitializer(own) && !survey.IsCaptured(creation);
        var whole = isOnePiece ? Call(creation, creation.Constructor!, null, creation.Arguments) : Value(creation);
        foreach (var binding in initialization.Bindings)
        {
            whole = binding is MemberAssignment part
                ? Term.Of(TermKind.With, whole.Type, Bindings.Nameable(part.Member), whole, Value(part.Expression))
                : throw survey.Refusal(initialization, "a nested initializer");
        }

        return whole;
    }

    /// <summary>
    /// Where captured values alone decide a choice, what the other branch captures is not read: it may not exist.
    /// </summary>
    private Term Choose(Expression test, Expression then, Expression otherwise)
    {
        var condition = Value(test);
        var known = captures.Decide(test);
        var (first, second) = (Branch(then, isRuledOut: known == false), Branch(otherwise, isRuledOut: known == true));
        return routine is null
            ? Term.Conditional(condition, first, second)
            : Term.Of(TermKind.Conditional, first.Type, null, condition, first, second);
    }

    private Term Branch(Expression branch, bool isRuledOut)
    {
        if (++choices > DeepestChoices)
        {
            throw survey.Refusal(branch, $"choices nested more than {DeepestChoices} deep", "Move some into a static method.");
        }

        var outer = captures.AreUnreachable;
        captures.AreUnreachable |= isRuledOut;
        var term = routine is null ? Value(branch) : routine.Block(() => Value(branch));
        captures.AreUnreachable = outer;
        choices--;
        return term;
    }

    private Term Unary(UnaryExpression unary) => unary.Method is { } method
        ? Term.Convert(Call(unary, method, null, [unary.Operand]), unary.Type)
        : BuiltInOperators.Unary(unary.NodeType, Boxable(unary.Operand), unary.Type) ?? throw Unknown(unary);

    private Term Binary(BinaryExpression binary) => binary switch
    {
        { NodeType: ExpressionType.ArrayIndex } => throw survey.Refusal(binary, "an array lookup (use Gather)"),
        { NodeType: ExpressionType.AndAlso, Method: null } => Choose(binary.Left, binary.Right, Expression.Constant(false)),
        { NodeType: ExpressionType.OrElse, Method: null } => Choose(binary.Left, Expression.Constant(true), binary.Right),
        { NodeType: ExpressionType.AndAlso or ExpressionType.OrElse, Method: { } method } => method.IsSpecialName
            ? Term.Of(TermKind.ShortCircuit, binary.Type, method, Value(binary.Left), Branch(binary.Right, isRuledOut: false))
            : throw Unknown(binary),
        { Method: { } method } => Call(binary, method, null, [binary.Left, binary.Right]),
        _ => BuiltInOperators.Binary(binary.NodeType, Value(binary.Left), Value(binary.Right)) ?? throw Unknown(binary),
    };
}
