using System.Reflection;
using System.Runtime.Intrinsics;

namespace Fusion.Codegen;

/// <summary>
/// The SIMD shape of a loop. Its largest elements fill the widest vectors that this machine accelerates, and 4-byte elements
/// beside 8-byte ones use vectors of half that width.
/// </summary>
internal sealed record Lanes(int Count)
{
    private static readonly int VectorBytes =
        Vector512.IsHardwareAccelerated ? 64 : Vector256.IsHardwareAccelerated ? 32 : Vector128.IsHardwareAccelerated ? 16 : 0;

    /// <summary>The lanes in which all these terms can be computed, if there are any.</summary>
    public static Lanes? For(IEnumerable<Term> terms, Predicate<Term> isInvariant, Predicate<Term> isLoadable)
    {
        var (least, most, seen) = (int.MaxValue, 0, new HashSet<Term>());
        return terms.All(Fits) && least >= 4 && least <= most && VectorBytes / most is var count && count * least >= 16
            ? new(count)
            : null;

        bool Fits(Term term)
        {
            if (!seen.Add(term))
            {
                return true;
            }

            var isMask = term.Type == typeof(bool);
            if (!isMask)
            {
                var size = Types.IsReal(term.Type) ? Types.SizeOf(term.Type) : 0;
                (least, most) = (Math.Min(least, size), Math.Max(most, size));
            }

            return isInvariant(term) || term.Kind switch
            {
                TermKind.Argument => !isMask,
                TermKind.Present => isLoadable(term),
                TermKind.Value => !isMask && isLoadable(term),
                TermKind.Convert => Converts(term[0].Type, term.Type) && Fits(term[0]),
                TermKind.Call => Types.LaneFunction((MethodBase)term.Data!) is not null && term.Arguments.All(Fits),
                TermKind.Negate or TermKind.Not or TermKind.Add or TermKind.Subtract or TermKind.Multiply or TermKind.Divide or
                    TermKind.And or TermKind.Or or TermKind.Xor or TermKind.Equal or TermKind.NotEqual or TermKind.Less or
                    TermKind.LessOrEqual or TermKind.Conditional =>
                    !term.IsRisky && term.Arguments.All(Fits),
                _ => false,
            };
        }
    }

    /// <summary>The class of the vectors that hold a type.</summary>
    public string Class(Type type) => Class(Types.SizeOf(type));

    /// <summary>A scalar in every lane. A truth value is a word with a bit for each lane.</summary>
    public Snippet Broadcast(Type type, Snippet scalar) =>
        type != typeof(bool) ? Snippet.Call($"{Class(type)}.Create", scalar)
        : scalar == Snippet.True ? "ulong.MaxValue"
        : scalar == Snippet.False ? "0UL"
        : Snippet.Operation($"{scalar} ? ulong.MaxValue : 0UL");

    /// <summary>Picks lanes by the low bits of a word.</summary>
    public Snippet Where(CodeWriter code, Type type, Snippet mask, Snippet then, Snippet otherwise)
    {
        var size = Types.SizeOf(type);
        code.NeedLocalFunction(WhereFunction(size));
        return Snippet.Call($"Where{8 * size}", mask, then, otherwise);
    }

    private string WhereFunction(int size)
    {
        var (vector, integer, suffix) = size == 8 ? (Class(size), "ulong", "UL") : (Class(size), "uint", "U");
        var bits = new string[Count];
        for (var lane = 0; lane < Count; lane++)
        {
            bits[lane] = $"{1 << lane}{suffix}";
        }

        return $$"""
            // Picks {{8 * size}}-bit lanes by the bits of a mask.
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static {{vector}}<T> Where{{8 * size}}<T>(ulong mask, {{vector}}<T> then, {{vector}}<T> otherwise)
            {
                var bits = {{vector}}.Create({{string.Join(", ", bits)}});
                var chosen = {{vector}}.Equals({{vector}}.Create(({{integer}})mask) & bits, bits);
                return {{vector}}.ConditionalSelect(chosen.As<{{integer}}, T>(), then, otherwise);
            }
            """;
    }

    /// <summary>
    /// Whether lanes give the scalar conversion's bits: not to an integer from a float, and never by rounding twice.
    /// </summary>
    private static bool Converts(Type from, Type to) =>
        Types.IsFloat(from) ? Types.IsFloat(to) : !Types.IsFloat(to) || Types.SizeOf(to) >= Types.SizeOf(from);

    private string Class(int size) => $"Vector{Count * size * 8}";
}
