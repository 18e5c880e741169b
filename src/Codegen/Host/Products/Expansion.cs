namespace Fusion.Codegen;

/// <summary>The loops of a push: over the right factor's rows that the open left row names, and over each row's terms.</summary>
internal static class Expansion
{
    /// <summary>The part of a condition that can be tested at any column, because it reads no sparse operand.</summary>
    public static Term Testable(Specialization kernel, Term condition) => condition.Conjuncts()
        .Where(term => !term.Mentions(leaf => IsAligned(kernel, leaf) && !kernel.Variant[leaf.Number].IsDense))
        .Aggregate(Term.True, Term.And);

    /// <summary>Opens the operands that such a condition reads.</summary>
    public static Reader[] OpenProbes(KernelMethod method, Term condition)
    {
        var leaves = Term.Walk(condition).FindAll(term => IsAligned(method.Kernel, term));
        return Array.ConvertAll(RowWalk.Numbers(RowWalk.Operands(leaves)), method.OpenRow);
    }

    /// <summary>One of its leaves, at column j.</summary>
    public static Snippet? Probe(KernelMethod method, Term term) => !IsAligned(method.Kernel, term) ? null
        : term.Kind == TermKind.Present ? method[term.Number].Has("j")
        : method[term.Number].Value("j");

    /// <summary>Calls the body with right row k open, and the left value in <c>scale</c>.</summary>
    public static void ForEachRow(KernelMethod method, Producer producer, Action body)
    {
        var (code, left, right) = (method.Code, method[producer.Left], method[producer.Right]);
        ForEachInner(code, left, right, () =>
        {
            if (method.Variant.Has(Traits.Prefetch) && left.Layout.Format == StorageFormat.Sparse &&
                right.Layout.Format == StorageFormat.Sparse)
            {
                // Short rows pass so quickly that memory needs more notice of them.
                var (rows, fetch) = method.Variant.Has(Traits.ShortRows) ? (24, "Prefetch") : (8, "PrefetchRow");
                var end = method.Variant.Has(Traits.Vector) ? left.End : left.Offsets + "[last]";
                using var ahead = code.Block($"if ({left.At} + {2 * rows} < {end})");
                code.Line($"""
                    Bitwise.Prefetch({right.Offsets} + {left.Indices}[{left.At} + {2 * rows}]);
                    long soon = {right.Offsets}[{left.Indices}[{left.At} + {rows}]];
                    Bitwise.{fetch}({right.Indices} + soon);
                    {(producer.Reads(producer.Right) && !right.Layout.Iso ? $"Bitwise.{fetch}({right.Values} + soon);" : "")}
                    """);
            }

            right.OpenRow("k");
            code.Line($"terms += {right.Length.Bare};");
            code.Let($"var scale = {left.Value("k")};");
            body();
        });
    }

    /// <summary>Hands on each term of the open right row, to be formed if wanted, with whether it is admitted.</summary>
    public static void ForEachTerm(
        KernelMethod method, Producer producer, Term admit, Action<Func<Snippet>, Snippet> add, string first = "")
    {
        var right = method[producer.Right];
        right.ForEach("j", () =>
        {
            method.Code.Line(first);
            TermPrinter Printer() =>
                ProducerMethod.Factors(method, producer, Snippet.Name("scale"), right.Value("j"), term => Probe(method, term));
            add(() => method.Kernel.IsIso(producer) ? "" : Printer().Evaluate(producer.Multiply), Printer().Print(admit));
        });
    }

    private static bool IsAligned(Specialization kernel, Term term) =>
        term.Kind is TermKind.Present or TermKind.Value && kernel.Spec.Operands[term.Number].Access == Access.Aligned;

    /// <summary>A full left row may be vast, so the rows that a hypersparse right factor lists lead instead.</summary>
    private static void ForEachInner(CodeWriter code, Reader left, Reader right, Action body)
    {
        if ((left.Layout.Format, right.Layout.Format) is not (StorageFormat.Full, StorageFormat.Hypersparse))
        {
            left.ForEach("k", body);
            return;
        }

        using var loop = code.Block($"for (long listed = 0; listed < {right.Name}Slots; listed++)");
        code.Line($"long k = {right.Name}RowIds[listed];");
        body();
    }
}
