using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>
/// One wait, as the engine gets it: numbered nodes, inputs first, with their sizes, the values of those that have one, and which
/// of the others to store. It owns a reference to each value. It is refilled for each wait, so that a small one allocates
/// nothing.
/// </summary>
internal sealed class Request : IFacts
{
    private RequestedNode[] items = new RequestedNode[16];

    /// <summary>The nodes and their links, without sizes or values: what finds the plan.</summary>
    public PlanKey Key { get; } = new();

    public int Count { get; private set; }

    /// <summary>The nodes to store, in the order of the plan's targets.</summary>
    public List<int> Targets { get; } = [];

    public ref RequestedNode this[int number] => ref items[number];

    /// <summary>Adds a value, and takes over the caller's reference to it.</summary>
    /// <param name="leaf">Its kind, type and rank.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="columns">Its columns.</param>
    /// <param name="value">The value, or its transpose if <paramref name="byColumn"/>.</param>
    /// <param name="byColumn">Whether it is stored by column.</param>
    /// <param name="expendable">Whether nothing will read it after this wait, so that it may be overwritten.</param>
    public int AddValue(in Operation leaf, long rows, long columns, Value value, bool byColumn = false, bool expendable = false)
    {
        Key.Add(leaf, byColumn ? PlanKey.ByColumn : PlanKey.Plain);
        var number = Add(rows, columns, expendable);
        items[number].Value = value;
        return number;
    }

    /// <summary>Adds a node to compute. <see cref="AddInput"/> follows for each of its inputs.</summary>
    public int AddOperation(in Operation operation, long rows, long columns, bool isTarget)
    {
        Key.Add(operation, isTarget ? PlanKey.Target : PlanKey.Plain);
        if (isTarget)
        {
            Targets.Add(Count);
        }

        return Add(rows, columns, expendable: false);
    }

    public void AddInput(int number) => Key.Link(number);

    /// <summary>Lets go of the values that nobody took out.</summary>
    public void Clear()
    {
        foreach (ref var item in items.AsSpan(0, Count))
        {
            item.Value?.Release();
            item.Value = null;
        }

        Count = 0;
        Key.Clear();
        Targets.Clear();
    }

    public long Size(Extent extent) => extent.IsConstant ? extent.Constant
        : (extent.Place & 1) == 0 ? items[extent.Place >> 1].Rows
        : items[extent.Place >> 1].Columns;

    public long Entries(Node source) => FactsOf(source).Count;

    public long LongestRow(Node source) =>
        FactsOf(source).Measured?.Views.LongestRow ?? Entries(source) / Math.Max(Size(source.Rows), 1);

    /// <summary>A leaf's value. Indices that are neither given nor constant are all of their extent.</summary>
    public Value ValueOf(Node leaf) =>
        leaf.Argument >= 0 ? items[leaf.Argument].Value! : leaf.Constant ?? IndexList.All(Size(leaf.Columns));

    private OperandFacts FactsOf(Node source) => items[source.Argument].Value?.Facts ?? default;

    private int Add(long rows, long columns, bool expendable)
    {
        if (Count == items.Length)
        {
            Array.Resize(ref items, 2 * Count);
        }

        ref var item = ref items[Count];
        (item.Rows, item.Columns, item.IsExpendable, item.WasOverwritten) = (rows, columns, expendable, false);
        return Count++;
    }

    internal struct RequestedNode
    {
        public long Rows;
        public long Columns;

        /// <summary>The value that was given, or a target's once it is computed.</summary>
        public Value? Value;

        public bool IsExpendable;

        /// <summary>Whether a step began to write over the value, which the request then no longer has.</summary>
        public bool WasOverwritten;
    }
}
