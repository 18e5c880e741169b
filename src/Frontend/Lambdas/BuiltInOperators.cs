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
            a[0].Type == result ? a[0] : Term.Convert(a, result),
        ExpressionType.Convert or ExpressionType.ConvertChecked when a.Type == typeof(bool) && result != typeof(bool) =>
            Term.Convert(Arithmetic.Cast(a, typeof(int)), result),
        ExpressionType.Convert => Term.Convert(a, result),
        ExpressionType.ConvertChecked => CheckedArithmetic.Cast(a, result),
        ExpressionType.NegateChecked when !Types.IsFloat(a.Type) =>
            CheckedArithmetic.Operate(TermKind.Subtract, Term.Default(a.Type), a),
        ExpressionType.Negate or ExpressionType.NegateChecked => Arithmetic.Negate(a),
        ExpressionType.Not or ExpressionType.OnesComplement => Term.Not(a),
        _ => null,
    };

    public static Term? Binary(ExpressionType operation, Term a, Term b) => operation switch
    {
        ExpressionType.Add => Term.Binary(TermKind.Add, a, b),
        ExpressionType.Subtract => Term.Binary(TermKind.Subtract, a, b),
        ExpressionType.Multiply => Term.Binary(TermKind.Multiply, a, b),
        ExpressionType.Divide => Term.Binary(TermKind.Divide, a, b),
        ExpressionType.Modulo => Term.Binary(TermKind.Modulo, a, b),
        ExpressionType.AddChecked => CheckedArithmetic.Operate(TermKind.Add, a, b),
        ExpressionType.SubtractChecked => CheckedArithmetic.Operate(TermKind.Subtract, a, b),
        ExpressionType.MultiplyChecked => CheckedArithmetic.Operate(TermKind.Multiply, a, b),
        ExpressionType.And => Term.And(a, b),
        ExpressionType.Or => Term.Or(a, b),
        ExpressionType.ExclusiveOr => Term.Binary(TermKind.Xor, a, b),
        ExpressionType.LeftShift => Term.Binary(TermKind.ShiftLeft, a, b),
        ExpressionType.RightShift => Term.Binary(TermKind.ShiftRight, a, b),
        ExpressionType.Equal => Term.Binary(TermKind.Equal, a, b),
        ExpressionType.NotEqual => Term.Binary(TermKind.NotEqual, a, b),
        ExpressionType.LessThan => Term.Binary(TermKind.Less, a, b),
        ExpressionType.LessThanOrEqual => Term.Binary(TermKind.LessOrEqual, a, b),
        ExpressionType.GreaterThan => Term.Binary(TermKind.Less, b, a),
        ExpressionType.GreaterThanOrEqual => Term.Binary(TermKind.LessOrEqual, b, a),
        _ => null,
    };
}
