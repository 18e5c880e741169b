namespace Fusion.Codegen;

/// <summary>
/// A dot product for each position that the mask admits, and for no other: pull for a vector, masked dot for a matrix.
/// </summary>
internal static class Pull
{
    public static void Write(CodeWriter code, Specialization kernel, Producer producer)
    {
        var variant = kernel.Variant;
        LongRows.WritePrepare(code, kernel, producer);
        using var product = new ProducerMethod(
            code, kernel, producer, "a dot product for each position that the mask admits", variant.MaskDrivers);
        if (variant.MaskDrivers == 0 && !variant.Has(Traits.Sweep))
        {
            product.Rows(() => code.Comment("The mask admits nothing."));
            return;
        }

        var (walk, dot) = (new RowWalk(product.Method, producer.Mask, variant.MaskDrivers, []), Dot.For(product));
        var skipsEmpty = walk.Sweeps && product.Right.Layout.Format == StorageFormat.Sparse;
        var prefetches = variant.Has(Traits.Prefetch) && product.Right.Layout.Format == StorageFormat.Sparse &&
            walk.SoleDriver?.Layout.Format == StorageFormat.Sparse;
        code.Line(skipsEmpty ? "var occupied = launch.Occupied;" : "");
        code.Let(variant.Has(Traits.BestNeighbours) ? "var best = launch.BestNeighbours;" : "");
        code.Line(prefetches ? $"long maskEntries = {walk.SoleDriver!.Offsets}[launch.Rows];" : "");
        void Compute(TermPrinter printer)
        {
            using var admitted = code.If(printer.Print(walk.Visited(producer.Mask)));
            dot.Write();
            product.Emit("j", "sum", "found");
        }

        if (EntryRun.Suits(variant, variant.MaskDrivers))
        {
            product.Entries(walk, printer =>
            {
                product.Method.OpenRow(producer.Left);
                dot.WithLeftRow(() => Compute(printer));
            });
            return;
        }

        product.Rows(() =>
        {
            walk.Open();
            var left = product.Method.OpenRow(producer.Left);
            walk.CountVisits();
            var hasWork = Snippet.And(
                walk.Sweeps ? Snippet.True : "visits != 0", left.Layout.IsDense ? Snippet.True : $"{left.At} < {left.End}");
            using var worthwhile = code.If(variant.Has(Traits.ShortRows) ? Snippet.True : hasWork);
            dot.WithLeftRow(() =>
            {
                if (!walk.Sweeps)
                {
                    product.Reserve("visits");
                    walk.Merge(printer =>
                    {
                        if (prefetches)
                        {
                            dot.Prefetch(walk.SoleDriver!);
                        }

                        Compute(printer);
                    });
                    return;
                }

                using var words = walk.Words();
                code.Line(skipsEmpty ? "todo &= occupied[word];\ntouched++;" : "touched++;");
                if (variant.Has(Traits.BestNeighbours) && walk.Visited(producer.Mask) == Term.True)
                {
                    TryBestNeighbours(product, walk);
                }

                walk.Bits("todo", Compute);
            });
            LongRows.FoldPieces(product);
        });
    }

    /// <summary>
    /// Most rows that hit at all hit at their best-connected neighbour, which a dense array gives without a branch.
    /// </summary>
    private static void TryBestNeighbours(ProducerMethod product, RowWalk walk)
    {
        var code = product.Code;
        code.Phase("Try each row's best-connected neighbour first.");
        code.Line("ulong hits = 0, tried = todo;\ntouched += BitOperations.PopCount(todo);");
        walk.Bits("tried", _ =>
        {
            code.Line($"long k = best[j];\nhits |= (ulong)Bitwise.Bit({product.Left.Has("k")}) << bit;");
            var printer = ProducerMethod.Factors(product.Method, product.Producer, product.Left.Value("k"), "");
            code.Line(product.Iso ? "" : $"rowValues[j] = {printer.Print(product.Producer.Multiply).Bare};");
        });
        code.Line("rowBits[word] = hits;\ntodo &= ~hits;");
    }
}
