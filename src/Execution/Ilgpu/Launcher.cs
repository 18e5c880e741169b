using System.Diagnostics;
using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>Launches one program: binds its arguments by name, makes room for the sinks, and finishes the folds.</summary>
internal sealed class Launcher
{
    private readonly DeviceRun run;
    private readonly DeviceWork work;
    private readonly DeviceProgram program;
    private readonly DeviceOperand[] inputs;
    private readonly Dictionary<string, Argument> arguments = [];

    public Launcher(DeviceRun run, DeviceProgram program, DeviceOperand[] inputs)
    {
        (this.run, work, this.program, this.inputs) = (run, run.Work, program, inputs);
        for (var operand = 0; operand < inputs.Length; operand++)
        {
            // A kernel trusts its forms with raw buffers, so this is checked in every build.
            Bind(program.Spec.Names.Operands[operand], inputs[operand].Form == program.Variant.Forms[operand]
                ? inputs[operand]
                : throw new UnreachableException("An operand is not in the form that was chosen."));
        }
    }

    public Argument this[string name]
    {
        get => arguments[name];
        set => arguments[name] = value;
    }

    /// <summary>The slots that a list of scattered entries needs.</summary>
    public int ListSlots { get; set; }

    private long Entries => inputs.Sum(input => (long)(input.Value?.Slots ?? 0));

    /// <summary>Prepares a merge-path walk, and gives its groups.</summary>
    public int PlanMerge(int rows, int entries, int lanes)
    {
        var count = DeviceWork.Fit((long)rows + entries, "rows and entries");
        var carries = DeviceWork.Fit((count + work.Traits.Chunk - 1L) / work.Traits.Chunk * lanes, "partial rows");
        (this["rows"], this["count"], this["lanes"], this["chunk"], this["carries"]) =
            (rows, count, lanes, work.Traits.Chunk, carries);
        return work.GroupsOf(carries);
    }

    /// <summary>Runs the kernel, and gives each sink's result.</summary>
    /// <param name="groups">How many to launch.</param>
    /// <param name="shapes">Each result's shape.</param>
    /// <param name="pattern">The structure of what is stored; without one, stores are dense.</param>
    public DeviceValue[] Run(int groups, (int Rows, int Columns)[] shapes, Pattern? pattern = null)
    {
        var outputs = new (DeviceBuffer? Present, DeviceBuffer Values)[shapes.Length];
        for (var sink = 0; sink < shapes.Length; sink++)
        {
            var slots = pattern is not null && program.Deliveries[sink] is Delivery.Store or Delivery.Owned
                ? pattern.Count
                : DeviceWork.Fit((long)shapes[sink].Rows * shapes[sink].Columns, "positions");
            var name = program.Spec.Names.Sinks[sink];
            outputs[sink] = Allocate(sink, slots, groups);
            (this[name + "Present"], this[name + "Values"]) = (outputs[sink].Present ?? work.Ones, outputs[sink].Values);
        }

        if (program.WritesAnything)
        {
            Launch(program, groups);
        }

        return [.. outputs.Select((output, sink) => Finish(sink, output, shapes[sink], groups, pattern))];
    }

    private void Bind(string name, DeviceOperand input)
    {
        if (input.Value is not { } value)
        {
            Span<byte> bits = stackalloc byte[sizeof(long)];
            input.Scalar?.Bytes?.CopyTo(bits);
            this[name + "Bits"] = BitConverter.ToInt64(bits);
            return;
        }

        (this[name + "Values"], this[name + "Width"]) = (value.Values, value.Columns);
        if (value.Pattern is { } pattern)
        {
            (this[name + "Offsets"], this[name + "Columns"]) = (pattern.Offsets, pattern.Columns);
        }
        else if (value.Present is { } present)
        {
            this[name + "Present"] = present;
        }
    }

    private (DeviceBuffer? Present, DeviceBuffer Values) Allocate(int sink, int slots, int groups)
    {
        var (delivery, fold, name) = (program.Deliveries[sink], program.Sinks[sink].Fold, program.Spec.Names.Sinks[sink]);
        var size = Types.SizeOf(program.Sinks[sink].Value.Type);
        var bytes = (long)size * (program.Iso[sink] ? 1 : slots);
        if (delivery == Delivery.Total)
        {
            return groups == 1 ? Packed(size) : (work.Bytes(groups), work.Bytes((long)groups * size));
        }

        if (delivery == Delivery.Store)
        {
            var (presence, values) = (program.WritesPresence(sink), program.WritesValues(sink));
            DeviceValue? Shared(int operand) => operand < 0 ? null : inputs[operand].Value;
            return slots == 1 && presence && values ? Packed(size) : (
                presence ? work.Bytes(slots) : Shared(program.PresenceOf(sink))?.Present,
                values ? work.Bytes(bytes) : Shared(program.ValuesOf(sink))!.Values);
        }

        this[name + "Size"] = delivery is Delivery.Rows or Delivery.Owned ? slots : Transfer.Height(slots, Entries);
        if (delivery is Delivery.Rows or Delivery.List)
        {
            var carries = delivery == Delivery.Rows ? this["carries"].Number : ListSlots;
            (this[name + "Keys"], this[name + "CarryValues"]) = (work.Ints(carries), work.Bytes(carries * size));
            this[name + "CarryPresent"] = delivery == Delivery.Rows ? work.Bytes(carries) : work.Ones;
        }

        var starts = delivery is Delivery.Atomic or Delivery.Flags && !program.Iso[sink];
        return (
            delivery == Delivery.Rows ? work.Bytes(slots) : work.Filled(slots, 0),
            starts ? work.Filled(bytes, Atomics.StartPattern(fold!)) : work.Bytes(bytes));
    }

    /// <summary>Room for one value with its presence byte behind it, so that one copy reads both.</summary>
    private (DeviceBuffer Present, DeviceBuffer Values) Packed(int size)
    {
        var values = work.Bytes(size + 1);
        return (work.Own(new DeviceBuffer(values, size)), values);
    }

    private DeviceValue Finish(
        int sink, (DeviceBuffer? Present, DeviceBuffer Values) output, (int Rows, int Columns) shape, int groups,
        Pattern? pattern)
    {
        var (delivery, size, name) =
            (program.Deliveries[sink], Types.SizeOf(program.Sinks[sink].Value.Type), program.Spec.Names.Sinks[sink]);
        if (delivery == Delivery.Total && groups > 1)
        {
            (this["count"], this["present"], this["values"]) = (groups, output.Present!, output.Values);
            output = Packed(size);
            (this["totalPresent"], this["totalValues"]) = (output.Present!, output.Values);
            Launch(Finisher(Walk.Partials, sink), 1);
        }
        else if (delivery is Delivery.Rows or Delivery.List)
        {
            var (keys, values) = (this[name + "Keys"].Buffer!, this[name + "CarryValues"].Buffer!);
            var count = delivery == Delivery.Rows ? (int)this["carries"].Number : ListSlots;
            if (delivery == Delivery.List)
            {
                (keys, var order) = work.Sort(keys, work.Sequence(count), count, shape.Columns + 1);
                values = work.Gather(values, order, count, size);
            }

            (this["totalPresent"], this["totalValues"], this["size"]) = (output.Present!, output.Values, this[name + "Size"]);
            FoldRuns(sink, keys, this[name + "CarryPresent"].Buffer!, values, count, size);
        }

        if (pattern is null || delivery is not (Delivery.Store or Delivery.Owned))
        {
            var dense = new DeviceValue(work, shape.Rows, shape.Columns, output.Present, output.Values, size, program.Iso[sink]);
            dense.KnownCount ??= program.PresenceOf(sink) < 0 ? null : inputs[program.PresenceOf(sink)].Value!.KnownCount;
            return dense;
        }

        var whole = new DeviceValue(work, pattern, output.Values, size, program.Iso[sink]);
        var keepsAll = output.Present is null || program.Sinks[sink].Present == Term.True;
        var (kept, picks) = keepsAll ? (pattern, null) : pattern.Filter(work, output.Present!);
        return picks is null ? whole : whole.Picked(work, kept, picks);
    }

    private void FoldRuns(int sink, DeviceBuffer keys, DeviceBuffer present, DeviceBuffer values, int count, int size)
    {
        var chunk = Math.Max(work.Traits.Chunk, Thresholds.LeastFoldedRun);
        while (count > 0)
        {
            var threads = (count + chunk - 1) / chunk;
            (this["keys"], this["present"], this["values"], this["count"], this["chunk"]) = (keys, present, values, count, chunk);
            this["presentMask"] = present == work.Ones ? 0 : -1;
            (keys, present, values) = (work.Ints(threads), work.Bytes(threads), work.Bytes((long)threads * size));
            (this["carryKeys"], this["carryPresent"], this["carryValues"]) = (keys, present, values);
            Launch(Finisher(Walk.Runs, sink), work.GroupsOf(threads));
            count = threads > 1 ? threads : 0;
        }
    }

    private DeviceProgram Finisher(Walk walk, int sink) =>
        DeviceProgram.Of(program.Spec, program.Variant with { Walk = walk, Drivers = 0, Sink = sink });

    private void Launch(DeviceProgram launched, int groups)
    {
        var kernel = run.Load(launched);
        var threads = groups * work.Traits.GroupSize;
        this["blocked"] = launched.KeepsOrder ? 1 : work.Blocked;
        foreach (var (name, bytes) in launched.Source.Constants)
        {
            this[name] = work.Upload<byte>(bytes);
        }

        var (faults, tallies) = (kernel.Parameters.Contains("fault"), kernel.Parameters.Contains("work"));
        (this["fault"], this["work"]) =
            (faults ? work.Filled(1, 0) : work.Ones, tallies ? work.Filled(threads * 4L, 0) : work.Ones);
        Argument Named(string name) => this[name.EndsWith("Bytes", StringComparison.Ordinal) ? name[..^"Bytes".Length] : name];
        work.Launch(kernel, groups, Array.ConvertAll(kernel.Parameters, Named));
        if (tallies)
        {
            run.Tallies.Add((DeviceGenerator.Name(launched), work.Download<int>(this["work"].Buffer!, threads)));
        }

        if (faults && work.Download<byte>(this["fault"].Buffer!, 1)[0] != 0)
        {
            throw new DeviceLimitException("an operator throws for some entry, and a kernel cannot") { IsFault = true };
        }
    }
}
