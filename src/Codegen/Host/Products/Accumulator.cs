namespace Fusion.Codegen;

/// <summary>Where a pushed row's terms meet.</summary>
internal abstract class Accumulator(ProducerMethod product)
{
    protected ProducerMethod Product => product;

    protected CodeWriter Code => product.Code;

    protected Fold Fold => product.Producer.Add!;

    protected Snippet Start => product.Method.Invariant(Fold.Start);

    public static Accumulator For(ProducerMethod product) =>
        RankAccumulator.Suits(product.Method.Kernel, product.Producer) ? new RankAccumulator(product)
        : product.IsDense ? new BitmapAccumulator(product)
        : product.Method.Variant.Has(Traits.Hashed) ? new HashAccumulator(product)
        : new ArrayAccumulator(product);

    public virtual void StartRow()
    {
    }

    /// <summary>Announces that at most so many more terms are coming.</summary>
    public virtual void Expect(string terms)
    {
    }

    /// <summary>Adds a term to column j; an iso product has no term.</summary>
    public abstract void Add(Snippet term);

    /// <summary>Adds the terms of the open left row, but for those that a statement skips or dense operands rule out.</summary>
    public virtual void AddTerms(string skip)
    {
        var (method, producer) = (product.Method, product.Producer);
        var admit = Term.And(producer.Filter, Expansion.Testable(method.Kernel, producer.Mask));
        Expansion.OpenProbes(method, admit);
        void AddAdmitted(Func<Snippet> term, Snippet admitted)
        {
            using var scope = Code.If(admitted);
            Add(term());
        }

        Expansion.ForEachRow(method, producer, () => Expansion.ForEachTerm(method, producer, admit, AddAdmitted, skip));
    }

    /// <summary>Moves the row into the product's list.</summary>
    public virtual void Drain()
    {
    }

    protected void FirstOrAgain(string isFirst, string sum, Snippet term, string makeRoom = "")
    {
        using (Code.Block($"if ({isFirst})"))
        {
            Code.Line($"{makeRoom}\n{sum} = {term.Bare};");
        }

        if (!Fold.IsAny)
        {
            using var again = Code.Block("else");
            product.Method.Accumulate(Fold, sum, term);
        }
    }
}

/// <summary>
/// A sweep's bitmap row takes terms directly. If the fold has a neutral start, a term need not ask whether it is the first.
/// </summary>
internal sealed class BitmapAccumulator(ProducerMethod product) : Accumulator(product)
{
    public override void StartRow()
    {
        if (!Product.Iso && Fold is { StartIsNeutral: true, IsAny: false })
        {
            Code.Line(
                $"new Span<{Product.Type}>({(Product.Method.IsVector ? "madeValues" : "rowValues")}, (int)width).Fill({Start.Bare});");
        }
    }

    public override void Add(Snippet term)
    {
        if (!Product.Iso)
        {
            Product.Method.Add(Fold, "rowValues[j]", term, isEmpty: "!Bitwise.Test(rowBits, j)");
        }

        Code.Line("rowBits[j >> 6] |= 1UL << (int)j;");
    }
}

/// <summary>For rows too wide for any array.</summary>
internal sealed class HashAccumulator : Accumulator
{
    public HashAccumulator(ProducerMethod product)
        : base(product) => Code.Let($"var table = work.Hashed;\nvar sums = work.Terms.Reset(1, sizeof({product.Type}));");

    private string Sums => $"(({Product.Type}*)sums.Values)";

    public override void Drain()
    {
        Code.Phase("Emit the columns in order.");
        Code.Line($"var columns = table.Drain(out {(Product.Iso ? "_" : "var numbers")});");
        Product.Reserve("columns.Length");
        using var entries = Code.Block("for (int n = 0; n < columns.Length; n++)");
        Product.Emit("columns[n]", Sums + "[numbers[n]]");
    }

    public override void Add(Snippet term)
    {
        Code.Line(Product.Iso ? "table.Number(j);" : "int number = table.Number(j);");
        if (!Product.Iso)
        {
            FirstOrAgain(
                "number < 0", Sums + "[number]", term, "if ((number = ~number) >= sums.Capacity) sums.Grow(number, number + 1);");
        }
    }
}
