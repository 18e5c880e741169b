namespace Fusion.Codegen;

/// <summary>
/// Visits the columns of one row at which a condition may hold: by merging the sparse operands that cover it and probing the
/// rest, or by sweeping bitmap words. Sinks and masks are both walked this way.
/// </summary>
internal sealed class RowWalk
{
    /// <summary>How many entries ahead a merge fetches: about as many as it visits while one cache line arrives.</summary>
    private const int ProbesAhead = 12;
    private const int LookupsAhead = 64;

    private readonly KernelMethod method;
    private readonly CodeWriter code;
    private readonly int[] drivers;
    private readonly int[] operands;
    private readonly Reader[] readers;
    private readonly List<Reader> byColumn;
    private readonly Dictionary<Term, Term> given = [];

    public RowWalk(KernelMethod method, Term active, uint driverBits, IEnumerable<Term> terms)
    {
        (this.method, code, Active) = (method, method.Code, active);
        drivers = Sweeps ? [] : Numbers(driverBits);
        var parts = Term.Walk(terms);
        operands = Numbers(Operands(parts.FindAll(IsAligned)) | Operands(Term.Walk(active).FindAll(IsAligned)) |
            (Sweeps ? 0 : driverBits));
        readers = Array.ConvertAll(operands, operand => method[operand]);
        byColumn = parts.FindAll(term => term is { Kind: TermKind.Value, Arguments: [{ Kind: TermKind.Column }] })
            .ConvertAll(term => method[term.Number]).FindAll(reader => reader.Layout is { IsDense: true, Iso: false });
        var certain = Sweeps ? active.Conjuncts().FindAll(IsStructural) : drivers.Length == 1 ? [Term.Present(drivers[0])] : [];
        foreach (var term in certain.Where(term => term.Kind != TermKind.Constant))
        {
            given[term.Kind == TermKind.Not ? term[0] : term] = term.Kind == TermKind.Not ? Term.False : Term.True;
        }
    }

    public Term Active { get; }

    /// <summary>Set if the merge runs across rows, and so opens the other operands at each entry.</summary>
    public EntryRun? Run { get; set; }

    public bool Sweeps => method.Variant.Has(Traits.Sweep);

    /// <summary>The one operand that a merge follows, if it is one.</summary>
    public Reader? SoleDriver => drivers.Length == 1 ? method[drivers[0]] : null;

    /// <summary>A bit for each operand that the leaves read.</summary>
    public static uint Operands(List<Term> leaves) => leaves.Aggregate(0u, (all, leaf) => all | (1u << leaf.Number));

    public static int[] Numbers(uint bits)
    {
        var numbers = new int[System.Numerics.BitOperations.PopCount(bits)];
        for (var k = 0; bits != 0; bits &= bits - 1)
        {
            numbers[k++] = System.Numerics.BitOperations.TrailingZeroCount(bits);
        }

        return numbers;
    }

    /// <summary>A term simplified by what holds at every visited column.</summary>
    public Term Visited(Term term) => term.Replace(given.GetValueOrDefault);

    /// <summary>Whether whole bitmap words decide a truth value.</summary>
    public bool IsStructural(Term term) => term.Type == typeof(bool) && (method.Kernel.IsInvariant(term) ||
        (term.Kind == TermKind.Present ? IsAligned(term) : term.Kind is TermKind.Not or TermKind.And or TermKind.Or &&
            !Opaque(term)));

    /// <summary>Declares <c>visits</c>, the most columns that the open row's merge can have.</summary>
    public void CountVisits() => code.Line(Sweeps ? "" : $"""
        long visits = {(drivers.Length == 0 ? "0" : SoleDriver?.Length.Bare ?? string.Join(" + ", drivers.Select(k => method[k].Length)))};
        touched += visits;
        """);

    public void Open()
    {
        foreach (var operand in operands)
        {
            if (Run is not null && operand == drivers[0])
            {
                continue;
            }

            var reader = method.OpenRow(operand);
            if (!reader.Layout.IsDense && method.Variant.Has(Traits.Vector) &&
                method.Kernel.Spec.Operands[operand].Access == Access.Aligned)
            {
                code.Line($"if (low > 0) {reader.At} = Search.LowerBound({reader.Indices}, {reader.At}, {reader.End}, low);");
                code.Line(
                    $"if (high < launch.Columns) {reader.End} = Search.LowerBound({reader.Indices}, {reader.At}, {reader.End}, high);");
            }
        }
    }

    /// <summary>Calls the body with j at each driver's entry.</summary>
    public void Merge(Action<TermPrinter> body)
    {
        var all = Array.ConvertAll(drivers, driver => method[driver]);
        void Visit()
        {
            if (Run is not null)
            {
                Run.StartEntry();
                Open();
            }

            PrefetchProbes();
            PrefetchLookups();
            foreach (var probe in readers.Except(all).Where(reader => !reader.Layout.IsDense))
            {
                code.Line($"{probe.At} = Search.Gallop({probe.Indices}, {probe.At}, {probe.End}, j);");
                code.Let($"bool {probe.Name}Has = {probe.At} < {probe.End} && {probe.Indices}[{probe.At}] == j;");
            }

            body(method.Printer(
                term => Element(term, reader => reader.Layout.IsDense ? reader.Has("j") : Snippet.Name(reader.Name + "Has"))));
        }

        if (drivers.Length <= 1)
        {
            SoleDriver?.ForEach("j", Visit);
            return;
        }

        using var loop = code.Block("while (true)");
        Array.ForEach(all, reader => code.Line(
            $"long {reader.Name}Next = {reader.At} < {reader.End} ? {reader.Indices}[{reader.At}] : long.MaxValue;"));
        code.Line($"long j = {all.Select(reader => reader.Name + "Next").Aggregate((a, b) => $"Bitwise.Lesser({a}, {b})")};");
        code.Line("if (j == long.MaxValue) break;");
        Array.ForEach(all, reader => code.Line($"bool {reader.Name}Has = {reader.Name}Next == j;"));
        Visit();
        Array.ForEach(all, reader => code.Line($"{reader.At} += Bitwise.Bit({reader.Name}Has);"));
    }

    /// <summary>Opens the loop over words; <c>inside</c> has the columns that exist, and <c>todo</c> those to visit.</summary>
    public CodeWriter.Scope Words()
    {
        var (firstWord, end) = method.IsVector ? ("low >> 6", "high") : ("0", "width");
        var loop = code.Block($"for (long word = {firstWord}; word << 6 < {end}; word++)");
        foreach (var reader in readers.Where(reader => reader.IsBitmap))
        {
            code.Let($"ulong {reader.Name}Word = {reader.RowBits}[word];");
        }

        code.Line($"ulong inside = Bitwise.Below({end} - (word << 6));\nulong todo = {Word(Active)};");
        return loop;
    }

    /// <summary>The word with a bit wherever a term may hold; exactly there, if it is structural.</summary>
    public string Word(Term term) => Bracket(term, true, []) is var bound && bound == Term.True ? "inside" : "inside & " +
        method.LanePrinter(leaf => leaf.Kind == TermKind.Present ? Snippet.Name(method[leaf.Number].Name + "Word") : null)
            .Print(bound);

    /// <summary>Calls the body with j and bit at each column of a word.</summary>
    public void Bits(string word, Action<TermPrinter> body)
    {
        using var loop = code.Block($"for (; {word} != 0; {word} &= {word} - 1)");
        code.Let($"int bit = BitOperations.TrailingZeroCount({word});\nlong j = (word << 6) + bit;");
        body(method.Printer(term => Element(term, reader => Snippet.Operation($"({reader.Name}Word >> bit & 1) != 0"))));
    }

    /// <summary>
    /// Whether lanes can load a leaf: a sweep's at consecutive columns, or the sole driver's at consecutive entries.
    /// </summary>
    public bool IsLoadable(Term term) =>
        IsAligned(term) && (Sweeps || (term.Kind == TermKind.Value && term.Number == drivers[0]));

    /// <summary>A printer for the lanes that start at column j, which is bit <c>lane</c> of the word.</summary>
    public TermPrinter LanePrinter() => method.LanePrinter(term => !IsAligned(term) ? null : term.Kind == TermKind.Present
        ? Snippet.Operation($"{method[term.Number].Name}Word >> lane")
        : $"{method.Lanes.Class(term.Type)}.Load(&{method[term.Number].Value("j")})");

    public bool IsAligned(Term term) => term.Kind is TermKind.Present or TermKind.Value &&
        method.Kernel.Spec.Operands[term.Number].Access is Access.Aligned or Access.Produced;

    /// <summary>
    /// A sparse vector's entries are far apart in the dense operands, and a mispredicted branch would wait for each.
    /// </summary>
    private void PrefetchProbes()
    {
        var dense = readers.Where(reader => reader is { Layout.IsDense: true, HasValueArray: true }).ToList();
        if (method.Variant.Has(Traits.Vector) && SoleDriver is { } driver && dense.Count > 0)
        {
            code.Line($"long ahead = {driver.Indices}[Bitwise.Lesser({driver.At} + {ProbesAhead}, {driver.End} - 1)];");
            dense.ForEach(reader => code.Line($"Bitwise.Prefetch({reader.Values} + ahead);"));
        }
    }

    /// <summary>
    /// A sparse matrix's columns are far apart in a vector that is broadcast along them. The look ahead may cross rows.
    /// </summary>
    private void PrefetchLookups()
    {
        if (SoleDriver is { Layout.Format: StorageFormat.Sparse } driver && !method.Variant.Has(Traits.Vector | Traits.Listed) &&
            method.Kernel.Spec.Operands[drivers[0]].Access == Access.Aligned && byColumn.Count > 0)
        {
            code.Line(
                $"long further = {driver.Indices}[Bitwise.Lesser({driver.At} + {LookupsAhead}, {driver.Offsets}[last] - 1)];");
            byColumn.ForEach(reader => code.Line($"Bitwise.Prefetch({reader.Values} + further);"));
        }
    }

    private bool Opaque(Term term) => Bracket(term, true, []) != term;

    /// <summary>A structural term that is true wherever this one is, or else false wherever it is not.</summary>
    private Term Bracket(Term term, bool above, Dictionary<(Term, bool), Term> done) =>
        done.TryGetValue((term, above), out var known) ? known : done[(term, above)] = term.Kind switch
        {
            _ when method.Kernel.IsInvariant(term) => term,
            TermKind.Present when IsAligned(term) => term,
            TermKind.Not => Term.Not(Bracket(term[0], !above, done)),
            TermKind.And or TermKind.Or => Term.Binary(term.Kind, Bracket(term[0], above, done), Bracket(term[1], above, done)),
            _ => above ? Term.True : Term.False,
        };

    private Snippet? Element(Term term, Func<Reader, Snippet> has) =>
        !IsAligned(term) ? null : term.Kind == TermKind.Present ? has(method[term.Number]) : method[term.Number].Value("j");
}
