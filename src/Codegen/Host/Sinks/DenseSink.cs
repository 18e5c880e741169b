namespace Fusion.Codegen;

/// <summary>Stores into a bitmap or full result, or updates a dense operand in place. It tallies the entries it adds.</summary>
internal sealed class DenseSink(KernelMethod method, RowWalk walk, int number) : SinkWriter(method, walk, number)
{
    public override Term[] Needs =>
        [.. new[] { Walk.Sweeps ? null : Changed, !HasBits || ByWord ? null : Present, Iso ? null : Value }.OfType<Term>()];

    // In lanes a truth value is a word of bits, not a vector that could be stored.
    public override Term[]? LaneNeeds => !Iso && Value.Type == typeof(bool) ? null : Needs;

    public override bool NeedsRows => true;

    private bool Iso => Method.Kernel.IsoSinks[Number];

    private bool InPlace => Sink.Changed is not null;

    private Term Changed => Walk.Visited(Sink.Changed!);

    private bool HasBits => !Method.Kernel.IsFull(Number) || (InPlace && Method[Sink.Updates].IsBitmap);

    private string Row => Name + (Method.IsVector ? "Values" : "Row");

    private string RowBits => Name + (Method.IsVector ? "Bits" : "RowBits");

    public override void Start(Lanes? lanes)
    {
        Code.Line(Iso ? "" : $"var {Name}Values = ({Type}*)launch.Outputs[{Number}].Values;");
        Code.Line(HasBits ? $"var {Name}Bits = launch.Outputs[{Number}].Bits;\nlong {Name}Count = 0;" : "");
    }

    public override void StartRow()
    {
        Code.Line(Iso || Method.IsVector ? "" : $"var {Row} = {Name}Values + i * width;");
        Code.Line(!HasBits || Method.IsVector ? "" : $"var {RowBits} = {Name}Bits + i * ((width + 63) >> 6);");
    }

    public override void StartWord() =>
        Code.Line(HasBits
            ? $"ulong {Name}Word = {(ByWord ? Walk.Word(Sink.Present) : InPlace ? $"{RowBits}[word] & ~todo" : "0")};"
            : "");

    public override void Element(TermPrinter printer)
    {
        using var changed = Code.If(Walk.Sweeps ? Snippet.True : printer.Print(Changed));
        Code.Line(Iso ? "" : $"{Row}[j] = {printer.Print(Value).Bare};");
        if (HasBits && !ByWord)
        {
            var present = Present == Term.True ? "1" : Snippet.Call("Bitwise.Bit", printer.Print(Present));
            Code.Line(Walk.Sweeps
                ? $"{Name}Word |= (ulong){present} << bit;"
                : $"{Name}Count += Bitwise.Put({RowBits}, j, {present});");
        }
    }

    // A lane that is not to be visited may hold anything, so an update in place blends.
    public override void Vector(TermPrinter printer)
    {
        if (!Iso)
        {
            var (value, old) = (printer.Print(Value), $"{Method.Lanes.Class(Value.Type)}.Load({Row} + j)");
            Code.Line($"{(InPlace ? Method.Lanes.Where(Code, Value.Type, "live", value, old) : value)}.Store({Row} + j);");
        }

        Code.Line(HasBits && !ByWord ? $"{Name}Word |= ({printer.Print(Present)} & live) << lane;" : "");
    }

    public override void EndWord() => Code.Line(!HasBits ? "" : $"""
        {Name}Count += BitOperations.PopCount({Name}Word){(InPlace ? $" - BitOperations.PopCount({RowBits}[word])" : "")};
        {RowBits}[word] = {Name}Word;
        """);

    public override void End() => Code.Line(HasBits ? $"{Tally} += {Name}Count;" : "");
}
