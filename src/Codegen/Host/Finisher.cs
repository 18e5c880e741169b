namespace Fusion.Codegen;

/// <summary>Writes <c>Finish</c>. Tasks' partial results are combined in task order, so threads never change the bits.</summary>
internal static class Finisher
{
    public static void Write(CodeWriter code, Specialization kernel)
    {
        var isoValues = kernel.Sinks.Where((_, number) => kernel.IsoSinks[number]).Select(sink => sink.Value);
        var purpose = Array.TrueForAll(kernel.IsoSinks, isIso => isIso)
            ? "Runs once at the end, and writes the one value that all entries share."
            : "Runs once at the end, and joins what the tasks found, in their order.";
        using var method = new KernelMethod(code, kernel, purpose, "void Finish(Launch launch)", isoValues);
        for (var number = 0; number < kernel.Sinks.Length; number++)
        {
            var (sink, output) = (kernel.Sinks[number], $"launch.Outputs[{number}]");
            var type = code.Name(sink.Value.Type);
            if (kernel.IsoSinks[number])
            {
                code.Line($"*({type}*){output}.Values = {method.Invariant(sink.Value).Bare};");
            }
            else if (sink.Kind == SinkKind.Total)
            {
                Total(method, sink.Fold!, number, type);
            }
            else if (sink.Kind == SinkKind.Scatter && !kernel.Variant.Has(Traits.AppendFolds))
            {
                using var tasks = code.Block("for (int task = 1; task < launch.Tasks; task++)");
                code.Line($"""
                    long size = {output}.Columns;
                    ulong* allBits = {output}.Bits, ownBits = allBits + task * ((size + 63) >> 6);
                    {type}* allValues = ({type}*){output}.Values, ownValues = allValues + task * size;
                    """);
                using var entries = code.Block(
                    "for (long j = Bitwise.Next(ownBits, 0, size); j < size; j = Bitwise.Next(ownBits, j + 1, size))");
                ScatterSink.Deposit(method, sink.Fold!, "all", "j", "ownValues[j]");
            }
        }
    }

    /// <summary>Leaves the total in the first task's place.</summary>
    private static void Total(KernelMethod method, Fold fold, int number, string type)
    {
        var code = method.Code;
        using var scope = method.Kernel.Sinks.Length > 1 ? code.Block() : default;
        code.Line($"var partials = ({type}*)launch.Partials[{number}];\nvar exists = launch.CountsOf({number});");
        using (code.Block("for (int task = 1; task < launch.Tasks; task++)"))
        {
            code.Line(
                "if (exists[task] == 0) continue;\nif (exists[0] == 0) { exists[0] = 1; partials[0] = partials[task]; continue; }");
            method.Accumulate(fold, "partials[0]", "partials[task]");
        }

        if (method.Variant.Has(Traits.Uniform))
        {
            code.Phase("Many equal entries fold by doubling.");
            code.Line("var one = partials[0];");
            using var doubling =
                code.Block("for (int bit = BitOperations.Log2((ulong)launch.Repeats) - 1; bit >= 0 && exists[0] != 0; bit--)");
            method.Accumulate(fold, "partials[0]", "partials[0]");
            code.Line("if ((launch.Repeats >> bit & 1) == 0) continue;");
            method.Accumulate(fold, "partials[0]", Snippet.Name("one"));
        }
    }
}
