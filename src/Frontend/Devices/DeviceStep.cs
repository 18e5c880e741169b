using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Planning;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Devices;

/// <summary>
/// Runs one fusion group on a device: settles the operands' layouts, the product's method and the positions to visit.
/// </summary>
internal sealed class DeviceStep(DeviceWork work, ContextOptions options)
{
    public DeviceWork Work => work;

    public ContextOptions Options => options;

    /// <summary>The generated kernels that ran, in order.</summary>
    public List<DeviceProgram> Programs { get; } = [];

    /// <summary>Each thread's work in each kernel, on a device that counts it.</summary>
    public List<(string Traversal, int[] Work)>? Tallies { get; init; }

    public int Compilations { get; private set; }

    /// <summary>How the step's product was computed, if it has one.</summary>
    public Direction? Direction { get; set; }

    /// <summary>The kernel that dense vectors and compressed matrices would get, with any product inside it.</summary>
    public static DeviceProgram Typical(KernelSpec spec, DeviceTraits traits)
    {
        RequireFreeOrder(spec);
        var forms = spec.Operands.Select((operand, number) => new Form(
            operand.Access == Access.Scalar ? Holding.Bitmap
            : number == spec.Producer?.Result && spec.Producer.Add is not null ? Holding.Inline
            : number == spec.Producer?.Right || (spec.Rank == 2 && operand.Access != Access.Lookup) ? Holding.Compressed
            : Holding.Bitmap, false));
        var walk = Array.Exists(spec.Sinks, sink => sink.Kind == SinkKind.Rows) ? Walk.Merge
            : spec.Rank == 2 ? Walk.Entries
            : Walk.Dense;
        return DeviceProgram.Of(spec, new([.. forms], traits) { Walk = walk });
    }

    public LaunchRecord Record()
    {
        var main = Programs.FindAll(program => program.Variant.Walk < Walk.Partials);
        return new()
        {
            Variant = main.Count == 0 ? "rearrangement" : string.Join(", then ", main.Select(DeviceGenerator.Name)),
            Reason = main.Count == 0 ? "it needs no generated code" : "the operands' layouts on the device",
            Direction = Direction,
            Source = string.Join('\n', Programs.Select(program => program.Source.Source.Text).Distinct()),
        };
    }

    public DeviceKernel Load(DeviceProgram program)
    {
        var source = program.Source;
        if (source.Method is null)
        {
            source.Method = KernelCache.Get(source.Source, options.CacheFolder, null, out var compiled).GetMethod("Run");
            Compilations += compiled;
        }

        Programs.Add(program);
        return work.Processor.Load(source.Method!);
    }

    public DeviceValue[] Run(KernelSpec spec, Input[] inputs, int rows, int width, (int Rows, int Columns)[] shapes)
    {
        RequireFreeOrder(spec);
        for (var operand = 0; operand < inputs.Length; operand++)
        {
            if (spec.Operands[operand].Access is Access.Aligned or Access.Lookup)
            {
                inputs[operand] =
                    new(Settle(inputs[operand].ByRow(work), spec.Rank == 1 || spec.Operands[operand].Access == Access.Lookup));
            }
        }

        var sliced = spec.Producer is { } producer ? new Products(this, spec, producer, inputs).Prepare() : null;
        var launcher = new Launcher(this, spec, inputs) { ["rows"] = rows, ["width"] = width };
        sliced = launcher.Program(Walk.Dense).KeepsOrder ? null : sliced;
        if (spec.Producer is not null)
        {
            launcher["inner"] = inputs[spec.Producer.Left].Columns;
        }

        var foldsRows = Array.Exists(spec.Sinks, sink => sink.Kind == SinkKind.Rows);
        if (Domain(launcher.Program(Walk.Entries), inputs, rows, width) is not { } pattern)
        {
            var positions = DeviceWork.Fit((long)rows * width, "positions");
            (launcher["count"], launcher.ListSlots) = (positions, positions);
            if (sliced is not null)
            {
                (launcher["order"], launcher["sliceStarts"], launcher["cells"]) = (sliced.Order, sliced.Starts, sliced.Cells);
            }

            if (!foldsRows)
            {
                return launcher.Run(
                    launcher.Program(sliced is null ? Walk.Dense : Walk.Sliced), work.GroupsFor(positions), shapes);
            }

            launcher["offsets"] = work.Sequence(rows + 1, 0, width);
            return launcher.Run(launcher.Program(Walk.DenseMerge), launcher.PlanMerge(rows, positions, 1), shapes);
        }

        (launcher["offsets"], launcher["columns"]) = (pattern.Offsets, pattern.Columns);
        (launcher["count"], launcher.ListSlots) = (pattern.Count, pattern.Count);
        var program = launcher.Program(Walk.Entries);
        var drivers = Enumerable.Range(0, inputs.Length).Where(k => program.IsAligned(k) && inputs[k].Value?.Pattern == pattern)
            .Aggregate(0U, (bits, operand) => bits | (1U << operand));

        // A group for each row pays where rows fill a fair part of a group: its threads then share the left row's cache lines.
        var byGroup = program is { HasDot: true, KeepsOrder: false } && work.Traits.IsGpu && rows >= work.Traits.MaxGroups &&
            4L * pattern.Count >= (long)rows * work.Traits.GroupSize;
        var (walk, groups) = foldsRows ? (Walk.Merge, launcher.PlanMerge(rows, pattern.Count, 1))
            : byGroup ? (Walk.GroupPerRow, work.Traits.MaxGroups)
            : (Walk.Entries, work.GroupsFor(pattern.Count));
        return launcher.Run(launcher.Program(walk, drivers), groups, shapes, pattern);
    }

    private static void RequireFreeOrder(KernelSpec spec)
    {
        if (!spec.ReorderFloats && Array.Exists(spec.Sinks, sink => sink.Fold is { Rounds: true }))
        {
            throw new DeviceLimitException("ReorderFloats is off, and a device cannot reduce in order");
        }
    }

    /// <summary>Vectors are dense on a device, unless that would be out of all proportion to their entries.</summary>
    private DeviceValue Settle(DeviceValue value, bool isVector) =>
        isVector && Transfer.CanSpan(value.Columns, value.Slots) ? value.Dense(work) : value;

    /// <summary>The smallest pattern outside which no sink has anything to do, or null to visit every position.</summary>
    private Pattern? Domain(DeviceProgram program, Input[] inputs, int rows, int width) =>
        program.Covers.MinBy(cover => cover.Sum(operand => (long)inputs[operand].Value!.Slots)) switch
        {
            null => null,
            [] when rows == 1 && Transfer.CanSpan(width, 0) => null,
            [] => Pattern.Empty(work, rows, width),
            var cover => cover.Select(operand => inputs[operand].Value!.Pattern!).Aggregate((all, next) => all.Union(work, next)),
        };
}
