using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Fusion.Codegen.Devices;

/// <summary>How a sink gets its entries into memory.</summary>
internal enum Delivery
{
    /// <summary>At the position visited.</summary>
    Store,

    /// <summary>Through a reduction in each group.</summary>
    Total,

    /// <summary>At each row's end, with a carry for the row that a thread leaves unfinished.</summary>
    Rows,

    /// <summary>By plain stores of the only byte that any thread could store there.</summary>
    Flags,

    Atomic,

    /// <summary>Into a list, to be sorted and folded by runs.</summary>
    List,

    /// <summary>Into slots that no other thread touches.</summary>
    Owned,
}

/// <summary>A kernel's terms once the forms are known. The generator prints it, and the launcher allocates by it.</summary>
internal sealed class DeviceProgram
{
    private static readonly ConditionalWeakTable<KernelSpec, ConcurrentDictionary<DeviceVariant, DeviceProgram>> Known = [];

    private DeviceProgram(KernelSpec spec, DeviceVariant variant)
    {
        (Spec, Variant) = (spec, variant);
        var producer = spec.Producer;
        Mask = producer?.Mask.Replace(KnownPresence) ?? Term.True;
        IsoProduct = producer is { StructureOnly: true } && producer.Add?.Idempotent != false && IsInvariant(producer.Multiply);
        HasDot = producer is not null && variant.Forms[producer.Result].Holding == Holding.Inline &&
            (variant.IsDense || variant.Walk is Walk.Entries or Walk.GroupPerRow or Walk.Merge);
        Sinks = Array.ConvertAll(spec.Sinks, sink => sink.Map(term => term.Replace(part => part switch
        {
            { Kind: TermKind.Admitted } => Mask,
            { Kind: TermKind.Value } when IsoProduct && part.Number == producer!.Result => producer.Multiply,
            { Kind: TermKind.Present } when HasDot && part.Number == producer!.Result => Term.And(Mask, part),
            _ => KnownPresence(part),
        })));
        Iso = Array.ConvertAll(Sinks, sink =>
            (sink.Kind == SinkKind.Store || (sink.Kind == SinkKind.Scatter && sink.Fold!.Idempotent)) && IsInvariant(sink.Value));
        Deliveries = [.. Sinks.Select((sink, number) => Choose(sink, Iso[number]))];
    }

    public KernelSpec Spec { get; }

    public DeviceVariant Variant { get; }

    public Term Mask { get; }

    /// <summary>Whether all of the product's results have one value, so that only their positions are computed.</summary>
    public bool IsoProduct { get; }

    /// <summary>Whether the kernel computes the product itself, at each position that it visits.</summary>
    public bool HasDot { get; }

    public Sink[] Sinks { get; }

    /// <summary>The sinks whose entries all have one value.</summary>
    public bool[] Iso { get; }

    public Delivery[] Deliveries { get; }

    /// <summary>
    /// Whether a total does not commute, so that each thread must take a run of positions, and the threads be in order.
    /// </summary>
    public bool KeepsOrder => Array.Exists(Sinks, sink => sink is { Kind: SinkKind.Total, Fold.Commutes: false });

    /// <summary>
    /// Sets of compressed operands outside whose entries no sink has anything to do. With none, every position is visited.
    /// </summary>
    public int[][] Covers => field ??= FindCovers();

    /// <summary>Otherwise every result shares an operand's buffers, and nothing is launched.</summary>
    public bool WritesAnything => Enumerable.Range(0, Sinks.Length).Any(sink => WritesValues(sink) || WritesPresence(sink));

    public DeviceSource Source => field ??= DeviceGenerator.Write(this);

    public static DeviceProgram Of(KernelSpec spec, DeviceVariant variant) =>
        Known.GetOrCreateValue(spec).GetOrAdd(variant, static (key, spec) => new DeviceProgram(spec, key), spec);

    /// <summary>The operand whose presence bytes a dense store can share, or -1.</summary>
    public int PresenceOf(int sink) => Shared(sink, Sinks[sink].Present, TermKind.Present);

    /// <summary>The operand whose values a store can share, or -1.</summary>
    public int ValuesOf(int sink) => Shared(sink, Sinks[sink].Value, TermKind.Value);

    public bool WritesPresence(int sink) => Sinks[sink].Present != Term.True && PresenceOf(sink) < 0;

    public bool WritesValues(int sink) => ValuesOf(sink) < 0;

    /// <summary>How a sink's result will be held.</summary>
    public Form ResultForm(int sink)
    {
        var isStore = Deliveries[sink] == Delivery.Store;
        var isFull = isStore && (Sinks[sink].Present == Term.True ||
            (PresenceOf(sink) is >= 0 and var k && Variant.Forms[k].Holding == Holding.Full));
        var isCompressed = Deliveries[sink] == Delivery.Owned || (isStore && !Variant.IsDense);
        return new(isCompressed ? Holding.Compressed : isFull ? Holding.Full : Holding.Bitmap, Iso[sink]);
    }

    /// <summary>Whether an operand is read where a product's walk has found it. A feeder's result is such a factor.</summary>
    public bool IsFactor(int operand) => Spec.Producer is { } producer && (operand == producer.Left || operand == producer.Right);

    private int Shared(int sink, Term term, TermKind kind) =>
        Sinks[sink].Kind == SinkKind.Store && term.Kind == kind && IsAligned(term.Number) &&
        (Variant.Drives(term.Number) || (Variant.IsDense && Variant.Forms[term.Number].IsDense))
            ? term.Number
            : -1;

    public bool IsAligned(int operand) => Spec.Operands[operand].Access == Access.Aligned || operand == Spec.Producer?.Result;

    private bool IsInvariant(Term value) => !value.Mentions(term => term.IsRisky || term.Kind switch
    {
        TermKind.Present => Spec.Operands[term.Number].Access != Access.Scalar,
        TermKind.Value => Spec.Operands[term.Number].Access != Access.Scalar && !Variant.Forms[term.Number].Iso,
        var kind => kind is TermKind.Row or TermKind.Column or TermKind.Inner,
    });

    private Term? KnownPresence(Term term) => term.Kind != TermKind.Present ? null : Variant.Forms[term.Number].Holding switch
    {
        Holding.Missing => Term.False,
        Holding.Immediate => Term.True,
        Holding.Full when term.Arguments.Length == 0 || term[0].Kind is TermKind.Row or TermKind.Column => Term.True,
        Holding.Compressed when Variant.Drives(term.Number) || IsFactor(term.Number) => Term.True,
        _ => null,
    };

    private Delivery Choose(Sink sink, bool iso) => sink.Kind switch
    {
        SinkKind.Store => Delivery.Store,
        SinkKind.Total => Delivery.Total,
        SinkKind.Rows => Delivery.Rows,
        _ when Variant.Walk == Walk.Gustavson => Delivery.Owned,
        _ when iso || sink.Fold is { Idempotent: true, StartIsNeutral: true, Start.Data: bool } => Delivery.Flags,
        _ when Types.IsReal(sink.Value.Type) && sink.Fold is { StartIsNeutral: true } &&
            Types.SizeOf(sink.Value.Type) is var size && (size == 4 || (size == 8 && Variant.Traits.Atomics64)) =>
                Delivery.Atomic,
        _ => Delivery.List,
    };

    private int[][] FindCovers()
    {
        var active = Sinks.Aggregate(Term.False, (any, sink) => Term.Or(any, sink.Present));
        bool Covered(IEnumerable<int> operands) =>
            Specialization.IsCovered(active, operands.Aggregate(0U, (bits, operand) => bits | (1U << operand)));
        var all = Enumerable.Range(0, Spec.Operands.Length)
            .Where(k => IsAligned(k) && Variant.Forms[k].Holding == Holding.Compressed)
            .ToList();
        if (!Covered(all))
        {
            return [];
        }

        int[][] singles = [.. all.Where(operand => Covered([operand])).Select(operand => new[] { operand })];
        foreach (var operand in all.ToArray().Where(operand => Covered(all.Except([operand]))))
        {
            all.Remove(operand);
        }

        return [.. singles, [.. all]];
    }
}
