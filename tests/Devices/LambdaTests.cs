using System.Linq.Expressions;

namespace Fusion.Devices.Tests;

/// <summary>Lambdas that change their parameters or use C#'s rarer forms, in strict mode, against .NET's own results.</summary>
public sealed class LambdaTests
{
    private static readonly Counter[] Counters = [new(1), new(2), new(-7), new(200)];

    [Theory]
    [InlineData(Route.Optimized)]
    [InlineData(Route.Emulator)]
    public void AParameterIsOneCopyThatChangesLeftToRight(Route route) => Agree(
        route,
        Counters,
        c => c.Next() + c.State,
        c => (100 * c.Next()) + c.Next(),
        c => c.Next() > c.Next() ? 1 : c[(byte)c.State],
        c => Math.Max(c.Next(), 2) + (1000 / c.Next()) + c.State,
        c => default(Counter)[c.State] + Counter.Twice(in c),
        c => (c && new Counter(c.Next())).State + (c ? 1 : 0),
        c => (c || new Counter(5)).State,
        c => c.State);

    [Fact]
    public void IsoAndCapturedValuesAndMonoidsGetCopies()
    {
        using var context = Route.Optimized.Context();
        var captured = new Counter(1);
        using var iso = Vector.Filled(3, captured, context);
        using var x = Vector.FromDense<Counter>(Counters, context);

        Assert.Equal([2, 2, 2], iso.Apply((c, i) => c.Next() + (0 * i)).Wait().ToDense());
        Assert.Equal([2, 3, -6, 201], x.Apply(c => captured[c.State]).Wait().ToDense());
        Assert.Equal(196, x.Reduce(Monoid.Create<Counter>((a, b) => new Counter(b[a.State]), default)).Wait().State);
        Assert.Equal(Counters, x.Apply(c => c).Wait().ToDense());
    }

    [Fact]
    public void CheckedArithmeticThrowsExactlyWhereTheHostDoes()
    {
        long[] values = [0, 1, -1, 3, 1L << 32, long.MinValue, long.MaxValue];
        Expression<Func<long, long, long>>[] lambdas =
        [
            (a, b) => checked(a + b), (a, b) => checked(a - b), (a, b) => checked(a * b),
            (a, b) => (long)checked(unchecked((ulong)a) * unchecked((ulong)b)),
            (a, b) => checked(unchecked((uint)a) + unchecked((uint)b) - 2),
            (a, b) => checked((sbyte)a + (long)(ulong)b),
        ];
        using var context = Route.Optimized.Context();
        foreach (var (lambda, compiled) in lambdas.Select(lambda => (lambda, lambda.Compile())))
        {
            foreach (var (a, b) in values.SelectMany(a => values.Select(b => (a, b))))
            {
                using var x = Vector.FromDense([a, 2], context);
                using var y = Vector.FromDense([b, 2], context);
                Assert.Equal(Outcome(() => compiled(a, b)), Outcome(() => x.EWiseMult(y, lambda).Wait()[0]));
            }
        }
    }

    [Fact]
    public void ADivisionThatATestRulesOutDoesNotRun()
    {
        Expression<Func<long, long, bool>> overflows = (a, b) => a == 0 ? false : a == -1 ? b == long.MinValue : a * b / a != b;
        long[] left = [0, -1, -1, 3, 1L << 32], right = [5, 5, long.MinValue, 3, 1L << 32];
        using var context = Route.Optimized.Context();
        using var x = Vector.FromDense<long>(left, context);
        using var y = Vector.FromDense<long>(right, context);

        Assert.Equal(left.Zip(right, overflows.Compile()), x.EWiseMult(y, overflows).Wait().ToDense());
    }

    private static long? Outcome(Func<long> compute)
    {
        try
        {
            return compute();
        }
        catch (OverflowException)
        {
            return null;
        }
    }

    private static void Agree(Route route, Counter[] values, params Expression<Func<Counter, int>>[] lambdas)
    {
        using var context = route.Context();
        using var x = Vector.FromDense<Counter>(values, context);

        // The second round would see whatever the first had done to the device's copy.
        for (var round = 0; round < 2; round++)
        {
            var results = Array.ConvertAll(lambdas, lambda => x.Apply(lambda).Keep());
            Expr.WaitAll(results);
            Assert.All(lambdas.Zip(results), pair => Assert.Equal(values.Select(pair.First.Compile()), pair.Second.ToDense()));
        }
    }

    private record struct Counter(int State)
    {
        public int this[int steps] => State += steps;

        public static bool operator true(Counter c) => c.State > 0;

        public static bool operator false(Counter c) => c.State <= 0;

        public static Counter operator &(Counter a, Counter b) => new(a.State * b.State);

        public static Counter operator |(Counter a, Counter b) => new(a.State + b.State);

        public static int Twice(in Counter c) => 2 * c.State;

        public int Next() => ++State;
    }
}
