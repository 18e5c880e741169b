using Fusion.Execution;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>Notes each request that an engine gets, from any thread.</summary>
internal sealed class Recorder(int mostWaits)
{
    private readonly Dictionary<object, int> numbers = [];
    private readonly Dictionary<Request, RecordedWait> running = [];

    public List<RecordedWait> Waits { get; } = [];

    public List<Value> Operands { get; } = [];

    /// <summary>Operands are taken before a wait, which may overwrite them; and it counts once it has succeeded.</summary>
    public void Add(Request request, bool isDone)
    {
        lock (numbers)
        {
            if (!isDone && Waits.Count < mostWaits)
            {
                running[request] = new([.. request.Key.Nodes().Select((node, k) => Record(node, request[k]))]);
            }
            else if (running.Remove(request, out var wait) && Waits.Count < mostWaits)
            {
                Waits.Add(wait);
            }
        }
    }

    private RecordedNode Record(KeyNode node, Request.RequestedNode item) =>
        new(node, item.Rows, item.Columns, item.Value is null ? -1 : NumberOf(item.Value.OnHost()), item.IsExpendable);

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
