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
        using var stage = new Stage(code, kernel, producer, variant.MaskDrivers);
        var (walk, dot) = (new RowWalk(stage.Method, producer.Mask, variant.MaskDrivers, []), new Dot(stage));
        var skipsEmpty = walk.Sweeps && stage.Right.Layout.Format == StorageFormat.Sparse;
        var prefetches = variant.Has(Traits.Prefetch) && stage.Right.Layout.Format == StorageFormat.Sparse &&
            walk.SoleDriver?.Layout.Format == StorageFormat.Sparse;
        code.Line(skipsEmpty ? "var occupied = launch.Occupied;" : "");
        code.Line(variant.Has(Traits.BestNeighbours) ? "var best = launch.BestNeighbours;" : "");
        code.Line(prefetches ? $"long maskEntries = {walk.SoleDriver!.Name}Offsets[launch.Rows];" : "");
        void Compute(TermPrinter printer)
        {
            using var admitted = code.If(printer.Print(walk.Visited(producer.Mask)));
            dot.Write();
            stage.Emit("j", "sum", "found");
        }

        if (EntryRun.Suits(variant, variant.MaskDrivers))
        {
            stage.Entries(walk, printer =>
            {
                stage.Method.OpenRow(producer.Left);
                dot.WithLeftRow(() => Compute(printer));
            });
            return;
        }

        stage.Rows(() =>
        {
            walk.Open();
            var left = stage.Method.OpenRow(producer.Left);
            code.Line(walk.Sweeps ? "" : $"long visits = {walk.Bound};\ntouched += visits;");
            using var worthwhile = code.If(variant.Has(Traits.ShortRows)
                ? "true"
                : (walk.Sweeps ? "true" : "visits != 0") + (left.Layout.IsDense ? "" : $" && {left.At} < {left.End}"));
            dot.WithLeftRow(() =>
            {
                if (!walk.Sweeps)
                {
                    stage.Reserve("visits");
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
                if (variant.Has(Traits.BestNeighbours) && walk.Visited(producer.Mask) == Terms.True)
                {
                    TryBestNeighbours(stage, walk);
                }

                walk.Bits("todo", Compute);
            });
            LongRows.FoldPieces(stage);
        });
    }

    /// <summary>
    /// Most rows that hit at all hit at their best-connected neighbour, which a dense array gives without a branch.
    /// </summary>
    private static void TryBestNeighbours(Stage stage, RowWalk walk)
    {
        var code = stage.Code;
        code.Line("ulong hits = 0, tried = todo;\ntouched += BitOperations.PopCount(todo);");
        walk.Bits("tried", _ =>
        {
            code.Line($"long k = best[j];\nhits |= (ulong)Bitwise.Bit({stage.Left.Has("k")}) << bit;");
            var printer = Stage.Factors(stage.Method, stage.Producer, stage.Left.Value("k"), "");
            code.Line(stage.Iso ? "" : $"rowValues[j] = {printer.Print(stage.Producer.Multiply)};");
        });
        code.Line("rowBits[word] = hits;\ntodo &= ~hits;");
    }
}
