using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>A stored node, or a product's rows, as one kernel reads it.</summary>
internal sealed record KernelOperand(Node Node, bool Transposed, Access Access);

/// <summary>
/// Numbers a kernel's operands as its terms come to mention them. In the end scalars must come last, so that a variant's few bits
/// cover the operands that have a format; <see cref="Renumber(Term)"/> gives a term in that final order.
/// </summary>
internal sealed class OperandTable(Inlining inlining)
{
    private readonly List<KernelOperand> mentioned = [];

    /// <summary>The operands in their final order. Nothing may be added once this is read.</summary>
    public KernelOperand[] Final => field ??=
        [.. mentioned.FindAll(operand => operand.Access != Access.Scalar),
            .. mentioned.FindAll(operand => operand.Access == Access.Scalar)];

    public int NumberOf(Node node, bool transposed, Access access)
    {
        if (node.Kind == NodeKind.Transpose && inlining.IsInlined(node))
        {
            return NumberOf(node[0], !transposed, access);
        }

        // The two factors are two operands even when they are one matrix: each has its own cursor.
        var operand = new KernelOperand(node, transposed, access);
        if (access == Access.Factor || !mentioned.Contains(operand))
        {
            mentioned.Add(operand);
        }

        return mentioned.LastIndexOf(operand);
    }

    public Sink Renumber(Sink sink) => sink.Map(Renumber) with { Updates = sink.Updates < 0 ? -1 : Renumber(sink.Updates) };

    public Producer? Renumber(Producer? producer) => producer is null ? null : producer with
    {
        Left = Renumber(producer.Left),
        Right = Renumber(producer.Right),
        Result = Renumber(producer.Result),
        Multiply = Renumber(producer.Multiply),
        Filter = Renumber(producer.Filter),
        Mask = Renumber(producer.Mask),
        Limit = Renumber(producer.Limit),
        Feeder = Renumber(producer.Feeder),
    };

    private int Renumber(int number) => Array.FindIndex(Final, operand => ReferenceEquals(operand, mentioned[number]));

    private Term Renumber(Term term) => term.Replace(leaf => leaf.Kind is TermKind.Present or TermKind.Value
        ? Term.Of(leaf.Kind, leaf.Type, Renumber(leaf.Number), Array.ConvertAll(leaf.Arguments, Renumber))
        : null);
}
