namespace Fusion.Codegen;

/// <summary>A kernel's terms once the formats are known. The generator prints it, and the launcher allocates by it.</summary>
internal sealed class Specialization
{
    private readonly Dictionary<Term, bool> invariant = [];

    public Specialization(KernelSpec spec, Variant variant)
    {
        (Spec, Variant) = (spec, variant);
        Term? isoProduct = null;
        if (spec.Producer is { } producer)
        {
            Producer = Specialize(producer);
            isoProduct = IsIso(Producer) ? Producer.Multiply : null;
        }

        var admitted = variant.Traversal == Traversal.Pull ? Term.True : Producer?.Mask;
        Sinks = new Sink[spec.Sinks.Length];
        for (var k = 0; k < Sinks.Length; k++)
        {
            var sink = variant.Overwrites(k) ? spec.Sinks[k] : spec.Sinks[k] with { Updates = -1, Changed = null };
            Sinks[k] = sink.Map(term => term.Replace(part => part switch
            {
                { Kind: TermKind.Admitted } => admitted,
                { Kind: TermKind.Value } when part.Number == Producer?.Result => isoProduct,
                _ => FullPresence(part),
            }));
        }

        Active = Sinks.Aggregate(Term.False, (any, sink) => Term.Or(any, sink.Changed ?? sink.Present));
        IsoSinks = Array.ConvertAll(Sinks, IsIso);
        NeedsMain = variant.Has(Traits.Sweep)
            ? Producer is not null || !Array.TrueForAll(Sinks, sink => IsIso(sink) && sink.Present == Term.True)
            : variant.Drivers != 0;
        NeedsFinish = Array.Exists(Sinks, sink => IsIso(sink) || sink.Kind is SinkKind.Total or SinkKind.Scatter);
    }

    public KernelSpec Spec { get; }

    public Variant Variant { get; }

    public Producer? Producer { get; }

    public Sink[] Sinks { get; }

    /// <summary>Holds wherever any sink has something to do.</summary>
    public Term Active { get; }

    /// <summary>The stores whose entries all have one value.</summary>
    public bool[] IsoSinks { get; }

    /// <summary>False if every result is full and has one value, or nothing can happen anywhere.</summary>
    public bool NeedsMain { get; }

    public bool NeedsFinish { get; }

    /// <summary>Whether a term is false wherever none of the given operands has an entry.</summary>
    public static bool IsCovered(Term term, uint drivers) => Term.False == term.Replace(part =>
        part is { Kind: TermKind.Present, Arguments.Length: 0, Number: < KernelSpec.MostStores } &&
            ((drivers >> part.Number) & 1) != 0
            ? Term.False
            : null);

    /// <summary>Whether a sweep's store has an entry everywhere.</summary>
    public bool IsFull(int sink) => Sinks[sink].Present == Term.True;

    /// <summary>Whether all of a producer's results have one value, so that only their positions are computed.</summary>
    public bool IsIso(Producer producer) =>
        producer.StructureOnly && producer.Add?.Idempotent != false && HasEqualTerms(producer);

    /// <summary>
    /// Whether one multiplication can stand for all. A risky one cannot: it would run even if no pair of entries meets.
    /// </summary>
    public bool HasEqualTerms(Producer producer) =>
        IsInvariant(producer.Multiply) && !producer.Multiply.Mentions(term => term.IsRisky);

    /// <summary>Whether a term is the same at every position, and safe to compute once.</summary>
    public bool IsInvariant(Term term) => invariant.TryGetValue(term, out var known) ? known : invariant[term] = term.Kind switch
    {
        TermKind.Present => Spec.Operands[term.Number].Access == Access.Scalar,
        TermKind.Value => Spec.Operands[term.Number].Access == Access.Scalar || Variant[term.Number].Iso,
        TermKind.Row or TermKind.Column or TermKind.Inner or TermKind.Argument => false,
        TermKind.Guard => term[0] == Term.True && Producer is null && IsInvariant(term[1]),
        _ => Array.TrueForAll(term.Arguments, IsInvariant),
    };

    private bool IsIso(Sink sink) => sink is { Kind: SinkKind.Store, Changed: null } && IsInvariant(sink.Value);

    private Producer Specialize(Producer producer) => producer with
    {
        Mask = producer.Mask.Replace(FullPresence),
        Limit = producer.Limit.Replace(FullPresence),
        Feeder = producer.Feeder is null ? null : Specialize(producer.Feeder) with { StructureOnly = false },
    };

    private Term? FullPresence(Term term) =>
        term.Kind == TermKind.Present && Spec.Operands[term.Number].Access is Access.Aligned or Access.Lookup &&
        Variant[term.Number].Format == StorageFormat.Full &&
        (term.Arguments.Length == 0 || term[0].Kind is TermKind.Row or TermKind.Column)
            ? Term.True
            : null;
}
