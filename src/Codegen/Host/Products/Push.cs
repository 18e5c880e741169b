namespace Fusion.Codegen;

/// <summary>
/// Each entry of the left row scales a row of the right factor (Gustavson). The mask and the limit only spare work here; the
/// consumer applies them.
/// </summary>
internal static class Push
{
    private const string Purpose = "each entry of the left factor scales a row of the right";
    public static void Write(CodeWriter code, Specialization kernel, Producer producer)
    {
        var bucketed = kernel.Variant.Traversal == Traversal.BucketPush;
        if (bucketed || RankAccumulator.Suits(kernel, producer))
        {
            TermList.WriteSift(code, kernel, producer);
        }

        if (bucketed)
        {
            Buckets.WritePrepare(code, kernel, producer);
        }

        var marked = producer == kernel.Producer ? kernel.Variant.MaskDrivers : 0;
        using var product = new ProducerMethod(code, kernel, producer, bucketed ? Buckets.Purpose : Purpose, marked);
        var accumulator = Accumulator.For(product);
        code.Line(marked != 0 ? "var wanted = (ulong*)work.Get(Workspace.Area.Admitted, words, 8);" : "");
        product.Rows(() =>
        {
            code.Phase(bucketed ? "Take the terms out of the buckets." : "Form the terms.");
            code.Line(bucketed ? "" : "long terms = 0;");
            accumulator.StartRow();
            if (bucketed)
            {
                Buckets.Drain(product, accumulator);
            }
            else
            {
                var masks = Array.ConvertAll(RowWalk.Numbers(marked), product.Method.OpenRow);
                using var any = code.If(
                    masks.Length == 0 ? Snippet.True : string.Join(" || ", masks.Select(mask => $"{mask.At} < {mask.End}")));
                Mark(code, masks, "|= 1UL << (int)column");
                product.Method.OpenRow(producer.Left);
                accumulator.AddTerms(masks.Length > 0 ? "if (!Bitwise.Test(wanted, j)) continue;" : "");
                Mark(code, masks, "= 0");
                code.Line("touched += terms;");
            }

            accumulator.Drain();
        });
    }

    private static void Mark(CodeWriter code, Reader[] masks, string change)
    {
        foreach (var mask in masks)
        {
            using var loop = code.Block($"for (long at = {mask.At}; at < {mask.End}; at++)");
            code.Line($"long column = {mask.Indices}[at];\nwanted[column >> 6] {change};");
        }
    }
}
