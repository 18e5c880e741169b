using System.Linq.Expressions;
using static Fusion.Core.Tests.Agreement;

namespace Fusion.Core.Tests;

/// <summary>A lambda's parameters are copies that it may change, left to right, and that nothing else sees.</summary>
public sealed class CopyTests
{
    private static readonly Counter[] Counters = [new(1), new(2), new(-7)];

    [Fact]
    public void AnOperandAndItsKeepAreNotChanged()
    {
        using var v = Vector.FromDense<Counter>(Counters);
        using var backup = v.Keep();

        Assert.Equal([2, 3, -6], v.Apply(c => c.Next()).Wait().ToDense());
        Assert.Equal(Counters, v.ToDense());
        Assert.Equal(Counters, backup.ToDense());
    }

    [Fact]
    public void EveryEntryGetsItsOwnCopyOfAnIsoOrCapturedValue()
    {
        var captured = new Counter(1);
        using var iso = Vector.Filled(3, captured);
        using var steps = Vector.FromDense([1, 2, 3]);

        Assert.Equal([2, 2, 2], iso.Apply((c, i) => c.Next() + (0 * i)).Wait().ToDense());
        Assert.Equal([2, 3, 4], steps.Apply(a => captured.Add(a)).Wait().ToDense());
        Assert.Equal([4, 6, 8], steps.Apply(a => captured.Add(a) + captured.Add(a)).Wait().ToDense());
        Assert.Equal(1, captured.State);
    }

    [Fact]
    public void AParameterIsOneVariableThatChangesLeftToRight() => Agree(
        Counters,
        c => c.Next() + c.State,
        c => c.State + c.Next() + (c.State * c.State),
        c => (100 * c.Next()) + c.Next(),
        c => c.Next() > c.Next() ? 1 : 0,
        c => c.Next() >= c.State ? c.Taken : c.Peek(),
        c => (c.Next() > 0 & false ? 1 : 1) + c.State,
        c => (c.Next() > 2 && c.Next() > 0 ? 100 : 0) + c.State,
        c => c.Add(c.Next()) - c[c.Taken] + c.State,
        c => (c.State > 0 ? c : c).Next() + c.State,
        c => new Counter { State = c.Next() }.Next() + c.State,
        c => c.State);

    [Fact]
    public void ArgumentsByReferenceReachTheCopyOnly() => Agree(
        Counters,
        c => Counter.Bump(in c) + c.State,
        c => Counter.Bump(c) + c.State,
        c => Counter.BumpReference(in c.State) + c.State,
        c => c.State);

    [Fact]
    public void AnOperatorWithAnInParameterReachesTheCopyOnly()
    {
        using var v = Vector.FromDense<Counter>(Counters);

        Assert.Equal(Counters.Select(c => c + 5 + c.State), v.Apply(c => c + 5 + c.State).Wait().ToDense());
        Assert.Equal(Counters, v.ToDense());
    }

    [Fact]
    public void FieldsChangeInPlaceButReadonlyFieldsAndPropertiesGiveCopies() => Agree(
        Array.ConvertAll(Counters, c => new Holder(c)),
        h => h.Open.Next() + h.Open.State,
        h => h.Frozen.Next() + h.Frozen.State,
        h => h.Property.Next() + h.Property.State,
        h => h.Open.State);

    [Fact]
    public void InterfaceCallsFromGenericCodeChangeTheCopy()
    {
        Agree(Counters, ThroughConstraint<Counter>());
        Agree(Counters, c => ((ICounter)c).Next() + ((ICounter)c).Skip(5) + c.State);
    }

    [Fact]
    public void ATermThatTwoFusedLambdasShareIsNotChanged()
    {
        using var x = Vector.FromDense([1, 2, 3]);
        var made = x.Apply(a => new Counter { State = a });

        Assert.Equal([4, 6, 8], (made.Apply(c => c.Next()) + made.Apply(c => c.Next() + 0)).Wait().ToDense());
    }

    [Fact]
    public void MonoidsAccumulatorsAndProductsGetCopies()
    {
        var sum = Monoid.Create<Counter>((a, b) => b.Absorb(a), default);
        using var v = Vector.FromDense<Counter>(Counters);
        using var a = Matrix.FromEntries<Counter>(3, 3, new long[] { 0, 1, 1 }, new long[] { 0, 0, 2 }, Counters);
        using var target = v.Keep();
        using var repeats = Vector.FromEntries<Counter>(1, [0, 0, 0], Counters, sum);

        Assert.Equal(-4, v.Reduce(sum).Wait().State);
        Assert.Equal(-4, repeats[0].State);
        var product = a.MxV(v, Semiring.Create(Monoid.Plus<int>(), (Counter l, Counter r) => l.Next() * r.Next()));
        Assert.Equal([4, 42, 0], product.Wait().ToDense());
        target.Assign(v, accumulate: sum);
        Assert.Equal([2, 4, -14], target.ToDense().Select(c => c.State));
        Assert.Equal(Counters, v.ToDense());
        Assert.Equal(Counters, a.Entries().ToArray().Select(entry => entry.Value));
    }

    [Fact]
    public void ReadonlyMembersStayInlineAndOthersAreStillDescribed()
    {
        var captured = new Counter(1);

        Assert.Equal("a.Peek() + b", UnaryOp.Create((Counter c) => c.Peek() + captured.Taken).Name);
        Assert.Equal("a.Next() + a.State", UnaryOp.Create((Counter c) => c.Next() + c.State).Name);
    }

    private static Expression<Func<T, int>>[] ThroughConstraint<T>()
        where T : unmanaged, ICounter => [c => c.Next() + c.Next(), c => c.Skip(5) + c.Ticket + c.Twice() + c.Next()];

    private record struct Holder(Counter Property)
    {
        public readonly Counter Frozen = Property;
        public Counter Open = Property;
    }
}
