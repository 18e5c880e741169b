using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Planning;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>Runs one engine's steps on an ILGPU device. Threads share it, and take turns on the device.</summary>
internal sealed class IlgpuBackend(Engine engine, Processor processor) : IBackend
{
    private readonly TrafficCounts counts = new();

    public string Name => processor.Traits.Kind;

    public object? Home => processor;

    public DeviceTraffic Traffic => new()
    {
        Launches = counts.Launches,
        Uploads = counts.Uploads,
        Downloads = counts.Downloads,
        BytesUploaded = counts.BytesUploaded,
        BytesDownloaded = counts.BytesDownloaded,
    };

    /// <summary>Each thread's work in each kernel, on a device that counts it.</summary>
    public List<(string Traversal, int[] Work)> Tallies { get; } = [];

    public DeviceWork BeginTurn() => new(processor, counts);

    public Choice Choose(StepFrame frame)
    {
        if (frame.Step.Kernel is not null)
        {
            return DeviceChooser.Choose(frame, processor);
        }

        var source = DeviceFacts.Of(frame, 0, processor);
        Transfer.Shape(frame.Rows(frame.Step.Domain), frame.Columns(frame.Step.Domain), source.Slots);
        return Rearranging.Instance;
    }

    public void Run(Choice choice, StepFrame frame)
    {
        using var work = BeginTurn();
        var results = choice is DeviceChoice kernels ? RunKernels(work, kernels, frame) : [Rearrange(work, frame)];
        for (var k = 0; k < results.Length; k++)
        {
            var node = frame.Step.Outputs[k].Node;
            var result = node.Operation.Has(Marks.OrIdentity) && node.Rank == 0 ? OrIdentity(work, node, results[k]) : results[k];
            frame.Outputs[k] = new Resident(work, frame.Resources, result, node.Type, node.Rank == 0);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Synchronize() => processor.Stream.Synchronize();

    private static DeviceValue Rearrange(DeviceWork work, StepFrame frame)
    {
        var node = frame.Step.Domain;
        var transposed = frame.Step.Inputs[0].Transposed != (node.Kind == NodeKind.Transpose);
        var source = new DeviceOperand(Resident.Fetch(work, frame.Resources, frame.Inputs[0]!), transposed).ByRow(work);
        var (rows, columns) = (frame.Rows(node), frame.Columns(node));
        IndexList List(int input) => (IndexList)frame.Inputs[input]!;
        long Number() => ((ScalarValue)frame.Inputs[1]!.OnHost()).Read<long>();
        return node.Kind switch
        {
            NodeKind.Transpose => source,
            NodeKind.Extract => DeviceRearranger.Extract(work, source, List(1), List(2)),
            NodeKind.Place => DeviceRearranger.Place(work, source, List(1), List(2), rows, columns),
            NodeKind.Reshape => DeviceRearranger.Reshape(work, source, rows, columns),
            NodeKind.ToDiagonal => DeviceRearranger.ToDiagonal(work, source, Number(), rows),
            NodeKind.Diagonal => DeviceRearranger.Diagonal(work, source, Number(), columns),
            NodeKind.Top => DeviceRearranger.Top(work, source, node.Type, Number()),
            _ => throw new DeviceLimitException($"{node.Kind} has no device form"),
        };
    }

    /// <summary>A total of nothing leaves zeros on the device, which is a sum's identity as it stands.</summary>
    private static DeviceValue OrIdentity(DeviceWork work, Node node, DeviceValue total)
    {
        var identity = ScalarValue.OfBoxed(node.Monoid!.Neutral!.Data!).Bytes!;
        var isEmpty = identity.AsSpan().ContainsAnyExcept((byte)0) && total.Count(work) == 0;
        return new(work, 1, 1, null, isEmpty ? work.Upload<byte>(identity) : total.Values, total.ElementSize, iso: false);
    }

    private DeviceValue[] RunKernels(DeviceWork work, DeviceChoice choice, StepFrame frame)
    {
        var inputs = new DeviceOperand[choice.Operands.Length];
        for (var k = 0; k < inputs.Length; k++)
        {
            var (value, facts) = (frame.Inputs[k], choice.Operands[k]);
            inputs[k] = value is null ? default
                : choice.Spec.Operands[k].Access != Access.Scalar
                    ? new(Resident.Fetch(work, frame.Resources, value), frame.Step.Inputs[k].Transposed)
                : facts.Measured is { } there ? new(there)
                : DeviceOperand.Of(work, (ScalarValue)value.OnHost(), facts.Form);
        }

        var shapes =
            Array.ConvertAll(frame.Step.Outputs, output => ((int)frame.Rows(output.Node), (int)frame.Columns(output.Node)));
        return new DeviceRun(work, Load, Tallies).Run(choice, inputs, shapes);
    }

    private DeviceKernel Load(DeviceProgram program)
    {
        var source = program.Source;
        if (source.Method is null)
        {
            source.Method = KernelCache.Get(source.Source, engine.Settings.CacheFolder, out var compiled).GetMethod("Run");
            engine.Counters.Compiled(compiled);
        }

        return processor.Load(source.Method!);
    }

    /// <summary>A rearrangement has fixed kernels, so there is nothing to choose.</summary>
    private sealed class Rearranging : Choice
    {
        public static Rearranging Instance { get; } = new();

        public override LaunchRecord Describe(Step step) => LaunchRecord.OfRearrangement;
    }
}
