namespace Fusion.Workbench;

/// <summary>Ready workloads: the bundled algorithms, and programs of the kinds that users write, on seeded random data.</summary>
public static class Corpus
{
    /// <summary>By then a loop has shown all its shapes of wait, at several sizes.</summary>
    private const int MostWaits = 40;

    private static readonly (string Name, Action<CorpusData> Run)[] Programs = [.. AlgorithmCorpus.All, .. ProgramCorpus.All];

    /// <summary>The names of the workloads, in order.</summary>
    public static IReadOnlyList<string> Names { get; } = Array.AsReadOnly(Array.ConvertAll(Programs, program => program.Name));

    /// <summary>Runs the programs, and keeps the first 40 waits of each.</summary>
    /// <param name="names">Some of <see cref="Names"/>; by default all.</param>
    /// <param name="scale">The graphs have about 2 to this power of vertices; from 6 to 24.</param>
    /// <param name="seed">Picks the data.</param>
    public static IReadOnlyList<Workload> Capture(IEnumerable<string>? names = null, int scale = 12, int seed = 1)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(scale, 6);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(scale, 24);
        var chosen = (names ?? Names).Select(Find).ToList();
        using var context = new Context(new() { Device = Device.Host });
        using var current = context.Use();
        var data = new CorpusData(scale, seed);
        return chosen.ConvertAll(program => Workload.Capture(program.Name, () => program.Run(data), context, MostWaits));
    }

    private static (string Name, Action<CorpusData> Run) Find(string name) => Names.Contains(name)
        ? Array.Find(Programs, program => program.Name == name)
        : throw new ArgumentException($"The corpus has no '{name}'. It has {string.Join(", ", Names)}.");
}
