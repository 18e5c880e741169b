using Fusion.Planning;

namespace Fusion.Execution;

/// <summary>A node of a <see cref="PlanKey"/>: its operation, its mark, and the numbers of its inputs.</summary>
internal sealed record KeyNode(Operation Operation, int Mark, int[] Inputs);

/// <summary>
/// The shape of a DAG: its operations in order, and their links. One is refilled for each wait, and copied to be kept.
/// </summary>
internal sealed class PlanKey : IEquatable<PlanKey>
{
    // A node's mark is negative, and so parts its inputs' numbers from those of the node before.
    public const int Target = -1;
    public const int ByColumn = -2;
    public const int Plain = -3;

    private Operation[] operations = new Operation[16];
    private int[] links = new int[64];
    private int operationCount;
    private int linkCount;
    private int hash;

    public void Clear() => operationCount = linkCount = hash = 0;

    /// <summary>Adds a node, marked as <see cref="Plain"/>, <see cref="Target"/> or <see cref="ByColumn"/>.</summary>
    public void Add(in Operation operation, int mark)
    {
        if (operationCount == operations.Length)
        {
            Array.Resize(ref operations, 2 * operationCount);
        }

        // A loop asks for the same shape again and again, and comparing is cheaper than storing references.
        ref var place = ref operations[operationCount++];
        if (!place.IsIdenticalTo(operation))
        {
            place = operation;
        }

        hash = (hash * 33) + operation.GetHashCode();
        Link(mark);
    }

    /// <summary>Gives the last node an input.</summary>
    public void Link(int link)
    {
        if (linkCount == links.Length)
        {
            Array.Resize(ref links, 2 * linkCount);
        }

        links[linkCount++] = link;
        hash = (hash * 33) + link;
    }

    public IEnumerable<KeyNode> Nodes()
    {
        for (int number = 0, next = 0; number < operationCount; number++)
        {
            var start = next++;
            while (next < linkCount && links[next] >= 0)
            {
                next++;
            }

            yield return new(operations[number], links[start], links[(start + 1)..next]);
        }
    }

    /// <summary>The DAG. Node n has the sizes at places 2n and 2n + 1 of a run's table, and a leaf has its value at n.</summary>
    public Dag ToDag()
    {
        List<Node> nodes = [], targets = [];
        foreach (var (given, mark, inputs) in Nodes())
        {
            // What a lambda captured is among the inputs, and differs from run to run; a pass must not find this run's.
            var (number, operation) = (nodes.Count, given with { Operator = given.Operator?.WithoutCaptured });
            Extent rows = new(2 * number), columns = new((2 * number) + 1);
            nodes.Add(mark == ByColumn
                ? new Node(operation, columns, rows, [], number).Transposed()
                : new(operation, rows, columns, Array.ConvertAll(inputs, input => nodes[input]), operation.IsLeaf ? number : -1));
            if (mark == Target)
            {
                targets.Add(nodes[number]);
            }
        }

        return new([.. targets]);
    }

    public PlanKey Copy() =>
            new()
            {
                operations = operations[..operationCount],
                links = links[..linkCount],
                operationCount = operationCount,
                linkCount = linkCount,
                hash = hash
            };

    public bool Equals(PlanKey? other)
    {
        var same = other is not null && operationCount == other.operationCount &&
            links.AsSpan(0, linkCount).SequenceEqual(other.links.AsSpan(0, other.linkCount));
        for (var k = 0; same && k < operationCount; k++)
        {
            same = operations[k].Equals(other!.operations[k]);
        }

        return same;
    }

    public override bool Equals(object? obj) => Equals(obj as PlanKey);

    public override int GetHashCode() => hash;
}

/// <summary>The plans made for one shape, under different premises about the data.</summary>
internal sealed class PlanChoices
{
    private const int MostPlans = 8;

    private Plan[] plans = [];

    public Plan? Find(IFacts facts)
    {
        foreach (var plan in plans)
        {
            if (plan.Suits(facts))
            {
                return plan;
            }
        }

        return null;
    }

    public void Add(Plan plan) => plans = [plan, .. plans.Take(MostPlans - 1)];
}
