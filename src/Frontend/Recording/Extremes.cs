using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Comparisons that are composed from other operations.</summary>
internal static class Extremes
{
    /// <summary>The first column at which a vector, or each row of a matrix, has its extreme value.</summary>
    public static Recipe Position<T>(Recipe x, Monoid<T> extreme)
        where T : unmanaged
    {
        var kind = x.Rank == 1 ? NodeKind.Reduce : NodeKind.ReduceRows;
        var best = Algebra.Reduce(kind, x, extreme);
        best = x.Rank == 1 ? Algebra.Spread(best, 1, 1, x.Columns) : Algebra.Broadcast(NodeKind.BroadcastRows, best, x);
        var hits = Algebra.Select(Algebra.Intersect(x, best, BinaryOp.Equal<T>()), UnaryOp.Identity<bool>());
        return Algebra.Reduce(
            kind, Algebra.Apply(hits, x.Rank == 1 ? IndexOp.RowIndex<long>() : IndexOp.ColumnIndex<long>()), Monoid.Min<long>());
    }

    /// <summary>
    /// Whether two values differ by more than both tolerances. An infinity is close only to itself, and NaN to nothing.
    /// </summary>
    public static Operator FarApart(Type type, double relative, double absolute)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(relative);
        ArgumentOutOfRangeException.ThrowIfNegative(absolute);
        if (!Types.IsBuiltIn(type))
        {
            throw new ArgumentException(
                $"IsClose knows no distance between values of {type.Name}; use IsEqual, or EWiseMult with a lambda.");
        }

        var domain = Types.IsComplex(type) || Types.IsInteger(type) ? type : typeof(double);
        Term a = Term.Argument(0, domain), b = Term.Argument(1, domain);
        var larger = Arithmetic.Max(Magnitude(a), Magnitude(b));
        var allowed = Arithmetic.Max(
            Arithmetic.Times(Term.Argument(2, typeof(double)), larger), Term.Argument(3, typeof(double)));
        var near = Types.IsInteger(domain) ? IntegersWithin(a, b, allowed) : FloatsWithin(a, b, allowed);
        var far = Term.Not(Term.Or(Arithmetic.Compare(TermKind.Equal, a, b), near));
        return new(new("far apart", far, [domain, domain, typeof(double), typeof(double)],
            [ScalarValue.Of(relative), ScalarValue.Of(absolute)]));
    }

    private static Term Magnitude(Term a) =>
        Arithmetic.Function("Abs", Types.IsInteger(a.Type) ? Arithmetic.Cast(a, typeof(double)) : a);

    private static Term FloatsWithin(Term a, Term b, Term allowed)
    {
        var distance = Magnitude(Arithmetic.Minus(a, b));
        return Term.And(
            Term.Binary(TermKind.LessOrEqual, distance, allowed),
            Term.Binary(TermKind.Less, distance, Term.Constant(double.PositiveInfinity)));
    }

    /// <summary>A double cannot tell large integers apart, and 64 unsigned bits hold the distance between any two.</summary>
    private static Term IntegersWithin(Term a, Term b, Term allowed)
    {
        static Term Unsigned(Term number) => Arithmetic.Cast(number, typeof(ulong));
        var distance = Arithmetic.Minus(Unsigned(Arithmetic.Max(a, b)), Unsigned(Arithmetic.Min(a, b)));
        return Term.Binary(TermKind.LessOrEqual, distance, Unsigned(allowed));
    }
}
