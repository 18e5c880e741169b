using System.Numerics;
using static Fusion.Core.Tests.Agreement;

namespace Fusion.Core.Tests;

/// <summary>Each operator and conversion in a kernel is the one that C# chose for the lambda.</summary>
public sealed class OperatorSyntaxTests
{
    private static readonly int[] Numbers = [0, 1, 2, 5, 100];

    [Flags]
    private enum Flag : byte { None = 0, One = 1, Four = 4 }

    [Fact]
    public void WideAndOddNumbers()
    {
        Agree(Numbers, a => checked((Int128)a * a), a => checked(-(Int128)a) % 7, a => checked((byte)(Int128)a));
        Agree(Numbers, a => (a / 3m) + (decimal)(a * 0.5), a => -(decimal)(char)a, a => (int)(a * 1.5m), a => (decimal)(Flag)a);
        Agree(
            Numbers,
            a => (double)((Half)a * (Half)0.1),
            a => checked((byte)(Half)a),
            a => (long)(nint)a + (long)(ulong)(nuint)(uint)a,
            a => (nint)a == nint.MaxValue ? 1 : 0,
            a => checked((char)a + 'x'),
            a => checked((int)(char)(a * 0.5)),
            a => checked(a * 0.5f),
            a => new Vector3(a, 2 * a, 3)[1]);
    }

    [Fact]
    public void Enums()
    {
        DayOfWeek[] days = [DayOfWeek.Monday, DayOfWeek.Friday];
        Agree(days, d => checked(d + 1), d => d - 1, d => ~d & DayOfWeek.Saturday, d => checked((DayOfWeek)(Flag)d));
        Agree(
            days,
            d => d > DayOfWeek.Tuesday,
            d => checked(d - DayOfWeek.Monday) == 4,
            d => ((Flag)d).HasFlag(Flag.Four),
            d => d.Equals(DayOfWeek.Friday),
            d => d.CompareTo(DayOfWeek.Tuesday) > d.GetHashCode() - 5);
    }

    [Fact]
    public void CheckedOperationsThrow()
    {
        BothOverflow(300, a => checked((Flag)a));
        BothOverflow(-1, a => checked((char)a));
        BothOverflow(int.MinValue, a => checked(-a));
        BothOverflow(Int128.MaxValue, a => checked(a + 1));
    }

    [Fact]
    public void CheckedAndUncheckedOperatorsAreKeptApart() => Agree(
        Numbers,
        a => (new Sign(a) + new Sign(1)).V,
        a => checked(new Sign(a) + new Sign(1)).V,
        a => checked(unchecked(new Sign(a + int.MaxValue) + new Sign(1)) + new Sign(2)).V,
        a => checked((byte)new Sign(a)) + unchecked((byte)new Sign(a)));

    [Fact]
    public void TruthOperatorsShortCircuit() => Agree(
        Numbers,
        a => new Sign(a) ? 1 : 0,
        a => (new Sign(a) && new Sign(100 / a)).V,
        a => (new Sign(1 - a) || new Sign(100 / a)).V,
        a => (new Sign(a) && (new Sign(new Counter(100 / a).Next()) || new Sign(a))).V);

    [Fact]
    public void ConstantsThatTheCompilerWouldRejectOrConvertOtherwise()
    {
        var (big, zero, five, huge, yes) = (int.MaxValue, 0, 5, 1e30, true);
        using var x = Vector.FromDense([1, 2]);

        // A monoid's captures are compiled in.
        var monoid = Monoid.Create<int>(
            (a, b) => a < 0
                ? (big / zero) + (int)(decimal)huge + (a / (yes == !yes ? 1 : 0)) + (int)(1m / zero)
                : a + b + (big + big + 2) + (((Sign)five).V - 5),
            0);

        Assert.Equal(3, x.Reduce(monoid).Wait());
    }

    [Fact]
    public void ExtensionMembers() => Agree(Numbers, a => a.Twice(), a => a.Thrice(), a => (new Plain(a) * new Plain(3)).V);

    internal readonly record struct Plain(int V);

    private readonly record struct Sign(int V)
    {
        public static implicit operator Sign(byte value) => new(-value);

        public static explicit operator Sign(int value) => new(value);

        public static explicit operator byte(Sign s) => 1;

        public static explicit operator checked byte(Sign s) => 20;

        public static bool operator true(Sign s) => s.V > 0;

        public static bool operator false(Sign s) => s.V <= 0;

        public static Sign operator &(Sign a, Sign b) => new(a.V * b.V);

        public static Sign operator |(Sign a, Sign b) => new(a.V + b.V);

        public static Sign operator +(Sign a, Sign b) => new(a.V + b.V);

        public static Sign operator checked +(Sign a, Sign b) => new(a.V + b.V + 1000);
    }
}

internal static class LambdaExtensions
{
    public static int Twice(this int a) => 2 * a;

    extension(int a)
    {
        public int Thrice() => 3 * a;
    }

    extension(OperatorSyntaxTests.Plain)
    {
        public static OperatorSyntaxTests.Plain operator *(OperatorSyntaxTests.Plain a, OperatorSyntaxTests.Plain b) =>
            new(a.V * b.V);
    }
}
