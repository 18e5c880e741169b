using Fusion.Codegen;
using static Fusion.Codegen.Term;

namespace Fusion.Planning;

/// <summary>
/// Finds a test that can move from a product's results to its terms. Two things make that sound. Where a result fails it, every
/// sink does as it would with no result. And whatever the monoid prefers to a value that passes also passes; so the winning term
/// survives if it passes, and no term does if it fails.
/// </summary>
internal static class Limits
{
    /// <summary>True for a minimum, false for a maximum, and null for any other monoid.</summary>
    public static bool? PrefersLess(Fold fold)
    {
        if (!Types.IsInteger(fold.Type) && !Types.IsFloat(fold.Type))
        {
            return null;
        }

        var (a, b) = (Argument(0, fold.Type), Argument(1, fold.Type));
        return fold.Combine == Arithmetic.Min(a, b) ? true : fold.Combine == Arithmetic.Max(a, b) ? false : null;
    }

    /// <summary>What a term, argument 0, must pass to be of any use to the sinks; true if there is no such test.</summary>
    public static Term Find(Producer producer, Sink[] sinks)
    {
        if (producer.Multiply.IsRisky || PrefersLess(producer.Add!) is not { } less)
        {
            return True;
        }

        var (present, value) = (Present(producer.Result), Value(producer.Result, producer.Multiply.Type));
        var limit = True;
        foreach (var both in Term.Walk(sinks.SelectMany(sink => sink.AllTerms)).FindAll(term => term.Kind == TermKind.And))
        {
            foreach (var test in both.Conjuncts() is var all && all.Contains(present) ? all : [])
            {
                var given = test.Replace(term => term == present || term == Admitted ? True : null);
                if (IsSafe(test) && given.Mentions(term => term == value) && Favours(given, value, less, passes: true) &&
                    Array.TrueForAll(sinks, sink => AreAlike(Without(sink, test), Without(sink, present))))
                {
                    limit = limit.Conjuncts().Contains(given) ? limit : And(limit, given);
                }
            }
        }

        return limit.Replace(term => term == value ? Argument(0, value.Type) : null);
    }

    /// <summary>A term's test also runs where the mask will leave no result, so nothing in it may throw.</summary>
    private static bool IsSafe(Term test) => !test.Mentions(term => term.IsRisky);

    private static Sink Without(Sink sink, Term falsified) =>
        sink.Map(term => term.Replace(part => part == falsified ? False : null));

    /// <summary>Where an update may change is left out: it only has to include where it does.</summary>
    private static bool AreAlike(Sink a, Sink b) =>
        a.Present == b.Present && (a.Present == False || (a.Value == b.Value && a.Index == b.Index));

    /// <summary>
    /// Whether a preferred value can only turn a test towards <paramref name="passes"/>. Both monoids like NaN least, and it
    /// fails every comparison, so among floats a comparison must be one that preferred values pass.
    /// </summary>
    private static bool Favours(Term test, Term value, bool less, bool passes)
    {
        bool IsFixed(Term term) => !term.Mentions(part => part == value);
        return IsFixed(test) || (test.Type == typeof(bool) && test.Kind switch
        {
            TermKind.Not => Favours(test[0], value, less, !passes),
            TermKind.And or TermKind.Or => Array.TrueForAll(test.Arguments, part => Favours(part, value, less, passes)),
            TermKind.Less or TermKind.LessOrEqual when (less == passes ? 0 : 1) is var side =>
                test[side] == value && IsFixed(test[1 - side]) && (passes || Types.IsInteger(value.Type)),
            _ => false,
        });
    }
}
