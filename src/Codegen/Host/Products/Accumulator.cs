namespace Fusion.Codegen;

/// <summary>Where a pushed row's terms meet.</summary>
internal abstract class Accumulator(Stage stage)
{
    protected Stage Stage => stage;

    protected CodeWriter Code => stage.Code;

    protected Fold Fold => stage.Producer.Add!;

    protected string Start => stage.Method.Invariant(Fold.Start);

    public static Accumulator For(Stage stage) =>
        RankAccumulator.Suits(stage.Method.Kernel, stage.Producer) ? new RankAccumulator(stage)
        : stage.IsDense ? new BitmapAccumulator(stage)
        : stage.Method.Variant.Has(Traits.Hashed) ? new HashAccumulator(stage)
        : new ArrayAccumulator(stage);

    public virtual void StartRow()
    {
    }

    /// <summary>Announces that at most so many more terms are coming.</summary>
    public virtual void Expect(string terms)
    {
    }

    /// <summary>Adds a term to column j; an iso stage has no term.</summary>
    public abstract void Add(string term);

    /// <summary>Adds the terms of the open left row, but for those that a statement skips or dense operands rule out.</summary>
    public virtual void AddTerms(string skip)
    {
        var (method, producer) = (stage.Method, stage.Producer);
        var admit = Terms.And(producer.Filter, Expansion.Testable(method.Kernel, producer.Mask));
        Expansion.OpenProbes(method, admit);
        void AddAdmitted(Func<string> term, string admitted)
        {
            using var scope = Code.If(admitted);
            Add(term());
        }

        Expansion.ForEachRow(method, producer, () => Expansion.ForEachTerm(method, producer, admit, AddAdmitted, skip));
    }

    /// <summary>Moves the row into the stage's list; <c>terms</c> bounds its entries.</summary>
    public virtual void Drain()
    {
    }

    protected void FirstOrAgain(string isFirst, string sum, string term, string makeRoom = "")
    {
        using (Code.Block($"if ({isFirst})"))
        {
            Code.Line($"{makeRoom}\n{sum} = {term};");
        }

        if (!Fold.IsAny)
        {
            using var again = Code.Block("else");
            stage.Method.Accumulate(Fold, sum, term);
        }
    }
}

/// <summary>
/// A sweep's bitmap row takes terms directly. If the fold has a neutral start, a term need not ask whether it is the first.
/// </summary>
internal sealed class BitmapAccumulator(Stage stage) : Accumulator(stage)
{
    public override void StartRow()
    {
        if (!Stage.Iso && Fold is { StartIsNeutral: true, IsAny: false })
        {
            Code.Line($"new Span<{Stage.Type}>(rowValues + low, (int)width).Fill({Start});");
        }
    }

    public override void Add(string term)
    {
        if (!Stage.Iso)
        {
            Stage.Method.Add(Fold, "rowValues[j]", term, isEmpty: "!Bitwise.Test(rowBits, j)");
        }

        Code.Line("rowBits[j >> 6] |= 1UL << (int)j;");
    }
}

/// <summary>For rows too wide for any array.</summary>
internal sealed class HashAccumulator : Accumulator
{
    public HashAccumulator(Stage stage)
        : base(stage) => Code.Line($"var table = work.Hashed;\nvar sums = work.Terms.Reset(1, sizeof({stage.Type}));");

    private string Sums => $"(({Stage.Type}*)sums.Values)";

    public override void Drain()
    {
        Code.Line("var columns = table.Drain(out var numbers);");
        Stage.Reserve("columns.Length");
        using var entries = Code.Block("for (int n = 0; n < columns.Length; n++)");
        Stage.Emit("columns[n]", Sums + "[numbers[n]]");
    }

    public override void Add(string term)
    {
        Code.Line("int number = table.Number(j);");
        if (!Stage.Iso)
        {
            FirstOrAgain(
                "number < 0", Sums + "[number]", term, "if ((number = ~number) >= sums.Capacity) sums.Grow(number, number + 1);");
        }
    }
}
