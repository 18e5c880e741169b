using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>
/// A fusion group as host C#. A producer computes a few rows into the worker's scratch memory, and the element-wise body consumes
/// them while they are in cache; so every traversal works with every body, and no product is ever stored whole.
/// </summary>
internal static class HostGenerator
{
    public static KernelSource Generate(Specialization kernel)
    {
        var (code, variant) = (new CodeWriter(), kernel.Variant);
        Array.ForEach(kernel.Spec.Names.Algebra, code.Comment);
        code.Comment($"Traversal: {variant.Name}.");
        using (OpenKernel(code))
        {
            WriteRun(code, kernel);
            if (kernel is { NeedsMain: true, Producer: { } producer })
            {
                WriteProducer(code, kernel, producer);
            }

            if (kernel.NeedsMain)
            {
                Consumer.Write(code, kernel);
            }
            if (kernel.NeedsFinish)
            {
                Finisher.Write(code, kernel);
            }
        }

        return code.ToSource();
    }

    /// <summary>The kernel that folds the repeats in operand 0's sorted rows, in place and in order.</summary>
    public static KernelSource FoldRepeats(Term combine, bool wide)
    {
        var code = new CodeWriter();
        var (type, index) = (code.Name(combine.Type), wide ? "long" : "int");
        code.Comment("Folds entries that share a position.");
        using (OpenKernel(code))
        {
            code.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
            using var run = code.Block("static void Run(Launch launch, Workspace work, Phase phase, int task)");
            code.Line(
                $"var store = launch.Operands[0];\nvar indices = ({index}*)store.Indices;\nvar values = ({type}*)store.Values;");
            using var rows = code.Block(
                "for (long slot = 0, at = 0, kept = 0; slot < store.Slots; store.Offsets[++slot] = kept)");
            using var entries = code.Block("for (long end = store.Offsets[slot + 1]; at < end; kept++)");
            code.Line("var sum = values[at];");
            using (code.Block("for (indices[kept] = indices[at++]; at < end && indices[at] == indices[kept]; at++)"))
            {
                var printer = new TermPrinter(
                    code, (term, _) => term.Kind != TermKind.Argument ? null : term.Number == 0 ? "sum" : "values[at]");
                code.Line($"sum = {printer.Print(combine).Bare};");
            }

            code.Line("values[kept] = sum;");
            code.WriteLocalFunctions();
        }

        return code.ToSource();
    }

    private static CodeWriter.Scope OpenKernel(CodeWriter code)
    {
        code.Line("""
            using System;
            using System.Numerics;
            using System.Runtime.CompilerServices;
            using System.Runtime.Intrinsics;
            using Fusion.Runtime;
            """);
        code.Blank();
        return code.Block("static unsafe class Kernel");
    }

    private static void WriteRun(CodeWriter code, Specialization kernel)
    {
        var variant = kernel.Variant;
        code.Comment(!kernel.NeedsMain
            ? "No position needs a visit."
            : $"Runs one task, which has some of the {(variant.Has(Traits.Vector) ? "columns" : "rows")}.");
        code.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using var run = code.Block("static void Run(Launch launch, Workspace work, Phase phase, int task)");
        if (!kernel.NeedsMain)
        {
            code.Line(kernel.NeedsFinish ? "Finish(launch);" : "");
            return;
        }

        var prepares = variant.Traversal == Traversal.BucketPush || variant.Has(Traits.Pieces);
        code.Line(prepares ? "if (phase == Phase.Prepare) { Prepare(launch, work, task); return; }" : "");
        code.Line(kernel.NeedsFinish ? "if (phase == Phase.Finish) { Finish(launch); return; }" : "");
        code.Line("long start = launch.Bounds[task], end = launch.Bounds[task + 1];");
        static string Call(string method, string to) => $"{method}(launch, work, task, start, {to});";
        var isWindowed = variant.Traversal is Traversal.Pull or Traversal.SlicedPull && variant.Has(Traits.Sweep);
        if (kernel.Producer is null || (variant.Has(Traits.Vector) && !isWindowed))
        {
            code.Line($"{(kernel.Producer is null ? "" : Call("Produce", "end"))}\n{Call("Consume", "end")}");
            return;
        }

        using var blocks = code.Block("for (long next; start < end; start = next)");
        if (variant.Has(Traits.Vector))
        {
            code.Line($"next = Math.Min(start + launch.Window, end);\n{Call("Produce", "next")}\n{Call("Consume", "next")}");
        }
        else if (kernel.Producer.Feeder is null)
        {
            code.Line($"next = {Call("Produce", "end")}\n{Call("Consume", "next")}");
        }
        else
        {
            code.Line($"next = {Call("Feed", "end")}");
            using var fed = code.Block("for (long done; start < next; start = done)");
            code.Line($"done = {Call("Produce", "next")}\n{Call("Consume", "done")}");
        }
    }

    private static void WriteProducer(CodeWriter code, Specialization kernel, Producer producer)
    {
        if (producer.Feeder is { } feeder)
        {
            Push.Write(code, kernel, feeder);
        }

        Action<CodeWriter, Specialization, Producer> write = kernel.Variant.Traversal switch
        {
            Traversal.Push or Traversal.BucketPush => Push.Write,
            Traversal.Pull => Pull.Write,
            Traversal.SlicedPull => SlicedPull.Write,
            Traversal.DenseRows => DenseRows.Write,
            _ => Kronecker.Write,
        };
        write(code, kernel, producer);
    }
}
