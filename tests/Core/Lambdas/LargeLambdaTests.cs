using System.Linq.Expressions;
using System.Runtime.ExceptionServices;
using static System.Linq.Expressions.Expression;
using static Fusion.Core.Tests.Agreement;

namespace Fusion.Core.Tests;

/// <summary>Lambdas that a program built. However large, they run or are refused, on a stack as small as Windows gives.</summary>
public sealed class LargeLambdaTests
{
    private const int StackBytes = 1536 << 10;

    private static readonly ParameterExpression A = Parameter(typeof(int), "a");

    [Fact]
    public void ALongSum() =>
        OnASmallStack(() => Agree([1, 2], Nest(1000, (inner, k) => Add(inner, ExclusiveOr(A, Constant(k))))));

    [Fact]
    public void ALongChainOfChoices() => OnASmallStack(() => Agree([0, 77, 499, 1000], Nest(500, Choice)));

    [Fact]
    public void ALongChainOfDeepLambdas() => OnASmallStack(() =>
    {
        var lambda = Nest(98, (inner, k) => k % 2 == 0 ? Add(inner, Constant(k)) : Multiply(inner, Constant(3)));
        var (compiled, expected) = (lambda.Compile(), 1);
        using var x = Vector.FromDense([1, 2]);
        VectorExpr<int> chain = x;
        for (var step = 0; step < 95; step++)
        {
            (chain, expected) = (chain.Apply(lambda), compiled(expected));
        }

        Assert.Equal(expected, chain.Wait()[0]);
    });

    [Fact]
    public void WhatIsTooLargeIsRefused() => OnASmallStack(() =>
    {
        Refused("choices nested", Nest(501, Choice));
        Refused("nested this deeply", Nest(40_000, (inner, _) => Not(inner)));
        Refused("operations", Nest(60, (inner, _) => Add(inner, inner)));
    });

    private static Expression Choice(Expression otherwise, int k) => Condition(Equal(A, Constant(k)), Constant(-k), otherwise);

    private static Expression<Func<int, int>> Nest(int levels, Func<Expression, int, Expression> wrap) =>
        Lambda<Func<int, int>>(Enumerable.Range(0, levels).Aggregate(A, wrap), A);

    private static void OnASmallStack(Action test)
    {
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () => failure = Record.Exception(test) is { } thrown ? ExceptionDispatchInfo.Capture(thrown) : null, StackBytes);
        thread.Start();
        thread.Join();
        failure?.Throw();
    }
}
