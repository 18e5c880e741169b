namespace Fusion.Benchmarks.Harness;

/// <summary>The options that every benchmark shares.</summary>
/// <param name="Only">The rows to run; empty means all.</param>
/// <param name="Engines">The engines to run; empty means all that are available.</param>
/// <param name="Trials">The most timed runs of one cell.</param>
/// <param name="Budget">Seconds after which a cell starts no further run.</param>
/// <param name="Threads">Threads for every engine.</param>
/// <param name="Gap">The folder of GAP's built programs.</param>
/// <param name="LAGraph">LAGraph's build folder.</param>
internal sealed record Settings(
    string[] Only, string[] Engines, int Trials, double Budget, int Threads, string? Gap, string? LAGraph)
{
    public static readonly string[] EngineNames = ["fused", "serial", "blocking", "suitesparse", "lagraph", "gap"];

    /// <summary>Where Fusion's kernels run.</summary>
    public Device Device { get; init; } = Device.Host;

    /// <summary>How many times the engines take turns at a graph's cell. It evens out a machine whose speed drifts.</summary>
    public int Rounds { get; init; } = 1;

    public void Validate()
    {
        if (Engines.Except(EngineNames).FirstOrDefault() is { } unknown)
        {
            throw new BenchmarkException($"--engines has no '{unknown}'; choose from {string.Join(", ", EngineNames)}.");
        }

        if (Engines.FirstOrDefault(engine => !Uses(engine)) is { } missing)
        {
            throw new BenchmarkException($"--engines {missing} needs --{missing} DIR.");
        }
    }

    /// <summary>Measures one engine's cell, if that engine is on, and shows the figure as progress.</summary>
    public double? Measure(string engine, Func<double?> seconds)
    {
        if (!Uses(engine))
        {
            return null;
        }

        Console.Error.Write($"  {engine}");
        double? result = null;
        var spent = Timing.Seconds(() => result = engine is "suitesparse" or "lagraph" ? Memory.Retaining(seconds) : seconds());
        Console.Error.Write(result is null ? " -" : $" {Cell.Milliseconds(result).Text} ms (in {spent:F1} s)");
        return result;
    }

    /// <summary>The rows that --only asks for, in their own order.</summary>
    public List<T> Choose<T>(IReadOnlyList<T> rows, Func<T, string> name)
    {
        var names = rows.Select(name).Distinct().ToList();
        if (Only.Except(names, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new BenchmarkException($"--only has no '{unknown}' here; choose from {string.Join(", ", names)}.");
        }

        return [.. rows.Where(row => Only.Length == 0 || Only.Contains(name(row), StringComparer.OrdinalIgnoreCase))];
    }

    public bool Uses(string engine) => (Engines.Length == 0 || Engines.Contains(engine)) && engine switch
    {
        "serial" => Engines.Length > 0,
        "gap" => Gap is not null,
        "lagraph" => LAGraph is not null,
        _ => true,
    };

    public ContextOptions Options(bool blocking = false) =>
        Drivers.TestDevices.Adapt(new() { Blocking = blocking, Threads = Threads, Device = Device });
}
