using System.Numerics;

namespace Fusion.Algorithms;

/// <summary>
/// An immutable graph over an adjacency matrix: every stored entry (i, j) is an edge from i to j, whatever its value.
/// Algorithms are extension methods. They name vertices by index, run in <see cref="Context"/>, and return new
/// containers that the caller owns.
/// </summary>
public class Graph : IDisposable
{
    private readonly Lock gate = new();
    private Vector<long>? outDegrees;
    private Vector<long>? inDegrees;
    private long selfLoops = -1;
    private long hub = -1;
    private double edgeDegree = -1;
    private (double Min, double Max, double Mean)? weights;

    private protected Graph(AnyMatrix adjacency, bool directed, bool weighted)
    {
        Adjacency = adjacency;
        IsDirected = directed;
        IsWeighted = weighted;
    }

    /// <summary>Whether an edge leads one way only.</summary>
    public bool IsDirected { get; }

    /// <summary>Whether the matrix's values are weights. Otherwise every edge weighs 1.</summary>
    public bool IsWeighted { get; }

    /// <summary>The element type of the adjacency matrix.</summary>
    public Type ElementType => Adjacency.ElementType;

    /// <summary>The context of the adjacency matrix, in which algorithms run.</summary>
    public Context Context => Adjacency.Context;

    /// <summary>The number of vertices.</summary>
    public long VertexCount => Adjacency.Rows;

    /// <summary>The number of edges. An undirected edge counts once.</summary>
    public long EdgeCount => IsDirected ? Adjacency.Count() : (Adjacency.Count() + SelfLoopCount) / 2;

    /// <summary>The number of edges from a vertex to itself; cached.</summary>
    public long SelfLoopCount => selfLoops >= 0 ? selfLoops : selfLoops = Adjacency.DiagonalCount();

    /// <summary>The number of edges that leave each vertex, with no entry where none does; cached.</summary>
    public VectorExpr<long> OutDegrees => Cached(ref outDegrees, Adjacency);

    /// <summary>The number of edges that enter each vertex, with no entry where none does; cached.</summary>
    public VectorExpr<long> InDegrees => IsDirected ? Cached(ref inDegrees, Adjacency.T) : OutDegrees;

    internal AnyMatrix Adjacency { get; }

    /// <summary>The first vertex of the greatest out-degree; cached.</summary>
    internal long Hub => hub >= 0 ? hub : hub = OutDegrees.ArgMax().FillMissing(0).Wait();

    /// <summary>
    /// The mean out-degree of the vertex that a random edge leaves, which hubs raise far above the mean; cached.
    /// </summary>
    internal double EdgeDegree => edgeDegree >= 0 ? edgeDegree : edgeDegree =
        (OutDegrees.Cast<double>() * OutDegrees.Cast<double>()).Sum().Wait() / Math.Max(Adjacency.Count(), 1);

    /// <summary>The transposed adjacency matrix, which an undirected graph need not build.</summary>
    internal AnyMatrix Backward => IsDirected ? Adjacency.T : Adjacency;

    /// <summary>The adjacency matrix with <c>true</c> for each edge.</summary>
    internal MatrixExpr<bool> Pattern => Adjacency.Ones<bool>();

    internal bool HasIntegerWeights => !IsWeighted || (ElementType != typeof(float) && ElementType != typeof(double));

    /// <summary>The extremes and the mean of the weights; cached. The mean is NaN if any weight is.</summary>
    internal (double Min, double Max, double Mean) WeightRange
    {
        get
        {
            lock (gate)
            {
                return weights ??= IsWeighted && Adjacency.Count() > 0 ? MeasureWeights() : (1, 1, 1);
            }
        }
    }

    /// <summary>Makes a graph that shares the matrix's storage. Later changes to the matrix do not reach it.</summary>
    /// <param name="adjacency">A square matrix; symmetric, if the graph is undirected.</param>
    /// <param name="directed">Whether an edge leads one way only.</param>
    /// <param name="weighted">Whether the values are weights; by default they are, if they are real numbers.</param>
    public static Graph FromMatrix<T>(MatrixExpr<T> adjacency, bool directed = true, bool? weighted = null)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(adjacency);
        if (adjacency.Rows != adjacency.Columns)
        {
            throw new ArgumentException(
                $"An adjacency matrix is square, but this one is {adjacency.Rows} × {adjacency.Columns}.", nameof(adjacency));
        }

        var real = Type.GetTypeCode(typeof(T)) is >= TypeCode.SByte and <= TypeCode.Double;
        if (weighted == true && !real)
        {
            throw new ArgumentException($"Weights are real numbers, but this matrix holds {typeof(T).Name}.", nameof(weighted));
        }

        var matrix = adjacency.Wait();
        if (!directed && !matrix.Storage.IsSymmetric && !IsSymmetric(matrix, weighted ?? real))
        {
            matrix.Dispose();
            throw new ArgumentException(
                "An undirected graph needs a symmetric matrix. Make a directed graph and call ToUndirected().",
                nameof(adjacency));
        }

        return new Graph(AnyMatrix.Of(matrix), directed, weighted ?? real);
    }

    /// <summary>Makes an unweighted graph from pairs of labels. Vertices are indexed in order of first appearance.</summary>
    public static Graph<TLabel> FromEdges<TLabel>(
        IEnumerable<(TLabel From, TLabel To)> edges, bool directed = true, Context? context = null)
        where TLabel : notnull =>
        Graph<TLabel>.Build(edges.Select(edge => (edge.From, edge.To, true)), directed, BinaryOp.First<bool>(), context);

    /// <summary>Makes a weighted graph from labelled edges. Parallel edges keep the smallest weight.</summary>
    public static Graph<TLabel> FromEdges<TLabel, TWeight>(
        IEnumerable<(TLabel From, TLabel To, TWeight Weight)> edges, bool directed = true, Context? context = null)
        where TLabel : notnull
        where TWeight : unmanaged, INumber<TWeight> =>
        Graph<TLabel>.Build(edges, directed, BinaryOp.Min<TWeight>(), context);

    /// <summary>The same graph with one distinct label for each vertex. The list is not copied, and must not change.</summary>
    public Graph<TLabel> WithLabels<TLabel>(IReadOnlyList<TLabel> labels, IEqualityComparer<TLabel>? comparer = null)
        where TLabel : notnull => new(this, VertexLabels.Listed(labels, VertexCount, comparer));

    /// <summary>The same graph with its vertices labelled by consecutive numbers, which take no memory.</summary>
    public Graph<long> WithNumbers(long first = 1) => new(this, VertexLabels.Consecutive(first, VertexCount));

    /// <summary>The same graph with every edge leading both ways. Opposite edges keep the smaller weight.</summary>
    public virtual Graph ToUndirected() =>
        new((IsDirected ? Adjacency.UnionWithTranspose(IsWeighted) : Adjacency).Wait(), directed: false, IsWeighted);

    /// <summary>The same graph with every edge turned round.</summary>
    public virtual Graph Reversed() => new(Backward.Wait(), IsDirected, IsWeighted);

    /// <summary>The same graph in another context, sharing its storage.</summary>
    public virtual Graph In(Context context) => new(Adjacency.In(context), IsDirected, IsWeighted);

    /// <summary>The adjacency matrix as an expression of weights: 1 for each edge, if the graph is unweighted.</summary>
    public MatrixExpr<T> Weights<T>()
        where T : unmanaged => IsWeighted ? Adjacency.Cast<T>() : Adjacency.Ones<T>();

    /// <inheritdoc/>
    public override string ToString() =>
        $"{(IsDirected ? "Directed" : "Undirected")} {(IsWeighted ? "weighted " : "")}graph of {VertexCount} vertices";

    /// <summary>Releases the graph's share of the matrix, and what it has cached.</summary>
    public void Dispose()
    {
        Adjacency.Dispose();
        outDegrees?.Dispose();
        inDegrees?.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>An undirected graph over a matrix that the algorithm knows to be symmetric.</summary>
    internal static Graph FromSymmetric(AnyMatrix adjacency, bool weighted) => new(adjacency.Wait(), directed: false, weighted);

    /// <summary>The same graph without direction or self-loops; it shares the storage if there were none.</summary>
    internal Graph ToSimple()
    {
        var edges = IsDirected ? Adjacency.UnionWithTranspose(IsWeighted) : Adjacency;
        return FromSymmetric(SelfLoopCount > 0 ? edges.Select(IndexOp.OffDiagonal(0)) : edges, IsWeighted);
    }

    /// <summary>The semiring whose product with the adjacency matrix sums values times weights.</summary>
    internal Semiring<T> WeightedSum<T>()
        where T : unmanaged => IsWeighted ? Semiring.PlusTimes<T>() : Semiring.PlusFirst<T>();

    private static bool IsSymmetric<T>(Matrix<T> matrix, bool weighted)
        where T : unmanaged => weighted ? matrix.IsEqual(matrix.T) : matrix.Mask(!matrix.T.Structure).Count() == 0;

    private (double Min, double Max, double Mean) MeasureWeights()
    {
        var values = Adjacency.Cast<double>();
        var (min, max, sum) = (values.Min(), values.Max(), values.Sum());
        Expr.WaitAll(min, max, sum);
        return (min.Wait(), max.Wait(), sum.Wait() / Adjacency.Count());
    }

    private Vector<long> Cached(ref Vector<long>? degrees, AnyMatrix edges)
    {
        lock (gate)
        {
            return degrees ??= edges.RowCounts().Wait();
        }
    }
}
