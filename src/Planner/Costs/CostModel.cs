using Fusion.Runtime;

namespace Fusion.Planning;

/// <summary>Which way a product is computed.</summary>
public enum Direction
{
    /// <summary>As the cost model says, at each launch.</summary>
    Auto,

    /// <summary>From the left operand's entries; for matrices, Gustavson's method.</summary>
    Push,

    /// <summary>By a dot product for each wanted result.</summary>
    Pull,
}

/// <summary>What each direction would do in one launch of a product.</summary>
/// <param name="Rank">1 for a vector's product, 2 for a matrix's.</param>
/// <param name="Frontier">The entries of the left operand.</param>
/// <param name="PushTerms">The entries of the right operand that a push would visit.</param>
/// <param name="Candidates">The dot products that a pull would compute.</param>
/// <param name="PullTerms">The entries that they would visit, allowing for early exit.</param>
public readonly record struct ProductWork(int Rank, long Frontier, double PushTerms, double Candidates, double PullTerms);

/// <summary>Every choice that weighs cost. Derive from it to change them; none can change a result but in rounding.</summary>
public class CostModel
{
    /// <summary>The most nodes in one kernel, up to 32. Beyond it registers spill and compiling slows.</summary>
    public virtual int LargestKernel => Thresholds.MostKernelNodes;

    /// <summary>
    /// The fewest entries that a step must touch on the host for <c>Device.Auto</c> to think of moving it to a GPU.
    /// </summary>
    public virtual long SmallestGpuStep => 1 << 20;

    /// <summary>
    /// The entries that such steps must have touched in all before <c>Device.Auto</c> opens a GPU, which takes seconds.
    /// </summary>
    public virtual long WorkBeforeGpu => 1L << 32;

    /// <summary>
    /// Whether SlimSell reads a vector by AVX2 and AVX-512 gathers. Scalar lanes measured no slower, and give the same bits.
    /// </summary>
    public virtual bool GathersSlices => false;

    /// <summary>The cost of a product, its result's storage included, in entries touched.</summary>
    public virtual double ProductCost(Node product, Estimates estimates)
    {
        ArgumentNullException.ThrowIfNull(product);
        ArgumentNullException.ThrowIfNull(estimates);
        return estimates.Terms(product[0], product[1]) + (Thresholds.StoredEntryCost * estimates.Entries(product));
    }

    /// <summary>Whether to apply a factor's operator each time a product reads an entry, rather than once into storage.</summary>
    public virtual bool FusesIntoReads(Node factor, Node product, Estimates estimates)
    {
        ArgumentNullException.ThrowIfNull(factor);
        ArgumentNullException.ThrowIfNull(product);
        ArgumentNullException.ThrowIfNull(estimates);

        // A selected vector is a frontier, whose true size decides the direction.
        return factor.Rank == 2 &&
            estimates.Terms(product[0], product[1]) <= Thresholds.MostFusedReads * estimates.Entries(factor[0]);
    }

    /// <summary>Whether two nodes that could share a kernel should.</summary>
    public virtual bool Fuses(Node first, Node second) => true;

    /// <summary>Push or pull, for one launch. It is not asked about steps so small that only a push makes sense.</summary>
    public virtual Direction Choose(ProductWork work) => PushCost(work) <= PullCost(work) ? Direction.Push : Direction.Pull;

    /// <summary>A replaced rule is obeyed at once; the default one waits until its choice has paid for a transpose.</summary>
    internal bool HasOwnDirectionRule => new Func<ProductWork, Direction>(Choose).Method.DeclaringType != typeof(CostModel);

    internal static double PushCost(ProductWork work) => work.Rank == 1
        ? (Thresholds.PushedTermCost * work.PushTerms) + (Thresholds.PushedRowCost * work.Frontier)
        : (Thresholds.GustavsonTermCost * work.PushTerms) + (Thresholds.GustavsonRowCost * work.Frontier);

    internal static double PullCost(ProductWork work) =>
        work.PullTerms + ((work.Rank == 1 ? Thresholds.DotCost : Thresholds.MatrixDotCost) * work.Candidates);
}
