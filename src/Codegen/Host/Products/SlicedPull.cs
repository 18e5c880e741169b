using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>
/// A pull of a full vector over SlimSell (Besta, Marending, Solomonik and Hoefler). A chunk's rows advance together in
/// independent sums, so loads overlap and short rows cost no mispredicted loop exit. Chunks that the mask has finished are
/// skipped (SlimWork).
/// </summary>
internal static class SlicedPull
{
    /// <summary>The processor stops following a stream by itself while it waits for so many scattered reads.</summary>
    private const int StreamAhead = 768;

    private const string AtChunkStart = "at == chunk->Start";

    private static readonly int[] AllLanes = [.. Enumerable.Range(0, SlicedRows.Lanes)];

    public static void Write(CodeWriter code, Specialization kernel, Producer producer)
    {
        LongRows.WritePrepare(code, kernel, producer);
        using var product =
            new ProducerMethod(code, kernel, producer, "the rows of each chunk advance together, a sum to a lane");
        var walk = new RowWalk(product.Method, producer.Mask, 0, []);
        code.Let("var slices = launch.Slices;\nvar occupied = launch.Occupied;\nvar sliceIndices = slices.Indices;");
        code.Line(ReadsValues(kernel, producer)
            ? $"var sliceValues = ({code.Name(kernel.Spec.Operands[producer.Right].Type)}*)slices.Values;"
            : "");
        var (ranked, element) = (kernel.Variant.Has(Traits.Ranked), code.Name(kernel.Spec.Operands[producer.Left].Type));
        code.Line(!ReadsVector(kernel, producer) ? ""
            : ranked ? $"var vector = ({element}*)launch.RankedValues;"
            : $"var vector = {product.Left.Values};");
        code.Line(ranked && producer.Multiply.Mentions(term => term == Term.Inner)
            ? "var columnOf = slices.Ranks.Columns;"
            : "");
        var lanes = GatherLanes(kernel, producer);
        product.Method.Lanes = lanes ?? product.Method.Lanes;
        product.Rows(() =>
        {
            walk.Open();
            using (walk.Words())
            {
                code.Line("rowBits[word] = todo & occupied[word];");
            }

            code.Phase("Sum each chunk: as far as all its rows reach, and then the tails of the longer ones.");
            code.Line("long window = low / slices.Window;");
            using (code.Block(
                "for (SlicedRows.Chunk* chunk = slices.Chunks(window), stop = chunk + slices.ChunkCount(window); chunk < stop; chunk++)"))
            {
                code.Line(producer.Mask == Term.True ? "" : "if (!SlicedRows.IsWanted(chunk, madeBits)) continue;");
                code.Line($"long at = chunk->Start, even = at + (long)chunk->Width * {SlicedRows.Lanes};");
                Interleaved(product, lanes);
                Tails(product);
                code.Line("touched += at - chunk->Start;");
            }

            LongRows.FoldPieces(product);
        });
    }

    public static bool ReadsValues(Specialization kernel, Producer producer) =>
        !kernel.Variant[producer.Right].Iso && producer.Reads(producer.Right);

    public static bool ReadsVector(Specialization kernel, Producer producer) =>
        !kernel.Variant[producer.Left].Iso && producer.Reads(producer.Left);

    /// <summary>Fetches ahead for so many entries from <c>at</c>.</summary>
    private static void Prefetch(ProducerMethod product, int entries)
    {
        product.Code.Line($"Bitwise.Prefetch(sliceIndices + at + {StreamAhead});");
        product.Code.Line(ReadsValues(product.Method.Kernel, product.Producer)
            ? $"Bitwise.Prefetch(sliceValues + at + {StreamAhead / 2});"
            : "");
        for (var lane = 0; lane < entries && product.Method.Variant.Has(Traits.FarVector); lane++)
        {
            product.Code.Line($"Bitwise.Prefetch(vector + sliceIndices[at + {SlicedRows.Ahead + lane}]);");
        }
    }

    /// <summary>A chunk as one AVX2 or AVX-512 vector, if the semiring and the machine allow.</summary>
    private static Lanes? GatherLanes(Specialization kernel, Producer producer) =>
        kernel.Variant.Has(Traits.Gather) && System.Runtime.Intrinsics.X86.Avx2.IsSupported &&
        Lanes.For([producer.Multiply, producer.Add!.Combine], kernel.IsInvariant,
            _ => true) is { Count: >= SlicedRows.Lanes } fitting
            ? fitting with { Count = SlicedRows.Lanes }
            : null;

    private static void Interleaved(ProducerMethod product, Lanes? lanes)
    {
        var (code, producer) = (product.Code, product.Producer);
        if (lanes is not null)
        {
            code.Line($"var sums = {lanes.Broadcast(producer.Multiply.Type, product.Method.Invariant(producer.Add!.Start))};");
            using (code.Block($"for (; at < even; at += {SlicedRows.Lanes})"))
            {
                Prefetch(product, SlicedRows.Lanes);
                var printer = product.Method.LanePrinter(term => term.Kind != TermKind.Value ? null : term.Number == producer.Left
                    ? $"Bitwise.Gather{Types.SizeOf(term.Type)}(vector, sliceIndices + at)"
                    : $"{lanes.Class(term.Type)}.Load(sliceValues + at)");
                product.Method.Add(producer.Add, "sums", printer.Print(producer.Multiply), AtChunkStart, lanes: true);
            }

            Array.ForEach(AllLanes, lane => code.Line($"madeValues[chunk->Rows[{lane}]] = sums[{lane}];"));
            return;
        }

        code.Line(
            $"{product.Type} {string.Join(", ", AllLanes.Select(lane => $"sum{lane} = {product.Method.Invariant(product.Producer.Add!.Start)}"))};");
        using (code.Block($"for (; at < even; at += {SlicedRows.Lanes})"))
        {
            Prefetch(product, SlicedRows.Lanes);
            Array.ForEach(AllLanes, lane =>
                Add(product, $"sum{lane}", Snippet.Plus("at", lane).Bare, $"chunk->Rows[{lane}]", AtChunkStart));
        }

        Array.ForEach(AllLanes, lane => code.Line($"madeValues[chunk->Rows[{lane}]] = sum{lane};"));
    }

    private static void Tails(ProducerMethod product)
    {
        var code = product.Code;
        using var lanes = code.Block("for (int lane = 0; chunk->Ragged && lane < chunk->Count; lane++)");
        code.Line("long row = chunk->Rows[lane];\nvar sum = madeValues[row];");
        code.Line(product.Producer.Add!.StartIsNeutral ? "" : "long tailStart = at;");
        using (code.Block(
            $"for (long end = at + {product.Right.Offsets}[low + row + 1] - {product.Right.Offsets}[low + row] - chunk->Width; at < end; at++)"))
        {
            Prefetch(product, 1);
            Add(product, "sum", "at", "row", isEmpty: "chunk->Width == 0 && at == tailStart");
        }

        code.Line("madeValues[row] = sum;");
    }

    private static void Add(ProducerMethod product, string sum, string at, string row, string isEmpty)
    {
        var index = $"sliceIndices[{at}]";
        var inner = $"(long){(product.Method.Variant.Has(Traits.Ranked) ? $"columnOf[{index}]" : index)}";
        var printer = ProducerMethod.Factors(product.Method, product.Producer, $"vector[{index}]", $"sliceValues[{at}]", term =>
            term.Kind == TermKind.Inner ? $"({inner})" : term.Kind == TermKind.Column ? $"(low + {row})" : null);
        product.Method.Add(product.Producer.Add!, Snippet.Name(sum), printer.Print(product.Producer.Multiply), isEmpty);
    }
}
