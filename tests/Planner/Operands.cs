namespace Fusion.Planner.Tests;

/// <summary>Small seeded operands in a context of their own. Their values are integers, so every regrouping is exact.</summary>
internal sealed class Operands : IDisposable
{
    public const int Order = 48;

    public static readonly Semiring<long> PlusTimes = Semiring.PlusTimes<long>();

    private readonly Random random = new(7);

    public Operands(ContextOptions? options = null)
    {
        Context = new((options ?? new()) with { Device = Device.Host });
        (A, B, C) = (Sparse(Order, Order, 6), Sparse(Order, Order, 6), Sparse(Order, Order, 6));
        (U, V) = (Dense(Order), Dense(Order));
    }

    public Operands(params IEnumerable<Pass> passes)
        : this(new ContextOptions { Passes = [.. passes] })
    {
    }

    public Context Context { get; }

    public Matrix<long> A { get; }

    public Matrix<long> B { get; }

    public Matrix<long> C { get; }

    public Vector<long> U { get; }

    public Vector<long> V { get; }

    public MatrixExpr<long> AB => A.MxM(B, PlusTimes);

    /// <summary>Computes the values together, and lists their entries.</summary>
    public static string[] Read(params Expr[] values)
    {
        var kept = Array.ConvertAll(values, Kept);
        Expr.WaitAll(kept);
        return Array.ConvertAll(kept, value => value switch
        {
            Matrix<long> matrix => string.Join(' ', matrix.Entries()),
            Vector<long> vector => string.Join(' ', vector.Entries()),
            _ => ((Scalar<long>)value).TryGet(out var number) ? $"{number}" : "",
        });
    }

    /// <summary>The value as something that <see cref="Expr.WaitAll(ReadOnlySpan{Expr})"/> takes.</summary>
    public static Expr Kept(Expr value) => value switch
    {
        Matrix<long> or Vector<long> => value,
        MatrixExpr<long> matrix => matrix.Keep(),
        VectorExpr<long> vector => vector.Keep(),
        VectorExpr<short> vector => vector.Keep(),
        _ => value,
    };

    public Matrix<long> Sparse(int rows, int columns, int perRow)
    {
        long[] i = [.. Enumerable.Range(0, rows * perRow).Select(k => k / perRow)];
        long[] j = [.. i.Select(_ => random.Next(columns))];
        return Matrix.FromEntries<long>(rows, columns, i, j, Values(i.Length), BinaryOp.Plus<long>(), Context);
    }

    public Vector<long> Dense(int size) => Vector.FromDense<long>(Values(size), Context);

    public void Dispose() => Context.Dispose();

    private long[] Values(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(1, 10))];
}
