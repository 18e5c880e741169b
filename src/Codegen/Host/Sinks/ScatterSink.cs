namespace Fusion.Codegen;

/// <summary>
/// Folds entries into computed positions of the task's own bitmap row, or lists them for sorting if that is too long.
/// </summary>
internal sealed class ScatterSink(KernelMethod method, RowWalk walk, int number) : SinkWriter(method, walk, number)
{
    public override Term[] Needs => [Present, Value, Walk.Visited(Sink.Index!)];

    public override Term[]? LaneNeeds => null;

    private ListWriter? List => Method.Variant.Has(Traits.AppendFolds) ? new(Code, Name, "long", Type) : null;

    /// <summary>Folds a value into a bitmap's entry, or makes it the entry.</summary>
    public static void Deposit(KernelMethod method, Fold fold, string name, Snippet index, Snippet value)
    {
        using (method.Code.Block($"if (Bitwise.Test({name}Bits, {index}))"))
        {
            method.Accumulate(fold, $"{name}Values[{index}]", value);
        }

        using (method.Code.Block("else"))
        {
            method.Code.Line($"{name}Bits[{index} >> 6] |= 1UL << (int){index};\n{name}Values[{index}] = {value};");
        }
    }

    public override void Start(Lanes? lanes)
    {
        Code.Let($"long {Name}Size = launch.Outputs[{Number}].Columns;");
        List?.Open($"launch.Segment({Number}, task)");
        Code.Line(List is not null ? "" : $"""
            var {Name}Values = ({Type}*)launch.Outputs[{Number}].Values + task * {Name}Size;
            var {Name}Bits = launch.Outputs[{Number}].Bits + task * (({Name}Size + 63) >> 6);
            """);
    }

    public override void Element(TermPrinter printer)
    {
        var (present, value, index) = (printer.Print(Needs[0]), printer.Print(Needs[1]), printer.Print(Needs[2]));
        using var wanted =
            Code.If(Snippet.And(present, Sink.Index == Term.Column ? Snippet.True : $"(ulong){index} < (ulong){Name}Size"));
        List?.Reserve("1");
        List?.Append(index, value);
        if (List is null)
        {
            Deposit(Method, Sink.Fold!, Name, index, value);
        }
    }

    public override void End() => List?.Close();
}
