namespace Fusion.Planning;

/// <summary>What a pass may ask about the DAG and the data.</summary>
public sealed class PassContext
{
    internal PassContext(Dag dag, PlanSettings settings, IFacts facts) =>
        (Dag, Settings, Estimates) = (dag, settings, new(facts));

    /// <summary>The context's cost model.</summary>
    public CostModel Costs => Settings.Costs;

    /// <summary>Whether a rewrite may change how floating-point results round.</summary>
    public bool ReorderFloats => Settings.ReorderFloats;

    internal Estimates Estimates { get; }

    /// <summary>The pass that is running.</summary>
    internal string PassName { get; set; } = "";

    internal Dag Dag { get; set; }

    internal PlanSettings Settings { get; }

    /// <summary>What must hold of another run's data for the plan to serve it.</summary>
    internal List<Predicate<Estimates>> Premises { get; } = [];

    /// <summary>
    /// How many times a node is an input or a result. Changing the value of one with other uses repeats its work.
    /// </summary>
    public int Uses(Node node) => Dag.Uses(node);

    /// <summary>Whether a node is one of those that the wait must store.</summary>
    public bool IsResult(Node node) => Dag.Targets.Contains(node);

    /// <summary>
    /// Answers a question about this run's data. The question is kept and asked again at each later wait of this shape, and the
    /// plan is reused only if the answer is the same. So it must capture nothing that changes.
    /// </summary>
    public bool Decide(Func<Estimates, bool> question) => Decide<bool>(question);

    /// <summary>
    /// The same with any kind of answer. Round a size, to its logarithm say: a plan that rests on an exact count is made anew
    /// whenever that changes.
    /// </summary>
    public T Decide<T>(Func<Estimates, T> question)
        where T : IEquatable<T>
    {
        ArgumentNullException.ThrowIfNull(question);
        var (answer, pass) = (question(Estimates), PassName);
        Premises.Add(data =>
        {
            try
            {
                return question(data).Equals(answer);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException(
                    $"A question that the pass '{pass}' gave to Decide failed when it was asked again: {error.Message}", error);
            }
        });
        return answer;
    }

    /// <summary>The same, for a fact that only a rewrite relies on: a plan made without it serves all data.</summary>
    internal bool Assume(Func<Estimates, bool> fact) => fact(Estimates) && Decide(fact);

    /// <summary>Whether a product's terms may be regrouped.</summary>
    internal bool MayRegroup(Node product) => product.Kind == NodeKind.Product && product.Operation.Has(Marks.Distributive) &&
        product.Operation.Filter is null && product.Operator is { UsesPosition: false, Inputs: [var a, var b] } &&
        a == product.Type && b == product.Type && (ReorderFloats || Codegen.Types.IsInteger(a) || a == typeof(bool));
}

internal sealed record PlanSettings(IReadOnlyList<Pass> Passes, CostModel Costs, bool ReorderFloats);
