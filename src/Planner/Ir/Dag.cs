namespace Fusion.Planning;

/// <summary>
/// The nodes that some targets need, inputs first. What no target reaches is not in it, so there is no dead code.
/// </summary>
internal sealed class Dag
{
    private readonly Dictionary<Node, int> numbers = [];
    private readonly List<int> uses = [];

    public Dag(Node[] targets)
    {
        Targets = targets;
        Array.ForEach(targets, Visit);
    }

    public Node[] Targets { get; }

    public List<Node> Nodes { get; } = [];

    public int NumberOf(Node node) => numbers[node];

    public bool Contains(Node node) => numbers.ContainsKey(node);

    /// <summary>How many inputs and targets it is.</summary>
    public int Uses(Node node) => numbers.TryGetValue(node, out var number) ? uses[number] : 0;

    public Dag Replace(Node old, Node replacement)
    {
        var changed = new Dictionary<Node, Node> { [old] = replacement };
        Node Now(Node node) => changed.GetValueOrDefault(node, node);
        foreach (var node in Nodes.Skip(numbers[old] + 1).Where(node => node.Inputs.Any(changed.ContainsKey)))
        {
            changed[node] = node.With(node.Operation, [.. node.Inputs.Select(Now)]);
        }

        return new(Array.ConvertAll(Targets, Now));
    }

    /// <summary>A node's name, by its place.</summary>
    public string Name(Node node) => $"n{NumberOf(node)}";

    /// <summary>A node as one line of algebra.</summary>
    public string Describe(Node node)
    {
        var inputs = string.Join(", ", node.Inputs.Select(Name));
        return $"{Name(node)} = {node}{(inputs.Length > 0 ? $"({inputs})" : "")} : {node.Signature}";
    }

    private void Visit(Node node)
    {
        if (!numbers.TryGetValue(node, out var number))
        {
            foreach (var input in node.Inputs)
            {
                Visit(input);
            }

            numbers[node] = number = Nodes.Count;
            Nodes.Add(node);
            uses.Add(0);
        }

        uses[number]++;
    }
}
