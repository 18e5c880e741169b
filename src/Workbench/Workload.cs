using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>
/// The waits of a real run, each with the operands that it had. Replaying it does that algebra again under other options, without
/// the program. What the program did between waits, such as building, reading and writing single entries, is not part of it.
/// </summary>
public sealed class Workload : IDisposable
{
    private Value[]? operands;

    internal Workload(string name, RecordedWait[] waits, Value[] operands, StandIn?[]? standIns = null) =>
        (Name, Recorded, this.operands, StandIns) = (name, waits, operands, standIns ?? new StandIn?[operands.Length]);

    /// <summary>Its name in tables and reports.</summary>
    public string Name { get; }

    /// <summary>How many waits it has.</summary>
    public int Waits => Recorded.Length;

    internal RecordedWait[] Recorded { get; }

    internal Value[] Operands => operands ?? throw new ObjectDisposedException(nameof(Workload));

    /// <summary>For each operand that was made up, what it was made from.</summary>
    internal StandIn?[] StandIns { get; }

    /// <summary>Runs a program, and keeps the waits that a context finishes meanwhile.</summary>
    /// <param name="name">A name for it.</param>
    /// <param name="program">The program.</param>
    /// <param name="context">The context of its containers; by default the current one.</param>
    /// <param name="mostWaits">Later waits are left out. Each version of an operand that is kept stays in memory.</param>
    public static Workload Capture(string name, Action program, Context? context = null, int mostWaits = int.MaxValue)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(program);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostWaits);
        var (engine, recorder) = ((context ?? Context.Current).Engine, new Recorder(mostWaits));
        engine.Requested += recorder.Add;
        try
        {
            program();
        }
        finally
        {
            engine.Requested -= recorder.Add;
        }

        return recorder.Waits.Count > 0
            ? new(name, [.. recorder.Waits], [.. recorder.Operands])
            : throw new InvalidOperationException(
                $"'{name}' finished no wait in the context that was watched. Pass its containers' context, and wait for a result.");
    }

    /// <summary>
    /// Opens a file that <see cref="Save"/> wrote. Any other throws <see cref="InvalidDataException"/> with the cause.
    /// </summary>
    public static Workload Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return WorkloadFile.Read(path);
    }

    /// <summary>
    /// Writes it to one file. A lambda that uses your own methods or structs cannot be saved: <see cref="NotSupportedException"/>
    /// then names it, and no file is touched.
    /// </summary>
    public void Save(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        WorkloadFile.Write(this, path);
    }

    /// <summary>
    /// The same waits over random vectors and matrices with the shapes, formats, row lengths and value ranges of the real ones.
    /// Its file holds only those figures and the seed, besides the scalars and index lists.
    /// </summary>
    public Workload WithStandIns(int seed = 1)
    {
        var seeds = new Random(seed);
        var standIns = Array.ConvertAll(Operands, operand => operand is Store store ? StandIn.For(store, seeds.Next()) : null);
        Value[] made = [.. Operands.Select((operand, k) => operand is Store store ? standIns[k]!.Make(store.Type) : operand)];
        return new(Name, Recorded, made, standIns);
    }

    /// <summary>Runs the waits in a new context with these options, until they are warm, and measures them.</summary>
    public Measurement Replay(ContextOptions? options = null) =>
        Comparison.Run([this], ("replay", options ?? new())).Measurements[0];

    /// <summary>The name and the number of waits.</summary>
    public override string ToString() => FormattableString.Invariant($"{Name}, {Waits} waits");

    /// <summary>Frees the operands.</summary>
    public void Dispose() => Array.ForEach(Interlocked.Exchange(ref operands, null) ?? [], operand => operand.Release());
}
