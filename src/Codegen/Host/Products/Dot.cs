using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>
/// One dot product: the open left row with row j of the transposed right factor, into <c>sum</c> and <c>found</c>.
/// </summary>
internal sealed class Dot
{
    private readonly Stage stage;
    private readonly CodeWriter code;
    private readonly Reader left;
    private readonly Reader right;

    public Dot(Stage stage)
    {
        (this.stage, code, left, right) = (stage, stage.Code, stage.Left, stage.Right);
        var inner = $"launch.Operands[{stage.Producer.Left}].Columns";
        var mark = Counts ? "byte" : "int";
        code.Line(Marks ? $"var marks = ({mark}*)work.Get(Workspace.Area.Marks, {inner}, sizeof({mark}));" : "");
        code.Line(!UsesBitmaps ? "" : $"""
            var markBits = (ulong*)work.Get(Workspace.Area.Touched, ({inner} >> 6) + 8, 8);
            var bitmapStarts = launch.RowBitmaps.Starts;
            var bitmaps = launch.RowBitmaps.Words;
            var bitmapRanks = launch.RowBitmaps.Ranks;
            """);
    }

    /// <summary>Whether the left row is spread into an array once, for the right rows to be scanned against.</summary>
    private bool Marks =>
        !left.Layout.IsDense && !right.Layout.IsDense && !stage.Method.Variant.Has(Traits.Hashed | Traits.ShortRows);

    private bool Counts => (Marks || stage.Method.Variant.Has(Traits.ShortRows)) && CanCount(stage.Method.Kernel, stage.Producer);

    private static string HasBitmap =>
        $"rightEnd - rightAt >= {RowBitmaps.LeastEntries} && bitmapStarts[j + 1] - bitmapStarts[j] is > 0 and var span";

    private bool UsesBitmaps => Marks && stage.Method.Variant.Has(Traits.RowBitmaps);

    /// <summary>Whether the sum is just the size of the intersection, times a constant.</summary>
    public static bool CanCount(Specialization kernel, Producer producer) =>
        producer is { Add.IsSum: true } && producer.Filter == Terms.True && kernel.HasEqualTerms(producer) &&
        (producer.StructureOnly || producer.Multiply.Kind != TermKind.Constant) &&
        (Types.IsInteger(producer.Multiply.Type) || kernel.Spec.ReorderFloats ||
            producer.Multiply == Terms.Number(producer.Multiply.Type, 1));

    /// <summary>Whether the first term found is the answer.</summary>
    public static bool StopsAtFirst(Specialization kernel, Producer producer) =>
        producer.EarlyExit && (producer.Add!.IsAny || kernel.IsIso(producer));

    /// <summary>Writes the body, which computes dot products, between marking the left row and clearing its marks.</summary>
    public void WithLeftRow(Action body)
    {
        code.Line(left.Layout.IsDense ? "" : $"long leftStart = {left.At};");
        code.Line(UsesBitmaps && !Counts ? $"var common = (int*)work.Get(Workspace.Area.Sums, {left.Length} + 1, 4);" : "");
        code.Line(UsesBitmaps && Counts ? $"long crowded = Bitwise.CrowdedEntries(leftIndices + leftStart, {left.Length});" : "");
        Mark(Counts ? "1" : "(int)(at - leftStart) + 1", "|= 1UL << (int)k");
        body();
        Mark("0", "= 0");
    }

    /// <summary>The right rows that a mask will ask for are far apart, and known in advance.</summary>
    public void Prefetch(Reader mask)
    {
        using var ahead = code.Block($"if ({mask.At} + 16 < maskEntries)");
        code.Line($"long later = {mask.Name}Indices[{mask.At} + 16], soon = {mask.Name}Indices[{mask.At} + 8];");
        code.Line("Bitwise.Prefetch(rightOffsets + later);");
        code.Line(!UsesBitmaps ? "Bitwise.PrefetchRow(rightIndices + rightOffsets[soon]);" : """
            Bitwise.Prefetch(bitmapStarts + later);
            long asBitmap = (long)(bitmaps + bitmapStarts[soon]), asList = (long)(rightIndices + rightOffsets[soon]);
            var form = (byte*)Bitwise.Pick(bitmapStarts[soon + 1] > bitmapStarts[soon], asBitmap, asList);
            Bitwise.PrefetchRow(form);
            Bitwise.PrefetchRow(form + 128);
            """);
    }

    public void Write()
    {
        right.OpenRow("j");
        FollowRows();
        code.Line($"{stage.Type} sum = {stage.Method.Invariant(stage.Producer.Add!.Start)};\nbool found = false;");
        if (Counts)
        {
            Count();
        }
        else if (Blends)
        {
            Scan(right, Blend);
        }
        else if (left.Layout.IsDense)
        {
            Scan(right, () => Pair(left.Has("k"), left.Value("k"), right.Value("k")));
        }
        else if (right.Layout.IsDense)
        {
            code.Line($"{left.At} = leftStart;");
            Scan(left, () => Pair(right.Has("k"), left.Value("k"), right.Value("k")));
        }
        else if (UsesBitmaps)
        {
            PairDenseRows();
        }
        else
        {
            // Short rows seldom meet, and comparing all pairs finds that out without a branch.
            using var meet = code.If(stage.Method.Variant.Has(Traits.ShortRows) ? $"{CountShort()} != 0" : "true");
            using (code.Block($"if ({IsLopsided})"))
            {
                Gallop(left, right, () => Pair("true", left.Value("k"), right.Value("k")));
            }

            using var otherwise = code.Block("else");
            if (Marks)
            {
                Scan(right, () => Pair("marks[k] != 0", left.ValueAt("leftStart + marks[k] - 1"), right.Value("k")));
            }
            else
            {
                Gallop(right, left, () => Pair("true", left.Value("k"), right.Value("k")));
            }
        }
    }

    /// <summary>
    /// A sweep reads whole rows in order, but the processor loses the stream among the vector's scattered reads.
    /// </summary>
    private void FollowRows()
    {
        if (stage.Method.Variant is var variant && variant.Has(Traits.Vector) && variant.Has(Traits.Prefetch) &&
            variant.Has(Traits.Sweep))
        {
            code.Line($"Bitwise.PrefetchRow(rightIndices + {right.At} + 512);");
            code.Line(right is { HasValues: true, Layout.Iso: false }
                ? $"Bitwise.PrefetchRow(rightValues + {right.At} + 256);"
                : "");
        }
    }

    private string IsLopsided => $"{right.Length} > {(Marks ? "32" : "1")} * ({left.End} - leftStart)";

    private string CountShort()
    {
        code.Line($"touched += {right.Length};");
        return $"Search.CountCommon(leftIndices + leftStart, {left.End} - leftStart, rightIndices + {right.At}, {right.Length})";
    }

    private void Mark(string mark, string bits)
    {
        if (Marks)
        {
            using var loop = code.Block($"for (long at = leftStart; at < {left.End}; at++)");
            code.Line($"long k = leftIndices[at];\nmarks[k] = {mark};\n{(UsesBitmaps ? $"markBits[k >> 6] {bits};" : "")}");
        }
    }

    private void Scan(Reader reader, Action body)
    {
        code.Line($"touched += {reader.Length};");
        reader.ForEach("k", body);
        code.Line(reader.Layout.IsDense || !stage.Producer.EarlyExit ? "" : $"touched -= Math.Max({reader.Length} - 1, 0);");
    }

    private void Gallop(Reader shorter, Reader longer, Action body)
    {
        code.Line($"{left.At} = leftStart;");
        Scan(shorter, () =>
        {
            code.Line($"""
                {longer.At} = Search.Gallop({longer.Name}Indices, {longer.At}, {longer.End}, k);
                if ({longer.At} == {longer.End}) break;
                if ({longer.Name}Indices[{longer.At}] != k) continue;
                """);
            body();
        });
    }

    /// <summary>Whether a missing left entry can stand in as the identity, so that testing its bit needs no branch.</summary>
    private bool Blends =>
        left.IsBitmap && !stage.Iso &&
        stage.Producer is { Add: { IsAny: false, StartIsNeutral: true }, Multiply.IsRisky: false } producer &&
        producer.Filter == Terms.True && Types.IsReal(producer.Multiply.Type) &&
        Types.SizeOf(producer.Multiply.Type) >= sizeof(int);

    private void Blend()
    {
        // A miss reads the first value, which is in cache.
        code.Line($"bool meets = {left.Has("k")};\nfound |= meets;");
        var printer = Stage.Factors(
            stage.Method, stage.Producer, left.Value("(k & -(long)Bitwise.Bit(meets))"), right.Value("k"));
        var start = stage.Method.Invariant(stage.Producer.Add!.Start);
        stage.Method.Accumulate(
            stage.Producer.Add, "sum", $"Bitwise.Pick(meets, {printer.Print(stage.Producer.Multiply)}, {start})");
        StopIfDone();
    }

    private void Pair(string meets, string leftValue, string rightValue)
    {
        var (method, producer) = (stage.Method, stage.Producer);
        using var both = code.If(meets);
        using var passes = code.If(Stage.Factors(method, producer, leftValue, rightValue).Print(producer.Filter));
        if (!stage.Iso)
        {
            var term = Stage.Factors(method, producer, leftValue, rightValue).Print(producer.Multiply);
            method.Add(producer.Add!, "sum", term, isEmpty: "!found");
        }

        code.Line("found = true;");
        StopIfDone();
    }

    private void StopIfDone()
    {
        var (method, producer) = (stage.Method, stage.Producer);
        if (StopsAtFirst(method.Kernel, producer))
        {
            code.Line("break;");
        }
        else if (producer is { EarlyExit: true, Add.Terminal: { } terminal })
        {
            var done = Arithmetic.Compare(TermKind.Equal, Terms.Argument(0, terminal.Type), terminal);
            code.Line($"if ({method.Printer(term => term.Kind == TermKind.Argument ? "sum" : null).Print(done)}) break;");
        }
    }

    /// <summary>
    /// Where rows are dense, meetings are too frequent to predict: they are listed without a branch, and then summed.
    /// </summary>
    private void PairDenseRows()
    {
        var leftValue = left.ValueAt("leftStart + marks[k] - 1");
        using (code.Block($"if ({HasBitmap})"))
        {
            code.Line($"""
                var bitmap = bitmaps + bitmapStarts[j];
                var ranks = bitmapRanks + bitmapStarts[j];
                long meetings = Bitwise.ListCommon(bitmap, span, markBits, leftIndices + leftStart, {left.End} - leftStart, common);
                touched += meetings + Math.Min(span, {left.End} - leftStart);
                """);
            using var listed = code.Block("for (long n = 0; n < meetings; n++)");
            code.Line(
                "long k = common[n], rank = ranks[k >> 6] + BitOperations.PopCount(bitmap[k >> 6] & ((1UL << (int)k) - 1));");
            Pair("true", leftValue, right.ValueAt($"{right.At} + rank"));
        }

        using (code.Block($"else if ({IsLopsided})"))
        {
            Gallop(left, right, () => Pair("true", left.Value("k"), right.Value("k")));
        }

        using var scanned = code.Block("else");
        code.Line($"long meetings = 0, rightStart = {right.At};");
        Scan(right, () => code.Line(
            $"common[meetings] = (int)({right.At} - rightStart);\nmeetings += Bitwise.Bit(marks[k] != 0);"));
        using var loop = code.Block("for (long n = 0; n < meetings; n++)");
        code.Line("long k = rightIndices[rightStart + common[n]];");
        Pair("true", leftValue, right.ValueAt("rightStart + common[n]"));
    }

    private void Count()
    {
        code.Line("long hits = 0;");
        if (Marks)
        {
            CountMarked();
        }
        else
        {
            code.Line($"hits = {CountShort()};");
        }

        code.Line(
            $"sum = ({stage.Type})(({stage.Type})hits * {stage.Method.Invariant(stage.Producer.Multiply)});\nfound = hits != 0;");
    }

    private void CountMarked()
    {
        if (UsesBitmaps)
        {
            using var bitmap = code.Block($"if ({HasBitmap})");
            code.Line($"""
                hits = Bitwise.CountCommon(bitmaps + bitmapStarts[j], span,
                    markBits, leftIndices + leftStart, crowded, {left.End} - leftStart);
                touched += Math.Min(span, {left.End} - leftStart);
                """);
        }

        using (code.Block($"{(UsesBitmaps ? "else " : "")}if ({IsLopsided})"))
        {
            Gallop(left, right, () => code.Line("hits++;"));
        }

        using (code.Block("else"))
        {
            Scan(right, () => code.Line("hits += marks[k];"));
        }
    }
}
