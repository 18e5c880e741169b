using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Codegen.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>
/// A step's product by itself, as each kind of sink over its multiplications. They are kept, as programs are found by them.
/// </summary>
internal sealed class ProductSpecs(KernelSpec spec, Producer producer)
{
    private static readonly ConditionalWeakTable<KernelSpec, ProductSpecs> Known = [];

    public KernelSpec Store => field ??= Alone(SinkKind.Store);

    public KernelSpec Rows => field ??= Alone(SinkKind.Rows);

    public KernelSpec Scatter => field ??= Alone(SinkKind.Scatter);

    /// <summary>The first product of a chain, stored.</summary>
    public KernelSpec? Feeder { get; } = producer.Feeder is not { } feeder ? null : new(
        Named(spec.Names), 2, spec.Operands, feeder,
        [new(SinkKind.Store, Term.Present(feeder.Result), Term.Value(feeder.Result, feeder.Multiply.Type))],
        spec.ReorderFloats);

    public bool ReadsRight { get; } = producer.Reads(producer.Right);

    /// <summary>Whether the mask admits only positions that some operand has.</summary>
    public bool MaskIsCovered { get; } = Specialization.IsCovered(producer.Mask, uint.MaxValue);

    public static ProductSpecs Of(KernelSpec spec) => Known.GetValue(spec, static spec => new(spec, spec.Producer!));

    /// <summary>A step's names, for a kernel that makes only its product.</summary>
    public static KernelNames Named(KernelNames step) => step with { Sinks = ["made"] };

    private KernelSpec Alone(SinkKind kind)
    {
        var present = Dots.Counts(producer);
        var sink = new Sink(kind, present, Term.Guard(present, producer.Multiply))
        {
            Fold = producer.Add,
            Index = kind == SinkKind.Scatter ? Term.Column : null,
        };
        return new(Named(spec.Names), spec.Rank, spec.Operands, producer, [sink], spec.ReorderFloats);
    }
}
