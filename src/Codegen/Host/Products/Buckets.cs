namespace Fusion.Codegen;

/// <summary>
/// A large vector push sorts its terms into buckets of columns, in parallel, and each bucket is then summed alone: no atomics,
/// and the serial order of terms whatever the threads.
/// </summary>
internal static class Buckets
{
    public const string Purpose = "sums the terms that were dealt to this task's columns";

    /// <summary>The terms that a task lists before it sifts and deals them; few enough to stay in its first cache.</summary>
    private const int Hand = 2048;

    public static void WritePrepare(CodeWriter code, Specialization kernel, Producer producer)
    {
        WriteDeal(code, kernel, producer);
        using var method = ProducerMethod.OpenPrepare(
            code, kernel, producer, "Runs first: forms the terms of a part of the frontier, and deals them out.");
        var left = method[producer.Left];
        code.Line($"""
            long terms = 0, {left.At} = launch.FrontierBounds[task], {left.End} = launch.FrontierBounds[task + 1];
            for (int b = 0; b < launch.Tasks; b++) launch.Bucket(task, b).Reset(sizeof({Entry(code, kernel, producer)}), 0);
            """);
        var list = new TermList(method, producer);
        void Deal(Snippet when)
        {
            using var scope = code.If(when);
            list.Sift();
            code.Line($"Deal({list.Arguments});\nlistedCount = 0;");
        }

        list.Form(() => Deal($"listedCount >= {Hand}"));
        Deal(Snippet.True);
        code.Line("launch.Report(terms);");
    }

    /// <summary>Adds this task's buckets to its accumulator, in the order in which they were filled.</summary>
    public static void Drain(ProducerMethod product, Accumulator accumulator)
    {
        var (code, entry) = (product.Code, Entry(product.Code, product.Method.Kernel, product.Producer));
        using var sources = code.Block("for (int source = 0; source < launch.PreparingTasks; source++)");
        code.Line("var bucket = launch.Bucket(source, task);");
        accumulator.Expect("bucket.Count");
        using var entries = code.Block(
            $"for ({entry}* entry = ({entry}*)bucket.Indices, stop = entry + bucket.Count; entry < stop; entry++)");
        code.Line("long j = entry->Column;");
        accumulator.Add("entry->Value");
    }

    /// <summary>A user's type may be private, and C# lets a declaration use such a type only as a type argument.</summary>
    private static string Entry(CodeWriter code, Specialization kernel, Producer producer) =>
        kernel.IsIso(producer) ? "Pushed" : $"Pushed<{code.Name(producer.Multiply.Type)}>";

    private static void WriteDeal(CodeWriter code, Specialization kernel, Producer producer)
    {
        var (iso, entry) = (kernel.IsIso(producer), Entry(code, kernel, producer));
        code.Blank();
        code.Line(iso ? "struct Pushed { public int Column; }" : "struct Pushed<T> { public int Column; public T Value; }");
        using var method =
            TermList.OpenReader(code, kernel, producer, "Moves each listed term to the bucket of its column.", "void Deal", []);
        code.Line($$"""
            int shift = launch.StripeShift;
            var owners = launch.StripeOwners;
            var next = stackalloc {{entry}}*[Launch.MostTasks];
            var full = stackalloc {{entry}}*[Launch.MostTasks];
            for (int b = 0; b < launch.Tasks; b++)
            {
                var bucket = launch.Bucket(task, b);
                next[b] = ({{entry}}*)bucket.Indices + bucket.Count;
                full[b] = ({{entry}}*)bucket.Indices + bucket.Capacity;
            }
            for (long n = 0; n < count; n++)
            {
                long b = owners[columns[n] >> shift];
                var entry = next[b];
                if (entry == full[b]) entry = ({{entry}}*)launch.Bucket(task, (int)b).Extend((void**)full + b);
                entry->Column = columns[n];
                {{(iso ? "" : "entry->Value = values[n];")}}
                next[b] = entry + 1;
            }
            for (int b = 0; b < launch.Tasks; b++)
                launch.Bucket(task, b).Count = next[b] - ({{entry}}*)launch.Bucket(task, b).Indices;
            """);
    }
}
