using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// The choices that <see cref="HostLauncher"/> is expected to make, from formats and counts alone. It leaves out those that need
/// a sample of the data, or a view that earlier launches have paid for.
/// </summary>
internal sealed class LaunchSketch(Thresholds limits, Step step, long rows, long columns) : IOperandCounts
{
    /// <summary>The share of positions taken to have entries where many do, but not surely all.</summary>
    private const double Most = 0.9;

    private readonly KernelSpec spec = step.Kernel!;
    private readonly Sketch?[] operands = new Sketch?[KernelSpec.MostStores];
    private readonly Dictionary<Term, double> shares = [];
    private Variant variant;
    private double terms;

    /// <summary>The operand whose pattern all results share, if values are swept without their positions.</summary>
    private Sketch? pattern;

    public HostKernels Kernels { get; } = HostKernels.Of(step);

    private HostVariant Current => Kernels[variant];

    private double Cells => (double)rows * columns;

    private bool IsLargeSweep => spec.Rank < 2 && variant.Has(Traits.Sweep) && columns >= limits.LeastLargeVector;

    public double Entries(int operand) => operands[operand]?.Count ?? Math.Min(terms, Cells);

    public void Bind(int operand, Sketch sketch) => (operands[operand], variant[operand]) = (sketch, sketch.Layout);

    /// <summary>
    /// Null if there will be no launch, or one whose kernel depends on which rows exist or on how slices turn out.
    /// </summary>
    public HostVariant? Choose(Direction direction, Func<int, bool> mayOverwrite)
    {
        if (!TryFlat())
        {
            ChooseUpdates(mayOverwrite);
            variant.Traits |= (spec.Rank < 2 ? Traits.Vector : 0) | (Store.IsWide(columns) ? Traits.Wide : 0);
            if (spec.Producer is { } producer)
            {
                ChooseTraversal(producer, direction);
            }

            ChooseWalk();
            variant.Traits |= Kernels.Scatters && Partition.IsThinScatter(limits, columns, Walked()) ? Traits.AppendFolds : 0;
        }

        var slices = variant.Traversal == Traversal.Pull && IsLargeSweep && operands[spec.Producer!.Right]!.WasScanned &&
            variant[spec.Producer.Left].Format == StorageFormat.Full;
        var isHuge = pattern is null && Array.Exists(operands, known =>
            known is not null && (known.Format == StorageFormat.Hypersparse || Store.IsWide(known.Columns)));
        return Cells == 0 || slices || isHuge ? null : Current;
    }

    /// <summary>A sink's result; <paramref name="size"/> is its length if it is a fold.</summary>
    public Sketch Result(int number, long size)
    {
        var (kernel, sink) = (Current.Kernel, spec.Sinks[number]);
        var (count, hasEmptyRows) = (Cells * Share(sink.Present), Array.Exists(operands, known => known?.HasEmptyRows == true));
        if (sink.Kind != SinkKind.Store)
        {
            return new Sketch(StorageFormat.Bitmap, false, 1, size, Math.Min(count, hasEmptyRows ? Most * size : size)).Settled;
        }

        var (format, iso) = (variant.Has(Traits.Sweep) ? StorageFormat.Bitmap : StorageFormat.Sparse, kernel.IsoSinks[number]);
        return pattern is not null ? pattern with { Iso = iso, Debt = 0 }
            : variant.Overwrites(number) ? operands[sink.Updates]! with { Count = count }
            : new Sketch(format, iso, rows, columns, count) { HasEmptyRows = hasEmptyRows && rows > 1 }.Settled;
    }

    /// <summary>The share of positions at which a term holds. Values are taken to decide either way as often.</summary>
    private double Share(Term term) => shares.TryGetValue(term, out var known) ? known : shares[term] = term.Kind switch
    {
        TermKind.Constant => term == Terms.True ? 1 : 0,
        TermKind.Present when term.Number >= Kernels.Stores => 1,
        TermKind.Present => operands[term.Number]?.Density ?? Math.Min(terms / Math.Max(Cells, 1), Most),
        TermKind.Admitted => Share(spec.Producer!.Mask),
        TermKind.Not => 1 - Share(term[0]),
        TermKind.And => Math.Min(Share(term[0]), Share(term[1])),
        TermKind.Or => 1 - ((1 - Share(term[0])) * (1 - Share(term[1]))),
        _ => 0.5,
    };

    private bool TryFlat()
    {
        var (first, shared) = (operands[0], Kernels.KeepsPattern);
        for (var k = 0; shared && k < Kernels.Stores; k++)
        {
            shared = operands[k]!.Format == StorageFormat.Full
                ? first!.Format == StorageFormat.Full
                : !operands[k]!.IsDense && operands[k]!.Pattern == first!.Pattern;
        }

        if (!shared || !Kernels.SweepsValues(first!.IsDense, rows, columns, (long)first.Count))
        {
            return false;
        }

        for (var k = 0; k < Kernels.Stores; k++)
        {
            variant[k] = new(StorageFormat.Full, operands[k]!.Iso, false);
        }

        (variant.Traits, pattern) = (Traits.Vector | Traits.Sweep, first);
        return true;
    }

    private void ChooseUpdates(Func<int, bool> mayOverwrite)
    {
        for (var number = 0; number < spec.Sinks.Length; number++)
        {
            var (operand, bit) = (spec.Sinks[number].Updates, 1u << number);
            if (operand < 0 || operands[operand] is not { } old || !mayOverwrite(operand))
            {
                continue;
            }

            var incremental = (Kernels.Incremental & bit) != 0;
            if (old.IsDense
                ? incremental || ((Kernels.Mapping & bit) != 0 && !old.Iso)
                : incremental && spec.Rank == 1 && HostLauncher.HasPaidForBitmap(old.Debt + (long)old.Count, columns))
            {
                var staysFull = old.Format == StorageFormat.Full && (Kernels.Removing & bit) == 0;
                Bind(operand, old with { Format = staysFull ? StorageFormat.Full : StorageFormat.Bitmap, Iso = false });
                variant.InPlace |= bit;
            }
        }
    }

    private void ChooseTraversal(Producer producer, Direction direction)
    {
        var (left, right) = (operands[(producer.Feeder ?? producer).Left]!, operands[producer.Right]!);
        terms = left.Count * right.Count / (producer.Add is null ? 1 : Math.Max(right.Rows, 1));
        if (producer.Add is null || producer.Feeder is not null)
        {
            variant.Traversal = producer.Add is null ? Traversal.Kronecker : Traversal.Push;
            if (producer.Feeder is { } feeder)
            {
                variant[feeder.Result] = new(StorageFormat.Sparse, false, Store.IsWide(operands[feeder.Right]!.Columns));
            }

            return;
        }

        var (vector, cover) = (spec.Rank < 2, Current.Cover(Compressed(), mask: true, this));
        var candidates = Cells * Share(producer.Mask);
        var pullTerms = (candidates * right.Count / Math.Max(columns, 1)) + (cover is null ? Cells / 32 : 0);
        var work = new ProductWork(spec.Rank, (long)left.Count, terms, candidates, pullTerms);
        var isSmall = vector && left.Format != StorageFormat.Full && ProductRules.IsSmall(terms, columns);
        var isByColumn = step.Inputs[producer.Right].Transposed;
        var pulls = direction != Direction.Auto ? direction == Direction.Pull
            : !right.HasTranspose && ProductRules.IsLessThanTransposing(ProductRules.Regret(work), right.Count) ? isByColumn
            : !isSmall && CostModel.PullCost(work) < CostModel.PushCost(work);
        variant.Traversal = pulls ? Traversal.Pull : Traversal.Push;
        variant.MaskDrivers = pulls || !vector ? cover ?? 0 : 0;
        if (pulls)
        {
            Bind(producer.Right, right.Transposed);
            variant.Traits |= cover is null ? Traits.Sweep : 0;
        }
        else if (!vector && ProductRules.AddsDenseRows(producer, right.Format, terms, rows, columns))
        {
            (variant.Traversal, variant.Traits) = (Traversal.DenseRows, variant.Traits | Traits.Sweep);
            Bind(producer.Left, left.Compressed);
        }
        else if (ProductRules.PushSweeps(limits, producer, vector, terms, rows, columns))
        {
            variant.Traits |= Traits.Sweep;
        }
    }

    private void ChooseWalk()
    {
        var result = spec.Producer?.Result ?? -1;
        var cover = variant.Has(Traits.Sweep) || spec.Rank == 0
            ? null
            : Current.Cover(Compressed() | (result < 0 ? 0 : 1u << result), mask: false, this);
        if (cover is null)
        {
            Array.ForEach(RowWalk.Numbers(Kernels.Aligned), k => Bind(k, operands[k]!.Dense));
            (variant.Traits, variant.MaskDrivers) = (variant.Traits | Traits.Sweep, 0);
        }

        variant.Drivers = cover ?? 0;
        if (spec.Producer is { } producer)
        {
            var format = cover is null ? StorageFormat.Bitmap : StorageFormat.Sparse;
            variant[result] = new(format, false, cover is not null && variant.Has(Traits.Wide));
            Refine(producer, operands[producer.Right]!);
        }
        else if (RowWalk.Numbers(variant.Drivers) is [var only] && HostLauncher.RunsAcrossRows(limits, Entries(only), rows))
        {
            variant.Traits |= Traits.ShortRows;
        }
    }

    private void Refine(Producer producer, Sketch right)
    {
        var (vector, left) = (spec.Rank < 2, operands[producer.Left]);
        if (variant.Traversal == Traversal.Push)
        {
            variant.Traits |= ProductRules.PushReads(limits, vector, right.Count, right.Rows);
            if (vector && ProductRules.PushWork(variant, terms, columns) >= limits.LargePush &&
                columns >= limits.LeastLargeVector && !Kernels.IsSerial)
            {
                Bind(producer.Left, left!.Compressed);
                variant.Traversal = Traversal.BucketPush;
                variant.Traits |= Kernels.Scatters ? Traits.AppendFolds : 0;
            }
        }
        else if (variant.Traversal == Traversal.Pull && vector)
        {
            Bind(producer.Left, right.IsDense ? left! : left!.Dense);
            if (IsLargeSweep && !Dot.StopsAtFirst(Current.Kernel, producer))
            {
                // A vector that fills most positions was likely made from the matrix, and has all that it asks for.
                var isFull = left!.Density > 0.5 && (right.HasTranspose || left.Count == left.Columns);
                Bind(producer.Left, left with { Format = isFull ? StorageFormat.Full : StorageFormat.Bitmap });
                variant.Traits |= ProductRules.PullReads(limits, right.Count, right.Rows);
            }
        }
        else if (variant.Traversal == Traversal.Pull)
        {
            static bool IsShort(Sketch factor) => !factor.IsDense && ProductRules.HasShortRows(factor.Count, factor.Rows);
            variant.Traits |= ProductRules.DotReads(right.Count, right.Rows);
            variant.Traits |= IsShort(right) && IsShort(left!) ? Traits.ShortRows : 0;
        }
    }

    private double Walked() => variant.Has(Traits.Sweep) ? Cells / 2 : RowWalk.Numbers(variant.Drivers).Sum(Entries) + rows;

    private uint Compressed()
    {
        uint found = 0;
        Array.ForEach(RowWalk.Numbers(Kernels.Aligned), k => found |= operands[k]!.IsDense ? 0 : 1u << k);
        return found;
    }
}
