using Fusion.Algorithms;

namespace Fusion.Workbench;

/// <summary>The corpus's operands, in the current context. They are finished before anything is captured.</summary>
internal sealed class CorpusData
{
    private readonly int seed;

    public CorpusData(int scale, int seed)
    {
        (this.seed, Order) = (seed, 1 << scale);
        Social = Generators.Kronecker(scale, edgeFactor: 8, seed, maxWeight: 255);
        Directed = Generators.Kronecker(scale, edgeFactor: 8, seed, directed: true);
        Road = Generators.Grid(1 << (scale / 2), Order >> (scale / 2), seed, maxWeight: 255);
        Small = Generators.Kronecker(Math.Max(scale * 2 / 3, 4), edgeFactor: 4, seed, maxWeight: 255);
        (Links, Weights) = (Social.Weights<bool>().Wait(), Social.Weights<float>().Wait());
        Sources = [.. Social.OutDegrees.Wait().Entries().Where(entry => entry.Value > 0).Take(16).Select(entry => entry.Index)];
    }

    /// <summary>The vertices of each graph but the small one.</summary>
    public int Order { get; }

    public Graph Social { get; }

    public Graph Directed { get; }

    public Graph Road { get; }

    /// <summary>For programs whose work grows with the square of the vertices.</summary>
    public Graph Small { get; }

    /// <summary>The social graph's edges.</summary>
    public Matrix<bool> Links { get; }

    public Matrix<float> Weights { get; }

    /// <summary>A few of its vertices that have some.</summary>
    public long[] Sources { get; }

    /// <summary>Numbers between -0.5 and 0.5. Each call with the same arguments gives the same.</summary>
    public float[] Noise(int count, int stream = 0)
    {
        var random = new Random(unchecked((31 * seed) + stream));
        return [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.5f)];
    }

    public Matrix<float> Dense(int rows, int columns, int stream = 0) =>
        Matrix.FromDense<float>(rows, columns, Noise(rows * columns, stream));

    /// <summary>A row for each source, with an entry in its column.</summary>
    public Matrix<T> SourceRows<T>(T value)
        where T : unmanaged =>
            Matrix.FromEntries(Sources.Length, Order, [.. Sources.Select((_, row) => (long)row)], Sources, value);
}
