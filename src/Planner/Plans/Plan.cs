using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>Where a step finds an input: a slot, read as it is or transposed. Produced operands have no slot.</summary>
internal readonly record struct Binding(int Slot, bool Transposed);

/// <summary>One kernel, or one rearrangement if it has no <see cref="Kernel"/>.</summary>
/// <param name="Nodes">What it computes.</param>
/// <param name="Kernel">Its description for the generator.</param>
/// <param name="Domain">A node shaped like the positions it visits.</param>
/// <param name="Inputs">One for each operand.</param>
/// <param name="Outputs">One node and slot for each sink.</param>
internal sealed record Step(Node[] Nodes, KernelSpec? Kernel, Node Domain, Binding[] Inputs, (Node Node, int Slot)[] Outputs)
{
    /// <summary>The slots that no later step reads, and that are no target.</summary>
    public int[] LastUses { get; init; } = [];

    /// <summary>The kernel's names as the plan has them. They are for people; <see cref="Kernel"/> is what is compiled.</summary>
    public Func<KernelNames>? PlanNames { get; init; }

    public KernelSpec ShownKernel => field ??= Kernel!.With(PlanNames!());

    /// <summary>What the engine has learnt about the step, which lives as long as the plan.</summary>
    public object? Notes { get; set; }

    public string Name => field ??= string.Join(" + ", Nodes.Select(node => node.Kind).Distinct());
}

/// <summary>The DAG after a pass, with its groups if that was a fusion pass.</summary>
internal sealed record Revision(string Pass, Dag Dag, Node[][] Groups);

/// <summary>Neighbours in different steps, and why.</summary>
internal sealed record Unfused(Node First, Node Second, string Reason);

/// <summary>The steps that compute a DAG's targets. A slot is a node's number in the final DAG.</summary>
/// <param name="Revisions">The DAG as recorded, and after each pass that changed it or its grouping.</param>
/// <param name="Steps">In order.</param>
/// <param name="Premises">What the plan assumed of the data.</param>
/// <param name="Unfused">The neighbours that no pass joined.</param>
internal sealed record Plan(Revision[] Revisions, Step[] Steps, Predicate<Estimates>[] Premises, Unfused[] Unfused)
{
    public Dag Dag { get; } = Revisions[^1].Dag;

    /// <summary>The slot of each leaf, with the node that names its argument.</summary>
    public (int Slot, Node Node)[] Leaves { get; } =
        Array.ConvertAll([.. Revisions[^1].Dag.Nodes.FindAll(node => node.Operation.IsLeaf)],
            node => (Revisions[^1].Dag.NumberOf(node), node));

    public int[] Targets { get; } = Array.ConvertAll(Revisions[^1].Dag.Targets, Revisions[^1].Dag.NumberOf);

    public bool Suits(IFacts facts) => Premises.Length == 0 || Holds(new(facts));

    private bool Holds(Estimates estimates) =>
        Array.TrueForAll(Premises, premise => premise(estimates));
}
