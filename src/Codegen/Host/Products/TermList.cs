namespace Fusion.Codegen;

/// <summary>
/// A vector's pushed terms, listed with their columns. Whole rows are copied in SIMD lanes, and the mask and the limit then sift
/// the list in one flat loop: it has no row ends to mispredict, and sees far enough ahead to fetch what it will compare with.
/// </summary>
internal sealed class TermList
{
    /// <summary>
    /// How many terms ahead the sieve fetches. The list has this much room to spare, which also takes a whole vector.
    /// </summary>
    private const int Ahead = 40;

    /// <summary>How far into a long row its copy fetches ahead.</summary>
    private const int RowAhead = 256;

    private readonly KernelMethod method;
    private readonly Producer producer;
    private readonly CodeWriter code;
    private readonly bool iso;

    public TermList(KernelMethod method, Producer producer)
    {
        (this.method, this.producer, code, iso) = (method, producer, method.Code, method.Kernel.IsIso(producer));
        var type = code.Name(producer.Multiply.Type);
        Listed = new(code, "listed", "int", iso ? null : type);
        Listed.Open($"work.Terms.Reset(4, {(iso ? "0" : $"sizeof({type})")})");
    }

    public ListWriter Listed { get; }

    /// <summary>The list, as the arguments of a method from <see cref="OpenReader"/>.</summary>
    public string Arguments => $"launch, task, listedIndices, {(iso ? "" : "listedValues, ")}listedCount";

    /// <summary>Opens a method that takes a list. The values' type may be private, so its signature cannot name that.</summary>
    public static KernelMethod OpenReader(
        CodeWriter code, Specialization kernel, Producer producer, string purpose, string name, Term[] terms)
    {
        var iso = kernel.IsIso(producer);
        var method = new KernelMethod(
            code, kernel, purpose, $"{name}(Launch launch, int task, int* columns, {(iso ? "" : "void* listed, ")}long count)",
            terms);
        code.Line(iso ? "" : $"var values = ({code.Name(producer.Multiply.Type)}*)listed;");
        return method;
    }

    /// <summary>Writes <c>Sift</c>, if there is anything to sift by.</summary>
    public static void WriteSift(CodeWriter code, Specialization kernel, Producer producer)
    {
        if (Sieve(kernel, producer) is var sieve && sieve == Term.True)
        {
            return;
        }

        using var method =
            OpenReader(code, kernel, producer, "Keeps the listed terms that can matter, and counts them.", "long Sift", [sieve]);
        code.Line("long kept = 0;");
        var probed = Expansion.OpenProbes(method, sieve);
        using (code.Block("for (long n = 0; n < count; n++)"))
        {
            foreach (var reader in probed.Where(reader => reader.HasValueArray))
            {
                code.Line($"Bitwise.Prefetch({reader.Values} + columns[n + {Ahead}]);");
            }

            code.Line("long j = columns[n];\ncolumns[kept] = (int)j;");
            code.Line(kernel.IsIso(producer) ? "" : "var term = values[n];\nvalues[kept] = term;");
            var printer =
                method.Printer(term => term.Kind == TermKind.Argument ? Snippet.Name("term") : Expansion.Probe(method, term));
            code.Line($"kept += Bitwise.Bit({printer.Print(sieve).Bare});");
        }

        code.Line("return kept;");
    }

    /// <summary>Lists the terms of the open left row. The caller may empty the list before each right row.</summary>
    public void Form(Action? beforeRow = null)
    {
        var (right, lanes) = (method[producer.Right], RowLanes());
        method.Lanes = lanes ?? method.Lanes;

        // A term that may throw or is dear is formed only if it is wanted.
        var admit = producer.Multiply.IsRisky
            ? Term.And(producer.Filter, Expansion.Testable(method.Kernel, producer.Mask))
            : producer.Filter;
        Expansion.OpenProbes(method, admit);
        Expansion.ForEachRow(method, producer, () =>
        {
            beforeRow?.Invoke();
            Listed.Reserve($"{right.Length} + {Ahead}");
            if (lanes is not null)
            {
                CopyRow(right, lanes);
                return;
            }

            Expansion.ForEachTerm(method, producer, admit, (term, admitted) =>
            {
                using var scope = code.If(producer.Multiply.IsRisky ? admitted : Snippet.True);
                Listed.Append("j", term(), producer.Multiply.IsRisky ? null : admitted);
            });
        });
    }

    public void Sift() =>
        code.Line(Sieve(method.Kernel, producer) == Term.True ? "" : $"listedCount = Sift({Arguments});");

    /// <summary>The test of a listed term, which is argument 0.</summary>
    private static Term Sieve(Specialization kernel, Producer producer) => producer.Multiply.IsRisky
        ? Term.True
        : Expansion.Testable(
            kernel, Term.And(producer.Mask, kernel.IsIso(producer) ? producer.Limit.Apply(producer.Multiply) : producer.Limit));

    /// <summary>The multiplication, with the inner index as an argument, which lanes can hold.</summary>
    private Term LaneTerm => producer.Multiply.Replace(term => term == Term.Inner ? Term.Argument(0, typeof(long)) : null);

    private Lanes? RowLanes()
    {
        var column = Term.Argument(1, typeof(int));
        var lanes = method[producer.Right].Layout is { IsDense: false, Wide: false } && producer.Filter == Term.True &&
            !producer.Multiply.IsRisky && (iso || producer.Multiply.Type != typeof(bool))
            ? Lanes.For(iso ? [column] : [column, LaneTerm], method.Kernel.IsInvariant, term => term.Kind == TermKind.Value)
            : null;

        // A wider load would reach into a cache line that a short row has no use for.
        return lanes is not null && method.Variant.Has(Traits.ShortRows) ? lanes with { Count = 4 } : lanes;
    }

    /// <summary>The last vector runs past the row; what it writes there is not counted.</summary>
    private void CopyRow(Reader right, Lanes lanes)
    {
        using (code.Block(
            $"for (long at = {right.At}, to = listedCount; at < {right.End}; at += {lanes.Count}, to += {lanes.Count})"))
        {
            if (!method.Variant.Has(Traits.ShortRows))
            {
                code.Line(
                    $"long further = Bitwise.Lesser(at + {RowAhead}, {right.End});\nBitwise.Prefetch({right.Indices} + further);");
                code.Line(right.HasValueArray
                    ? $"Bitwise.Prefetch({right.Values} + further);"
                    : "");
            }

            code.Line($"{lanes.Class(typeof(int))}.Load({right.Indices} + at).Store(listedIndices + to);");
            var printer = method.LanePrinter(term => term.Kind switch
            {
                TermKind.Argument => lanes.Broadcast(term.Type, "k"),
                TermKind.Value when term.Number == producer.Left => lanes.Broadcast(term.Type, "scale"),
                TermKind.Value => $"{lanes.Class(term.Type)}.Load({right.Values} + at)",
                _ => null,
            });
            code.Line(iso ? "" : $"{printer.Print(LaneTerm)}.Store(listedValues + to);");
        }

        code.Line($"listedCount += {right.Length.Bare};");
    }
}
