using System.Linq.Expressions;

namespace Fusion.Core.Tests;

/// <summary>Compares kernels with what .NET makes of the same lambdas.</summary>
internal static class Agreement
{
    /// <summary>The lambdas are fused into one kernel, where they share the operand and whatever terms they have alike.</summary>
    public static void Agree<T, TResult>(T[] values, params Expression<Func<T, TResult>>[] lambdas)
        where T : unmanaged
        where TResult : unmanaged
    {
        using var x = Vector.FromDense<T>(values);
        var results = Array.ConvertAll(lambdas, lambda => x.Apply(lambda).Keep());
        Expr.WaitAll(results);
        foreach (var (lambda, result) in lambdas.Zip(results))
        {
            var (expected, actual) = (values.Select(lambda.Compile()).ToArray(), result.ToDense(default));
            if (!expected.SequenceEqual(actual))
            {
                Assert.Fail($"{lambda} gave {string.Join(", ", actual)}, not {string.Join(", ", expected)}.");
            }

            result.Dispose();
        }

        Assert.Equal(values, x.ToDense(default));
    }

    public static void BothOverflow<T, TResult>(T value, Expression<Func<T, TResult>> lambda)
        where T : unmanaged
        where TResult : unmanaged
    {
        using var x = Vector.FromDense([value]);
        Assert.Throws<OverflowException>(() => lambda.Compile()(value));
        Assert.Throws<OverflowException>(() => x.Apply(lambda).Wait());
    }

    /// <summary>Nothing waits, so the refusal comes from the call.</summary>
    public static void Refused<TResult>(string words, Expression<Func<int, TResult>> lambda)
        where TResult : unmanaged
    {
        using var x = Vector.FromDense([1]);
        Assert.Contains(words, Assert.Throws<NotSupportedException>(() => x.Apply(lambda)).Message, StringComparison.Ordinal);
    }
}
