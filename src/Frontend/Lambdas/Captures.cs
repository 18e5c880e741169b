using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Reads what a lambda captures. The values become arguments after its operands or, if frozen, constants.</summary>
internal sealed class Captures(LambdaSurvey survey, int operands, bool freezes) : ExpressionVisitor
{
    private const int MostCaptured = 32;

    private readonly Dictionary<Expression, object> known = [];

    public List<Type> Types { get; } = [];

    public List<ScalarValue> Values { get; } = [];

    /// <summary>While set, nothing is computed, and zeros stand in for the values.</summary>
    public bool AreUnreachable { get; set; }

    public Term Read(Expression part)
    {
        var value = known[part] = AreUnreachable ? RuntimeHelpers.GetUninitializedObject(part.Type) : Compute(part);
        if (freezes)
        {
            return Term.Constant(value);
        }

        if (Values.Count == MostCaptured)
        {
            throw survey.Refusal(part, $"more than {MostCaptured} captured values", "Put some of them in a struct.");
        }

        Values.Add(ScalarValue.OfBoxed(value));
        Types.Add(part.Type);
        return Term.Argument(operands + Values.Count - 1, part.Type);
    }

    /// <summary>The outcome of a test whose captures have been read, if they alone decide it.</summary>
    public bool? Decide(Expression test) => AreUnreachable || survey.UsesParameters(test) ? null : (bool)Compute(Visit(test)!);

    /// <summary>Puts in the values that have been read, so that no part is computed twice.</summary>
    public override Expression? Visit(Expression? node) =>
        node is not null && known.TryGetValue(node, out var value) ? Expression.Constant(value) : base.Visit(node);

    private object Compute(Expression part)
    {
        try
        {
            return Evaluate(part)!;
        }
        catch (TargetInvocationException wrapper) when (wrapper.InnerException is TypeInitializationException cause)
        {
            // Reflection wraps the failure of a static field's initializer.
            ExceptionDispatchInfo.Throw(cause);
            throw;
        }
    }

    private object? Evaluate(Expression part) => part switch
    {
        ConstantExpression constant => constant.Value,
        MemberExpression { Member: FieldInfo field, Expression: null } => field.GetValue(null),
        MemberExpression { Member: FieldInfo field, Expression: { Type.IsByRefLike: false } owner } =>
            Evaluate(owner) is { } instance
                ? field.GetValue(instance)
                : Run(Expression.Field(Expression.Default(owner.Type), field)),
        _ => Run(part),
    };

    private object? Run(Expression part) => Expression.Lambda<Func<object?>>(Expression.Convert(part, typeof(object)))
        .Compile(preferInterpretation: !survey.HasUnboxableValues)();
}
