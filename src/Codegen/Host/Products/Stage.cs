namespace Fusion.Codegen;

/// <summary>A producer's method, and the scratch rows that it leaves for its consumer: lists, or bitmaps for a sweep.</summary>
internal sealed class Stage : IDisposable
{
    private const int MostRows = 2048;
    private const int MostEntries = 8192;
    private const int MostTerms = 1 << 20;

    private readonly int number;
    private readonly ListWriter? list;

    public Stage(CodeWriter code, Specialization kernel, Producer producer, uint walked = 0)
    {
        (Code, Producer, number) = (code, producer, producer == kernel.Producer ? 0 : 1);
        Method = Open(code, kernel, producer, $"long {(number == 0 ? "Produce" : "Feed")}({KernelMethod.Range})", walked);
        (Iso, Type) = (kernel.IsIso(producer), code.Name(producer.Multiply.Type));
        var layout = kernel.Variant[producer.Result];
        code.Line(number == 0 ? "" : $"high = launch.Operands[{producer.Right}].Columns;");
        code.Line("long touched = 0, width = high - low, words = (width + 63) >> 6;");
        if (layout.IsDense)
        {
            code.Line($"""
                last = Math.Min(last, first + Math.Max(1, {MostEntries} / (words << 6)));
                var madeBits = (ulong*)work.Get(Workspace.Area.Bits, (last - first) * words, 8);
                var madeValues = ({Type}*)work.Get(Workspace.Area.Values, {(Iso ? "1" : "(last - first) * width")}, sizeof({Type}));
                """);
            return;
        }

        list = new(code, "made", layout.Wide ? "long" : "int", Iso ? null : Type);
        list.Open($"work.Lists[{number}].Reset({(layout.Wide ? 8 : 4)}, {(Iso ? "0" : $"sizeof({Type})")})");
        list.Reserve("1");
        code.Line($"""
            last = Math.Min(last, first + {MostRows});
            var madeOffsets = (long*)work.Get(Workspace.Area.{(number == 0 ? "Offsets" : "InnerOffsets")}, {MostRows + 1}, 8) - first;
            madeOffsets[first] = 0;
            """);
    }

    public CodeWriter Code { get; }

    public KernelMethod Method { get; }

    public Producer Producer { get; }

    public Reader Left => Method[Producer.Left];

    public Reader Right => Method[Producer.Right];

    /// <summary>Whether only positions are produced.</summary>
    public bool Iso { get; }

    public string Type { get; }

    public bool IsDense => list is null;

    /// <summary>What a loop over rows adds to its condition, to stop once the consumer has enough.</summary>
    private string HasRoom => $" && touched < {MostTerms}" + (list is null ? "" : $" && {list.Count} < {MostEntries}");

    /// <summary>Opens a method that reads a producer's factors.</summary>
    public static KernelMethod Open(
        CodeWriter code, Specialization kernel, Producer producer, string signature, uint walked = 0) =>
        new(code, kernel, signature, [producer.Multiply, producer.Filter, producer.Mask],
            walked | (1u << producer.Left) | (1u << producer.Right));

    /// <summary>A printer in which the factors have the given values.</summary>
    public static TermPrinter Factors(
        KernelMethod method, Producer producer, string left, string right, Func<Term, string?>? more = null) =>
        method.Printer(term => term.Kind != TermKind.Value ? more?.Invoke(term)
            : term.Number == producer.Left ? left : term.Number == producer.Right ? right : more?.Invoke(term));

    /// <summary>
    /// Writes the row loop. In a dense stage, rowBits and rowValues are indexed by column, and the bits start clear.
    /// </summary>
    public void Rows(Action body)
    {
        using var loop = Method.Rows(HasRoom);
        Code.Line(list is not null ? "" : """
            new Span<ulong>(madeBits + (r - first) * words, (int)words).Clear();
            var rowBits = madeBits + (r - first) * words - (low >> 6);
            var rowValues = madeValues + (r - first) * width - low;
            """);
        body();
        Code.Line(list is null ? "" : $"madeOffsets[r + 1] = {list.Count};");
    }

    /// <summary>The same for a list, across short rows: the body is one entry's, and emits at most once.</summary>
    public void Entries(RowWalk walk, Action<TermPrinter> body)
    {
        var run = walk.Run = new(Code, walk.SoleDriver!);
        using var loop = run.Runs(HasRoom);
        Code.Line($"long visits = {walk.Bound};\ntouched += visits;");
        list!.Reserve("visits");
        run.ListRows(lists: 1);
        walk.Merge(printer =>
        {
            run.Note(0, list.Count);
            body(printer);
        });
        run.WriteOffsets(0, list.Count, "madeOffsets");
    }

    public void Reserve(string entries) => list?.Reserve(entries);

    /// <summary>Adds an entry to the row; a list takes them in column order.</summary>
    public void Emit(string column, string value, string present = "true")
    {
        list?.Append(column, value, present);
        Code.Line(list is not null ? "" : $"""
            rowBits[{column} >> 6] |= {(present == "true" ? "1UL" : $"(ulong)Bitwise.Bit({present})")} << (int){column};
            {(Iso ? "" : $"rowValues[{column}] = {TermPrinter.Bare(value)};")}
            """);
    }

    public void Dispose()
    {
        Code.Line($"ref var made = ref work.Produced[{number}];\nmade.Columns = high - low;");
        Code.Line(list is null
            ? "made.Bits = madeBits - first * words - (low >> 6);\nmade.Values = madeValues - first * width - low;"
            : "made.Offsets = madeOffsets;\nmade.Indices = madeIndices;\nmade.Values = madeList.Values;");
        Code.Line("launch.Report(touched);\nreturn r;");
        Method.Dispose();
    }
}
