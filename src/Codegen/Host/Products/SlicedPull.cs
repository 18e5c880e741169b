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
        using var stage = new Stage(code, kernel, producer);
        var walk = new RowWalk(stage.Method, producer.Mask, 0, []);
        code.Line("var slices = launch.Slices;\nvar occupied = launch.Occupied;\nvar sliceIndices = slices.Indices;");
        code.Line(ReadsValues(kernel, producer)
            ? $"var sliceValues = ({code.Name(kernel.Spec.Operands[producer.Right].Type)}*)slices.Values;"
            : "");
        var (ranked, element) = (kernel.Variant.Has(Traits.Ranked), code.Name(kernel.Spec.Operands[producer.Left].Type));
        code.Line(!ReadsVector(kernel, producer) ? ""
            : ranked ? $"var vector = ({element}*)launch.RankedValues;"
            : "var vector = leftValues;");
        code.Line(ranked && producer.Multiply.Mentions(term => term == Terms.Inner)
            ? "var columnOf = slices.Ranks.Columns;"
            : "");
        var lanes = GatherLanes(kernel, producer);
        stage.Method.Lanes = lanes ?? stage.Method.Lanes;
        stage.Rows(() =>
        {
            walk.Open();
            using (walk.Words())
            {
                code.Line("rowBits[word] = todo & occupied[word];");
            }

            code.Line("long window = low / slices.Window;");
            using (code.Block(
                "for (SlicedRows.Chunk* chunk = slices.Chunks(window), stop = chunk + slices.ChunkCount(window); chunk < stop; chunk++)"))
            {
                code.Line(producer.Mask == Terms.True ? "" : "if (!SlicedRows.IsWanted(chunk, madeBits)) continue;");
                code.Line($"long at = chunk->Start, even = at + (long)chunk->Width * {SlicedRows.Lanes};");
                Interleaved(stage, lanes);
                Tails(stage);
                code.Line("touched += at - chunk->Start;");
            }

            LongRows.FoldPieces(stage);
        });
    }

    public static bool ReadsValues(Specialization kernel, Producer producer) =>
        !kernel.Variant[producer.Right].Iso && producer.Reads(producer.Right);

    public static bool ReadsVector(Specialization kernel, Producer producer) =>
        !kernel.Variant[producer.Left].Iso && producer.Reads(producer.Left);

    /// <summary>Fetches ahead for so many entries from <c>at</c>.</summary>
    private static void Prefetch(Stage stage, int entries)
    {
        stage.Code.Line($"Bitwise.Prefetch(sliceIndices + at + {StreamAhead});");
        stage.Code.Line(ReadsValues(stage.Method.Kernel, stage.Producer)
            ? $"Bitwise.Prefetch(sliceValues + at + {StreamAhead / 2});"
            : "");
        for (var lane = 0; lane < entries && stage.Method.Variant.Has(Traits.FarVector); lane++)
        {
            stage.Code.Line($"Bitwise.Prefetch(vector + sliceIndices[at + {SlicedRows.Ahead + lane}]);");
        }
    }

    /// <summary>A chunk as one AVX2 or AVX-512 vector, if the semiring and the machine allow.</summary>
    private static Lanes? GatherLanes(Specialization kernel, Producer producer) =>
        kernel.Variant.Has(Traits.Gather) && System.Runtime.Intrinsics.X86.Avx2.IsSupported &&
        Lanes.For([producer.Multiply, producer.Add!.Combine], kernel.IsInvariant,
            _ => true) is { Count: >= SlicedRows.Lanes } fitting
            ? fitting with { Count = SlicedRows.Lanes }
            : null;

    private static void Interleaved(Stage stage, Lanes? lanes)
    {
        var (code, producer) = (stage.Code, stage.Producer);
        if (lanes is not null)
        {
            code.Line($"var sums = {lanes.Broadcast(producer.Multiply.Type, stage.Method.Invariant(producer.Add!.Start))};");
            using (code.Block($"for (; at < even; at += {SlicedRows.Lanes})"))
            {
                Prefetch(stage, SlicedRows.Lanes);
                var printer = stage.Method.LanePrinter(term => term.Kind != TermKind.Value ? null : term.Number == producer.Left
                    ? $"Bitwise.Gather{Types.SizeOf(term.Type)}(vector, sliceIndices + at)"
                    : $"{lanes.Class(term.Type)}.Load(sliceValues + at)");
                stage.Method.Add(producer.Add, "sums", printer.Print(producer.Multiply), AtChunkStart, lanes: true);
            }

            Array.ForEach(AllLanes, lane => code.Line($"madeValues[chunk->Rows[{lane}]] = sums[{lane}];"));
            return;
        }

        code.Line(
            $"{stage.Type} {string.Join(", ", AllLanes.Select(lane => $"sum{lane} = {stage.Method.Invariant(stage.Producer.Add!.Start)}"))};");
        using (code.Block($"for (; at < even; at += {SlicedRows.Lanes})"))
        {
            Prefetch(stage, SlicedRows.Lanes);
            Array.ForEach(AllLanes, lane => Add(stage, $"sum{lane}", $"at + {lane}", $"chunk->Rows[{lane}]", AtChunkStart));
        }

        Array.ForEach(AllLanes, lane => code.Line($"madeValues[chunk->Rows[{lane}]] = sum{lane};"));
    }

    private static void Tails(Stage stage)
    {
        var code = stage.Code;
        using var lanes = code.Block("for (int lane = 0; chunk->Ragged && lane < chunk->Count; lane++)");
        code.Line("long row = chunk->Rows[lane];\nvar sum = madeValues[row];");
        code.Line(stage.Producer.Add!.StartIsNeutral ? "" : "long tailStart = at;");
        using (code.Block(
            "for (long end = at + rightOffsets[low + row + 1] - rightOffsets[low + row] - chunk->Width; at < end; at++)"))
        {
            Prefetch(stage, 1);
            Add(stage, "sum", "at", "row", isEmpty: "chunk->Width == 0 && at == tailStart");
        }

        code.Line("madeValues[row] = sum;");
    }

    private static void Add(Stage stage, string sum, string at, string row, string isEmpty)
    {
        var index = $"sliceIndices[{at}]";
        var inner = $"(long){(stage.Method.Variant.Has(Traits.Ranked) ? $"columnOf[{index}]" : index)}";
        var printer = Stage.Factors(stage.Method, stage.Producer, $"vector[{index}]", $"sliceValues[{at}]", term =>
            term.Kind == TermKind.Inner ? $"({inner})" : term.Kind == TermKind.Column ? $"(low + {row})" : null);
        stage.Method.Add(stage.Producer.Add!, sum, printer.Print(stage.Producer.Multiply), isEmpty);
    }
}
