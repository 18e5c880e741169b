using System.Collections.ObjectModel;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Fusion;

/// <summary>
/// What must be known of a whole lambda before any of it is read: which parts are computed at once, and whether the rest may
/// change a variable.
/// </summary>
internal sealed class LambdaSurvey : ExpressionVisitor
{
    /// <summary>A routine has a local for each node, and a method may have 65,534.</summary>
    private const int MostNodes = 50_000;

    /// <summary>The planner and the C# compiler recurse through an ordinary term, but not through a routine's steps.</summary>
    private const int DeepestTerm = 100;

    private readonly ReadOnlyCollection<ParameterExpression> parameters;
    private readonly HashSet<Expression> varying = [];
    private readonly HashSet<Expression> captured = [];

    /// <summary>Of the operands visited so far under the current node; at the end, of the body.</summary>
    private Facts found;
    private int nodes;

    public LambdaSurvey(LambdaExpression lambda)
    {
        parameters = lambda.Parameters;
        Visit(lambda.Body);
    }

    public bool MayChangeVariables => found.MayChange;

    public bool IsDeep => found.Depth > DeepestTerm;

    /// <summary>Whether it has a span or a pointer, which .NET's interpreter of expressions cannot hold.</summary>
    public bool HasUnboxableValues { get; private set; }

    public static NotSupportedException TooDeep() =>
        new("A kernel cannot run a lambda that is nested this deeply. Move parts of it into static methods.");

    public bool UsesParameters(Expression part) => varying.Contains(part);

    /// <summary>Whether a part is computed once, now, and only its value goes to the kernel.</summary>
    public bool IsCaptured(Expression part) => captured.Contains(part);

    /// <summary>Whether a part is a parameter, or a writable field inside one.</summary>
    public static bool IsVariable(Expression part) => part is ParameterExpression ||
        (part is MemberExpression { Member: FieldInfo { IsInitOnly: false }, Expression: { } owner } && IsVariable(owner));

    public NotSupportedException Refusal(
        Expression part, string construct,
        string advice = "Lambdas may use unmanaged values, their members, and methods on them.")
    {
        // A captured variable prints as a field of the compiler's closure, which the user never wrote.
        var place = IsDeep ? "" : $", as in '{Regex.Replace(part.ToString(), @"value\([^()]*\)\.", "")}'";
        return new($"A kernel cannot run {construct}{place}. {advice}");
    }

    public override Expression? Visit(Expression? node)
    {
        if (node is null)
        {
            return null;
        }

        if (++nodes > MostNodes)
        {
            throw new NotSupportedException(
                $"A kernel cannot run a lambda of more than {MostNodes} operations. Move parts of it into static methods.");
        }

        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw TooDeep();
        }

        var siblings = found;
        found = default;
        base.Visit(node);
        var varies = found.Varies || (node is ParameterExpression parameter && parameters.Contains(parameter));
        var isCaptured =
            !varies && (found.HasForeignOperand || node is MemberExpression or MethodCallExpression or IndexExpression);
        if (varies || isCaptured)
        {
            (varies ? varying : captured).Add(node);
        }

        HasUnboxableValues |= node.Type.IsByRefLike || node.Type.IsPointer;
        found = new(
            siblings.Varies || varies,
            siblings.MayChange || (!isCaptured && (found.MayChange || MayChange(node))),
            siblings.HasForeignOperand || Bindings.Objection(node.Type) is not null,
            Math.Max(siblings.Depth, found.Depth + 1));
        return node;
    }

    private static bool MayChange(Expression node) => node switch
    {
        MethodCallExpression call => Bindings.MayChangeVariables(call.Method, call.Object?.Type),
        MemberExpression { Member: PropertyInfo property } member =>
            Bindings.MayChangeVariables(property.GetMethod, member.Expression?.Type),
        IndexExpression index => Bindings.MayChangeVariables(index.Indexer?.GetMethod, index.Object?.Type),
        NewExpression creation => Bindings.MayChangeVariables(creation.Constructor, null),
        UnaryExpression unary => Bindings.MayChangeVariables(unary.Method, null),
        BinaryExpression binary => Bindings.MayChangeVariables(binary.Method, null),
        _ => false,
    };

    /// <summary>A foreign operand has a type that no kernel can hold, such as an array or a string.</summary>
    private readonly record struct Facts(bool Varies, bool MayChange, bool HasForeignOperand, int Depth);
}
