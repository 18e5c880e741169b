using System.Linq.Expressions;
using Fusion.Codegen;

namespace Fusion;

/// <summary>An expression tree's operators on built-in types, as terms; null for one that C# lambdas do not have.</summary>
internal static class BuiltInOperators
{
    public static Term? Unary(ExpressionType operation, Term a, Type result) => operation switch
    {
        ExpressionType.UnaryPlus => a,
        ExpressionType.Convert or ExpressionType.ConvertChecked or ExpressionType.Unbox when !a.Type.IsValueType =>
            a[0].Type == result ? a[0] : Terms.Convert(a, result),
        ExpressionType.Convert or ExpressionType.ConvertChecked when a.Type == typeof(bool) && result != typeof(bool) =>
            Terms.Convert(Arithmetic.Cast(a, typeof(int)), result),
        ExpressionType.Convert => Terms.Convert(a, result),
        ExpressionType.ConvertChecked => CheckedArithmetic.Cast(a, result),
        ExpressionType.NegateChecked when !Types.IsFloat(a.Type) =>
            CheckedArithmetic.Operate(TermKind.Subtract, Terms.Default(a.Type), a),
        ExpressionType.Negate or ExpressionType.NegateChecked => Arithmetic.Negate(a),
        ExpressionType.Not or ExpressionType.OnesComplement => Terms.Not(a),
        _ => null,
    };

    public static Term? Binary(ExpressionType operation, Term a, Term b) => operation switch
    {
        ExpressionType.Add => Terms.Binary(TermKind.Add, a, b),
        ExpressionType.Subtract => Terms.Binary(TermKind.Subtract, a, b),
        ExpressionType.Multiply => Terms.Binary(TermKind.Multiply, a, b),
        ExpressionType.Divide => Terms.Binary(TermKind.Divide, a, b),
        ExpressionType.Modulo => Terms.Binary(TermKind.Modulo, a, b),
        ExpressionType.AddChecked => CheckedArithmetic.Operate(TermKind.Add, a, b),
        ExpressionType.SubtractChecked => CheckedArithmetic.Operate(TermKind.Subtract, a, b),
        ExpressionType.MultiplyChecked => CheckedArithmetic.Operate(TermKind.Multiply, a, b),
        ExpressionType.And => Terms.And(a, b),
        ExpressionType.Or => Terms.Or(a, b),
        ExpressionType.ExclusiveOr => Terms.Binary(TermKind.Xor, a, b),
        ExpressionType.LeftShift => Terms.Binary(TermKind.ShiftLeft, a, b),
        ExpressionType.RightShift => Terms.Binary(TermKind.ShiftRight, a, b),
        ExpressionType.Equal => Terms.Binary(TermKind.Equal, a, b),
        ExpressionType.NotEqual => Terms.Binary(TermKind.NotEqual, a, b),
        ExpressionType.LessThan => Terms.Binary(TermKind.Less, a, b),
        ExpressionType.LessThanOrEqual => Terms.Binary(TermKind.LessOrEqual, a, b),
        ExpressionType.GreaterThan => Terms.Binary(TermKind.Less, b, a),
        ExpressionType.GreaterThanOrEqual => Terms.Binary(TermKind.LessOrEqual, b, a),
        _ => null,
    };
}
