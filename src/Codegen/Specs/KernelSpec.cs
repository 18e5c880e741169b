namespace Fusion.Codegen;

/// <summary>How a kernel reads an operand.</summary>
internal enum Access
{
    /// <summary>At the position being computed.</summary>
    Aligned,

    /// <summary>A vector, at an index that a term gives.</summary>
    Lookup,

    /// <summary>As a factor of the producer.</summary>
    Factor,

    /// <summary>Not stored: the producer's result.</summary>
    Produced,

    Scalar,
}

internal enum SinkKind
{
    Store,

    /// <summary>Folds all entries into a scalar.</summary>
    Total,

    /// <summary>Folds each row into a vector's entry.</summary>
    Rows,

    /// <summary>Folds each entry into the position of a vector that a term gives; for column sums, the column.</summary>
    Scatter,
}

internal readonly record struct OperandSpec(Type Type, Access Access);

/// <summary>An associative operator over arguments 0 and 1.</summary>
/// <param name="Combine">The operator.</param>
/// <param name="Start">What a total holds before its first value; see <see cref="StartIsNeutral"/>.</param>
/// <param name="Terminal">A value that no other changes, if there is one.</param>
/// <param name="Idempotent">Whether a value combined with itself is itself.</param>
internal sealed record Fold(Term Combine, Term Start, Term? Terminal, bool Idempotent)
{
    public Type Type => Combine.Type;

    /// <summary>
    /// Whether combining with the start leaves every value's bits alone, as -0 does in a float sum and NaN in a minimum, so that
    /// it may stand in for a missing value. Otherwise the first value replaces it, and the operator never sees it.
    /// </summary>
    public bool StartIsNeutral { get; init; }

    /// <summary>Whether values may be combined in any order. Otherwise they are taken in the order of their indices.</summary>
    public bool Commutes { get; init; }

    /// <summary>Whether any one of the values will do. Its start is no identity: it is only overwritten.</summary>
    public bool IsAny => Combine.Kind == TermKind.Argument && StartIsNeutral;

    public bool IsSum =>
        Combine.Kind == TermKind.Add && Combine[0].Kind == TermKind.Argument && Combine[1].Kind == TermKind.Argument;

    /// <summary>Whether the order of combining can change the result's bits.</summary>
    public bool Rounds => !Idempotent && !Types.IsInteger(Type) && Type != typeof(bool);
}

/// <summary>
/// Computes operand <paramref name="Result"/> from two factors. A vector is a row, so x·A, A·x and A·B are all this form.
/// </summary>
/// <param name="Left">An operand; a produced one if <see cref="Feeder"/> computes it.</param>
/// <param name="Right">An operand, whose rows are the inner index.</param>
/// <param name="Result">The produced operand.</param>
/// <param name="Multiply">Over the factors' values, scalars, and the row, inner and column indices.</param>
/// <param name="Add">Null for a Kronecker product.</param>
internal sealed record Producer(int Left, int Right, int Result, Term Multiply, Fold? Add)
{
    /// <summary>Which pairs of entries count; a select that was fused into the reads.</summary>
    public Term Filter { get; init; } = Term.True;

    /// <summary>Which results are wanted, over aligned operands.</summary>
    public Term Mask { get; init; } = Term.True;

    /// <summary>Whether a term, argument 0, can matter to the sinks. A traversal is free to keep those that cannot.</summary>
    public Term Limit { get; init; } = Term.True;

    public bool EarlyExit { get; init; }

    /// <summary>Whether values that are all alike may be left uncomputed.</summary>
    public bool StructureOnly { get; init; }

    /// <summary>The product whose rows are the left factor, a few at a time.</summary>
    public Producer? Feeder { get; init; }

    /// <summary>Whether a factor's values matter, besides its pattern.</summary>
    public bool Reads(int factor) =>
        Term.Walk(Multiply, Filter).Exists(term => term.Kind == TermKind.Value && term.Number == factor);
}

/// <summary>What a kernel does with one (present, value) pair at each position.</summary>
internal sealed record Sink(SinkKind Kind, Term Present, Term Value)
{
    public Fold? Fold { get; init; }

    /// <summary>A scatter's target. Entries whose target is out of range are dropped.</summary>
    public Term? Index { get; init; }

    /// <summary>The operand that a store may overwrite, or -1.</summary>
    public int Updates { get; init; } = -1;

    /// <summary>Holds wherever the result may differ from that operand.</summary>
    public Term? Changed { get; init; }

    public IEnumerable<Term> AllTerms => new[] { Present, Value, Index, Changed }.OfType<Term>();

    public Sink Map(Func<Term, Term> change) => this with
    {
        Present = change(Present),
        Value = change(Value),
        Index = Index is null ? null : change(Index),
        Changed = Changed is null ? null : change(Changed),
    };
}

/// <summary>What a kernel's source calls things.</summary>
/// <param name="Algebra">What it computes, a line for each node.</param>
/// <param name="Operands">Each operand's node, with a letter if an earlier operand reads it too.</param>
/// <param name="Sinks">Each sink's node.</param>
internal sealed record KernelNames(string[] Algebra, string[] Operands, string[] Sinks)
{
    /// <summary>
    /// The names of what is compiled. They tell nothing of the plan, so that all plans with the same code share it.
    /// </summary>
    public static KernelNames ByPlace(int operands, int sinks) =>
        new([], [.. Enumerable.Range(0, operands).Select(k => $"x{k}")], [.. Enumerable.Range(0, sinks).Select(k => $"out{k}")]);
}

/// <summary>A fusion group, for any target and any storage formats. Scalars come last among the operands.</summary>
internal sealed class KernelSpec(
    KernelNames names, int rank, OperandSpec[] operands, Producer? producer, Sink[] sinks, bool reorderFloats)
{
    /// <summary>The operands other than scalars that one kernel can have.</summary>
    public const int MostStores = 32;

    public KernelNames Names => names;

    /// <summary>0 for scalars, 1 for vectors, 2 for matrices.</summary>
    public int Rank => rank;

    public OperandSpec[] Operands => operands;

    public Producer? Producer => producer;

    public Sink[] Sinks => sinks;

    /// <summary>Whether a reduction that rounds may be split among lanes and tasks.</summary>
    public bool ReorderFloats => reorderFloats;

    /// <summary>Whether each result depends only on the operands' entries at its position, and not on where that is.</summary>
    public bool IgnoresPosition { get; } = producer is null &&
        Array.TrueForAll(operands, operand => operand.Access is Access.Aligned or Access.Scalar) &&
        Array.TrueForAll(sinks, sink => sink.Kind is SinkKind.Store or SinkKind.Total) &&
        !Term.Walk(sinks.SelectMany(sink => sink.AllTerms)).Exists(term => term.Kind is TermKind.Row or TermKind.Column);

    public KernelSpec With(KernelNames otherNames) => new(otherNames, rank, operands, producer, sinks, reorderFloats);
}
