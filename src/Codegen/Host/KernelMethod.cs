namespace Fusion.Codegen;

/// <summary>One generated method: its readers, and the terms it computes once before its loops.</summary>
internal sealed class KernelMethod : IDisposable
{
    /// <summary>For loops that memory does not bound. It inlines to a test and a throw, so no register is saved for it.</summary>
    public const string Poll = "launch.Cancellation.ThrowIfCancellationRequested();";

    private readonly Dictionary<int, Reader> readers = [];
    private readonly Dictionary<Term, Snippet> hoisted = [];
    private readonly CodeWriter.Scope scope;

    /// <summary>Opens the method, and loads the operands that the terms mention or that have a bit among those walked.</summary>
    public KernelMethod(
        CodeWriter code, Specialization kernel, string purpose, string signature, IEnumerable<Term> terms, uint walked = 0)
    {
        (Code, Kernel) = (code, kernel);
        code.Blank();
        code.Comment(purpose);
        code.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]");
        scope = code.Block("static " + signature);
        code.Let(IsVector ? "long i = 0;" : "");
        var roots = terms.ToList();
        var leaves = Term.Walk(roots).FindAll(term => term.Kind is TermKind.Present or TermKind.Value);
        for (var number = 0; number < kernel.Spec.Operands.Length; number++)
        {
            if ((number < KernelSpec.MostStores && ((walked >> number) & 1) != 0) || leaves.Exists(term => term.Number == number))
            {
                Declare(number, leaves.Exists(term => term.Number == number && term.Kind == TermKind.Value));
            }
        }

        var (printer, seen) = (Printer(_ => null).Expect(roots), new HashSet<Term>());
        roots.ForEach(Hoist);

        void Hoist(Term term)
        {
            if (term.Arguments.Length > 0 && !term.IsRisky && kernel.IsInvariant(term))
            {
                hoisted[term] = printer.Evaluate(term);
            }
            else if (seen.Add(term))
            {
                Array.ForEach(term.Arguments, Hoist);
            }
        }
    }

    public CodeWriter Code { get; }

    public Specialization Kernel { get; }

    public Variant Variant => Kernel.Variant;

    public bool IsVector => Variant.Has(Traits.Vector);

    /// <summary>The shape of the method's SIMD loops, if it has any. Words of truth values need none.</summary>
    public Lanes Lanes { get; set; } = new(0);

    public Reader this[int operand] => readers[operand];

    /// <summary>
    /// The parameters of a method that takes a vector's columns low..high, or a matrix's visited rows first..last.
    /// </summary>
    public static string Range(Variant variant) =>
        $"(Launch launch, Workspace work, int task, {(variant.Has(Traits.Vector) ? "long low, long high" : "long first, long last")})";

    /// <summary>
    /// A printer for one scope. The row, inner and column indices are i, k and j unless the leaves say otherwise.
    /// </summary>
    public TermPrinter Printer(Func<Term, Snippet?> leaf, bool branches = false)
    {
        Snippet? Leaf(Term term, TermPrinter printer) => Known(term, printer) ?? leaf(term) ?? Index(term);
        return branches ? new TermPrinter(Code, Leaf) : new BranchFreePrinter(Code, Leaf);
    }

    /// <summary>The same for SIMD lanes; what is the same in every lane is broadcast.</summary>
    public TermPrinter LanePrinter(Func<Term, Snippet?> leaf) => new LanePrinter(Code, Lanes, (term, _) =>
        Kernel.IsInvariant(term) ? Lanes.Broadcast(term.Type, Invariant(term)) : leaf(term));

    public Snippet Invariant(Term term) => Printer(_ => null).Print(term);

    /// <summary>
    /// Writes <c>total = combine(total, value)</c>. A running minimum in a local rarely changes, so there it branches.
    /// </summary>
    public void Accumulate(Fold fold, Snippet total, Snippet value, bool lanes = false)
    {
        value = fold.IsSum ? value : Code.Keep(value);
        Snippet? Leaf(Term term) => term.Kind != TermKind.Argument ? null : term.Number == 0 ? total : value;
        var printer = lanes ? LanePrinter(Leaf) : Printer(Leaf, branches: total.IsName);
        Code.Line($"{total} = {printer.Print(fold.Combine).Bare};");
    }

    /// <summary>Adds a value to a total that holds only the fold's start while <paramref name="isEmpty"/> is true.</summary>
    public void Add(Fold fold, Snippet total, Snippet value, string isEmpty, bool lanes = false)
    {
        if (fold.StartIsNeutral)
        {
            Accumulate(fold, total, value, lanes);
            return;
        }

        value = Code.Keep(value);
        using (Code.If(isEmpty))
        {
            Code.Line($"{total} = {value};");
        }

        using var again = Code.Block("else");
        Accumulate(fold, total, value, lanes);
    }

    /// <summary>
    /// Opens a matrix's loop over the visited rows, with r counting them and i the row itself. A vector has none.
    /// </summary>
    public CodeWriter.Scope Rows(string more = "")
    {
        if (IsVector)
        {
            return default;
        }

        Code.Line("long r = first;");
        var loop = Code.Block($"for (; r < last{more}; r++)");
        Code.Let(Variant.Has(Traits.Listed) ? "long i = launch.RowList[r];" : "long i = r;");
        return loop;
    }

    /// <summary>Opens an operand at the current row. A producer's rows are numbered as they are visited.</summary>
    public Reader OpenRow(int operand)
    {
        readers[operand].OpenRow(
            Kernel.Spec.Operands[operand].Access == Access.Produced && Variant.Has(Traits.Listed) ? "r" : "i");
        return readers[operand];
    }

    public void Dispose()
    {
        Code.WriteLocalFunctions();
        scope.Dispose();
    }

    private static Snippet? Index(Term term) => term.Kind switch
    {
        TermKind.Row => Snippet.Name("i"),
        TermKind.Column => Snippet.Name("j"),
        TermKind.Inner => Snippet.Name("k"),
        _ => null,
    };

    private Snippet? Known(Term term, TermPrinter printer)
    {
        if (hoisted.TryGetValue(term, out var name) || term.Kind is not (TermKind.Present or TermKind.Value))
        {
            return name;
        }

        var presence = term.Kind == TermKind.Present;
        return Kernel.Spec.Operands[term.Number].Access switch
        {
            Access.Scalar => Snippet.Name(Kernel.Spec.Names.Operands[term.Number] + (presence ? "Has" : "")),
            _ when !presence && Variant[term.Number].Iso => readers[term.Number].ValueAt(""),
            Access.Lookup =>
                readers[term.Number].Lookup(presence, printer.Evaluate(term[0]), term[0].Kind is TermKind.Row or TermKind.Column),
            _ => null,
        };
    }

    private void Declare(int number, bool values)
    {
        var (operand, name, source) =
            (Kernel.Spec.Operands[number], Kernel.Spec.Names.Operands[number], $"launch.Operands[{number}]");
        if (operand.Access == Access.Scalar)
        {
            Code.Let($"bool {name}Has = {source}.Slots != 0;\nvar {name} = *({Code.Name(operand.Type)}*){source}.Values;");
            return;
        }

        source = operand.Access == Access.Produced ? $"work.Produced[{(number == Kernel.Producer!.Result ? 0 : 1)}]" : source;
        readers[number] = new(Code, name, operand.Type, Variant[number], isOneRow: IsVector && number != Kernel.Producer?.Right);
        readers[number].Declare(source, values);
    }
}
