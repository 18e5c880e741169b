namespace Fusion.Codegen;

/// <summary>
/// One dot product: the open left row with row j of the transposed right factor, into <c>sum</c> and <c>found</c>. The kinds
/// differ in how they find the inner indices k at which both rows have an entry.
/// </summary>
internal abstract class Dot(ProducerMethod product)
{
    protected ProducerMethod Product => product;

    protected CodeWriter Code => product.Code;

    protected Reader Left => product.Left;

    protected Reader Right => product.Right;

    protected Variant Variant => product.Method.Variant;

    /// <summary>The length of a compressed left row, whose cursor each dot product moves.</summary>
    protected Snippet LeftLength => Snippet.Operation($"{Left.End} - leftStart");

    public static Dot For(ProducerMethod product) =>
        product.Left.Layout.IsDense || product.Right.Layout.IsDense ? new ProbingDot(product)
        : product.Method.Variant.Has(Traits.Hashed | Traits.ShortRows) ? new SearchingDot(product)
        : new MarkingDot(product);

    /// <summary>Whether the sum is just the size of the intersection, times a constant.</summary>
    public static bool CanCount(Specialization kernel, Producer producer) =>
        producer is { Add.IsSum: true } && producer.Filter == Term.True && kernel.HasEqualTerms(producer) &&
        (producer.StructureOnly || producer.Multiply.Kind != TermKind.Constant) &&
        (Types.IsInteger(producer.Multiply.Type) || kernel.Spec.ReorderFloats ||
            producer.Multiply == Term.Numeral(producer.Multiply.Type, 1));

    /// <summary>Whether the first term found is the answer.</summary>
    public static bool StopsAtFirst(Specialization kernel, Producer producer) =>
        producer.EarlyExit && (producer.Add!.IsAny || kernel.IsIso(producer));

    /// <summary>Writes the body, which computes all the dot products of the open left row.</summary>
    public virtual void WithLeftRow(Action body)
    {
        Code.Let(Left.Layout.IsDense ? "" : $"long leftStart = {Left.At};");
        body();
    }

    /// <summary>
    /// The right rows that a mask will ask for are far apart, and known in advance: first their offsets, then they.
    /// </summary>
    public void Prefetch(Reader mask)
    {
        const int Ahead = 8;
        using var ahead = Code.Block($"if ({mask.At} + {2 * Ahead} < maskEntries)");
        Code.Line($"long later = {mask.Indices}[{mask.At} + {2 * Ahead}], soon = {mask.Indices}[{mask.At} + {Ahead}];");
        Code.Line($"Bitwise.Prefetch({Right.Offsets} + later);");
        PrefetchRow();
    }

    public void Write()
    {
        Right.OpenRow("j");
        Intersect();
    }

    protected abstract void Intersect();

    protected virtual void PrefetchRow() => Code.Line($"Bitwise.PrefetchRow({Right.Indices} + {Right.Offsets}[soon]);");

    protected void StartSum()
    {
        Code.Line(product.Iso ? "" : $"{product.Type} sum = {product.Method.Invariant(product.Producer.Add!.Start).Bare};");
        Code.Line("bool found = false;");
    }

    /// <summary>The whole sum, from the number of <c>hits</c>.</summary>
    protected void SumHits()
    {
        var (type, term) = (product.Type, product.Producer.Multiply);
        var isOne = Types.IsReal(term.Type) && term == Term.Numeral(term.Type, 1);
        Code.Line(
            $"var sum = ({type}){(isOne ? "hits" : $"(({type})hits * {product.Method.Invariant(term)})")};\nbool found = hits != 0;");
    }

    /// <summary>Writes the body for each k of one row.</summary>
    protected void Scan(Reader row, Action body)
    {
        Code.Line(row == Left && !row.Layout.IsDense ? $"{Left.At} = leftStart;" : "");
        Code.Line($"touched += {row.Length.Bare};");
        row.ForEach("k", body);
        Code.Line(row.Layout.IsDense || !product.Producer.EarlyExit ? "" : $"touched -= Math.Max({row.Length} - 1, 0);");
    }

    /// <summary>Writes the body for each k of both rows, by searching the longer for each of the shorter's.</summary>
    protected void Gallop(Reader shorter, Reader longer, Action body)
    {
        Code.Line(longer == Left ? $"{Left.At} = leftStart;" : "");
        Scan(shorter, () =>
        {
            Code.Line($"""
                {longer.At} = Search.Gallop({longer.Indices}, {longer.At}, {longer.End}, k);
                if ({longer.At} == {longer.End}) break;
                if ({longer.Indices}[{longer.At}] != k) continue;
                """);
            body();
        });
    }

    /// <summary>Adds the term at k if the rows meet there. The values are at the cursors, unless they are given.</summary>
    protected void AddTerm(Snippet meets, Snippet? leftValue = null, Snippet? rightValue = null)
    {
        var (method, producer) = (product.Method, product.Producer);
        Snippet Print(Term term) =>
            ProducerMethod.Factors(method, producer, leftValue ?? Left.Value("k"), rightValue ?? Right.Value("k")).Print(term);
        using var both = Code.If(meets);
        using var passes = Code.If(Print(producer.Filter));
        if (!product.Iso)
        {
            method.Add(producer.Add!, Snippet.Name("sum"), Print(producer.Multiply), isEmpty: "!found");
        }

        Code.Line("found = true;");
        StopIfDone();
    }

    protected void StopIfDone()
    {
        var (method, producer) = (product.Method, product.Producer);
        if (StopsAtFirst(method.Kernel, producer))
        {
            Code.Line("break;");
        }
        else if (producer is { EarlyExit: true, Add.Terminal: { } terminal })
        {
            var done = Arithmetic.Compare(TermKind.Equal, Term.Argument(0, terminal.Type), terminal);
            Code.Line(
                $"if ({method.Printer(term => term.Kind == TermKind.Argument ? Snippet.Name("sum") : null).Print(done).Bare}) break;");
        }
    }
}

/// <summary>One row is dense: the other is scanned, and it is probed.</summary>
internal sealed class ProbingDot(ProducerMethod product) : Dot(product)
{
    /// <summary>Whether a missing left entry can stand in as the identity, so that testing its bit needs no branch.</summary>
    private bool Blends => Left.IsBitmap && !Product.Iso && Product.Producer.Filter == Term.True &&
        Product.Producer is { Add: { IsAny: false, StartIsNeutral: true }, Multiply: { IsRisky: false, Type: var type } } &&
        Types.IsReal(type) && Types.SizeOf(type) >= sizeof(int);

    protected override void Intersect()
    {
        // A sweep reads whole rows in order, but the processor loses the stream among the vector's scattered reads.
        if (Variant.Has(Traits.Vector) && Variant.Has(Traits.Prefetch) && Variant.Has(Traits.Sweep))
        {
            const int Ahead = 512;
            Code.Line($"Bitwise.PrefetchRow({Right.Indices} + {Right.At} + {Ahead});");
            Code.Line(Right.HasValueArray ? $"Bitwise.PrefetchRow({Right.Values} + {Right.At} + {Ahead / 2});" : "");
        }

        StartSum();
        var (scanned, probed) = Left.Layout.IsDense ? (Right, Left) : (Left, Right);
        Scan(scanned, Blends ? Blend : () => AddTerm(probed.Has("k")));
    }

    private void Blend()
    {
        // A miss reads the first value, which is in cache.
        var (method, producer) = (Product.Method, Product.Producer);
        Code.Line($"bool meets = {Left.Has("k")};\nfound |= meets;");
        var term = ProducerMethod.Factors(method, producer, Left.Value("(k & -(long)Bitwise.Bit(meets))"), Right.Value("k"))
            .Print(producer.Multiply);
        method.Accumulate(producer.Add!, Snippet.Name("sum"),
            Snippet.Call("Bitwise.Pick", "meets", term, method.Invariant(producer.Add!.Start)));
        StopIfDone();
    }
}

/// <summary>Two compressed rows, with no workspace: they are too wide for one, or too short to repay filling it.</summary>
internal sealed class SearchingDot(ProducerMethod product) : Dot(product)
{
    protected override void Intersect()
    {
        // Short rows seldom meet, and comparing all pairs finds that out without a branch.
        var areShort = Variant.Has(Traits.ShortRows);
        Code.Line(!areShort ? "" : $"""
            touched += {Right.Length.Bare};
            long hits = Search.CountCommon({Left.Indices} + leftStart, {LeftLength.Bare}, {Right.Indices} + {Right.At}, {Right.Length.Bare});
            """);
        if (areShort && CanCount(Product.Method.Kernel, Product.Producer))
        {
            SumHits();
            return;
        }

        StartSum();
        using var meet = Code.If(areShort ? "hits != 0" : Snippet.True);
        using (Code.If($"{Right.Length.Bare} > {LeftLength.Bare}"))
        {
            Gallop(Left, Right, () => AddTerm(Snippet.True));
        }

        using var otherwise = Code.Block("else");
        Gallop(Right, Left, () => AddTerm(Snippet.True));
    }
}
