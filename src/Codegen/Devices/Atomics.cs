using Fusion.Runtime;

namespace Fusion.Codegen.Devices;

/// <summary>Folds a value into a word that other threads fold into too.</summary>
internal static class Atomics
{
    public static Type Word(Type type) => Types.SizeOf(type) == sizeof(long) ? typeof(long) : typeof(int);

    /// <summary>The eight bytes that the words start as.</summary>
    public static long StartPattern(Fold fold)
    {
        var start = !fold.IsAny || fold.Type == typeof(bool) ? fold.Start.Data! : Types.Limit(Word(fold.Type), greatest: false);
        var bytes = ScalarValue.OfBoxed(start).Bytes!;
        return BitConverter.ToInt64([.. Enumerable.Range(0, sizeof(long)).Select(k => bytes[k % bytes.Length])]);
    }

    public static void Write(KernelText kernel, Fold fold, string word, Snippet value)
    {
        var (code, isFloat) = (kernel.Code, Types.IsFloat(fold.Type));
        string Bits(Snippet number) => isFloat ? $"Exact.Bits({number.Bare})" : number.Bare;
        if (Native(fold) is { } operation)
        {
            code.Line($"Atomic.{operation}(ref {word}, {Bits(value)});");
            return;
        }

        // The first attempt guesses that the word is untouched, so the word is only ever read atomically.
        code.Line($"var seen = {Bits(kernel.Printer().Print(fold.Start))};");
        using var loop = code.Block("for (int done = 0; done == 0;)");
        code.Line($"var wanted = {Bits(kernel.Printer(isFloat ? "Exact.FromBits(seen)" : "seen", value).Print(fold.Combine))};");
        code.Line($"""
            var found = wanted == seen ? seen : Atomic.CompareExchange(ref {word}, seen, wanted);
            done = found == seen ? 1 : 0;
            seen = Exact.Of(found);
            """);
    }

    /// <summary>Where any value will do, the one with the greatest bits is taken, so that runs agree.</summary>
    private static string? Native(Fold fold)
    {
        var (a, b) = (Term.Argument(0, fold.Type), Term.Argument(1, fold.Type));
        return fold.IsAny ? "Max"
            : !Types.IsInteger(fold.Type) ? null
            : fold.IsSum ? "Add"
            : fold.Combine == Term.Or(a, b) ? "Or"
            : !Types.IsSigned(fold.Type) ? null
            : fold.Combine == Arithmetic.Min(a, b) ? "Min"
            : fold.Combine == Arithmetic.Max(a, b) ? "Max"
            : null;
    }
}
