namespace Fusion.Planning;

/// <summary>A size as the planner sees it: a place in the table of sizes that comes with each run, or else a constant.</summary>
internal readonly record struct Extent(int Place, long Constant = 0)
{
    public static Extent One => Of(1);

    public bool IsConstant => Place < 0;

    public static Extent Of(long size) => new(-1, size);
}

/// <summary>
/// The shape of a node. One plan serves runs of many sizes, so a shape names its sizes and holds no numbers;
/// <see cref="Estimates"/> has those of one run. New shapes are put together from those of other nodes.
/// </summary>
public sealed class Shape
{
    internal Shape(int rank, Extent rows, Extent columns) => (Rank, Height, Width) = (rank, rows, columns);

    /// <summary>The shape of a vector with a position for each row.</summary>
    public Shape Rows => new(1, Extent.One, Height);

    /// <summary>The shape of a vector with a position for each column; for a vector, its own.</summary>
    public Shape Columns => new(1, Extent.One, Width);

    internal int Rank { get; }

    internal Extent Height { get; }

    internal Extent Width { get; }

    /// <summary>The shape of a matrix, from those of two vectors.</summary>
    public static Shape Matrix(Shape rows, Shape columns) => (rows, columns) is ({ Rank: 1 }, { Rank: 1 })
        ? new(2, rows.Width, columns.Width)
        : throw new ArgumentException("A matrix's rows and columns are each given by the shape of a vector.");
}
