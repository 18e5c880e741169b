using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// The cells that one wait needs, inputs first: which of them to store, which stored ones die with it, and their values, held for
/// as long as it runs. Cells are looked at only under the gate; afterwards this is the planner's and the executor's picture of
/// them.
/// </summary>
internal sealed class Closure(long memory) : IFacts
{
    private static long walks;

    private Member[] members = new Member[16];
    private long walk;

    public int Count { get; private set; }

    /// <summary>The thread that was in the way, when <see cref="TryCollect"/> last returned false.</summary>
    public int Obstacle { get; private set; }

    public PlanKey Key { get; } = new();

    /// <summary>The members to store, in the order of the plan's targets.</summary>
    public List<int> Kept { get; } = [];

    public ref Member this[int number] => ref members[number];

    /// <summary>Returns false, having taken nothing, if another thread is at work on one of the cells.</summary>
    public bool TryCollect(ReadOnlySpan<Cell> targets, bool byUser)
    {
        (Count, walk) = (0, ++walks);
        foreach (var target in targets)
        {
            if (!Visit(target))
            {
                Forget();
                return false;
            }

            members[target.Number].Keep = target.IsPending;
        }

        for (var number = 0; number < Count; number++)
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

        for (var number = Count - 1; number >= 0; number--)
        {
            Decide(ref members[number]);
        }

        Describe();
        return true;
    }

    /// <summary>Lets go of the values that the executor did not take.</summary>
    public void Forget()
    {
        for (var number = 0; number < Count; number++)
        {
            members[number].Value?.Release();
            members[number] = default;
        }

        Count = 0;
    }

    public Dag ToDag()
    {
        var nodes = new Dictionary<Cell, Node>();
        for (var number = 0; number < Count; number++)
        {
            var (member, rows, columns) = (members[number], new Extent(2 * number), new Extent((2 * number) + 1));
            var inputs = Array.ConvertAll(member.Inputs ?? [], input => nodes[input]);
            nodes[member.Cell] = member.Inputs is not null ? new(member.Cell.Operation, rows, columns, inputs)
                : member.Cell.ByColumn ? new Node(Leaf(member.Cell), columns, rows, [], number).Transposed()
                : new(Leaf(member.Cell), rows, columns, [], number);
        }

        return new([.. Kept.ConvertAll(number => nodes[members[number].Cell])]);
    }

    public long Size(Extent extent) =>
        extent.Place < 0 ? 1 : (extent.Place & 1) == 0
            ? members[extent.Place >> 1].Cell.Rows
            : members[extent.Place >> 1].Cell.Columns;

    // Planning never waits for a device: it makes do with what the host knows of a value there.
    public long Entries(Node source) =>
        members[source.Argument].Value is Store store
            ? store.Count
            : ((Runtime.Devices.Resident)members[source.Argument].Value!).MostEntries;

    public long LongestRow(Node source) =>
        members[source.Argument].Value is Store store ? store.Views.LongestRow : Entries(source) / Math.Max(Size(source.Rows), 1);

    public bool SameValue(Node literal, Node other) =>
        ((ScalarValue)members[literal.Argument].Value!).SameAs((ScalarValue)members[other.Argument].Value!);

    private static Operation Leaf(Cell cell) => new(
        cell.Operation.Kind < NodeKind.Empty ? cell.Operation.Kind : NodeKind.Source, cell.Operation.Type, cell.Operation.Rank,
        Marks: cell.IsVast ? Marks.Vast : Marks.None);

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

        if (Count == members.Length)
        {
            Array.Resize(ref members, 2 * Count);
        }

        (cell.Walk, cell.Number) = (walk, Count);
        members[Count++].Cell = cell;
        return true;
    }

    /// <summary>Consumers are decided first, so the claims that will outlast this wait are known.</summary>
    private void Decide(ref Member member)
    {
        var (cell, operation) = (member.Cell, member.Cell.Operation);
        if (!cell.IsPending)
        {
            (member.Value = cell.Value!).Retain();
            return;
        }

        member.Inputs = cell.Inputs;
        member.Keep |= member.Remaining > 0 && !operation.IsView && !cell.StaysUnstored(memory) && (cell.Computed || operation.Rank switch
        {
            0 => operation.IsReduction,
            1 => cell.Names > 0,
            _ => cell.Names > 0 && (member.NeededWhole || operation.IsRearrangement),
        });
        for (var k = 0; k < cell.Inputs.Length; k++)
        {
            ref var input = ref members[cell.Inputs[k].Number];
            input.Remaining -= member.Keep || member.Remaining == 0 ? 1 : 0;
            input.NeededWhole |= operation.NeedsStored(k) || operation.Kind == NodeKind.Transpose;
        }
    }

    private void Describe()
    {
        Key.Clear();
        Kept.Clear();
        for (var number = 0; number < Count; number++)
        {
            ref var member = ref members[number];
            Key.Add(member.Inputs is null ? Leaf(member.Cell) : member.Cell.Operation);
            Key.Add(member.Keep ? -1 : member.Cell.ByColumn ? -2 : -3);
            foreach (var input in member.Cell.Inputs)
            {
                Key.Add(input.Number);
            }

            if (member.Keep)
            {
                Kept.Add(number);
            }
        }
    }

    internal struct Member
    {
        public Cell Cell;

        /// <summary>A pending cell's inputs; null for a stored one.</summary>
        public Cell[]? Inputs;

        /// <summary>A stored cell's value, or a kept one's result.</summary>
        public Value? Value;

        /// <summary>The claims that will be left after the wait. A stored value with none may be overwritten.</summary>
        public int Remaining;

        public bool Keep;
        public bool NeededWhole;
        public bool Overwritten;

        /// <summary>Whether this wait made the cell busy, and whether it was the first to evaluate it.</summary>
        public bool Holds;
        public bool FirstEvaluation;
    }
}
