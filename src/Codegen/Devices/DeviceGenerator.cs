namespace Fusion.Codegen.Devices;

/// <summary>
/// Composes an ILGPU kernel from a walk, the operands' probes, perhaps a dot product, and the sinks. Every loop ends in an
/// unconditional step and none is left by <c>break</c>, which is the shape that ILGPU compiles correctly.
/// </summary>
internal static class DeviceGenerator
{
    public static DeviceSource Write(DeviceProgram program)
    {
        var kernel = new KernelText(program);
        if (program.Variant.Walk is Walk.Partials or Walk.Runs)
        {
            Finishers.Write(kernel);
            return kernel.Finish([Name(program)]);
        }

        var sinks = Enumerable.Range(0, program.Sinks.Length).Select(number => new DeviceSink(kernel, number)).ToList();
        sinks.ForEach(sink => sink.Start());
        if (sinks.Exists(sink => sink.Needs.Length > 0))
        {
            new Walks(kernel, () => Visit(kernel, sinks), sinks).Write();
        }

        sinks.ForEach(sink => sink.End());
        return kernel.Finish([.. program.Spec.Names.Algebra, "Traversal: " + Name(program)]);
    }

    /// <summary>The traversal in the field's words.</summary>
    public static string Name(DeviceProgram program) => program.Variant.Walk switch
    {
        Walk.Sliced => "pull over SlimSell",
        Walk.GroupPerRow => "masked dot, a group a row",
        Walk.Dense or Walk.Entries or Walk.Merge or Walk.DenseMerge when program.HasDot => Dots.Name(program),
        Walk.Dense => "sweep",
        Walk.Entries => "sweep of entries",
        Walk.Merge or Walk.DenseMerge => "sweep, merge-based",
        Walk.MergePull => "pull, merge-based",
        Walk.MergeDense => "sparse x dense, merge-based",
        Walk.Push or Walk.BalancedPush => (program.Variant.Walk == Walk.Push ? "push, a thread a row" : "push, balanced") +
            program.Deliveries[0] switch { Delivery.Atomic => ", atomics", Delivery.List => ", sorted", _ => "" },
        Walk.Gustavson => "hashed Gustavson",
        Walk.Kronecker => "Kronecker",
        Walk.Partials => "fold of the groups' totals",
        _ => "fold of runs",
    };

    /// <summary>What happens at position (i, j), whose slot in the output is p.</summary>
    private static void Visit(KernelText kernel, List<DeviceSink> sinks)
    {
        var program = kernel.Program;
        var needs = sinks.SelectMany(sink => sink.Needs).ToList();
        kernel.Work();
        var probed = Term.Walk([.. needs, program.HasDot ? program.Mask : Term.True])
            .Where(term => term.Kind is TermKind.Present or TermKind.Value && term.Arguments.Length == 0)
            .Select(term => term.Number).Distinct().Order();
        foreach (var operand in probed.Where(program.IsAligned))
        {
            kernel.Code.Let(
                Probe(kernel, operand, kernel.NameOf(operand)) is { } at ? $"int {kernel.NameOf(operand)}At = {at};" : "");
        }

        var printer = kernel.Printer().Expect(needs);
        if (program.HasDot)
        {
            Dots.Write(kernel, printer.Evaluate(program.Mask));
        }

        needs.ForEach(term => printer.Evaluate(term));
        sinks.ForEach(sink => sink.Element(printer));
    }

    private static string? Probe(KernelText kernel, int operand, string name) =>
        kernel.Program.Variant.Forms[operand].Holding switch
        {
            Holding.Inline => null,
            Holding.Compressed when !kernel.Program.Variant.Drives(operand) =>
                $"Seek.Find({name}Columns, {name}Offsets[i], {name}Offsets[i + 1], j)",
            Holding.Bitmap or Holding.Full when !kernel.Program.Variant.IsDense => kernel.InRow("width", "j"),
            _ => "p",
        };
}
