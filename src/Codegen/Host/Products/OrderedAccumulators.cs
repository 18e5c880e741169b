namespace Fusion.Codegen;

/// <summary>
/// Marks columns in three levels of bitmaps, which yield them in order at a cost that follows the entries, not the width.
/// </summary>
internal abstract class OrderedAccumulator : Accumulator
{
    protected OrderedAccumulator(ProducerMethod product)
        : base(product) => Code.Line("""
            // A bit for each column that has a term; above those a bit for each word, and again.
            long middles = (words + 63) >> 6, tops = (middles + 63) >> 6;
            var seen = (ulong*)work.Get(Workspace.Area.Touched, words + middles + tops, 8);
            ulong* middle = seen + words, top = middle + middles;
            """);

    protected void Mark() => Code.Line("""
        ulong before = seen[column >> 6];
        seen[column >> 6] = before | 1UL << (int)column;
        middle[column >> 12] |= 1UL << (int)(column >> 6);
        top[column >> 18] |= 1UL << (int)(column >> 12);
        """);

    /// <summary>Visits each word w that has marks and then each marked column, clearing the upper levels.</summary>
    protected void InOrder(string word, Action column)
    {
        using var tops = Code.Block("for (long t = 0; t < tops; t++)");
        using var middles = Descend("top", "t", "m", "top[t] = 0;");
        using var words = Descend("middle", "m", "w", "middle[m] = 0;");
        using var bits = Descend("seen", "w", "column", word);
        column();
    }

    private CodeWriter.Scope Descend(string level, string word, string child, string first)
    {
        Code.Line($"ulong {word}Rest = {level}[{word}];\n{first}");
        var loop = Code.Block($"for (; {word}Rest != 0; {word}Rest &= {word}Rest - 1)");
        Code.Line($"long {child} = ({word} << 6) + BitOperations.TrailingZeroCount({word}Rest);");
        return loop;
    }
}

/// <summary>Gustavson's dense accumulator: a sum for each column, which the next rows will find in cache.</summary>
internal sealed class ArrayAccumulator : OrderedAccumulator
{
    public ArrayAccumulator(ProducerMethod product)
        : base(product) =>
        Code.Line(
            product.Iso ? "" : $"var sums = ({product.Type}*)work.Get(Workspace.Area.Sums, width, sizeof({product.Type}));");

    public override void Drain()
    {
        Code.Phase("Emit the marked columns in order, and clear the marks.");
        using var any = Code.Block("if (terms != 0)");
        Product.Reserve("Math.Min(terms, width)");
        InOrder("seen[w] = 0;", () => Product.Emit("column", "sums[column]"));
    }

    public override void Add(Snippet term)
    {
        Code.Line("long column = j;");
        Mark();
        if (!Product.Iso)
        {
            FirstOrAgain("(before >> (int)column & 1) == 0", "sums[column]", term);
        }
    }
}

/// <summary>
/// For a vector's few terms, each of which would miss the cache in an array of sums. They are listed, their columns are ranked by
/// counting marks, and each is then added at its rank. Nothing branches on the mask or on a repeat.
/// </summary>
internal sealed class RankAccumulator : OrderedAccumulator
{
    private readonly TermList list;

    public RankAccumulator(ProducerMethod product)
        : base(product)
    {
        list = new(product.Method, product.Producer);
        Code.Line(product.Iso ? "" : "var ranks = (int*)work.Get(Workspace.Area.Sums, words, 4);");
    }

    public static bool Suits(Specialization kernel, Producer producer) =>
        kernel.Variant.Has(Traits.Vector) && !kernel.Variant.Has(Traits.Hashed) && !kernel.Variant[producer.Result].IsDense;

    public override void Expect(string terms) => list.Listed.Reserve(terms);

    public override void Add(Snippet term) => list.Listed.Append(Snippet.Operation("j - low"), term);

    /// <summary>Without buckets one task has all the columns, so they count from 0.</summary>
    public override void AddTerms(string skip)
    {
        list.Form();
        list.Sift();
    }

    public override void Drain()
    {
        Code.Phase("Mark the terms' columns, and emit those in order.");
        Product.Reserve(list.Listed.Count);
        using (EachListed())
        {
            Mark();
        }

        // Without a neutral start, a column is listed as its complement until it has had a term.
        var marksEmpty = !Product.Iso && !Fold.StartIsNeutral;
        var column = marksEmpty ? "~(column + low)" : "(column + low)";
        InOrder(Product.Iso ? "seen[w] = 0;" : "ranks[w] = (int)madeCount;", () => Product.Emit(column, Start));
        if (!Product.Iso)
        {
            Code.Phase("Add each term at its column's rank, and clear the marks.");
            using (EachListed())
            {
                Code.Line(
                    "long rank = ranks[column >> 6] + BitOperations.PopCount(seen[column >> 6] & ((1UL << (int)column) - 1));");
                Product.Method.Add(Fold, "madeValues[rank]", "listedValues[n]", isEmpty: "madeIndices[rank] < 0");
                Code.Line(marksEmpty ? "madeIndices[rank] = (int)(column + low);" : "");
            }

            Code.Line("for (long n = 0; n < madeCount; n++) seen[(madeIndices[n] - low) >> 6] = 0;");
        }
    }

    private CodeWriter.Scope EachListed()
    {
        var loop = Code.Block($"for (long n = 0; n < {list.Listed.Count}; n++)");
        Code.Line("long column = listedIndices[n];");
        return loop;
    }
}
