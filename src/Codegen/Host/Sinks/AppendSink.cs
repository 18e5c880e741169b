namespace Fusion.Codegen;

/// <summary>Stores a merge's result in the task's own list, with offsets that count from the list's start.</summary>
internal sealed class AppendSink : SinkWriter
{
    private readonly bool iso;
    private readonly ListWriter list;

    public AppendSink(KernelMethod method, RowWalk walk, int number)
        : base(method, walk, number)
    {
        iso = method.Kernel.IsoSinks[number];
        list = new(Code, Name, method.Variant.Has(Traits.Wide) ? "long" : "int", iso ? null : Type);
    }

    public override Term[] Needs => iso ? [Present] : [Present, Value];

    public override void Start(Lanes? lanes)
    {
        list.Open($"launch.Segment({Number}, task)");
        Code.Line(Method.Variant.Has(Traits.Vector) ? "" : $"var {Name}Offsets = launch.Outputs[{Number}].Offsets;");
    }

    public override void StartRow() => list.Reserve("visits");

    public override void Element(TermPrinter printer)
    {
        Walk.Run?.Note(Number, list.Count);
        list.Append("j", iso ? "" : printer.Print(Value), printer.Print(Present));
    }

    public override void EndRow()
    {
        if (Walk.Run is { } run)
        {
            run.WriteOffsets(Number, list.Count, Name + "Offsets");
        }
        else if (!Method.Variant.Has(Traits.Vector))
        {
            Code.Line($"{Name}Offsets[r + 1] = {list.Count};");
        }
    }

    public override void End() => list.Close();
}
