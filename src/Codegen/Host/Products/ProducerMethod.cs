namespace Fusion.Codegen;

/// <summary>
/// The method that computes some of a product, and the scratch rows that it leaves for its consumer: lists, or bitmaps for a
/// sweep. A matrix's stops once it has enough to fill the cache, and returns the row that it got to.
/// </summary>
internal sealed class ProducerMethod : IDisposable
{
    /// <summary>Rows, and entries, whose scratch memory stays in a core's own cache until they are consumed.</summary>
    private const int MostRows = 2048;
    private const int MostEntries = 8192;

    /// <summary>A few milliseconds of work, after which a cancellation gets its chance.</summary>
    private const int MostTerms = 1 << 20;

    private readonly bool isFeeder;
    private readonly ListWriter? list;

    public ProducerMethod(CodeWriter code, Specialization kernel, Producer producer, string how, uint walked = 0)
    {
        (Code, Producer, isFeeder) = (code, producer, producer != kernel.Producer);
        var (layout, isVector) = (kernel.Variant[producer.Result], kernel.Variant.Has(Traits.Vector));
        var signature = $"{(isVector ? "void" : "long")} {(isFeeder ? "Feed" : "Produce")}{KernelMethod.Range(kernel.Variant)}";
        Method = Open(code, kernel, producer, $"Computes {(isFeeder ? "the chain's first product" : "the product")}: {how}.",
            signature, walked);
        (Iso, Type) = (kernel.IsIso(producer), code.Name(producer.Multiply.Type));
        code.Let(
            $"long width = {(isVector ? "high - low" : isFeeder ? Right.Columns : "launch.Columns")};\nlong words = (width + 63) >> 6;");
        code.Line("long touched = 0;");
        if (layout.IsDense)
        {
            var rows = isVector ? "" : "(last - first) * ";
            code.Line(isVector ? "" : $"last = Math.Min(last, first + Math.Max(1, {MostEntries} / (words << 6)));");
            code.Line($"var madeBits = (ulong*)work.Get(Workspace.Area.Bits, {rows}words, 8);");
            code.Line(Iso ? "" : $"var madeValues = ({Type}*)work.Get(Workspace.Area.Values, {rows}width, sizeof({Type}));");
            return;
        }

        var area = $"Workspace.Area.{(isFeeder ? "InnerOffsets" : "Offsets")}";
        list = new(code, "made", layout.Wide ? "long" : "int", Iso ? null : Type);
        list.Open($"work.Lists[{(isFeeder ? 1 : 0)}].Reset({(layout.Wide ? 8 : 4)}, {(Iso ? "0" : $"sizeof({Type})")})");
        list.Reserve("1");
        code.Line(isVector ? $"var madeOffsets = (long*)work.Get({area}, 2, 8);" : $"""
            last = Math.Min(last, first + {MostRows});
            var madeOffsets = (long*)work.Get({area}, {MostRows + 1}, 8) - first;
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
        CodeWriter code, Specialization kernel, Producer producer, string purpose, string signature, uint walked = 0) =>
        new(code, kernel, purpose, signature, [producer.Multiply, producer.Filter, producer.Mask],
            walked | (1u << producer.Left) | (1u << producer.Right));

    /// <summary>The same for the phase that must end before any row is produced.</summary>
    public static KernelMethod OpenPrepare(CodeWriter code, Specialization kernel, Producer producer, string purpose) =>
        Open(code, kernel, producer, purpose, "void Prepare(Launch launch, Workspace work, int task)");

    /// <summary>A printer in which the factors have the given values.</summary>
    public static TermPrinter Factors(
        KernelMethod method, Producer producer, Snippet left, Snippet right, Func<Term, Snippet?>? more = null) =>
        method.Printer(term => term.Kind != TermKind.Value ? more?.Invoke(term)
            : term.Number == producer.Left ? left : term.Number == producer.Right ? right : more?.Invoke(term));

    /// <summary>
    /// Writes the body for each row. If dense, rowBits and rowValues are indexed by column, and the bits start clear.
    /// </summary>
    public void Rows(Action body)
    {
        if (!Method.IsVector)
        {
            Code.Phase("Take rows until there is enough to fill the cache.");
        }

        using var loop = Method.Rows(HasRoom);
        if (list is null)
        {
            Code.Line(Method.IsVector
                ? "new Span<ulong>(madeBits, (int)words).Clear();\nvar rowBits = madeBits - (low >> 6);"
                : "var rowBits = madeBits + (r - first) * words;\nnew Span<ulong>(rowBits, (int)words).Clear();");
            Code.Line(Iso ? "" : $"var rowValues = madeValues {(Method.IsVector ? "- low" : "+ (r - first) * width")};");
        }

        body();
        Code.Line(list is null ? "" : $"madeOffsets[{(Method.IsVector ? "1" : "r + 1")}] = {list.Count};");
    }

    /// <summary>The same for a list, across short rows: the body is one entry's, and emits at most once.</summary>
    public void Entries(RowWalk walk, Action<TermPrinter> body)
    {
        var run = walk.Run = new(Code, walk.SoleDriver!);
        using var loop = run.Runs(HasRoom);
        walk.CountVisits();
        list!.Reserve("visits");
        run.ListRows(lists: 1);
        walk.Merge(printer =>
        {
            run.Note(0, list.Count);
            body(printer);
        });
        run.WriteOffsets(0, list.Count, "madeOffsets");
    }

    public void Reserve(Snippet entries) => list?.Reserve(entries);

    /// <summary>Adds an entry to the row, if it is present; a list takes them in column order.</summary>
    public void Emit(Snippet column, Snippet value, Snippet? present = null)
    {
        list?.Append(column, value, present);
        Code.Line(list is not null ? "" : $"""
            rowBits[{column} >> 6] |= {(present is null ? "1UL" : $"(ulong)Bitwise.Bit({present.Bare})")} << (int){column};
            {(Iso ? "" : $"rowValues[{column.Bare}] = {value.Bare};")}
            """);
    }

    public void Dispose()
    {
        var (bits, values) = Method.IsVector
            ? ("rowBits", "rowValues")
            : ("madeBits - first * words", "madeValues - first * width");
        Code.Phase("Hand the result on, as an operand.");
        Code.Line($"ref var made = ref work.Produced[{(isFeeder ? 1 : 0)}];");
        Code.Line(list is null
            ? $"made.Columns = width;\nmade.Bits = {bits};"
            : "made.Offsets = madeOffsets;\nmade.Indices = madeIndices;");
        Code.Line(Iso ? "" : $"made.Values = {(list is null ? values : "madeValues")};");
        Code.Line(Method.IsVector ? "launch.Report(touched);" : "launch.Report(touched);\nreturn r;");
        Method.Dispose();
    }
}
