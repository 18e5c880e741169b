using Fusion.Execution;
using Fusion.Planning;

namespace Fusion;

/// <summary>
/// The cells that one wait needs, inputs first: which of them to store, and which stored ones die with it. It turns them into a
/// request for the engine, with the same numbers, and afterwards gives the cells their results. It works only under the gate.
/// </summary>
internal sealed class Closure
{
    private static long walks;
    private Member[] members = new Member[16];
    private int count;
    private long walk;

    /// <summary>The thread that was in the way, when <see cref="TryCollect"/> last returned false.</summary>
    public int Obstacle { get; private set; }

    private static InvalidOperationException Overwritten { get; } = Cell.Race();

    /// <summary>Returns false, having taken nothing, if another thread is at work on one of the cells.</summary>
    /// <param name="targets">What is waited for.</param>
    /// <param name="byUser">False for a batch, which makes nothing stale.</param>
    /// <param name="memory">The bytes beyond which a value that fills cannot be stored.</param>
    public bool TryCollect(ReadOnlySpan<Cell> targets, bool byUser, long memory)
    {
        walk = ++walks;
        foreach (var target in targets)
        {
            if (!Visit(target))
            {
                Forget();
                return false;
            }

            members[target.Number].Keep = target.IsPending;
        }

        for (var number = 0; number < count; number++)
        {
            var cell = members[number].Cell;
            if (cell.Failure is not null || cell.Claims == 0)
            {
                Forget();
                throw cell.Failure is null
                    ? Cell.Race()
                    : new InvalidOperationException(
                        "The value is invalid: an update in place that it depends on was cut short.", cell.Failure);
            }

            members[number].Remaining = cell.Claims - (byUser && cell.Promised ? 1 : 0);
        }

        for (var number = count - 1; number >= 0; number--)
        {
            Decide(ref members[number], memory);
        }

        return true;
    }

    /// <summary>Writes the request, and makes busy the cells that it will compute or may overwrite.</summary>
    public void Submit(Request request, bool byUser, int thread)
    {
        for (var number = 0; number < count; number++)
        {
            ref var member = ref members[number];
            var cell = member.Cell;
            member.MadeBusy = cell.IsPending || member.Remaining == 0;
            member.FirstEvaluation = byUser && !cell.Evaluated;
            cell.Holder = member.MadeBusy ? thread : 0;
            cell.Evaluated |= byUser;
            if (cell.Value is not { } value)
            {
                request.AddOperation(cell.Operation, cell.Rows, cell.Columns, member.Keep);
                foreach (var input in cell.Inputs)
                {
                    request.AddInput(input.Number);
                }

                continue;
            }

            // A cell that dies with this wait lends its own reference, so that the request may be the value's only owner.
            request.AddValue(Leaf(cell), cell.Rows, cell.Columns, value, cell.ByColumn, expendable: member.MadeBusy);
            if (member.Lends = member.MadeBusy)
            {
                cell.Value = null;
            }
            else
            {
                value.Retain();
            }
        }
    }

    /// <summary>
    /// Frees the cells. If the request <paramref name="ran"/> to its end, they get their results and drop their inputs.
    /// </summary>
    public void Finish(Request request, bool byUser, bool ran, Exception? failure)
    {
        for (var number = count - 1; number >= 0; number--)
        {
            ref var member = ref members[number];
            ref var item = ref request[number];
            var cell = member.Cell;
            cell.Holder = member.MadeBusy ? 0 : cell.Holder;
            if (item.WasOverwritten)
            {
                // Anything that still reads it raced with a writer, or has failed.
                cell.Failure = failure ?? Overwritten;
            }
            else if ((member.Lends || (ran && member.Keep)) && cell.Claims > 0)
            {
                (cell.Value, item.Value) = (item.Value, null);
                cell.DropInputs();
            }

            if (!ran)
            {
                cell.Evaluated &= !member.FirstEvaluation;
                continue;
            }

            // Where a batch happens to end must not decide whether a value that fills is stored.
            cell.Computed |= byUser || cell.Operation.Rank == 0 || !cell.Fills;
            if (byUser && cell.Promised)
            {
                cell.Promised = false;
                cell.Unclaim();
            }
        }

        Forget();
    }

    private static Operation Leaf(Cell cell) => new(
        cell.Operation.IsLeaf ? cell.Operation.Kind : NodeKind.Source, cell.Operation.Type, cell.Operation.Rank,
        Marks: cell.IsVast ? Marks.Vast : Marks.None);

    private void Forget()
    {
        Array.Clear(members, 0, count);
        count = 0;
    }

    private bool Visit(Cell cell)
    {
        if (cell.Walk == walk)
        {
            return true;
        }

        if (cell.Busy)
        {
            Obstacle = cell.Holder;
            return false;
        }

        foreach (var input in cell.Inputs)
        {
            if (!Visit(input))
            {
                return false;
            }
        }

        if (count == members.Length)
        {
            Array.Resize(ref members, 2 * count);
        }

        (cell.Walk, cell.Number) = (walk, count);
        members[count++].Cell = cell;
        return true;
    }

    /// <summary>Consumers are decided first, so the claims that will outlast this wait are known.</summary>
    private void Decide(ref Member member, long memory)
    {
        var (cell, operation) = (member.Cell, member.Cell.Operation);
        if (!cell.IsPending)
        {
            return;
        }

        var isWorthStoring = cell.Computed || operation.Rank switch
        {
            0 => operation.IsReduction,
            1 => cell.Names > 0,
            _ => cell.Names > 0 && (member.NeededWhole || operation.IsRearrangement),
        };
        member.Keep |= isWorthStoring && member.Remaining > 0 && !operation.IsView && !cell.StaysUnstored(memory);
        for (var k = 0; k < cell.Inputs.Length; k++)
        {
            ref var input = ref members[cell.Inputs[k].Number];
            input.Remaining -= member.Keep || member.Remaining == 0 ? 1 : 0;
            input.NeededWhole |= operation.NeedsStored(k) || operation.Kind == NodeKind.Transpose;
        }
    }

    private struct Member
    {
        public Cell Cell;

        /// <summary>The claims that will be left after the wait. A stored value with none may be overwritten.</summary>
        public int Remaining;

        public bool Keep;
        public bool NeededWhole;
        public bool MadeBusy;
        public bool Lends;
        public bool FirstEvaluation;
    }
}
