using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Numerics;
using static Fusion.Core.Tests.Agreement;

namespace Fusion.Core.Tests;

/// <summary>Each member in a kernel is the one that C# chose for the lambda, however it is declared.</summary>
public sealed class MemberSyntaxTests
{
    private static readonly int[] Numbers = [0, 1, 2, 5, 100];
    private static int setting;

    [Fact]
    public void TuplesAndGenerics() => Agree(
        Numbers,
        a => ValueTuple.Create(a, 2.5).CompareTo(new ValueTuple<int, double>(2, 1)),
        a => new ValueTuple<int, int>(a, 3).Item2,
        a => Square(a) + (int)Square((Half)a),
        a => new Outer<long>.Inner<byte>(a, (byte)a).Second,
        a => Rank<int[][,], string>(a));

    [Fact]
    public void GenericCode() => Agree(Numbers, Generic(2));

    [Fact]
    public void BoxedArguments() => Agree(
        Numbers,
        a => a.Equals((object)5),
        a => Equals(a, 5L),
        a => ((IComparable)a).CompareTo(2) > 0,
        a => new Pair { First = a }.Equals((object)default(Pair)),
        a => new Pair { First = a }.GetHashCode() == 0);

    [Fact]
    public void OverloadsAndOptionalArguments() => Agree(
        Numbers,
        a => Which((byte)a) + Which((short)3) + Which((char)a) + Which(a + 1L) + Which((byte)a + (byte)a),
        a => Which(a > 1 ? (byte)1 : (byte)2) + Which((DayOfWeek)a),
        a => Scale(a) + Scale(a, factor: 3),
        a => Outer<int>.Pick(a));

    [Fact]
    public void Initializers() => Agree(
        Numbers,
        a => new Pair { First = a, Second = 2 },
        a => new Needy(a) { Must = a + 1, Also = 3 }.Sum,
        a => new Needy(new Counter(a).Next()) { Must = a, Also = 3 }.Sum,
        a => new Needy { Must = a, Also = 3 }.Sum);

    [Fact]
    public void UnusualNamesAndFields() =>
        Agree(Numbers, a => new @struct(a).@class + new @struct(a).é‿Ⅻ́() + op_Addition(a, 1), a => new Odd(a).Value);

    [Fact]
    [Obsolete("So that it may use what is obsolete.")]
#pragma warning disable FUSIONTEST
    public void ObsoleteAndExperimentalMembers() => Agree(Numbers, a => Old(a) + Untried(a));
#pragma warning restore FUSIONTEST

    [Fact]
    public void PartsWithoutParametersMayUseAnything()
    {
        object boxed = 3;
        int? maybe = 4;
        var (name, list) = ("abc", new[] { 1, 2 });
        Agree(
            Numbers,
            a => a + (int)boxed + (int)maybe + (boxed is int ? 1 : 0),
            a => name == "abc" ? a : list.Sum(item => 2 * item),
            a => list.Contains(2) ? a : 0,
            a => a + new Hidden(3).V + Sum(1, 2));
    }

    [Fact]
    public void ACapturedTestIsComputedOnce()
    {
        var queue = new Queue<int>([1, 0]);
        using var x = Vector.FromDense([1]);

        Assert.Equal(1, x.Apply(a => queue.Dequeue() > 0 ? a * queue.Count : 7).Wait()[0]);
    }

    [Fact]
    public void ACapturedPartThrowsItsOwnException()
    {
        using var x = Vector.FromDense([1]);
        System.Runtime.CompilerServices.StrongBox<int>? missing = null;
        var empty = new Queue<int>();

        Assert.Throws<NullReferenceException>(() => x.Apply(a => a + missing!.Value));
        Assert.Throws<InvalidOperationException>(() => x.Apply(a => a + empty.Peek()));
        Assert.Throws<TypeInitializationException>(() => x.Apply(a => a + Broken.Value));
    }

    [Fact]
    public void AStaticMethodReadsStaticFieldsWhenItRuns()
    {
        using var x = Vector.FromDense([1]);
        setting = 10;
        var (direct, called) = (x.Apply(a => a + setting), x.Apply(a => PlusSetting(a)));
        setting = 20;

        Assert.Equal((11, 21), (direct.Wait()[0], called.Wait()[0]));
    }

    [Fact]
    public void EverythingElseIsRefusedAtTheCall()
    {
        int[] table = [1, 2];
        var (list, spare) = (table.ToList(), 0);
        Func<int, int> function = a => a;

        Refused("(use Gather), as in 'table[a]'", a => table[a]);
        Refused("List", a => list.IndexOf(a));
        Refused("ReadOnlySpan", a => table.Contains(a));
        Refused("Int32[]", a => Sum(a, 2));
        Refused("delegate", a => function(a));
        Refused("nullable value of type int?", a => (a > 0 ? a : (int?)null) ?? 0);
        Refused("ref or out", a => Math.DivRem(a, 2, out spare));
        Refused("nested initializer", a => new Nest { Inner = { First = a } });
        Refused("TypeIs", a => (object)a is long);
        Refused("file-local type Hidden", a => new Hidden(a).V);
        Refused("file-local type HiddenMethods", a => HiddenMethods.Same(a));
        Refused("file-local type Hidden", a => Rank<Hidden, int>(a));
        Refused("ambiguous", Outer<int>.Picking());

        using var hidden = Vector.FromDense([new Hidden(1)]);
        var refusal = Assert.Throws<NotSupportedException>(() => hidden + hidden);
        Assert.Contains("file-local", refusal.Message, StringComparison.Ordinal);
    }

    private static Expression<Func<T, int>>[] Generic<T>(T pivot)
        where T : unmanaged, INumber<T>, IConvertible =>
        [a => a.CompareTo(pivot), a => a.Equals(pivot) ? 1 : a.GetHashCode(), a => (int)(object)Square(a)];

    private static T Square<T>(T a)
        where T : INumber<T> => a * a;

    private static int Rank<T, TOther>(int a) =>
        a + typeof(T).Name.Length + typeof(T).GetArrayRank() + typeof(TOther).Name.Length;

    private static int Which(byte a) => a + 1;

    private static int Which(short a) => a + 20;

    private static int Which(char a) => a + 300;

    private static int Which(int a) => a + 4000;

    private static int Which(long a) => (int)a + 50_000;

    private static int Which(DayOfWeek a) => (int)a + 600_000;

    private static int Scale(int a, int factor = 2) => a * factor;

    private static int Sum(params int[] terms) => terms.Sum();

    private static int PlusSetting(int a) => a + setting;

    private static int op_Addition(int a, int b) => a - b;

    [Obsolete("For the test.", error: true)]
    private static int Old(int a) => a + 1;

    [Experimental("FUSIONTEST")]
    private static int Untried(int a) => a + 2;

    private struct Pair
    {
        public int First;

        public int Second { get; init; }
    }

    private struct Nest()
    {
        public Pair Inner = default;
    }

    private struct Needy(int start)
    {
        public required int Also;

        public required int Must { get; init; }

        public readonly Pair Sum => new() { First = start + Must, Second = Also };
    }

#pragma warning disable CS8981 // The name is the test.
    private readonly record struct @struct(int @class)
#pragma warning restore CS8981
    {
        public int é‿Ⅻ́() => @class + 1;
    }

    private readonly unsafe struct Odd(int value)
    {
        private readonly int* pointer = (int*)value;
        private readonly int? maybe = value;

        public int Value => (int)pointer + maybe!.Value;
    }

    private static class Outer<T>
        where T : unmanaged
    {
        public static int Pick(T a) => a.GetHashCode();

        public static int Pick(int a) => -a;

        public static Expression<Func<T, int>> Picking() => a => Pick(a);

        public readonly record struct Inner<TOther>(T First, TOther Second);
    }

    private static class Broken
    {
        public static readonly int Value = new Queue<int>().Peek();
    }
}

file readonly record struct Hidden(int V)
{
    public static Hidden operator +(Hidden a, Hidden b) => new(a.V + b.V);
}

file static class HiddenMethods
{
    public static int Same(int a) => a;
}
