using Fusion.Codegen;
using static Fusion.Codegen.Terms;

namespace Fusion.Planning;

/// <summary>
/// Turns a group into a kernel's description. Every node becomes two terms, whether it has an entry and that entry's value;
/// masks, accumulation and replacement are all just such terms.
/// </summary>
internal sealed class Lowering
{
    private readonly Grouping grouping;
    private readonly Group group;
    private readonly List<Input> operands = [];
    private readonly Dictionary<(Node, bool), Entry> entries = [];
    private readonly List<Node> described = [];
    private readonly Producer? producer;

    public Lowering(Grouping grouping, Group group)
    {
        (this.grouping, this.group) = (grouping, group);
        producer = group.Producer is null ? null : Produce(group.Producer);
        Outputs = [.. group.Nodes.Where(grouping.IsOutput)];
        var sinks = Array.ConvertAll(Outputs, Sink);
        if (group.Producer?.Operation.Has(Marks.Limited) == true)
        {
            producer = producer! with { Limit = Limits.Find(producer, sinks) };
        }

        // Scalars go last, so that a variant's few bits cover the operands that have a format.
        Operands = [.. operands.FindAll(input => input.Access != Access.Scalar),
            .. operands.FindAll(input => input.Access == Access.Scalar)];
        int Place(int number) => number < 0 ? -1 : Array.FindIndex(Operands, input => ReferenceEquals(input, operands[number]));
        Term Renumber(Term term) => term.Replace(leaf => leaf.Kind is TermKind.Present or TermKind.Value
            ? Term.Of(leaf.Kind, leaf.Type, Place(leaf.Number), Array.ConvertAll(leaf.Arguments, Renumber))
            : null);
        Producer? Renumbered(Producer? old) => old is null ? null : old with
        {
            Left = Place(old.Left),
            Right = Place(old.Right),
            Result = Place(old.Result),
            Multiply = Renumber(old.Multiply),
            Filter = Renumber(old.Filter),
            Mask = Renumber(old.Mask),
            Limit = Renumber(old.Limit),
            Feeder = Renumbered(old.Feeder),
        };
        Domain = group.Nodes[^1].Operation.IsReduction ? group.Nodes[^1][0] : group.Nodes[^1];
        Spec = new(
            Algebra(), Domain.Rank, Array.ConvertAll(Operands, operand => new OperandSpec(operand.Node.Type, operand.Access)),
            Renumbered(producer),
            [.. sinks.Select(sink => sink.Map(Renumber) with { Updates = Place(sink.Updates) })],
            grouping.Context.ReorderFloats);
    }

    public KernelSpec Spec { get; }

    public Input[] Operands { get; }

    public Node[] Outputs { get; }

    /// <summary>A node shaped like the positions that the kernel visits.</summary>
    public Node Domain { get; }

    /// <summary>Numbered within the kernel, so that the same algebra in another plan is the same source.</summary>
    private string[] Algebra()
    {
        var all = described.Concat(group.Nodes).Distinct().OrderBy(grouping.Context.Dag.NumberOf).ToList();
        var names = all.SelectMany(node => node.Inputs.Append(node)).Distinct().ToList();
        return [.. all.Select(node => grouping.Context.Dag.Describe(node, names.IndexOf))];
    }

    private int Operand(Node node, bool transposed, Access access)
    {
        if (node.Kind == NodeKind.Transpose && grouping.IsInlined(node))
        {
            return Operand(node[0], !transposed, access);
        }

        // The two factors are two operands even when they are one matrix: each has its own cursor.
        var number = access == Access.Factor ? -1 : operands.IndexOf(new(node, transposed, access));
        if (number < 0)
        {
            operands.Add(new(node, transposed, access));
        }

        return number < 0 ? operands.Count - 1 : number;
    }

    private Producer Produce(Node node)
    {
        var feeder = node[0] == group.Feeder ? Produce(node[0]) : null;
        int left = feeder?.Result ?? Operand(node[0], false, Access.Factor), right = Operand(node[1], false, Access.Factor);
        var scalars = node.Inputs.Take(node.Operator!.Inputs.Length).Skip(2).Select(input => Lower(input, false).Value);
        Term[] values = [Value(left, node[0].Type), Value(right, node[1].Type), .. scalars];
        return new(left, right, Operand(node, false, Access.Produced), node.Operator.Call(values), node.Monoid?.Fold)
        {
            Filter = node.Operation.Filter?.Replace(
                term => term.Kind == TermKind.Argument ? Arithmetic.Cast(values[term.Number], term.Type) : null) ?? True,
            Mask = node.ProductMask is { } mask ? Lower(mask, false).Present : True,
            EarlyExit = node.Operation.Has(Marks.EarlyExit),
            StructureOnly = node.Operation.Has(Marks.StructureOnly) || node.Kind == NodeKind.Kronecker,
            Feeder = feeder,
        };
    }

    private Sink Sink(Node node)
    {
        if (!node.Operation.IsReduction)
        {
            var (present, value) = Lower(node, false);
            return group.Updates.TryGetValue(node, out var old)
                ? new(SinkKind.Store, present, value)
                {
                    Updates = Operand(old, false, Access.Aligned),
                    Changed = Changed(node, old)
                }
                : new(SinkKind.Store, present, value);
        }

        var (x, at) = (Lower(node[0], false), node.Kind == NodeKind.Scatter ? Lower(node[1], false) : new(True, Column));
        var kind = node.Kind == NodeKind.Reduce ? SinkKind.Total : node.Kind == NodeKind.ReduceRows
            ? SinkKind.Rows
            : SinkKind.Scatter;
        return new(kind, And(x.Present, at.Present), Arithmetic.Cast(x.Value, node.Type))
        {
            Fold = node.Monoid!.Fold,
            Index = kind != SinkKind.Scatter ? null : node.Kind == NodeKind.Scatter ? Position(at.Value) : Column,
        };
    }

    /// <summary>Where a node may differ from the operand that it updates.</summary>
    private Term Changed(Node node, Node old)
    {
        Term Has(int input) => Lower(node[input], false).Present;
        return node == old ? False : node.Kind switch
        {
            NodeKind.Choose => Or(Has(0), Changed(node[2], old)),
            NodeKind.Union => Or(Has(1), Changed(node[0], old)),
            NodeKind.Fallback => Or(And(Not(Has(0)), Has(1)), Changed(node[0], old)),
            NodeKind.Mask => Or(And(Has(0), Not(Has(1))), Changed(node[0], old)),
            _ => Or(Lower(old, false).Present, Lower(node, false).Present),
        };
    }

    private Entry Lower(Node node, bool transposed)
    {
        transposed &= node.Rank == 2;
        return entries.TryGetValue((node, transposed), out var known)
            ? known
            : entries[(node, transposed)] = Compute(node, transposed);
    }

    private Entry Compute(Node node, bool transposed)
    {
        if (node == group.Producer || (!group.Nodes.Contains(node) && !grouping.IsInlined(node)))
        {
            var number = Operand(
                node, transposed, node == group.Producer ? Access.Produced : node.Rank == 0 ? Access.Scalar : Access.Aligned);
            var present = node.Kind == NodeKind.Literal || node.Operation.Has(Marks.OrIdentity) ? True : Present(number);
            return new(node == group.Producer && node.ProductMask is not null
                ? And(present, Admitted)
                : present, Value(number, node.Type));
        }

        described.Add(node);
        Entry In(int input) => Lower(node[input], transposed);
        Entry LookUp(Term index) => Operand(node[0], false, Access.Lookup) is var vector
            ? new(Present(vector, index), Value(vector, node.Type, index))
            : default;
        Term As(int input) => Arithmetic.Cast(In(input).Value, node.Type);
        Term All(int count) => count == 0 ? True : And(All(count - 1), In(count - 1).Present);
        Term Call(Term present, int skipped, params Term[] given) =>
            Guard(present, (transposed ? node.Operator!.Mirrored : node.Operator!)
            .Call([.. given, .. node.Inputs.Skip(skipped).Select(input => Lower(input, transposed).Value)]));
        Term Either() => Or(In(0).Present, In(1).Present);
        Term Padded(int input) => node.Operator!.Inputs[input] is var type
            ? Conditional(In(input).Present, Arithmetic.Cast(In(input).Value, type), Arithmetic.Cast(In(input + 2).Value, type))
            : False;
        var count = node.Inputs.Count;
        return node.Kind switch
        {
            NodeKind.Empty => new(False, Default(node.Type)),
            NodeKind.Apply or NodeKind.Intersect => new(All(count), Call(All(count), 0)),
            NodeKind.Select => new(And(All(count), Call(All(count), 0)), In(0).Value),
            NodeKind.Union =>
                new(Either(), Conditional(In(0).Present, Conditional(In(1).Present, Call(All(2), 0), As(0)), As(1))),
            NodeKind.PaddedUnion => new(Either(), Call(Either(), 4, Padded(0), Padded(1))),
            NodeKind.Mask => new(All(2), In(0).Value),
            NodeKind.Choose =>
                new(Conditional(In(0).Present, In(1).Present, In(2).Present), Conditional(In(0).Present, As(1), As(2))),
            NodeKind.Fallback => new(Either(), Conditional(In(0).Present, As(0), As(1))),
            NodeKind.Structure => new(In(0).Present, True),
            NodeKind.Complement => new(Not(In(0).Present), True),
            NodeKind.Spread => In(0),
            NodeKind.BroadcastRows => LookUp(transposed ? Column : Row),
            NodeKind.BroadcastColumns => LookUp(transposed ? Row : Column),
            NodeKind.Gather => LookUp(Position(In(1).Value)) is var found
                ? found with { Present = And(In(1).Present, found.Present) }
                : default,
            _ => Lower(node[0], !transposed),
        };
    }

    /// <summary>A stored node, as the kernel reads it.</summary>
    internal sealed record Input(Node Node, bool Transposed, Access Access);

    private readonly record struct Entry(Term Present, Term Value);
}
