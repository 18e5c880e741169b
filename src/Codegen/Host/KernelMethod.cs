namespace Fusion.Codegen;

/// <summary>One generated method: its readers, and the terms it computes once before its loops.</summary>
internal sealed class KernelMethod : IDisposable
{
    /// <summary>The parameters of each stage: visited rows first..last, and columns low..high.</summary>
    public const string Range = "Launch launch, Workspace work, int task, long first, long last, long low, long high";

    /// <summary>For loops that memory does not bound. It inlines to a test and a throw, so no register is saved for it.</summary>
    public const string Poll = "launch.Cancellation.ThrowIfCancellationRequested();";

    private readonly Dictionary<int, Reader> readers = [];
    private readonly Dictionary<Term, string> hoisted = [];
    private readonly CodeWriter.Scope scope;

    /// <summary>Opens the method, and loads the operands that the terms mention or that have a bit among those walked.</summary>
    public KernelMethod(
        CodeWriter code, Specialization kernel, string signature, IEnumerable<Term> terms, uint walked = 0)
    {
        (Code, Kernel) = (code, kernel);
        code.Blank();
        code.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]");
        scope = code.Block("static " + signature);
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

    /// <summary>The shape of the method's SIMD loops, if it has any. Words of truth values need none.</summary>
    public Lanes Lanes { get; set; } = new(0);

    public Reader this[int operand] => readers[operand];

    /// <summary>
    /// A printer for one scope. Row, inner and column indices are i, k and j unless <paramref name="leaf"/> says otherwise.
    /// </summary>
    public TermPrinter Printer(Func<Term, string?> leaf, bool branches = false)
    {
        string? Leaf(Term term, TermPrinter printer) => Known(term, printer) ?? leaf(term) ?? Index(term);
        return branches ? new TermPrinter(Code, Leaf) : new BranchFreePrinter(Code, Leaf);
    }

    /// <summary>The same for SIMD lanes; what is the same in every lane is broadcast.</summary>
    public TermPrinter LanePrinter(Func<Term, string?> leaf) => new LanePrinter(Code, Lanes, (term, _) =>
        Kernel.IsInvariant(term) ? Lanes.Broadcast(term.Type, Invariant(term)) : leaf(term));

    public string Invariant(Term term) => Printer(_ => null).Print(term);

    /// <summary>
    /// Writes <c>target = combine(target, value)</c>. A running minimum in a local rarely changes, so there it branches.
    /// </summary>
    public void Accumulate(Fold fold, string target, string value, bool lanes = false)
    {
        if (!value.All(char.IsAsciiLetterOrDigit) && !fold.IsSum)
        {
            var name = Code.Temporary();
            Code.Line($"var {name} = {TermPrinter.Bare(value)};");
            value = name;
        }

        string? Leaf(Term term) => term.Kind == TermKind.Argument ? term.Number == 0 ? target : value : null;
        Code.Line(
            $"{target} = {TermPrinter.Bare((lanes ? LanePrinter(Leaf) : Printer(Leaf, branches: target[^1] != ']')).Print(fold.Combine))};");
    }

    /// <summary>Adds a value to a total that holds only the fold's start while <paramref name="isEmpty"/> is true.</summary>
    public void Add(Fold fold, string total, string value, string isEmpty, bool lanes = false)
    {
        if (fold.StartIsNeutral)
        {
            Accumulate(fold, total, value, lanes);
            return;
        }

        var item = Code.Temporary();
        Code.Line($"var {item} = {TermPrinter.Bare(value)};");
        using (Code.If(isEmpty))
        {
            Code.Line($"{total} = {item};");
        }

        using var again = Code.Block("else");
        Accumulate(fold, total, item, lanes);
    }

    /// <summary>Opens the loop over the visited rows, with r counting them and i the row itself.</summary>
    public CodeWriter.Scope Rows(string more = "")
    {
        Code.Line("long r = first;");
        var loop = Code.Block($"for (; r < last{more}; r++)");
        Code.Line(Variant.Has(Traits.Vector) ? "const long i = 0;" : Variant.Has(Traits.Listed)
            ? "long i = launch.RowList[r];"
            : "long i = r;");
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

    private static string? Index(Term term) => term.Kind switch
    {
        TermKind.Row => "i",
        TermKind.Column => "j",
        TermKind.Inner => "k",
        _ => null,
    };

    private string? Known(Term term, TermPrinter printer)
    {
        if (hoisted.TryGetValue(term, out var name) || term.Kind is not (TermKind.Present or TermKind.Value))
        {
            return name;
        }

        var presence = term.Kind == TermKind.Present;
        return Kernel.Spec.Operands[term.Number].Access switch
        {
            Access.Scalar => $"{(presence ? "has" : "scalar")}{term.Number}",
            _ when !presence && Variant[term.Number].Iso => readers[term.Number].ValueAt(""),
            Access.Lookup => readers[term.Number].Lookup(
                presence, printer.Evaluate(term[0]), term[0].Kind is TermKind.Row or TermKind.Column),
            _ => null,
        };
    }

    private void Declare(int number, bool values)
    {
        var (operand, producer, source) = (Kernel.Spec.Operands[number], Kernel.Producer, $"launch.Operands[{number}]");
        if (operand.Access == Access.Scalar)
        {
            Code.Line(
                $"bool has{number} = {source}.Slots != 0;\nvar scalar{number} = *({Code.Name(operand.Type)}*){source}.Values;");
            return;
        }

        var name = number == producer?.Result ? "product" : number == producer?.Left ? "left" : number == producer?.Right
            ? "right"
            : $"x{number}";
        source = operand.Access == Access.Produced ? $"work.Produced[{(number == producer!.Result ? 0 : 1)}]" : source;
        (readers[number] = new Reader(Code, name, source, operand.Type, Variant[number])).Declare(values);
    }
}
