using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>
/// A few small programs, run on a device and on the host, between them using atomics, shared memory, the scan and the sort.
/// Drivers and ILGPU have miscompiled such kernels without a word, and a wrong answer is worse than a slow one.
/// </summary>
internal static unsafe class SelfCheck
{
    private const int Order = 3000;

    /// <summary>Empty if the device agrees with the host, and otherwise what went wrong. A device is checked once.</summary>
    public static string Verdict(Processor processor, string? cacheFolder)
    {
        lock (processor.Gate)
        {
            if (processor.Verdict is null)
            {
                // The check's own engines must find the device already passed.
                processor.Verdict = "";
                processor.Verdict =
                    Compare(processor, new(new(Pass.Default, new(), true), Environment.ProcessorCount, cacheFolder));
            }

            return processor.Verdict;
        }
    }

    private static string Compare(Processor processor, EngineSettings host)
    {
        var (a, b) = (Term.Argument(0, typeof(float)), Term.Argument(1, typeof(float)));
        var (m, n) = (Term.Argument(0, typeof(long)), Term.Argument(1, typeof(long)));
        var branch = Term.Conditional(
            Term.Binary(TermKind.Less, a, Term.Constant(7f)), Arithmetic.Times(a, Term.Constant(3f)), Arithmetic.Negate(a));
        var wrapped =
            Term.Convert(Term.Convert(Arithmetic.Cast(Arithmetic.Negate(a), typeof(int)), typeof(uint)), typeof(float));
        var chain = new Operator(new(null, Arithmetic.Cast(Arithmetic.Plus(branch, wrapped), typeof(long)), [a.Type], []));
        var (sum, least) = (Binary(Arithmetic.Plus(m, n), 0L), Binary(Arithmetic.Min(a, b), float.NaN));
        (string Name, Direction Direction, Operation[] Program)[] programs =
        [
            ("an element-wise chain", Direction.Auto,
                [new(NodeKind.Apply, m.Type, 1, chain), new(NodeKind.Reduce, m.Type, 0, Monoid: sum)]),
            ("a push", Direction.Push, [new(NodeKind.Product, a.Type, 1, Binary(Arithmetic.Plus(a, b)), least)]),
            ("a pull", Direction.Pull, [new(NodeKind.Product, m.Type, 1, Binary(Arithmetic.Times(m, n)), sum)]),
        ];
        var device = host with { Device = new(Device.Auto, IsRequired: true) { Shared = new(processor) } };
        foreach (var (name, direction, program) in programs)
        {
            try
            {
                if (!Run(host, program).SequenceEqual(Run(device with { Direction = direction }, program)))
                {
                    return $"{name} differs from the host's";
                }
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                return $"{name} failed ({error.Message.Split('\n')[0].TrimEnd('.')})";
            }
        }

        return "";
    }

    /// <summary>With a neutral value, a monoid.</summary>
    private static Operator Binary(Term body, object? neutral = null) => new(new(null, body, [body.Type, body.Type], [])
    {
        Fold = neutral is null
            ? null
            : new(body, Term.Constant(neutral), null, false) { StartIsNeutral = true, Commutes = true },
    });

    /// <summary>
    /// Applies each operation in turn to a vector with gaps and NaNs. A product's matrix is a ring with a hub: one row is long.
    /// </summary>
    private static List<(long, long, object?)> Run(EngineSettings settings, Operation[] program)
    {
        var engine = new Engine(settings);
        var (executor, rim) = (engine.Rent(), Enumerable.Range(1, Order - 1).ToArray());
        var request = executor.Request;
        try
        {
            int[] hub = new int[rim.Length], present = [.. Enumerable.Range(0, Order).Where(v => v % 3 != 1)];
            var graph = Add(Order, [.. hub, .. rim, .. rim], [.. rim, .. hub, .. rim.Select(v => (v % rim.Length) + 1)],
                (int[])[.. rim, .. rim, .. rim]);
            var last =
                Add(1, new int[present.Length], present, Array.ConvertAll(present, v => v % 101 == 100 ? float.NaN : v % 13));
            foreach (var operation in program)
            {
                var next =
                    request.AddOperation(operation, 1, operation.Rank == 0 ? 1 : Order, isTarget: operation == program[^1]);
                Array.ForEach<int>(operation.Kind == NodeKind.Product ? [last, graph] : [last], request.AddInput);
                last = next;
            }

            executor.Run(default);
            return [.. Differences.Entries(program[^1].Type, request[last].Value!.OnHost())];
        }
        finally
        {
            engine.Return(executor);
            engine.Trim(close: true);
        }

        int Add<T>(int height, int[] rows, int[] columns, T[] values)
            where T : unmanaged
        {
            fixed (void* i = rows, j = columns, x = values)
            {
                var tuples = new Tuples(values.Length, new(i, wide: false), new(j, wide: false), new((byte*)x, sizeof(T)));
                var store = Builder.Run(engine.Resources, typeof(T), height, Order, tuples, out _);
                return request.AddValue(new(NodeKind.Source, typeof(T), height == 1 ? 1 : 2), height, Order, store);
            }
        }
    }
}
