namespace Fusion.Planning;

/// <summary>
/// What a node computes. A mask is any node: it admits where it has an entry. After the inputs named here come the values that
/// the node's operator captured. A scalar among an element-wise node's inputs stands at every position.
/// </summary>
public enum NodeKind
{
    /// <summary>A value that is already computed.</summary>
    Source,

    /// <summary>A scalar given by the program; its value is an argument of the plan, not a part of it.</summary>
    Literal,

    /// <summary>The positions that an extract or a place is given.</summary>
    Indices,

    /// <summary>No entries.</summary>
    Empty,

    /// <summary>The operator on each entry of (x).</summary>
    Apply,

    /// <summary>The entries of (x) that pass the operator.</summary>
    Select,

    /// <summary>The operator where both (x, y) have an entry.</summary>
    Intersect,

    /// <summary>The operator where both (x, y) have an entry, and otherwise the one entry.</summary>
    Union,

    /// <summary>The operator on the union of (x, y, default x, default y).</summary>
    PaddedUnion,

    /// <summary>The entries of (x, mask) that are admitted.</summary>
    Mask,

    /// <summary>Of (mask, x, y), x where admitted and y elsewhere.</summary>
    Choose,

    /// <summary>Of (x, y), x where it has an entry and y elsewhere.</summary>
    Fallback,

    /// <summary>True where (x) has an entry.</summary>
    Structure,

    /// <summary>True where (x) has none.</summary>
    Complement,

    /// <summary>A (scalar) at every position.</summary>
    Spread,

    /// <summary>A (vector)'s entry i all along row i.</summary>
    BroadcastRows,

    /// <summary>A (vector)'s entry j all along column j.</summary>
    BroadcastColumns,

    /// <summary>Of (vector, positions), the entry at each position.</summary>
    Gather,

    /// <summary>A (matrix) transposed.</summary>
    Transpose,

    /// <summary>The semiring product of (x, matrix), with a mask as its last input if it is masked. A·x is x·Aᵀ.</summary>
    Product,

    /// <summary>The Kronecker product of (A, B).</summary>
    Kronecker,

    /// <summary>All entries of (x) folded by the monoid.</summary>
    Reduce,

    /// <summary>Each row of a (matrix) folded.</summary>
    ReduceRows,

    /// <summary>Each column of a (matrix) folded.</summary>
    ReduceColumns,

    /// <summary>Of (vector, positions), each entry folded into its position.</summary>
    Scatter,

    /// <summary>A part of (x, rows, columns). A vector has one row, which <c>Node.Indices(0)</c> names.</summary>
    Extract,

    /// <summary>(x, rows, columns) put at a part of a larger, empty shape.</summary>
    Place,

    /// <summary>The entries of (x) in the same order, in another shape.</summary>
    Reshape,

    /// <summary>(vector, k) on diagonal k.</summary>
    ToDiagonal,

    /// <summary>The diagonal of (matrix, k).</summary>
    Diagonal,

    /// <summary>The largest entries in each row of (x, k).</summary>
    Top,
}
