namespace Fusion.Codegen;

/// <summary>Folds entries into one value for the task, or for each row.</summary>
internal sealed class FoldSink(KernelMethod method, RowWalk walk, int number) : SinkWriter(method, walk, number)
{
    private Lanes? simd;

    public override Term[] Needs => Counts ? [] : [Present, Value];

    public override Term[]? LaneNeeds =>
        Counts ? [] : MayReorder ? [Present, Value, Fold.Combine] : null;

    private Fold Fold => Sink.Fold!;

    /// <summary>Lanes take the entries out of order, and those that have none must not spoil the others.</summary>
    private bool MayReorder => Fold is { Commutes: true, IsAny: false } && (!Fold.Rounds || Method.Kernel.Spec.ReorderFloats);

    private bool PerRow => Sink.Kind == SinkKind.Rows;

    /// <summary>A sum of equal integers is a product with a count, which needs no visit to the entries.</summary>
    private bool Counts =>
        Fold is { IsSum: true, StartIsNeutral: true } && Types.IsInteger(Fold.Type) && Method.Kernel.IsInvariant(Sink.Value) &&
        (ByWord || (Walk.SoleDriver is not null && Present == Term.True));

    private ListWriter? List => PerRow && Method.Variant.Has(Traits.AppendFolds) ? new(Code, Name, "long", Type) : null;

    private string Partial => $"(({Type}*)launch.Partials[{Number}])[task]";

    public override void Start(Lanes? lanes)
    {
        simd = Counts ? null : lanes;
        List?.Open($"launch.Segment({Number}, task)");
        Code.Line(PerRow && List is null
            ? $"var {Name}Values = ({Type}*)launch.Outputs[{Number}].Values;\nvar {Name}Bits = launch.Outputs[{Number}].Bits;\nlong {Name}Count = 0;"
            : "");
        if (!PerRow)
        {
            Begin($"{Tally} != 0", $"{Name}Any ? {Partial} : ");
        }
    }

    public override void StartRow()
    {
        if (PerRow)
        {
            Begin("false", "");
        }

        Code.Line(Counts && !Walk.Sweeps ? AddCount("visits") : "");
    }

    public override void StartWord() =>
        Code.Line(Counts
            ? $"long {Name}Ones = BitOperations.PopCount({Walk.Word(Sink.Present)});\n{AddCount(Name + "Ones")}"
            : "");

    public override void Element(TermPrinter printer)
    {
        using var present = Code.If(printer.Print(Present));
        Method.Add(Fold, Snippet.Name(Name), printer.Print(Value), isEmpty: $"!{Name}Any");
        Code.Line($"{Name}Any = true;");
    }

    public override void Vector(TermPrinter printer)
    {
        Code.Line($"ulong {Name}Mask = live{(Present == Term.True ? "" : $" & {printer.Print(Present)}")};");
        var value = printer.Print(Value);
        if (Fold.StartIsNeutral)
        {
            Code.Line($"{Name}Any |= {Name}Mask != 0;");
            var padded = Sink.Present == Term.True ? value : Where(Name + "Mask", value, StartLanes());
            Method.Accumulate(Fold, Name + "Lanes", padded, lanes: true);
            return;
        }

        Code.Line($"var {Name}Next = {value.Bare};\nvar {Name}Joined = {Name}Lanes;");
        Method.Accumulate(Fold, Name + "Joined", Snippet.Name(Name + "Next"), lanes: true);
        var updated = Where(Name + "Started", Name + "Joined", Name + "Next");
        Code.Line($"{Name}Lanes = {Where(Name + "Mask", updated, Name + "Lanes")};\n{Name}Started |= {Name}Mask;");
    }

    public override void EndRow()
    {
        if (PerRow)
        {
            FoldLanes();
            List?.Reserve("1");
            List?.Append("i", Name, Name + "Any");
            Code.Line(List is null
                ? $"{Name}Values[i] = {Name};\n{Name}Count += Bitwise.Put({Name}Bits, i, Bitwise.Bit({Name}Any));"
                : "");
        }
    }

    public override void End()
    {
        List?.Close();
        Code.Line(PerRow && List is null ? $"{Tally} += {Name}Count;" : "");
        if (!PerRow)
        {
            FoldLanes();
            Code.Line($"{Partial} = {Name};\n{Tally} = Bitwise.Bit({Name}Any);");
        }
    }

    private string AddCount(string count) =>
        $"{Name} += ({Type}){(Sink.Value == Term.Numeral(Fold.Type, 1) ? count : $"(({Type}){count} * {Method.Invariant(Sink.Value)})")};\n" +
        $"{Name}Any |= {count} != 0;";

    private Snippet Where(Snippet mask, Snippet then, Snippet otherwise) =>
        Method.Lanes.Where(Code, Fold.Type, mask, then, otherwise);

    private Snippet StartLanes() => Method.Lanes.Broadcast(Fold.Type, Method.Invariant(Fold.Start));

    private void Begin(string any, string resume)
    {
        Code.Line($"bool {Name}Any = {any};\n{Type} {Name} = {resume}{Method.Invariant(Fold.Start)};");
        Code.Line(simd is null ? "" : $"var {Name}Lanes = {StartLanes()};");
        Code.Line(simd is null || Fold.StartIsNeutral ? "" : $"ulong {Name}Started = 0;");
    }

    private void FoldLanes()
    {
        if (simd is not null && Fold is { IsSum: true, StartIsNeutral: true })
        {
            Code.Line($"{Name} += {simd.Class(Fold.Type)}.Sum({Name}Lanes);");
        }
        else if (simd is not null)
        {
            using var loop = Code.Block($"for (int lane = 0; lane < {simd.Count}; lane++)");
            Code.Line(Fold.StartIsNeutral ? "" : $"if (({Name}Started >> lane & 1) == 0) continue;");
            Method.Add(Fold, Snippet.Name(Name), $"{Name}Lanes[lane]", isEmpty: $"!{Name}Any");
            Code.Line(Fold.StartIsNeutral ? "" : $"{Name}Any = true;");
        }
    }
}
