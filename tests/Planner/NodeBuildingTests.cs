using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>A rewrite from outside can build every kind of node.</summary>
public sealed class NodeBuildingTests
{
    private static readonly BinaryOp<long> Plus = BinaryOp.Plus<long>();
    private static readonly Monoid<long> Sum = Monoid.Plus<long>();

    [Fact]
    public void EachKindBuiltAnewGivesTheSameValue()
    {
        static Expr[] Program(Operands o) =>
        [
            o.A.MxM(o.B.T, PlusTimes, mask: !o.C.Structure).Select(a => a > 9).ReduceRows(Sum).Gather(o.V)
                .Scatter(o.U, Order, Sum),
            o.A.BroadcastRows(o.U, Plus).BroadcastColumns(o.V, Plus).RowTopK(2).Diagonal(1).ToDiagonal(0).ReduceColumns(Sum),
            o.Sparse(3, 3, 1).Kronecker(o.Sparse(4, 4, 2), BinaryOp.Times<long>()).Extract(1..5, 2..10).Apply(a => -a).Sum(),
            o.Sparse(6, 6, 3).Kronecker(o.Sparse(8, 8, 3), BinaryOp.Times<long>()).MxV(o.U, PlusTimes),
            o.A.EWiseUnion(o.B, BinaryOp.Minus<long>(), 1L, 2L).Mask(o.C.Structure) + o.A.FillMissing(4).Tril(),
            Assigned(o),
        ];
        var rebuilder = new Rebuilder();

        // Only that rule makes a reshape.
        using Operands o = new(Pass.Default.Single(pass => pass.Name == "implicit-kronecker"), rebuilder), blocking =
            new(new ContextOptions { Blocking = true });

        Assert.Equal(Read(Program(blocking)), Read(Program(o)));
        Assert.Equal([NodeKind.Source, NodeKind.Literal, NodeKind.Indices, NodeKind.Empty], Enum.GetValues<NodeKind>()
            .Except(rebuilder.Kinds));
    }

    [Fact]
    public void LeavesAreBuiltToo()
    {
        // U * V becomes the first two entries of 5 everywhere, put at its start.
        static Node Replace(Node node)
        {
            var fives = Node.Create(node.Shape, NodeKind.Spread, null, Node.Literal(5L));
            var (row, two) = (Node.Indices(0), Node.Indices(0, 1));
            var part = Node.Create(two.Shape.Columns, NodeKind.Extract, null, fives, row, two);
            var placed = Node.Create(node.Shape, NodeKind.Place, null, part, row, two);
            return Node.Create(NodeKind.Fallback, null, placed, Node.Empty(node.Shape, typeof(long)));
        }

        using var o = new Operands(new Replaces(NodeKind.Intersect, Replace));
        Assert.Equal([(0, 5), (1, 5)], (o.U * o.V).Wait().Entries().Select(entry => (entry.Index, entry.Value)));
    }

    [Fact]
    public void APassCannotKeepWhatALambdaCapturedInOneRun()
    {
        using var o =
            new Operands(new Replaces(NodeKind.Apply, node => Node.Create(NodeKind.Apply, node.Operator, node.Inputs[0])));
        var factor = o.U[0];
        var error = Assert.Throws<InvalidOperationException>(() => o.U.Apply(u => u * factor).Wait());
        Assert.Contains("has 1 inputs and needs 2", error.Message, StringComparison.Ordinal);
    }

    private static Vector<long> Assigned(Operands o)
    {
        var x = o.U.Keep();
        x.Assign(4..8, o.V.Extract(0..4));
        return x;
    }

    private sealed class Replaces(NodeKind kind, Func<Node, Node> replace) : Pass
    {
        public override string Name => "replaces";

        public override Node? Rewrite(Node node, PassContext context) => node.Kind == kind ? replace(node) : null;
    }

    /// <summary>Builds each result's whole DAG again, from its leaves.</summary>
    private sealed class Rebuilder : Pass
    {
        private readonly Dictionary<Node, Node> built = [];

        public override string Name => "rebuilder";

        public IEnumerable<NodeKind> Kinds => built.Values.Select(node => node.Kind);

        public override Node? Rewrite(Node node, PassContext context) =>
            context.IsResult(node) && !built.ContainsValue(node) ? Rebuild(node) : null;

        private Node Rebuild(Node node)
        {
            if (node.Inputs.Count == 0 || built.ContainsValue(node))
            {
                return node;
            }

            Node[] inputs = [.. node.Inputs.Select(Rebuild)];
            if (node.Kind != NodeKind.Product)
            {
                return built[node] = Node.Create(node.Shape, node.Kind, node.Operator ?? node.Monoid, inputs);
            }

            var product = Node.Product(node.Monoid!, node.Operator!, inputs[0], inputs[1]);
            return built[node] = node.ProductMask is null ? product : product.WithMask(inputs[^1]);
        }
    }
}
