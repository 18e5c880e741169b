using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Fusion.Programs;

/// <summary>Makes Fusion's operators from their names, and lambdas on whichever type a program needs.</summary>
internal static class FusionOperators
{
    public static dynamic Unary(Operator op) => op.IsLambda ? Lambda(op, 1) : Make(typeof(UnaryOp), op.Name, op.Domain);

    public static dynamic Binary(Operator op) =>
        op.IsLambda ? ToOperator((dynamic)Lambda(op, 2)) : Make(typeof(BinaryOp), op.Name, op.Domain);

    public static dynamic Index(Operator op, int rank) =>
        op.IsLambda ? Lambda(op, rank) : Make(typeof(IndexOp), op.Name, op.Domain, op.Argument);

    public static dynamic Monoid(Operator op) => op.IsLambda
        ? ToMonoid((dynamic)Lambda(op, 2), op.Name == "WatchLarger")
        : Make(typeof(Fusion.Monoid), op.Name, op.Domain);

    public static dynamic Semiring(Term product) => product.Name is null
        ? Fusion.Semiring.Create(Monoid(product.Monoid!), Binary(product.Operator!))
        : Make(typeof(Fusion.Semiring), product.Name, product.Type);

    private static BinaryOp<T> ToOperator<T>(Expression<Func<T, T, T>> lambda) where T : unmanaged => BinaryOp.Create(lambda);

    private static Monoid<T> ToMonoid<T>(Expression<Func<T, T, T>> larger, bool watches)
        where T : unmanaged, System.Numerics.INumber<T>, System.Numerics.IMinMaxValue<T> =>
        Fusion.Monoid.Create(larger, watches ? T.CreateTruncating(Witness.Identity) : T.MinValue);

    private static object Make(Type factories, string name, Type domain, params object?[] arguments)
    {
        var factory = factories.GetMethod(name, BindingFlags.Public | BindingFlags.Static)
            ?? throw new MissingMethodException(factories.Name, name);
        return (factory.IsGenericMethod ? factory.MakeGenericMethod(domain) : factory).Invoke(null, arguments)!;
    }

    /// <summary>The trees of <see cref="Operator.Lambdas"/>. A field of a constant is how C# captures a variable.</summary>
    private static LambdaExpression Lambda(Operator op, int rank)
    {
        var type = op.Domain;
        var (a, b) = (Expression.Parameter(type, "a"), Expression.Parameter(type, "b"));
        var (i, j) = (Expression.Parameter(typeof(long), "i"), Expression.Parameter(typeof(long), "j"));
        var captured = op.Argument ?? 0;
        var closure = Activator.CreateInstance(typeof(StrongBox<>).MakeGenericType(captured.GetType()), captured);
        var k = Expression.Field(Expression.Constant(closure), nameof(StrongBox<>.Value));
        ParameterExpression[] indexed = rank == 2 ? [a, i, j] : [a, i];
        Expression Remainder(long divisor) => Expression.Modulo(i, Expression.Constant(divisor));
        Expression Show(string method, params Expression[] arguments) =>
            Expression.Call(typeof(Witness), method, [type], arguments);
        Expression Advance(Expression twist) => Expression.Call(twist, nameof(Twist.Advance), null);
        Expression Number(int value) => Expression.Constant(Arithmetic.Cast(value, type));
        return op.Name switch
        {
            "Index" => Expression.Lambda(i, indexed),
            "Larger" => Expression.Lambda(Expression.Condition(Expression.GreaterThan(a, b), a, b), a, b),
            "Inverse" => Expression.Lambda(Expression.Divide(Number(60), a), a),
            "Quotient" => Expression.Lambda(Expression.Divide(a, b), a, b),
            "Advance" => Expression.Lambda(Advance(a), a),
            "AdvanceBoth" => Expression.Lambda(Expression.Multiply(Advance(a), Advance(b)), a, b),
            "Watch" => Expression.Lambda(Show(nameof(Witness.See), k, a), a),
            "WatchTest" => Expression.Lambda(Expression.NotEqual(Show(nameof(Witness.See), k, a), Number(0)), a),
            "WatchAt" =>
                Expression.Lambda(Show(nameof(Witness.SeeAt), k, a, i, rank == 2 ? j : Expression.Constant(0L)), indexed),
            "WatchPair" => Expression.Lambda(Expression.Subtract(Show(nameof(Witness.SeePair), k, a, b), a), a, b),
            "WatchSecond" => Expression.Lambda(Show(nameof(Witness.See), k, b), a, b),
            "WatchLarger" => Expression.Lambda(Show(nameof(Witness.Larger), a, b), a, b),
            "Affine" => Expression.Lambda(Expression.Add(Expression.Multiply(a, k), Number(1)), a),
            "Gap" => Expression.Lambda(
                Expression.Condition(Expression.GreaterThan(a, b), Expression.Subtract(a, b), Expression.Add(b, k)), a, b),
            "Above" => Expression.Lambda(Expression.GreaterThan(a, k), a),
            "Shift" => Expression.Lambda(Expression.Add(a, Expression.Convert(Remainder(5), type)), indexed),
            _ => Expression.Lambda(
                Expression.OrElse(Expression.Equal(Remainder(3), Expression.Constant(0L)), Expression.GreaterThan(a, k)),
                    indexed),
        };
    }
}
