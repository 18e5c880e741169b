using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Planning;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Devices;

/// <summary>Runs a context's steps on its device, or says why one must run on the host. A context on the host has none.</summary>
internal sealed class DeviceBackend
{
    private readonly Context context;
    private readonly AutoChoice? auto;
    private Processor? processor;

    private DeviceBackend(Context context, Processor? processor, AutoChoice? auto) =>
        (this.context, this.processor, this.auto) = (context, processor, auto);

    public TrafficCounts Traffic { get; } = new();

    /// <summary>False while an automatic choice has kept every step on the host.</summary>
    public bool HasDevice => processor is not null;

    /// <summary>Each thread's work in each kernel, on a device that counts it.</summary>
    public List<(string Traversal, int[] Work)> Tallies { get; } = [];

    /// <summary>Null, at the cost of a few file lookups at most, when everything will run on the host.</summary>
    public static DeviceBackend? For(Context context)
    {
        var options = context.Options;
        if (options.Device is < Device.Auto or > Device.IlgpuCpu)
        {
            throw new ArgumentException($"There is no device number {(int)options.Device}.");
        }

        var insists = options.RequireDevice || options.Session is not null;
        return options.Device switch
        {
            Device.Host when insists => throw new ArgumentException("RequireDevice and Session need a device, not Device.Host."),
            Device.Host => null,
            Device.Auto when !insists =>
                options.FindGpu is null && !GpuProbe.MayHaveGpu ? null : new(context, null, new(options)),
            _ => new(context, Opening.Open(options), null),
        };
    }

    /// <summary>
    /// Runs the step, or else gives the host its inputs and the reason, which is empty if no device was wanted.
    /// </summary>
    public bool TryRun(Step step, StepFrame frame, out string reason)
    {
        reason = "";
        var inputs = frame.Inputs.AsSpan(0, step.Inputs.Length);
        var hasResident = false;
        foreach (var input in inputs)
        {
            hasResident |= input is Resident { IsOnHostToo: false };
        }

        // Arithmetic on scalars that the host holds is not worth a launch.
        if ((step.Domain.Rank == 0 && !hasResident) || (auto is null ? processor : auto.Choose(step, inputs)) is not { } device)
        {
            return false;
        }

        try
        {
            Run(processor = device, step, frame);
            return true;
        }
        catch (DeviceLimitException limit)
        {
            reason = limit.Message;
            if (context.Options.RequireDevice && !limit.IsFault)
            {
                throw new NotSupportedException(
                    $"{step.Name} cannot run on the device, which is required: {reason}.", limit.InnerException);
            }

            return false;
        }
    }

    public void RanOnHost(Step step, StepFrame frame) => auto?.Observe(step, frame);

    /// <summary>A wait ends when its kernels have, so that it times truly and reports their errors.</summary>
    /// <remarks>Inlined into precompiled code, it would load ILGPU for a context that has no device.</remarks>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
    public void Synchronize() => processor?.Stream.Synchronize();

    /// <summary>Where a step would run, and with what source, as far as its types and sizes tell.</summary>
    public (string Place, string? Source) Foresee(Step step, IFacts facts)
    {
        if (auto is not null || processor is null || step.Domain.Rank == 0)
        {
            return ("", null);
        }

        try
        {
            var entries = new Estimates(facts);
            var nodes = step.Nodes.SelectMany(node => node.Inputs.Append(node));
            foreach (var node in nodes.Where(node => node.Kind != NodeKind.Indices))
            {
                Transfer.Shape(facts.Size(node.Rows), facts.Size(node.Columns), (long)entries.Entries(node));
            }

            var source = step.Kernel is { } spec ? DeviceStep.Typical(spec, processor.Traits).Source.Source.Text : null;
            return ($"on {processor.Traits.Kind}", source);
        }
        catch (DeviceLimitException limit)
        {
            return ($"on the host because {limit.Message}", null);
        }
    }

    /// <summary>A value on the device. A store is copied once, and keeps its copy until it changes.</summary>
    public static DeviceValue Fetch(DeviceWork work, Resources resources, Value value, bool isScalar = false)
    {
        if (value is Resident own && own.Processor == work.Processor)
        {
            return own.Data;
        }

        if (isScalar)
        {
            var bytes = ((ScalarValue)value.OnHost()).Bytes!;
            return new(work, 1, 1, null, work.Upload<byte>(bytes), bytes.Length, iso: false);
        }

        var store = (Store)value.OnHost();
        if (store.Views.OnDevice is Resident copy && copy.Processor == work.Processor)
        {
            return copy.Data;
        }

        // A second device does not evict the first one's copy, which another thread may be reading.
        var uploaded = Transfer.Upload(work, resources, store);
        store.Views.OnDevice ??= new Resident(work, resources, uploaded, store.Type, isScalar: false);
        return uploaded;
    }

    private static DeviceValue Rearrange(DeviceWork work, Step step, StepFrame frame)
    {
        var node = step.Domain;
        var stored = new Input(
            Fetch(work, frame.Resources, frame.Inputs[0]!), step.Inputs[0].Transposed != (node.Kind == NodeKind.Transpose));
        var (source, rows, columns) = (stored.ByRow(work), frame.Rows(node), frame.Columns(node));
        IndexList List(int input) => (IndexList)frame.Inputs[input]!;
        var k = node.Kind >= NodeKind.ToDiagonal ? ((ScalarValue)frame.Inputs[1]!.OnHost()).Read<long>() : 0;
        return node.Kind switch
        {
            NodeKind.Transpose => source,
            NodeKind.Extract => Parts.Extract(work, source, List(1), List(2)),
            NodeKind.Place => Parts.Place(work, source, List(1), List(2), rows, columns),
            NodeKind.Reshape => Parts.Reshape(work, source, rows, columns),
            NodeKind.ToDiagonal => Parts.ToDiagonal(work, source, k, rows),
            NodeKind.Diagonal => Parts.Diagonal(work, source, k, columns),
            NodeKind.Top => Parts.Top(work, source, node.Type, k),
            _ => throw new DeviceLimitException($"{node.Kind} has no device form"),
        };
    }

    private static DeviceValue[] RunKernel(DeviceStep run, Step step, StepFrame frame)
    {
        var (spec, inputs, entries) = (step.Kernel!, new Input[step.Inputs.Length], 0L);
        for (var k = 0; k < inputs.Length; k++)
        {
            var (value, isScalar) = (frame.Inputs[k], spec.Operands[k].Access == Access.Scalar);
            if (isScalar && value is Resident resident && (resident.IsOnHostToo || resident.Processor != run.Work.Processor))
            {
                value = resident.OnHost();
            }

            inputs[k] = value is null ? default
                : value is ScalarValue scalar && (scalar.Bytes is null || !DeviceTypes.IsStruct(spec.Operands[k].Type))
                    ? new(null, Scalar: scalar)
                : new(Fetch(run.Work, frame.Resources, value, isScalar), step.Inputs[k].Transposed);
            entries += inputs[k].Value?.Slots ?? 0;
        }

        (int, int) Shape(Node node) => Transfer.Shape(frame.Rows(node), frame.Columns(node), entries);
        var (rows, width) = Shape(step.Domain);
        return run.Run(spec, inputs, rows, width, Array.ConvertAll(step.Outputs, output => Shape(output.Node)));
    }

    /// <summary>A total of nothing leaves zeros on the device, which is a sum's identity as it stands.</summary>
    private static DeviceValue OrIdentity(DeviceWork work, Node node, DeviceValue total)
    {
        var identity = ScalarValue.OfBoxed(node.Monoid!.Neutral!.Data!).Bytes!;
        var isEmpty = identity.AsSpan().ContainsAnyExcept((byte)0) && total.Count(work) == 0;
        return new(work, 1, 1, null, isEmpty ? work.Upload<byte>(identity) : total.Values, total.ElementSize, iso: false);
    }

    private void Run(Processor device, Step step, StepFrame frame)
    {
        // Another device's values come over before this one is locked, so that no two locks are ever held.
        foreach (var input in frame.Inputs.AsSpan(0, step.Inputs.Length))
        {
            _ = input is Resident foreign && foreign.Processor != device ? foreign.OnHost() : null;
        }

        using var work = new DeviceWork(device, Traffic);
        var run = new DeviceStep(work, context.Options) { Tallies = Tallies };
        var results = step.Kernel is null ? [Rearrange(work, step, frame)] : RunKernel(run, step, frame);
        for (var k = 0; k < results.Length; k++)
        {
            var node = step.Outputs[k].Node;
            var result = node.Operation.Has(Marks.OrIdentity) && node.Rank == 0 ? OrIdentity(work, node, results[k]) : results[k];
            frame.Outputs[k] = new Resident(work, frame.Resources, result, node.Type, node.Rank == 0);
        }

        context.Counters.Compiled(run.Compilations);
        if (frame.Recording)
        {
            device.Stream.Synchronize();
            frame.Record = run.Record() with { Device = device.Traits.Kind };
        }
    }
}
