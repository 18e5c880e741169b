using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// A value in the recorded DAG: pending, with claims on its inputs, or stored. Claims are counted explicitly, so that plans never
/// depend on the garbage collector. They come from containers, from pending consumers, and from the promise that an expression
/// not yet evaluated can be. All cells are guarded by <see cref="Gate"/>.
/// </summary>
internal sealed class Cell(Operation operation, long rows, long columns, Cell[] inputs)
{
    /// <summary>Held only to change the graph, never while a kernel runs.</summary>
    public static readonly object Gate = new();

    public readonly Operation Operation = operation;
    public readonly long Rows = rows;
    public readonly long Columns = columns;

    public Cell[] Inputs = inputs;
    public Value? Value;

    /// <summary>Whether <see cref="Value"/> holds the transpose.</summary>
    public bool ByColumn;

    /// <summary>Why the value is lost: an update in place was cut short.</summary>
    public Exception? Failure;

    public int Claims;

    /// <summary>The containers among the claims.</summary>
    public int Names;

    /// <summary>Whether it still has the claim of an expression that was never evaluated.</summary>
    public bool Promised;

    /// <summary>Whether a wait or read of the user's has passed through it.</summary>
    public bool Evaluated;

    /// <summary>Whether a plan has computed it without storing it.</summary>
    public bool Computed;

    /// <summary>The <see cref="Team.Caller"/> whose plan is computing or overwriting it, or 0.</summary>
    public int Holder;

    /// <summary>Upper bounds on the pending work beneath: its longest chain, and its size as a tree.</summary>
    public int Depth;
    public int Weight;

    /// <summary>Scratch for the walk that holds the gate.</summary>
    public long Walk;
    public int Number;

    private bool fillsWhilePending;

    public bool Busy => Holder != 0;

    /// <summary>Whether it is one value at more positions than should be stored one by one.</summary>
    public bool IsVast => Value is Store { Format: StorageFormat.Full, Iso: true } store &&
        store.Count > Math.Min(Thresholds.VastPositions, store.ValueBlock!.Pool.MostBytes / Thresholds.MemoryForVastPosition);

    /// <summary>See <see cref="Operation.Fills"/>.</summary>
    public bool Fills => Value is null ? fillsWhilePending : Operation.Rank == 0 || IsVast;

    public bool IsPending => Value is null && Failure is null;

    public string Shape => Operation.Rank == 1
        ? FormattableString.Invariant($"a vector of size {Columns}")
        : FormattableString.Invariant($"a {Rows} x {Columns} matrix");

    /// <summary>
    /// Whether it fills and is computed only where its readers want it, unless it is waited for itself. So it is if nothing names
    /// it, or if all its positions would not fit in so many bytes.
    /// </summary>
    public bool StaysUnstored(long memory) => Operation is { Rank: > 0, IsElementWise: true } && Fills &&
        (Names == 0 || (double)Rows * Columns * Codegen.Types.SizeOf(Operation.Type) > memory);

    public static InvalidOperationException Race() => new("A container was changed on one thread while another read it.");

    /// <summary>Works out what follows from the inputs as they are now.</summary>
    public void Measure()
    {
        var (depth, weight, filling) = (0, 0, 0u);
        for (var number = 0; number < Inputs.Length; number++)
        {
            var input = Inputs[number];
            (depth, weight) = (Math.Max(depth, input.Depth + Operation.Levels), weight + input.Weight + 1);
            filling |= number < Operation.MostOperands && input.Fills ? 1u << number : 0;
        }

        (Depth, Weight, fillsWhilePending) = (depth, weight, Operation.Fills(filling));
    }

    public void Unclaim()
    {
        if (--Claims == 0)
        {
            Value?.Release();
            Value = null;
            DropInputs();
        }
    }

    public void DropInputs()
    {
        var old = Inputs;
        (Inputs, Depth, Weight) = ([], 0, 0);
        foreach (var input in old)
        {
            input.Unclaim();
        }
    }
}
