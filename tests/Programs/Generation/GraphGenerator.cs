namespace Fusion.Programs;

/// <summary>
/// Multiplies one skewed graph by a dense vector several times, as ranking and searching do. The kernels and views for that need
/// so much of their operands at once that other programs reach them only once in thousands.
/// </summary>
internal sealed class GraphGenerator(Scope scope)
{
    private const int Rounds = 3;
    private const int EdgesForVertex = 7;

    public TestProgram Program(int form)
    {
        var (type, searches) = (scope.Form.Pick(typeof(long), typeof(double)), form % 3 == 0);
        var order = scope.Data.Dimensions(Scale.Medium, 0)[2];
        var graph = Graph(type, order, hasHub: form % 2 == 1);
        var vector = scope.Declare(type, Shape.Of(order), () => Number(type), searches ? Layout.Bitmap : Layout.Full);
        var (add, multiply) = searches ? ("Any", "Pair") : scope.Form.Pick(("Plus", "Times"), ("Min", "Plus"), ("Plus", "Minus"));
        Term[] factors = searches || scope.Form.Chance(50) ? [vector, graph] : [graph, vector];
        var product = new Term(Op.Product, type, vector.Shape, factors)
        {
            Monoid = new(add, type),
            Operator = new(multiply, type),
        };
        Term Total(string monoid) => new(Op.Reduce, type, Shape.Scalar, vector) { Monoid = new(monoid, type) };
        var spread = new Term(Op.Infix, type, Shape.Scalar, Total("Max"), Total("Min")) { Operator = new("Minus", type) };
        var reads = Enumerable.Repeat(product, Rounds).Append(spread).Select(value => new Statement(Verb.Read, null, value));
        return new(scope.Declarations, [.. reads]);
    }

    /// <summary>Small whole numbers, so that every sum is exact in any order.</summary>
    private object Number(Type type) => Arithmetic.Cast(scope.Data.Between(-3, 6), type);

    /// <summary>Both ends of an edge lean towards the first vertices. A hub has an edge to and from every other.</summary>
    private Term Graph(Type type, Dim order, bool hasHub)
    {
        var variable = scope.Declare(type, Shape.Of(order, order), wanted: Layout.Sparse);
        long Vertex() => Math.Min(scope.Data.Below(order.Size), scope.Data.Below(order.Size));
        var edges = Enumerable.Range(0, EdgesForVertex * (int)order.Size).Select(_ => (Vertex(), Vertex())).Concat(
            Enumerable.Range(0, hasHub ? (int)order.Size : 0).SelectMany(other => new (long, long)[] { (3, other), (other, 3) }));
        var entries = Table.Of([.. edges.Distinct().Select(edge => (edge, (object?)Number(type)))]);
        scope.Declarations[^1] = new(variable, entries, Layout.Sparse, ByColumn: false, Iso: false, Symmetric: false);
        return variable;
    }
}
