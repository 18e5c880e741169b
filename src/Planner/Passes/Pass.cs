namespace Fusion.Planning;

/// <summary>A named rewrite of the DAG. It must keep every value the same, for all inputs.</summary>
public abstract class Pass
{
    /// <summary>The passes of a default context, in order.</summary>
    public static IReadOnlyList<Pass> Default { get; } =
    [
        // Simplify first, so that later rules see true use counts and bare products.
        new CommonSubexpressions(),
        new Identities(),
        new TransposeFolding(),

        // Change which products are computed, before masks fix them in place.
        new ImplicitKronecker(),
        new Reassociation(),
        new ExtractFirst(),
        new MaskFirst(),

        // Then change how each product reads.
        new ReadFusion(),
        new StructureOnly(),
        new EarlyExit(),
        new LimitFirst(),

        // These group nodes into kernels, after all rewrites. Products come first, as theirs are the largest results to spare.
        new ProductFusion(),
        new ProductChains(),
        new ElementWiseFusion(),
        new SharedSweeps(),
        new InPlaceUpdate(),
    ];

    /// <summary>The name in explanations and errors.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// A node to use in place of this one, or null. Every node is offered, consumers first, until none is replaced.
    /// </summary>
    public abstract Node? Rewrite(Node node, PassContext context);

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
