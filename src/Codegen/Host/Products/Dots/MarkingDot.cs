using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>
/// Two compressed rows. The left is spread into an array of marks once, and each right row is scanned against that; a mark is the
/// entry's place in its row, or just 1 if terms are only counted. A right row that is far longer is searched instead, and one
/// that is kept as a bitmap is intersected by words.
/// </summary>
internal sealed class MarkingDot : Dot
{
    private readonly bool counts;
    private readonly bool hasBitmaps;

    public MarkingDot(ProducerMethod product)
        : base(product)
    {
        (counts, hasBitmaps) = (CanCount(product.Method.Kernel, product.Producer), Variant.Has(Traits.RowBitmaps));
        var mark = counts ? "byte" : "int";
        Code.Line($"var marks = ({mark}*)work.Get(Workspace.Area.Marks, {Left.Columns}, sizeof({mark}));");
        Code.Let(!hasBitmaps ? "" : $"""
            var markBits = (ulong*)work.Get(Workspace.Area.Touched, ({Left.Columns} >> 6) + 8, 8);
            var bitmapStarts = launch.RowBitmaps.Starts;
            var bitmaps = launch.RowBitmaps.Words;
            var bitmapRanks = launch.RowBitmaps.Ranks;
            """);
    }

    private string LeftRow => $"{Left.Indices} + leftStart";

    private Snippet MarkedValue => Left.ValueAt("leftStart + marks[k] - 1");

    public override void WithLeftRow(Action body) => base.WithLeftRow(() =>
    {
        Code.Line(!hasBitmaps ? ""
            : counts ? $"long crowded = Bitwise.CrowdedEntries({LeftRow}, {LeftLength.Bare});"
            : $"var common = (int*)work.Get(Workspace.Area.Sums, {LeftLength.Bare} + 1, 4);");
        Mark("Mark the left row's columns.", counts ? "1" : "(int)(at - leftStart) + 1", "|= 1UL << (int)k");
        body();
        Mark("Clear the marks.", "0", "= 0");
    });

    protected override void PrefetchRow()
    {
        if (!hasBitmaps)
        {
            base.PrefetchRow();
            return;
        }

        Code.Line($"""
            Bitwise.Prefetch(bitmapStarts + later);
            long asBitmap = (long)(bitmaps + bitmapStarts[soon]), asList = (long)({Right.Indices} + {Right.Offsets}[soon]);
            var form = (byte*)Bitwise.Pick(bitmapStarts[soon + 1] > bitmapStarts[soon], asBitmap, asList);
            Bitwise.PrefetchRow(form);
            Bitwise.PrefetchRow(form + 128);
            """);
    }

    protected override void Intersect()
    {
        if (counts)
        {
            Code.Line("long hits = 0;");
            ByLength(CountInBitmap, () => Code.Line("hits++;"), () => Scan(Right, () => Code.Line("hits += marks[k];")));
            SumHits();
            return;
        }

        StartSum();
        ByLength(AddFromBitmap, () => AddTerm(Snippet.True), hasBitmaps ? AddListed : () =>
            Scan(Right, () => AddTerm("marks[k] != 0", MarkedValue)));
    }

    private void Mark(string purpose, string mark, string bits)
    {
        Code.Phase(purpose);
        using var loop = Code.Block($"for (long at = leftStart; at < {Left.End}; at++)");
        Code.Line($"long k = {Left.Indices}[at];\nmarks[k] = {mark};\n{(hasBitmaps ? $"markBits[k >> 6] {bits};" : "")}");
    }

    /// <summary>Writes the three ways to meet a right row: as a bitmap, at each hit of a search, and by a scan.</summary>
    private void ByLength(Action bitmap, Action searchHit, Action scan)
    {
        if (hasBitmaps)
        {
            using var kept = Code.If(
                $"{Right.Length.Bare} >= {RowBitmaps.LeastEntries} && bitmapStarts[j + 1] - bitmapStarts[j] is > 0 and var span");
            Code.Comment("This right row is kept as a bitmap too: intersect by words.");
            bitmap();
        }

        using (Code.Block($"{(hasBitmaps ? "else " : "")}if ({Right.Length.Bare} > {Thresholds.GallopRatio} * {LeftLength})"))
        {
            Code.Comment("The right row is far longer: search it for each entry of the left.");
            Gallop(Left, Right, searchHit);
        }

        using var otherwise = Code.Block("else");
        Code.Comment("Scan the right row against the marks.");
        scan();
    }

    private void CountInBitmap() => Code.Line($"""
        hits = Bitwise.CountCommon(bitmaps + bitmapStarts[j], span, markBits, {LeftRow}, crowded, {LeftLength.Bare});
        touched += Math.Min(span, {LeftLength.Bare});
        """);

    private void AddFromBitmap()
    {
        Code.Let("var bitmap = bitmaps + bitmapStarts[j];\nvar ranks = bitmapRanks + bitmapStarts[j];");
        Code.Line($"""
            long meetings = Bitwise.ListCommon(bitmap, span, markBits, {LeftRow}, {LeftLength.Bare}, common);
            touched += meetings + Math.Min(span, {LeftLength.Bare});
            """);
        using var listed = Code.Block("for (long n = 0; n < meetings; n++)");
        Code.Let(
            "long k = common[n];\nlong rank = ranks[k >> 6] + BitOperations.PopCount(bitmap[k >> 6] & ((1UL << (int)k) - 1));");
        AddTerm(Snippet.True, MarkedValue, Right.ValueAt($"{Right.At} + rank"));
    }

    /// <summary>
    /// Where rows are dense, meetings are too frequent to predict: they are listed without a branch, and then summed.
    /// </summary>
    private void AddListed()
    {
        Code.Line($"long meetings = 0, rightStart = {Right.At};");
        Scan(Right, () =>
            Code.Line($"common[meetings] = (int)({Right.At} - rightStart);\nmeetings += Bitwise.Bit(marks[k] != 0);"));
        using var listed = Code.Block("for (long n = 0; n < meetings; n++)");
        Code.Let($"long k = {Right.Indices}[rightStart + common[n]];");
        AddTerm(Snippet.True, MarkedValue, Right.ValueAt("rightStart + common[n]"));
    }
}
