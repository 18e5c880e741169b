namespace Fusion.Codegen;

/// <summary>
/// A large vector push sorts its terms into buckets of columns, in parallel, and each bucket is then summed alone: no atomics,
/// and the serial order of terms whatever the threads.
/// </summary>
internal static class Buckets
{
    /// <summary>The terms that a task lists before it sifts and deals them; few enough to stay in its first cache.</summary>
    private const int Hand = 2048;

    public static void WritePrepare(CodeWriter code, Specialization kernel, Producer producer)
    {
        WriteDeal(code, kernel, producer);
        using var method = Stage.Open(code, kernel, producer, "void Prepare(Launch launch, Workspace work, int task)");
        code.Line("""
            const long i = 0;
            long terms = 0, leftAt = launch.FrontierBounds[task], leftEnd = launch.FrontierBounds[task + 1];
            for (int b = 0; b < launch.Tasks; b++) launch.Bucket(task, b).Reset(sizeof(Pushed), 0);
            """);
        var list = new TermList(method, producer);
        void Deal(string when)
        {
            using var scope = code.If(when);
            list.Sift();
            code.Line($"Deal(launch, task, {list.Arguments});\nlistedCount = 0;");
        }

        list.Form(() => Deal($"listedCount >= {Hand}"));
        Deal("true");
        code.Line("launch.Report(terms);");
    }

    /// <summary>Adds this task's buckets to its accumulator, in the order in which they were filled.</summary>
    public static void Drain(CodeWriter code, Accumulator accumulator)
    {
        using var sources = code.Block("for (int source = 0; source < launch.PreparingTasks; source++)");
        code.Line("var bucket = launch.Bucket(source, task);\nterms += bucket.Count;");
        accumulator.Expect("bucket.Count");
        using var entries = code.Block(
            "for (Pushed* entry = (Pushed*)bucket.Indices, stop = entry + bucket.Count; entry < stop; entry++)");
        code.Line("long j = entry->Column;");
        accumulator.Add("entry->Value");
    }

    private static void WriteDeal(CodeWriter code, Specialization kernel, Producer producer)
    {
        var iso = kernel.IsIso(producer);
        code.Blank();
        code.Line($"struct Pushed {{ public int Column; {(iso ? "" : $"public {code.Name(producer.Multiply.Type)} Value; ")}}}");
        using var method = new KernelMethod(
            code, kernel, $"void Deal(Launch launch, int task, {TermList.Parameters(code, kernel, producer)})", []);
        code.Line($$"""
            int shift = launch.StripeShift;
            var owners = launch.StripeOwners;
            Pushed** next = stackalloc Pushed*[Launch.MostTasks];
            Pushed** full = stackalloc Pushed*[Launch.MostTasks];
            for (int b = 0; b < launch.Tasks; b++)
            {
                var bucket = launch.Bucket(task, b);
                next[b] = (Pushed*)bucket.Indices + bucket.Count;
                full[b] = (Pushed*)bucket.Indices + bucket.Capacity;
            }
            for (long n = 0; n < count; n++)
            {
                long b = owners[columns[n] >> shift];
                Pushed* entry = next[b];
                if (entry == full[b]) entry = (Pushed*)launch.Bucket(task, (int)b).Extend((void**)full + b);
                entry->Column = columns[n];
                {{(iso ? "" : "entry->Value = values[n];")}}
                next[b] = entry + 1;
            }
            for (int b = 0; b < launch.Tasks; b++) launch.Bucket(task, b).Count = next[b] - (Pushed*)launch.Bucket(task, b).Indices;
            """);
    }
}
