using Fusion.Codegen;
using static Fusion.Codegen.Term;

namespace Fusion.Planning;

/// <summary>
/// Turns a group into a step. A kernel gets a producer for the group's product, and a sink for each node that it stores.
/// </summary>
internal sealed class Lowering
{
    private readonly FusionGraph graph;
    private readonly Group group;
    private readonly OperandTable operands;
    private readonly EntryTerms entries;

    private Lowering(FusionGraph graph, Group group)
    {
        (this.graph, this.group, operands) = (graph, group, new(graph.Inlining));
        entries = new(group, graph.Inlining, operands);
    }

    private Dag Dag => graph.Context.Dag;

    public static Step Lower(FusionGraph graph, Group group) => group.Nodes is [{ Operation.IsRearrangement: true } node]
        ? new Lowering(graph, group).Rearrangement(node)
        : new Lowering(graph, group).Kernel();

    private Step Rearrangement(Node node)
    {
        Binding Bind(Node input, bool transposed) => input.Kind == NodeKind.Transpose && graph.Inlining.IsInlined(input)
            ? Bind(input[0], !transposed)
            : new(Dag.NumberOf(input), transposed);
        return new([node], null, node, [.. node.Inputs.Select(input => Bind(input, false))], [(node, Dag.NumberOf(node))]);
    }

    private Step Kernel()
    {
        var producer = group.Producer is { } product ? Produce(product) : null;
        Node[] outputs = [.. group.Nodes.Where(graph.IsStored)];
        var sinks = Array.ConvertAll(outputs, node => node.Operation.IsReduction ? Reduce(node) : Store(node));
        if (group.Producer?.Operation.Has(Marks.Limited) == true)
        {
            producer = producer! with { Limit = Limits.Find(producer, sinks) };
        }

        var domain = group.Nodes[^1].Operation.IsReduction ? group.Nodes[^1][0] : group.Nodes[^1];
        var spec = new KernelSpec(
            KernelNames.ByPlace(operands.Final.Length, sinks.Length), domain.Rank,
            Array.ConvertAll(operands.Final, operand => new OperandSpec(operand.Node.Type, operand.Access)),
            operands.Renumber(producer), Array.ConvertAll(sinks, operands.Renumber), graph.Context.ReorderFloats);
        var inputs = Array.ConvertAll(operands.Final, operand =>
            new Binding(operand.Access == Access.Produced ? -1 : Dag.NumberOf(operand.Node), operand.Transposed));
        return new([.. group.Nodes], spec, domain, inputs, Array.ConvertAll(outputs, node => (node, Dag.NumberOf(node))))
        {
            PlanNames = () => Names(outputs),
        };
    }

    private KernelNames Names(Node[] outputs)
    {
        bool IsComputed(Node node) => group.Nodes.Contains(node) || entries.Spelled.Contains(node) ||
            (graph.Inlining.IsInlined(node) && group.Nodes.Exists(reader => reader.Inputs.Contains(node)));

        // A product's rows do not take its node's name, which a sink that stores them has.
        string Name(KernelOperand operand, int place) =>
            operand.Access == Access.Produced ? operand.Node == group.Producer ? "product" : "fed"
            : operands.Final.Take(place).Count(other => other.Node == operand.Node) is > 0 and var earlier
                ? Dag.Name(operand.Node) + (char)('a' + earlier)
            : Dag.Name(operand.Node);
        string[] names = [.. operands.Final.Select(Name)];
        var legend = operands.Final.Zip(names).Where(pair => pair.Second != Dag.Name(pair.First.Node) || pair.First.Transposed)
            .Select(
                pair => $"{pair.Second} stands for {Dag.Name(pair.First.Node)}{(pair.First.Transposed ? ", transposed" : "")}.");
        return new([.. Dag.Nodes.Where(IsComputed).Select(Dag.Describe), .. legend], names, Array.ConvertAll(outputs, Dag.Name));
    }

    private Producer Produce(Node node)
    {
        var feeder = node[0] == group.Feeder ? Produce(node[0]) : null;
        var left = feeder?.Result ?? operands.NumberOf(node[0], transposed: false, Access.Factor);
        var right = operands.NumberOf(node[1], transposed: false, Access.Factor);
        var captured = node.Inputs.Take(node.Operator!.Inputs.Length).Skip(2).Select(input => entries.Of(input).Value);
        Term[] arguments = [Value(left, node[0].Type), Value(right, node[1].Type), .. captured];
        var result = operands.NumberOf(node, transposed: false, Access.Produced);
        return new(left, right, result, node.Operator.Call(arguments), node.Monoid?.Fold)
        {
            Filter = node.Operation.Filter is { } filter ? Operator.Call(filter, arguments) : True,
            Mask = node.ProductMask is { } mask ? entries.Of(mask).Present : True,
            EarlyExit = node.Operation.Has(Marks.EarlyExit),
            StructureOnly = node.Operation.Has(Marks.StructureOnly) || node.Kind == NodeKind.Kronecker,
            Feeder = feeder,
        };
    }

    private Sink Store(Node node)
    {
        var (present, value) = entries.Of(node);
        var sink = new Sink(SinkKind.Store, present, value);
        return !group.Updates.TryGetValue(node, out var old) ? sink : sink with
        {
            Updates = operands.NumberOf(old, transposed: false, Access.Aligned),
            Changed = entries.Changed(node, old),
        };
    }

    private Sink Reduce(Node node)
    {
        var (present, value) = entries.Of(node[0]);
        var total = new Sink(SinkKind.Total, present, Arithmetic.Cast(value, node.Type)) { Fold = node.Monoid!.Fold };
        return node.Kind switch
        {
            NodeKind.ReduceRows => total with { Kind = SinkKind.Rows },
            NodeKind.ReduceColumns => total with { Kind = SinkKind.Scatter, Index = Column },
            NodeKind.Scatter when entries.Of(node[1]) is var target =>
                total with { Kind = SinkKind.Scatter, Present = And(present, target.Present), Index = Position(target.Value) },
            _ => total,
        };
    }
}
