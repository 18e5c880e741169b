using static Fusion.Codegen.Devices.DeviceTypes;

namespace Fusion.Codegen.Devices;

/// <summary>
/// Writes one sink's part of a kernel: before the walk, at each position, at each row's end, and after the walk.
/// </summary>
internal sealed class DeviceSink
{
    private readonly KernelText kernel;
    private readonly int number;
    private readonly Sink sink;
    private readonly Delivery delivery;
    private readonly string name;

    public DeviceSink(KernelText kernel, int number)
    {
        (this.kernel, this.number, name) = (kernel, number, kernel.Program.Spec.Names.Sinks[number]);
        (sink, delivery) = (kernel.Program.Sinks[number], kernel.Program.Deliveries[number]);
        kernel.Numbers($"{name}Size");
        kernel.Buffers(typeof(int), $"{name}Keys");
        kernel.Buffers(typeof(byte), $"{name}Present {name}CarryPresent");
        kernel.Buffers(delivery == Delivery.Atomic ? Atomics.Word(Type) : Stored(Type), $"{name}Values {name}CarryValues");
    }

    /// <summary>The terms that it reads at each position.</summary>
    public Term[] Needs =>
    [
        .. new[]
        {
            WritesPresence || delivery != Delivery.Store ? sink.Present : null,
            WritesValues ? sink.Value : null,
            sink.Index == Term.Column ? null : sink.Index,
        }.OfType<Term>(),
    ];

    private CodeWriter Code => kernel.Code;

    private Type Type => sink.Value.Type;

    private bool WritesPresence => kernel.Program.WritesPresence(number);

    private bool WritesValues => kernel.Program.WritesValues(number) && !kernel.Program.Iso[number];

    public void Start()
    {
        if (kernel.Program.Iso[number] && kernel.Program.WritesValues(number))
        {
            using var once = Code.Block("if (Share.Thread == 0)");
            Code.Line($"{name}Values[0] = {Store(Type, kernel.Printer().Print(sink.Value))};");
        }

        if (delivery is Delivery.Total or Delivery.Rows)
        {
            kernel.DeclareTotal(sink.Fold!, name);
        }
    }

    public void Element(TermPrinter printer)
    {
        var value = WritesValues ? printer.Print(sink.Value) : null;
        switch (delivery)
        {
            case Delivery.Store:
                Code.Line(WritesPresence ? $"{name}Present[p] = {Store(typeof(bool), printer.Print(sink.Present))};" : "");
                Code.Line(WritesValues ? $"{name}Values[p] = {Store(Type, value!)};" : "");
                break;
            case Delivery.Total or Delivery.Rows:
                using (Code.If(printer.Print(sink.Present)))
                {
                    kernel.Accumulate(sink.Fold!, name, value!);
                }

                break;
            case Delivery.Owned:
                using (Code.If(printer.Print(sink.Present)))
                {
                    Finishers.Deposit(kernel, sink.Fold!, name, "p", value);
                }

                break;
            default:
                Scatter(printer, value);
                break;
        }
    }

    public void EndRow(string row) => Code.Line(delivery != Delivery.Rows ? "" : $"""
        {name}Present[{row}] = (byte){name}Any;
        {name}Values[{row}] = {Store(Type, name)};
        {name}Any = 0;
        """);

    /// <summary>Hands on the start of a row that another thread ends.</summary>
    public void Carry(string slot, string row) => Code.Line(delivery != Delivery.Rows ? "" : $"""
        {name}Keys[{slot}] = {row};
        {name}CarryPresent[{slot}] = (byte){name}Any;
        {name}CarryValues[{slot}] = {Store(Type, name)};
        """);

    public void End()
    {
        if (delivery == Delivery.Total)
        {
            Finishers.ReduceGroup(kernel, sink.Fold!, name);
        }
    }

    private void Scatter(TermPrinter printer, Snippet? value)
    {
        var (present, target) = (printer.Print(sink.Present), name + "At");
        Code.Line($"int {target} = {KernelText.Position(sink.Index!, printer, name + "Size")};");
        var wanted = sink.Index == Term.Column ? present : Snippet.Operation($"{present} & {target} >= 0");
        if (delivery == Delivery.List)
        {
            Code.Line($"{name}Keys[p] = {wanted} ? {target} : {name}Size;\n{name}CarryValues[p] = {Store(Type, value!)};");
            return;
        }

        using var scope = Code.If(wanted);
        Code.Line($"{name}Present[{target}] = 1;");
        if (delivery == Delivery.Atomic)
        {
            Atomics.Write(kernel, sink.Fold!, $"{name}Values[{target}]", value!);
        }
        else if (WritesValues)
        {
            // The values start as the identity, and an idempotent fold of truths can only move them to the other truth.
            var start = (bool)sink.Fold!.Start.Data!;
            using var differs = Code.Block($"if ({(start ? "!" : "")}{value})");
            Code.Line($"{name}Values[{target}] = {(start ? 0 : 1)};");
        }
    }
}
