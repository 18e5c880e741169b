using System.Numerics;

namespace Fusion.Programs;

/// <summary>
/// Tells when a floating-point fold could round. Programs keep only folds that cannot, so their results are compared bit for
/// bit, and a value that feeds a mask or a comparison never makes a test flaky.
/// </summary>
internal static class FoldOrder
{
    public static bool Matters(Operator monoid, List<object> terms)
    {
        if (monoid.Domain == typeof(Complex))
        {
            var numbers = terms.Cast<Complex>().ToList();
            var parts = numbers.SelectMany(z => new[] { z.Real, z.Imaginary }).ToList();
            return !parts.All(double.IsFinite) || (monoid.Name == "Times"
                ? !parts.All(double.IsInteger) || numbers.Sum(z => Math.Log2(Math.Max(1, z.Magnitude))) > 40
                : SumRounds(parts, 53));
        }

        if (!Operator.IsFloat(monoid.Domain))
        {
            return false;
        }

        var (values, bits) = (terms.ConvertAll(Arithmetic.Real), monoid.Domain == typeof(float) ? 24 : 53);
        return monoid.Name switch
        {
            "Plus" => values.Count > 1 && SumRounds(values, bits),
            "Times" =>
                values.Count > 2 && Ordinary(values).Sum(x => Math.Abs(LowestBit(x)) + Math.Log2(x) - LowestBit(x)) >= bits,

            // A fold that starts from the identity turns nothing but NaNs into an infinity.
            _ => values.All(double.IsNaN),
        };
    }

    /// <summary>
    /// Whether a float has so few digits that sums of products of three such are exact, however they are grouped.
    /// </summary>
    public static bool IsTame(object value) => value switch
    {
        float x => Math.Abs(x) <= 16 && float.IsInteger(4 * x),
        double x => Math.Abs(x) <= 1024 && double.IsInteger(16 * x),
        _ => value is Complex z && IsTame(z.Real) && IsTame(z.Imaginary),
    };

    private static bool SumRounds(List<double> values, int bits)
    {
        var sizes = Ordinary(values);
        return sizes.Count > 1 && sizes.Sum() >= Math.Min(Math.ScaleB(1, bits + sizes.Min(LowestBit)), 1e37);
    }

    private static List<double> Ordinary(List<double> values) =>
        [.. values.Where(x => x != 0 && double.IsFinite(x)).Select(Math.Abs)];

    /// <summary>The exponent of the least significant set bit.</summary>
    private static int LowestBit(double x)
    {
        var exponent = Math.ILogB(x) - 52;
        return exponent + BitOperations.TrailingZeroCount((long)Math.ScaleB(x, -exponent));
    }
}
