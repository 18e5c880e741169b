using System.Runtime.CompilerServices;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Records the operations that move entries without computing with them.</summary>
internal static class Shapes
{
    public const long Largest = 1L << 60;

    public static long Size(long size, [CallerArgumentExpression(nameof(size))] string? name = null) =>
        size is >= 0 and <= Largest
        ? size
        : throw new ArgumentOutOfRangeException(
            name, FormattableString.Invariant($"A dimension must be from 0 to 2^60, not {size}."));

    public static long Index(long index, long extent, [CallerArgumentExpression(nameof(index))] string? name = null) =>
        (ulong)index < (ulong)extent
        ? index
        : throw new ArgumentOutOfRangeException(
            name, FormattableString.Invariant($"Index {index} is outside a dimension of {extent}."));

    public static IndexList One(long index, long extent) => new(Index(index, extent), 1, 1);

    public static Recipe Empty(Type type, int rank, long rows, long columns, Context context)
    {
        var recipe = Recipe.Constant(NodeKind.Empty, type, rank, rows, columns, null, context);
        recipe.Cell.Promised = true;
        return recipe;
    }

    public static Recipe Extract(Recipe x, IndexList rows, IndexList columns) => rows.IsAll(x.Rows) && columns.IsAll(x.Columns)
        ? x
        : Recipe.Record(new(NodeKind.Extract, x.Type, x.Rank), rows.Count, columns.Count, x, Within(rows, x.Rows),
            Within(columns, x.Columns));

    public static Recipe Place(Recipe x, IndexList rows, IndexList columns, long height, long width) =>
        rows.IsAll(height) && columns.IsAll(width)
        ? x
        : Recipe.Record(new(NodeKind.Place, x.Type, x.Rank), height, width, x, Within(rows, height), Within(columns, width));

    public static Recipe Reshape(Recipe x, int rank, long rows, long columns) =>
        Recipe.Record(new(NodeKind.Reshape, x.Type, rank), rows, columns, x);

    public static Recipe Row(Recipe matrix, long row) =>
        Reshape(Extract(matrix, One(row, matrix.Rows), IndexList.All(matrix.Columns)), 1, 1, matrix.Columns);

    public static Recipe Column(Recipe matrix, long column) =>
        Reshape(Extract(matrix, IndexList.All(matrix.Rows), One(column, matrix.Columns)), 1, 1, matrix.Rows);

    public static Recipe Resize(Recipe x, long rows, long columns)
    {
        var (height, width) = (IndexList.All(Math.Min(rows, x.Rows)), IndexList.All(Math.Min(columns, x.Columns)));
        return Place(Extract(x, height, width), height, width, rows, columns);
    }

    public static Recipe ToDiagonal(Recipe vector, long k)
    {
        var order = Size(vector.Columns + Math.Abs(Math.Clamp(k, -2 * Largest, 2 * Largest)), nameof(k));
        return Recipe.Record(new(NodeKind.ToDiagonal, vector.Type, 2), order, order, vector, Recipe.Literal(k));
    }

    public static Recipe Diagonal(Recipe matrix, long k)
    {
        var size = k >= 0 ? Math.Min(matrix.Rows, matrix.Columns - k) : Math.Min(matrix.Rows + k, matrix.Columns);
        return Recipe.Record(new(NodeKind.Diagonal, matrix.Type, 1), 1, Math.Max(size, 0), matrix, Recipe.Literal(k));
    }

    public static Recipe Top(Recipe x, long k)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(k);
        Codegen.Arithmetic.Real(Codegen.Term.Default(x.Type), "An ordering");
        return Recipe.Record(new(NodeKind.Top, x.Type, x.Rank), x.Rows, x.Columns, x, Recipe.Literal(k));
    }

    public static Recipe Concat(Recipe[][] tiles)
    {
        if (tiles.Length == 0 || tiles[0].Length == 0 || Array.Exists(tiles, row => row.Length != tiles[0].Length))
        {
            throw new ArgumentException("There must be at least one tile, and equally many in each row of tiles.", nameof(tiles));
        }

        var (rows, columns) = (Ranges([.. tiles.Select(row => row[0].Rows)]), Ranges([.. tiles[0].Select(tile => tile.Columns)]));
        var placed = tiles.SelectMany(
            (row, i) => row.Select((tile, j) => (tile.Rows, tile.Columns) == (rows[i].Count, columns[j].Count)
            ? Place(tile, rows[i], columns[j], End(rows), End(columns))
            : throw Algebra.Mismatch(FormattableString.Invariant(
                $"Tile ({i}, {j}) is {tile.Cell.Shape}, and its row and column of tiles need {rows[i].Count} x {columns[j].Count}.")))).ToArray();
        Recipe Join(int from, int to) =>
            to - from == 1 ? placed[from] : Algebra.Fallback(Join(from, (from + to) / 2), Join((from + to) / 2, to));
        return Join(0, placed.Length);
    }

    /// <summary>Consecutive ranges of the given sizes, which must cover an extent if one is given.</summary>
    public static IndexList[] Ranges(ReadOnlySpan<long> sizes, long? extent = null)
    {
        var (ranges, start) = (new IndexList[sizes.Length], 0L);
        for (var k = 0; k < sizes.Length; k++)
        {
            ranges[k] = new(start, 1, Size(sizes[k], nameof(sizes)));
            start = Size(start + sizes[k], nameof(sizes));
        }

        return start == (extent ?? start)
            ? ranges
            : throw Algebra.Mismatch(FormattableString.Invariant($"The parts add up to {start}, not to {extent}."));
    }

    /// <summary>The indices were checked against their container, which a racing writer may have resized since.</summary>
    private static Recipe Within(IndexList indices, long extent) =>
        indices.IsWithin(extent) ? Recipe.Of(indices) : throw Cell.Race();

    private static long End(IndexList[] ranges) => ranges[^1].Start + ranges[^1].Count;
}
