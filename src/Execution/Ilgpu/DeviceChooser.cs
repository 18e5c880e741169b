using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Planning;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>
/// Chooses a step's kernels on a device from facts about its operands, and changes nothing. In order: the operands' layouts, the
/// product's method, and the positions that the main kernel visits.
/// </summary>
internal sealed class DeviceChooser
{
    private readonly DeviceTraits traits;
    private readonly EngineSettings settings;
    private readonly DeviceChoice choice;
    private readonly Binding[] bindings;
    private readonly DeviceFacts[] stored;
    private bool walksSlices;

    private DeviceChooser(DeviceTraits traits, EngineSettings settings, DeviceChoice choice, Binding[] bindings) =>
        (this.traits, this.settings, this.choice, this.bindings, stored) =
            (traits, settings, choice, bindings, [.. choice.Operands]);

    private Producer Producer => choice.Spec.Producer!;

    private ProductSpecs Specs => ProductSpecs.Of(choice.Spec);

    private ref DeviceFacts Left => ref choice.Operands[Producer.Left];

    private ref DeviceFacts Right => ref choice.Operands[Producer.Right];

    /// <summary>Whether each result's terms must be folded one by one, in order.</summary>
    private bool InOrder => !choice.Spec.ReorderFloats && Producer.Add!.Rounds;

    /// <summary>Throws <see cref="DeviceLimitException"/> for a step that the device cannot do or hold.</summary>
    public static DeviceChoice Choose(StepFrame frame, Processor processor)
    {
        var (step, spec) = (frame.Step, frame.Step.Kernel!);
        if (!spec.ReorderFloats && Array.Exists(spec.Sinks, sink => sink.Fold is { Rounds: true }))
        {
            throw new DeviceLimitException("ReorderFloats is off, and a device cannot reduce in order");
        }

        DeviceFacts[] operands = [.. step.Inputs.Select((_, input) => DeviceFacts.Of(frame, input, processor))];
        var entries = operands.Sum(operand => operand.Slots);
        (int Rows, int Columns) Shape(Node node) => Transfer.Shape(frame.Rows(node), frame.Columns(node), entries);
        Array.ForEach(step.Outputs, output => Shape(output.Node));
        var (rows, width) = Shape(step.Domain);
        var choice = new DeviceChooser(processor.Traits, frame.Settings, new(spec, operands, rows, width), step.Inputs).Choose();
        foreach (var program in choice.Programs)
        {
            // The generator refuses the types and functions that the device lacks.
            _ = program.Source;
        }

        return choice;
    }

    private DeviceChoice Choose()
    {
        var spec = choice.Spec;
        for (var k = 0; k < stored.Length; k++)
        {
            if (spec.Operands[k].Access is Access.Aligned or Access.Lookup)
            {
                // Vectors are dense on a device, unless that would be out of all proportion to their entries.
                var (operand, isVector) = (AsRead(k), spec.Rank == 1 || spec.Operands[k].Access == Access.Lookup);
                choice.Operands[k] = isVector && Transfer.CanSpan(operand.Columns, operand.Slots) ? operand.Dense : operand;
            }
        }

        if (spec.Producer is not null)
        {
            ChooseProduct();
        }

        ChooseWalk();
        return choice;
    }

    private DeviceFacts AsRead(int operand, bool transposed = false) =>
        bindings[operand].Transposed == transposed ? stored[operand] : stored[operand].Transposed;

    private DeviceProgram Program(KernelSpec spec, Walk walk, uint drivers = 0) =>
        DeviceProgram.Of(
            spec, new(Array.ConvertAll(choice.Operands, operand => operand.Form), traits) { Walk = walk, Drivers = drivers });

    private bool HasLongRows(in DeviceFacts matrix) => matrix.LongestRow > Thresholds.ChunksInLongRow * traits.Chunk;

    private void ChooseProduct()
    {
        var right = stored[Producer.Right];
        var (inner, width) = bindings[Producer.Right].Transposed ? (right.Columns, right.Rows) : (right.Rows, right.Columns);
        if (Specs.Feeder is { } feeder)
        {
            choice.Feeder = new DeviceChooser(traits, settings, new(feeder, [.. stored], choice.Rows, inner), bindings).Choose();
            stored[Producer.Left] = Result(choice.Feeder.Main, inner, choice.Feeder.Operands[feeder.Producer!.Result].Slots);
        }

        (Left, choice.Direction) = (AsRead(Producer.Left), Producer.Add is null ? null : Direction.Pull);
        if (Producer.Add is null)
        {
            (Left, Right) = (Left.Compressed, AsRead(Producer.Right).Compressed);
            Precompute(Specs.Store, Walk.Kronecker, Left.Slots * Right.Slots);
        }
        else if (Left.Rows == 1 && right.IsCompressed && Transfer.CanSpan(inner, right.Slots) &&
            Transfer.CanSpan(width, right.Slots))
        {
            (Left, choice.CountsAsPass) = (Left.Dense, true);
            ChooseVectorProduct(right);
        }
        else
        {
            ChooseMatrixProduct(right);
        }
    }

    private DeviceFacts Result(DeviceProgram program, int width, long entries) =>
        new(program.ResultForm(0), choice.Rows, width, program.ResultForm(0).IsDense ? null : entries);

    private void Precompute(KernelSpec part, Walk walk, long entries = 0) =>
        choice.Operands[Producer.Result] = Result(choice.Product = Program(part, walk), choice.Width, entries);

    private void ChooseVectorProduct(in DeviceFacts matrix)
    {
        var earlierPasses = matrix.Measured?.Pattern!.Passes ?? 0;
        if (!InOrder && ChooseDirection(matrix, earlierPasses) == Direction.Push)
        {
            (Right, choice.Direction) = (AsRead(Producer.Right), Direction.Push);
            var mostTerms = Math.Min(Right.Slots, (Left.Count ?? Left.Columns) * Right.LongestRow);
            var isEven = Right.LongestRow <= Thresholds.ChunksInPushedRow * traits.Chunk ||
                mostTerms <= Thresholds.ChunksInSmallPush * traits.Chunk;
            var isListed = Program(Specs.Scatter, Walk.Push).Deliveries[0] == Delivery.List;
            Precompute(Specs.Scatter, isEven && !isListed ? Walk.Push : Walk.BalancedPush);
            return;
        }

        (Right, choice.ReadsRightByColumn) = (AsRead(Producer.Right, transposed: true), true);
        if (!InOrder && !Producer.EarlyExit && HasLongRows(Right))
        {
            Precompute(Specs.Rows, Walk.MergePull);
            return;
        }

        walksSlices = traits.IsGpu && earlierPasses >= Thresholds.PassesBeforeSlicing && Producer.Mask == Term.True &&
            !Producer.EarlyExit && (Right.Form.Iso || !Specs.ReadsRight) && !HasLongRows(Right);
    }

    private Direction ChooseDirection(in DeviceFacts matrix, int earlierPasses)
    {
        if (settings.Direction != Direction.Auto)
        {
            return settings.Direction;
        }

        // Asking the device for the frontier's size would stall it. Pulling sums needs no atomics and rounds alike in every run;
        // the other monoids mostly serve traversals, whose frontiers are small.
        if (Left.Count is not { } frontier)
        {
            return Producer.Add!.Rounds ? Direction.Pull : Direction.Push;
        }

        // A transpose costs several products, so a matrix that is used once is used as it lies.
        if (earlierPasses == 0 && !matrix.HasTranspose && !Producer.Add!.Rounds)
        {
            return bindings[Producer.Right].Transposed ? Direction.Pull : Direction.Push;
        }

        var (inner, admitted) = (Math.Max(Left.Columns, 1.0), Producer.Mask == Term.True ? 1 : Thresholds.ShareWithinDeviceMask);
        var (dots, pulled) = (choice.Width * admitted, matrix.Slots * admitted);
        pulled = Producer.EarlyExit ? Math.Min(pulled, dots * inner / (frontier + 1)) : pulled;
        return settings.Planning.Costs.Choose(new(1, frontier, frontier * (matrix.Slots / inner), dots, pulled));
    }

    private void ChooseMatrixProduct(in DeviceFacts right)
    {
        var positions = (long)choice.Rows * choice.Width;
        var denseFits =
            positions <= Math.Max(Thresholds.SmallDenseProduct, Thresholds.PositionsForFactorEntry * (Left.Slots + right.Slots));
        var byDots = !Left.IsCompressed || !right.IsCompressed
            ? denseFits || Specs.MaskIsCovered
            : settings.Direction != Direction.Push &&
                (Specs.MaskIsCovered || (denseFits && settings.Direction == Direction.Pull));
        choice.ReadsRightByColumn = byDots && right.IsCompressed;
        Right = AsRead(Producer.Right, choice.ReadsRightByColumn);
        if (!byDots)
        {
            (Left, Right, choice.Direction) = (Left.Compressed, Right.Compressed, Direction.Push);
            Precompute(Specs.Scatter, Walk.Gustavson,
                (long)Math.Min(positions, (double)Left.Slots * Right.Slots / Math.Max(Right.Rows, 1)));
        }
        else if (Left.IsCompressed && !right.IsCompressed && !Specs.MaskIsCovered && !InOrder && choice.Width > 0 &&
            HasLongRows(Left))
        {
            Precompute(Specs.Rows, Walk.MergeDense);
        }
    }

    /// <summary>Visits the smallest pattern outside which no sink has anything to do, or else every position.</summary>
    private void ChooseWalk()
    {
        var (spec, operands, sparse) = (choice.Spec, choice.Operands, Program(choice.Spec, Walk.Entries));
        var foldsRows = Array.Exists(spec.Sinks, sink => sink.Kind == SinkKind.Rows);
        var cover = sparse.Covers.MinBy(candidate => candidate.Sum(k => operands[k].Slots));
        if (cover is null || (cover is [] && choice.Rows == 1 && Transfer.CanSpan(choice.Width, 0)))
        {
            DeviceWork.Fit((long)choice.Rows * choice.Width, "positions");
            choice.Main =
                Program(spec, foldsRows ? Walk.DenseMerge : walksSlices && !sparse.KeepsOrder ? Walk.Sliced : Walk.Dense);
            return;
        }

        uint drivers = 0;
        for (var k = 0; k < operands.Length && cover.Length > 0; k++)
        {
            var isWalked = Array.TrueForAll(cover, other => other == k || operands[other].SharesPattern(operands[k]));
            drivers |= isWalked && sparse.IsAligned(k) ? 1u << k : 0;
        }

        var fillsGroups = Thresholds.GroupShareOfRow * cover.Sum(k => operands[k].Slots) >= (long)choice.Rows * traits.GroupSize;
        var byGroup =
            sparse is { HasDot: true, KeepsOrder: false } && traits.IsGpu && choice.Rows >= traits.MaxGroups && fillsGroups;
        (choice.Cover, choice.Main) =
            (cover, Program(spec, foldsRows ? Walk.Merge : byGroup ? Walk.GroupPerRow : Walk.Entries, drivers));
    }
}
