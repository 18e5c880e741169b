namespace Fusion.Codegen;

/// <summary>
/// Sparse times full. A strip of the result row stays in registers while the left row is walked. Tasks take whole rows
/// (row-split); when a row is too long for that, its pieces are summed first and folded here (merge-based).
/// </summary>
internal static class DenseRows
{
    public static void Write(CodeWriter code, Specialization kernel, Producer producer)
    {
        var type = code.Name(producer.Multiply.Type);
        var pieces = kernel.Variant.Has(Traits.Pieces);
        if (pieces)
        {
            using var method = ProducerMethod.OpenPrepare(code, kernel, producer, LongRows.Purpose);
            using var loop = code.Block(LongRows.PiecesOfTask);
            var (piece, columns) = (method[producer.Left], method[producer.Right].Columns);
            code.Let("long i = launch.Pieces.All[piece].Row;");
            code.Line($"""
                var (_, {piece.At}, {piece.End}) = launch.Pieces.All[piece];
                var rowValues = ({type}*)launch.PieceValues + piece * {columns};
                launch.Report({piece.Length} * {columns});
                """);
            Row(method, producer);
        }

        using var product = new ProducerMethod(code, kernel, producer, "a strip of each row is summed in registers");
        product.Rows(() =>
        {
            var left = product.Method.OpenRow(producer.Left);
            code.Line($"""
                if ({left.At} == {left.End}) continue;
                for (long word = 0; word < words; word++) rowBits[word] = Bitwise.Below(width - (word << 6));
                """);
            if (pieces)
            {
                using var cut = code.Block($"if ({left.Length.Bare} > launch.Pieces.Cut)");
                code.Line(
                    $"var parts = ({type}*)launch.PieceValues;\nint head = launch.Pieces.From(i), tail = launch.Pieces.From(i + 1);");
                using (code.Block("for (long j = 0; j < width; j++)"))
                {
                    code.Line("rowValues[j] = parts[head * width + j];");
                    using var rest = code.Block("for (int piece = head + 1; piece < tail; piece++)");
                    product.Method.Accumulate(producer.Add!, "rowValues[j]", "parts[piece * width + j]");
                }

                code.Line("continue;");
            }

            code.Line($"touched += {left.Length} * width;");
            if (!product.Iso)
            {
                Row(product.Method, producer);
            }
        });
    }

    private static void Row(KernelMethod method, Producer producer)
    {
        var fold = producer.Add!;
        bool IsScale(Term term) => method.Kernel.IsInvariant(term) || !term.Mentions(part =>
            part.Kind is TermKind.Column or TermKind.Argument || (part.Kind == TermKind.Value && part.Number == producer.Right));
        var lanes = Lanes.For([producer.Multiply, fold.Combine], IsScale, term => term.Number == producer.Right);
        method.Code.Line("long strip = 0;");
        if (lanes is not null)
        {
            method.Lanes = lanes;
            Strip(method, producer, 4, lanes, IsScale);
            Strip(method, producer, 1, lanes, IsScale);
        }

        Strip(method, producer, 4, null, IsScale);
        Strip(method, producer, 1, null, IsScale);
    }

    private static void Strip(KernelMethod method, Producer producer, int sums, Lanes? lanes, Predicate<Term> isScale)
    {
        var (code, fold, step) = (method.Code, producer.Add!, lanes?.Count ?? 1);
        var (left, right, start) = (method[producer.Left], method[producer.Right], method.Invariant(fold.Start));
        var all = Enumerable.Range(0, sums).ToList();
        using var strips = code.Block($"for (; strip + {sums * step} <= {right.Columns}; strip += {sums * step})");
        code.Line(right.Layout.Iso ? KernelMethod.Poll : "");
        all.ForEach(n => code.Line($"var sum{n} = {(lanes is null ? start : lanes.Broadcast(fold.Type, start))};"));
        using (code.Block($"for (long at = {left.At}; at < {left.End}; at++)"))
        {
            code.Let($"long k = {left.Indices}[at];");
            right.OpenRow("k");
            foreach (var n in all)
            {
                var column = Snippet.Plus("strip", n * step);
                var scalar = ProducerMethod.Factors(method, producer, left.ValueAt("at"), right.Value(column.Bare),
                    term => term.Kind == TermKind.Column ? column : null);
                var printer = lanes is null ? scalar : method.LanePrinter(term =>
                    isScale(term) ? lanes.Broadcast(term.Type, scalar.Print(term))
                    : term.Kind == TermKind.Value ? $"{lanes.Class(term.Type)}.Load(&{right.Value(column.Bare)})" : null);
                method.Add(fold, Snippet.Name($"sum{n}"), printer.Print(producer.Multiply), isEmpty: $"at == {left.At}",
                    lanes is not null);
            }
        }

        all.ForEach(n => code.Line(
            lanes is null
                ? $"rowValues[{Snippet.Plus("strip", n).Bare}] = sum{n};"
                : $"sum{n}.Store(rowValues + {Snippet.Plus("strip", n * step).Bare});"));
    }
}
