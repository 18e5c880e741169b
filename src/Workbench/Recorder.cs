using Fusion.Execution;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>Notes each request that an engine gets, from any thread.</summary>
internal sealed class Recorder(int mostWaits)
{
    private readonly Dictionary<object, int> numbers = [];

    public List<RecordedWait> Waits { get; } = [];

    public List<Value> Operands { get; } = [];

    public void Add(Request request)
    {
        lock (numbers)
        {
            if (Waits.Count < mostWaits)
            {
                Waits.Add(new([.. request.Key.Nodes().Select((node, k) => new RecordedNode(
                    node, request[k].Rows, request[k].Columns, request[k].Value is { } value
                        ? NumberOf(value.OnHost())
                        : -1, request[k].IsExpendable))]));
            }
        }
    }

    /// <summary>
    /// A store is kept as another over the same memory. The program can still update its own in place, which first copies what is
    /// shared; so a store with the same blocks as before has the same entries, and the graph that every wait reads is kept once.
    /// </summary>
    private int NumberOf(Value value)
    {
        object identity = value is Store s
            ? (s.ValueBlock, s.IndexBlock, s.OffsetBlock, s.BitBlock, s.Rows, s.Columns, s.Type)
            : value;
        if (numbers.TryAdd(identity, Operands.Count))
        {
            Operands.Add(value is Store store ? store.Alias() : value);
        }

        return numbers[identity];
    }
}
