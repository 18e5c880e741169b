using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Fusion.Core.Tests;

/// <summary>Random expression trees against <c>Compile()</c>. FUSION_LAMBDA_KERNELS sets how many kernels of them run.</summary>
public sealed class RandomLambdaTests
{
    private const int LambdasInAKernel = 8;
    private const int Depth = 4;

    private static readonly Type[] Arithmetical =
        [typeof(int), typeof(uint), typeof(long), typeof(ulong), typeof(float), typeof(double)];

    private static readonly Type[] Numeric =
        [.. Arithmetical, typeof(sbyte), typeof(byte), typeof(short), typeof(ushort), typeof(char), typeof(DayOfWeek)];

    private static readonly int[] Numbers = [0, 1, -1, 2, 7, 33, -128, 255, 70_000, int.MinValue, int.MaxValue];
    private static readonly ParameterExpression C = Parameter(typeof(Counter), "c");

    private readonly Random random = new(TestEnvironment.Seed);
    private bool mutates;

    [Fact]
    public void KernelsAgreeWithCompiledLambdas()
    {
        for (var kernel = TestEnvironment.Number("FUSION_LAMBDA_KERNELS", 25); kernel > 0; kernel--)
        {
            var counters = Enumerable.Range(0, 5).Select(_ => new Counter(Pick(Numbers))).ToArray();
            var lambdas = Enumerable.Range(0, int.MaxValue).Select(_ => NewLambda())
                .Where(lambda => Record.Exception(() => counters.Select(lambda.Compile()).ToArray()) is null);
            Agreement.Agree(counters, [.. lambdas.Take(LambdasInAKernel)]);
        }
    }

    private Expression<Func<Counter, double>> NewLambda()
    {
        mutates = random.Next(2) == 0;
        return Lambda<Func<Counter, double>>(Convert(Number(Pick(Arithmetical), Depth), typeof(double)), C);
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private Expression Number(Type type, int depth)
    {
        if (depth == 0 || !Arithmetical.Contains(type))
        {
            return Convert(depth == 0 ? Leaf() : Number(Pick(typeof(int), typeof(long), typeof(ulong)), depth - 1), type);
        }

        Expression Same() => Number(type, depth - 1);
        var isInteger = type != typeof(float) && type != typeof(double);
        return random.Next(10) switch
        {
            0 => Condition(Truth(depth - 1), Same(), Same()),
            1 => Convert(Number(Pick(Numeric), depth - 1), type),
            2 => ConvertChecked(Number(Pick(Numeric), depth - 1), type),
            3 => Call(typeof(Math).GetMethod(Pick(nameof(Math.Min), nameof(Math.Max)), [type, type])!, Same(), Same()),
            4 => isInteger ? Not(Same()) : Negate(Same()),
            5 when isInteger =>
                MakeBinary(Pick(ExpressionType.And, ExpressionType.Or, ExpressionType.ExclusiveOr), Same(), Same()),
            6 when isInteger =>
                MakeBinary(Pick(ExpressionType.LeftShift, ExpressionType.RightShift), Same(), Number(typeof(int), depth - 1)),
            7 when mutates => Convert(Call(Instance(depth - 1), nameof(Counter.Add), null, Number(typeof(int), depth - 1)), type),
            _ => MakeBinary(
                Pick(
                    ExpressionType.Add, ExpressionType.Subtract, ExpressionType.Multiply, ExpressionType.Divide,
                    ExpressionType.Modulo, ExpressionType.AddChecked, ExpressionType.SubtractChecked,
                    ExpressionType.MultiplyChecked),
                Same(),
                Same()),
        };
    }

    private Expression Truth(int depth)
    {
        var type = Pick(Arithmetical);
        return random.Next(depth == 0 ? 4 : 8) switch
        {
            0 => Constant(random.Next(2) == 0),
            < 4 => MakeBinary(
                Pick(
                    ExpressionType.LessThan, ExpressionType.LessThanOrEqual, ExpressionType.GreaterThan,
                    ExpressionType.GreaterThanOrEqual, ExpressionType.Equal, ExpressionType.NotEqual),
                Number(type, depth),
                Number(type, depth)),
            4 => Not(Truth(depth - 1)),
            _ => MakeBinary(
                Pick(ExpressionType.AndAlso, ExpressionType.OrElse, ExpressionType.And, ExpressionType.Or, ExpressionType.Equal),
                Truth(depth - 1),
                Truth(depth - 1)),
        };
    }

    private Expression Instance(int depth) => random.Next(5) switch
    {
        0 => Condition(Truth(depth), C, C),
        1 => MemberInit(
            New(typeof(Counter)), Bind(typeof(Counter).GetField(nameof(Counter.State))!, Field(C, nameof(Counter.State)))),
        _ => C,
    };

    private Expression Leaf() => random.Next(mutates ? 6 : 4) switch
    {
        0 => Constant(Pick(Numbers)),
        1 => Call(C, nameof(Counter.Peek), null),
        2 or 3 => Field(C, nameof(Counter.State)),
        4 => Call(C, nameof(Counter.Next), null),
        _ => Property(C, nameof(Counter.Taken)),
    };
}
