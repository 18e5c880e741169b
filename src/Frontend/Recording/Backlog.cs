using Fusion.Planning;

namespace Fusion;

/// <summary>
/// A bound on pending work: on its longest chain, and on its size as a tree. Work beyond it is computed as a batch, which is no
/// wait of the user's and so makes nothing stale.
/// </summary>
internal readonly record struct Backlog(int Depth, int Weight)
{
    /// <summary>For a container's version. It is the lower, so that loops are cut between their statements.</summary>
    public static Backlog OfContainer => new(32, 512);

    public static Backlog OfExpression => new(96, 2048);

    public void Enforce(Cell cell, Context? context)
    {
        if (IsExceededBy(cell))
        {
            Flush(cell, context ?? Context.Default);
        }
    }

    /// <summary>
    /// Whether a cell is better left pending. A wrapper would be a copy of its input, and a value that fills would take every
    /// position, though its reader may be about to mask it. A named vector that fits is stored by any wait that passes it.
    /// </summary>
    private static bool StaysPending(Cell cell, long memory) => cell is { IsPending: true, Operation.Rank: > 0 } &&
        (cell.Operation.Kind is NodeKind.Empty or NodeKind.Transpose or NodeKind.Structure ||
            cell.StaysUnstored(cell.Operation.Rank == 2 ? 0 : memory));

    /// <summary>Sorts the pending cells from one down, inputs first, into those to leave and the nearest ones to store.</summary>
    private static void Divide(Cell cell, long memory, List<Cell> left, List<Cell> stored)
    {
        if (!cell.IsPending || left.Contains(cell) || stored.Contains(cell))
        {
            return;
        }

        if (StaysPending(cell, memory))
        {
            Array.ForEach(cell.Inputs, input => Divide(input, memory, left, stored));
            left.Add(cell);
        }
        else
        {
            cell.Claims++;
            stored.Add(cell);
        }
    }

    private bool IsExceededBy(Cell cell) => cell.Depth > Depth || cell.Weight > Weight;

    private void Flush(Cell cell, Context context)
    {
        List<Cell> left = [], stored = [];
        lock (Cell.Gate)
        {
            Divide(cell, context.Engine.Resources.Pool.MostBytes, left, stored);
        }

        try
        {
            Evaluation.Run(context, [.. stored], byUser: false, default);
        }
        finally
        {
            lock (Cell.Gate)
            {
                stored.ForEach(done => done.Unclaim());
                left.ForEach(pending => pending.Measure());
            }
        }

        if (IsExceededBy(cell))
        {
            Evaluation.Run(context, [cell], byUser: false, default);
        }
    }
}
