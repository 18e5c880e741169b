using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>What the host knows of an operand on a device, or will know once it is there, without asking the device.</summary>
/// <param name="Form">How it reaches a kernel.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Count">Its entries, if they are known.</param>
internal readonly record struct DeviceFacts(Form Form, int Rows, int Columns, long? Count)
{
    /// <summary>The value, if it is on the device in just this form.</summary>
    public DeviceValue? Measured { get; private init; }

    /// <summary>The store that it will be copied from, if that is yet to happen.</summary>
    private Store? Original { get; init; }

    public bool IsCompressed => Form.Holding == Holding.Compressed;

    /// <summary>Entries when compressed, and positions when dense.</summary>
    public long Slots => IsCompressed ? Count ?? 0 : (long)Rows * Columns;

    /// <summary>A row that nobody has measured may be as long as can be.</summary>
    public long LongestRow => Measured?.Pattern?.KnownLongest ?? Original?.Views.LongestRow ?? Math.Min(Columns, Slots);

    public bool HasTranspose => Measured?.KnownTranspose is not null || Original is { Symmetric: true, IsDense: false };

    public DeviceFacts Transposed => Measured?.KnownTranspose is { } known ? Of(known)
        : HasTranspose ? this
        : new(Form, IsCompressed ? Transfer.Height(Columns, Slots) : Columns, Rows, Count);

    public DeviceFacts Dense => !IsCompressed
        ? this
        : new(Form with { Holding = Count == (long)Rows * Columns ? Holding.Full : Holding.Bitmap }, Rows, Columns, Count);

    public DeviceFacts Compressed =>
        IsCompressed ? this : new(Form with { Holding = Holding.Compressed }, Rows, Columns, Count ?? Slots);

    /// <summary>An input of a step, as it is stored.</summary>
    public static DeviceFacts Of(StepFrame frame, int input, Processor processor)
    {
        var (value, operand) = (frame.Inputs[input], frame.Step.Kernel?.Operands[input]);
        if (operand?.Access == Access.Produced)
        {
            return default;
        }

        if (operand?.Access == Access.Scalar && value is not null && value.Home is null)
        {
            var holding = ((ScalarValue)value.OnHost()).Bytes is null ? Holding.Missing
                : DeviceTypes.IsStruct(operand.Value.Type) ? Holding.Full
                : Holding.Immediate;
            return new(new(holding, false), 1, 1, null);
        }

        if (value is not null && Resident.Find(value, processor) is { } there)
        {
            return Of(there);
        }

        var facts = frame.Stored(input);
        var (rows, columns) = Transfer.Shape(facts.Rows, facts.Columns, facts.Count);
        var isFull = facts.Format == StorageFormat.Full || facts.Measured?.Count == (long)rows * columns;
        var form = new Form(!facts.IsDense ? Holding.Compressed : isFull ? Holding.Full : Holding.Bitmap, facts.Iso);
        var isCounted = value is not null || form.Holding != Holding.Bitmap;
        return new(form, rows, columns, isCounted ? facts.Count : null) { Original = facts.Measured };
    }

    public bool SharesPattern(in DeviceFacts other) => Measured?.Pattern is { } pattern && pattern == other.Measured?.Pattern;

    private static DeviceFacts Of(DeviceValue value) =>
        new(new DeviceOperand(value).Form, value.Rows, value.Columns, value.KnownCount) { Measured = value };
}
