namespace Fusion.Codegen;

/// <summary>Writes <c>Consume</c>: the element-wise body over some rows, with all its sinks, in one walk.</summary>
internal static class Consumer
{
    /// <summary>With fewer columns to visit in a word, a scalar loop over the set bits beats SIMD over all.</summary>
    private const int LeastForLanes = 8;

    public static void Write(CodeWriter code, Specialization kernel)
    {
        var terms = kernel.Sinks.SelectMany(sink => sink.AllTerms).ToList();
        var walked = kernel.Variant.Drivers;
        Array.ForEach(kernel.Sinks, sink => walked |= sink.Updates >= 0 ? 1u << sink.Updates : 0);
        var names = kernel.Spec.Names;
        var purpose = $"Computes {string.Join(", ", names.Sinks)}, by " +
            (kernel.Variant.Has(Traits.Sweep)
                ? "sweeping the positions 64 at a time."
                : $"walking the entries of {string.Join(" and ", RowWalk.Numbers(kernel.Variant.Drivers).Select(k => names.Operands[k]))}.");
        using var method =
            new KernelMethod(code, kernel, purpose, "void Consume" + KernelMethod.Range(kernel.Variant), terms, walked);
        var walk = new RowWalk(method, kernel.Active, kernel.Variant.Drivers, terms);
        var sinks = kernel.Sinks.Select((_, number) => SinkWriter.For(method, walk, number)).ToList();
        var visiting = sinks.FindAll(sink => sink.Needs.Length > 0);
        var runs = walk.SoleDriver is not null && visiting.TrueForAll(sink => sink is FoldSink);
        var lanes = (walk.Sweeps || runs) && sinks.TrueForAll(sink => sink.LaneNeeds is not null)
            ? Lanes.For(sinks.SelectMany(sink => sink.LaneNeeds!), kernel.IsInvariant, walk.IsLoadable)
            : null;
        method.Lanes = lanes ?? method.Lanes;
        code.Let(method.IsVector ? "" : "long width = launch.Columns;");
        code.Line("long touched = 0;");
        sinks.ForEach(sink => sink.Start(lanes));
        var crossesRows = EntryRun.Suits(kernel.Variant, kernel.Variant.Drivers) && sinks.TrueForAll(sink => !sink.NeedsRows);
        walk.Run = crossesRows ? new(code, walk.SoleDriver!) : null;
        using (walk.Run?.Runs() ?? method.Rows())
        {
            if (walk.Run is null)
            {
                walk.Open();
            }

            walk.CountVisits();
            sinks.ForEach(sink => sink.StartRow());
            if (walk.Sweeps)
            {
                Sweep(code, walk, sinks, visiting, lanes);
            }
            else if (lanes is not null)
            {
                FoldRun(code, walk, visiting, lanes);
            }
            else if (visiting.Count > 0)
            {
                walk.Run?.ListRows(sinks.FindLastIndex(sink => sink is AppendSink) + 1);
                walk.Merge(printer => Visit(printer, visiting, sink => sink.Element(printer)));
            }

            sinks.ForEach(sink => sink.EndRow());
        }

        sinks.ForEach(sink => sink.End());
        code.Line("launch.Report(touched);");
    }

    private static void Sweep(CodeWriter code, RowWalk walk, List<SinkWriter> sinks, List<SinkWriter> visiting, Lanes? lanes)
    {
        using var words = walk.Words();

        // The launch throws once the kernel has returned: a call here would keep the SIMD sums out of registers.
        code.Line("if (launch.Cancellation.IsCancellationRequested) return;\ntouched += 1 + BitOperations.PopCount(todo);");
        sinks.ForEach(sink => sink.StartWord());
        if (lanes is not null)
        {
            code.Phase("A crowded word goes through SIMD lanes.");
            using var crowded = code.Block($"if (BitOperations.PopCount(todo) >= {LeastForLanes})");
            code.Line($"int lanes = BitOperations.PopCount(inside) & -{lanes.Count};");
            using (code.Block($"for (int lane = 0; lane < lanes; lane += {lanes.Count})"))
            {
                code.Let($"long j = (word << 6) + lane;\nulong live = todo >> lane & {(1 << lanes.Count) - 1}UL;");
                var printer = walk.LanePrinter();
                Visit(printer, visiting, sink => sink.Vector(printer));
            }

            code.Line("todo &= ~Bitwise.Below(lanes);");
        }

        if (visiting.Count > 0)
        {
            walk.Bits("todo", printer => Visit(printer, visiting, sink => sink.Element(printer)));
        }

        sinks.ForEach(sink => sink.EndWord());
    }

    /// <summary>
    /// A row's values lie side by side, so folds take them in lanes; the last load runs past the row, and is masked.
    /// </summary>
    private static void FoldRun(CodeWriter code, RowWalk walk, List<SinkWriter> sinks, Lanes lanes)
    {
        var driver = walk.SoleDriver!;
        using var loop = code.Block($"for (; {driver.At} < {driver.End}; {driver.At} += {lanes.Count})");
        code.Line($"ulong live = (1UL << (int)Bitwise.Lesser({driver.Length.Bare}, {lanes.Count})) - 1;");
        var printer = walk.LanePrinter();
        Visit(printer, sinks, sink => sink.Vector(printer));
    }

    private static void Visit(TermPrinter printer, List<SinkWriter> sinks, Action<SinkWriter> write)
    {
        var needs = sinks.SelectMany(sink => sink.Needs).ToList();
        printer.Expect(needs);
        needs.ForEach(term => printer.Evaluate(term));
        sinks.ForEach(write);
    }
}
