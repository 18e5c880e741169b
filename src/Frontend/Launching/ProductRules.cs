using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>The rules of <see cref="ProductChoice"/> that need only counts, and so serve a forecast too.</summary>
internal static class ProductRules
{
    /// <summary>What transposing costs for each entry, in pulled terms.</summary>
    private const double TransposeCost = 8;

    /// <summary>The share of a push's terms that is taken to pass its limit.</summary>
    private const double WithinLimit = 0.5;

    /// <summary>Whether a vector's push is too cheap to be worth weighing against a pull.</summary>
    public static bool IsSmall(double terms, long columns) => terms <= Math.Max(64, columns / 256);

    /// <summary>What the worse direction costs over the better.</summary>
    public static double Regret(ProductWork work) => Math.Abs(CostModel.PushCost(work) - CostModel.PullCost(work));

    public static bool IsLessThanTransposing(double regret, double entries) => regret < TransposeCost * entries;

    public static bool HasShortRows(double entries, long rows) => entries <= 3.5 * rows;

    /// <summary>Whether a matrix's push adds whole rows of a full right factor, in SIMD lanes.</summary>
    public static bool AddsDenseRows(Producer producer, StorageFormat right, double terms, long rows, long columns) =>
        right == StorageFormat.Full && producer.Filter == Terms.True && terms * 4 >= (double)rows * columns;

    /// <summary>
    /// Whether a push writes a bitmap. With a term or more for each position, a bitmap row takes them faster than any
    /// accumulator.
    /// </summary>
    public static bool PushSweeps(Thresholds limits, Producer producer, bool vector, double terms, long rows, long columns) => vector
        ? terms * (producer.Limit == Terms.True ? 1 : WithinLimit) > limits.LeastSweptPush + (columns / 16.0)
        : producer.Mask == Terms.True && columns <= 4096 && terms > limits.Grain + ((double)rows * columns);

    /// <summary>A push's terms, and the bitmap that it may have to sweep.</summary>
    public static double PushWork(Variant variant, double terms, long columns) =>
        terms + (variant.Has(Traits.Sweep) ? columns / 4 : 0);

    /// <summary>How a push reads a right factor of this size.</summary>
    public static Traits PushReads(Thresholds limits, bool vector, double entries, long rows) =>
        (vector || entries > limits.CachedEntries ? Traits.Prefetch : 0) |
        (vector && entries > limits.CachedEntries && HasShortRows(entries, rows) ? Traits.ShortRows : 0);

    /// <summary>The same for a large pull that reads each row to its end.</summary>
    public static Traits PullReads(Thresholds limits, double entries, long rows) =>
        entries > limits.CachedEntries && !HasShortRows(entries, rows) ? Traits.Prefetch : 0;

    /// <summary>The same for a matrix's dot products.</summary>
    public static Traits DotReads(double entries, long rows) => entries > 6 * rows ? Traits.Prefetch : 0;
}
