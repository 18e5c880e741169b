using Fusion.Codegen.Devices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>An operand as a kernel gets it: a value on the device, a scalar from the host, or nothing.</summary>
/// <param name="Value">As it is stored.</param>
/// <param name="Transposed">Whether the operand is the transpose of that.</param>
/// <param name="Scalar">A scalar that the host holds, whose bits are then an argument.</param>
internal readonly record struct DeviceOperand(DeviceValue? Value, bool Transposed = false, ScalarValue? Scalar = null)
{
    public int Rows => Transposed ? Value!.Columns : Value!.Rows;

    public int Columns => Transposed ? Value!.Rows : Value!.Columns;

    public Form Form => Value is not null
        ? new(Value.Pattern is not null ? Holding.Compressed : Value.IsFull ? Holding.Full : Holding.Bitmap, Value.IsIso)
        : new(Scalar is null ? Holding.Inline : Scalar.Bytes is null ? Holding.Missing : Holding.Immediate, false);

    /// <summary>A struct does not fit an argument's bits, so it is copied to the device.</summary>
    public static DeviceOperand Of(DeviceWork work, ScalarValue scalar, Form form) => form.IsDense
        ? new(new(work, 1, 1, null, work.Upload<byte>(scalar.Bytes!), scalar.Bytes!.Length, iso: false))
        : new(null, Scalar: scalar);

    public DeviceValue ByRow(DeviceWork work) => Transposed ? Value!.Transposed(work) : Value!;

    public DeviceValue ByColumn(DeviceWork work) => Transposed ? Value! : Value!.Transposed(work);
}
