using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution.Ilgpu;

/// <summary>
/// How a device will run one kernel step: up to three generated kernels, each reading what the one before wrote.
/// </summary>
/// <param name="spec">What it computes.</param>
/// <param name="operands">Each operand, in the form that the kernels will read it in.</param>
/// <param name="rows">The rows of the positions that it covers.</param>
/// <param name="width">Their columns.</param>
internal sealed class DeviceChoice(KernelSpec spec, DeviceFacts[] operands, int rows, int width) : Choice
{
    public KernelSpec Spec => spec;

    public DeviceFacts[] Operands => operands;

    public int Rows => rows;

    public int Width => width;

    /// <summary>The product that gives the left factor of a chain.</summary>
    public DeviceChoice? Feeder { get; set; }

    /// <summary>The product, if it is computed beforehand and not by dot products inside the main kernel.</summary>
    public DeviceProgram? Product { get; set; }

    public DeviceProgram Main { get; set; } = null!;

    /// <summary>The operands whose entries the main kernel visits; null if it visits every position.</summary>
    public int[]? Cover { get; set; }

    public Direction? Direction { get; set; }

    public bool ReadsRightByColumn { get; set; }

    /// <summary>
    /// Whether it multiplies a vector by a compressed matrix, which counts towards that matrix's transpose and slices.
    /// </summary>
    public bool CountsAsPass { get; set; }

    /// <summary>The kernels that will be launched, but for those that only finish a fold.</summary>
    public IEnumerable<DeviceProgram> Programs =>
        (Feeder?.Programs ?? []).Concat(new[] { Product, Main }.OfType<DeviceProgram>().Where(program => program.WritesAnything));

    public override LaunchRecord Describe(Step step)
    {
        DeviceProgram[] programs = [.. Programs];
        string Shown(DeviceProgram program)
        {
            var named = program == Main ? step.ShownKernel : program.Spec.With(ProductSpecs.Named(step.ShownKernel.Names));
            return DeviceProgram.Of(named, program.Variant).Source.Source.Text;
        }
        return programs.Length == 0 ? LaunchRecord.OfRearrangement : new()
        {
            Variant = string.Join(", then ", programs.Select(DeviceGenerator.Name)),
            Reason = "the operands' layouts on the device",
            Direction = Direction,
            LazySource = new(() => string.Join('\n', programs.Select(Shown))),
        };
    }

    public override OperandFacts Expect(int output, OperandFacts estimate) => estimate with
    {
        Iso = Main.Iso[output],
        Format = Main.ResultForm(output).Holding switch
        {
            Holding.Compressed => StorageFormat.Sparse,
            Holding.Full => StorageFormat.Full,
            _ => StorageFormat.Bitmap,
        },
    };
}
