using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion;

/// <summary>
/// Records the element-wise operations, products and reductions of vectors and matrices alike, checking them at the call.
/// </summary>
internal static class Algebra
{
    public static Recipe Apply(Recipe x, Operator op, params ReadOnlySpan<Recipe> scalars) =>
        ElementWise(NodeKind.Apply, Given(op).ResultType, op, [x, .. scalars]);

    public static Recipe Select(Recipe x, Operator op, Marks marks = default, params ReadOnlySpan<Recipe> scalars) =>
        ElementWise(NodeKind.Select, x.Type, Given(op), [x, .. scalars], marks);

    public static Recipe Intersect(Recipe x, Recipe y, Operator op) =>
        ElementWise(NodeKind.Intersect, Given(op).ResultType, op, [x, Like(x, y)]);

    public static Recipe Union(Recipe x, Recipe y, Operator op)
    {
        RequireCast(x.Type, Given(op).ResultType);
        RequireCast(y.Type, op.ResultType);
        return ElementWise(NodeKind.Union, op.ResultType, op, [x, Like(x, y)]);
    }

    public static Recipe PaddedUnion(Recipe x, Recipe y, Operator op, Recipe xDefault, Recipe yDefault)
    {
        RequireCast(x.Type, Given(op).Inputs[0]);
        RequireCast(y.Type, op.Inputs[1]);
        return ElementWise(NodeKind.PaddedUnion, op.ResultType, op, [x, Like(x, y), xDefault, yDefault]);
    }

    public static Recipe Cast<T>(Recipe x)
        where T : unmanaged => x.Type == typeof(T) ? x : Apply(x, UnaryOp.Identity<T>());

    public static Recipe Mask(Recipe x, Recipe mask, Marks marks = default) =>
        Shaped(NodeKind.Mask, x.Type, x, marks, x, Like(x, mask, "mask"));

    public static Recipe Choose(Recipe mask, Recipe x, Recipe y) =>
        Shaped(NodeKind.Choose, y.Type, y, default, Like(y, mask, "mask"), Like(y, x), y);

    public static Recipe Fallback(Recipe x, Recipe y, Marks marks = default) =>
        Shaped(NodeKind.Fallback, x.Type, x, marks, x, y.Rank == 0 ? y : Like(x, y));

    public static Recipe Structure(Recipe x) => Shaped(NodeKind.Structure, typeof(bool), x, default, x);

    public static Recipe Complement(Recipe x) => Shaped(NodeKind.Complement, typeof(bool), x, default, x);

    /// <summary>The mask of the entries that pass.</summary>
    public static Recipe Where(Recipe x, Operator test) => Structure(Select(x, test, Marks.IsMask));

    /// <summary>The mask of the entries that are not zero.</summary>
    public static Recipe NonZero(Recipe x) => Types.IsBuiltIn(x.Type)
        ? Where(x, UnaryOp.Identity<bool>())
        : throw new ArgumentException(
            $"Values needs numbers or truth values, not {x.Type.Name}; use Structure, or Where with a lambda.");

    public static Recipe Spread(Recipe scalar, int rank, long rows, long columns) =>
        Recipe.Record(new(NodeKind.Spread, scalar.Type, rank), rows, columns, scalar);

    public static Recipe Broadcast(NodeKind kind, Recipe vector, Recipe like) =>
        vector.Columns == (kind == NodeKind.BroadcastRows ? like.Rows : like.Columns)
            ? Shaped(kind, vector.Type, like, default, vector)
            : throw Mismatch(
                $"Cannot broadcast {vector.Cell.Shape} over the {(kind == NodeKind.BroadcastRows ? "rows" : "columns")} of {like.Cell.Shape}.");

    public static Recipe Gather(Recipe vector, Recipe positions) =>
        Shaped(NodeKind.Gather, vector.Type, positions, default, vector, Whole(positions));

    public static Recipe Transpose(Recipe matrix) =>
        Recipe.Record(new(NodeKind.Transpose, matrix.Type, 2), matrix.Columns, matrix.Rows, matrix);

    /// <summary>Records left·right; for a matrix times a vector, the same as the vector times the transpose.</summary>
    public static Recipe Product<T>(Recipe left, Recipe right, Semiring<T> semiring, Recipe? mask)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(semiring);
        if (left.Columns != (right.Rank == 1 ? right.Columns : right.Rows))
        {
            throw Mismatch($"Cannot multiply {left.Cell.Shape} by {right.Cell.Shape}.");
        }

        var (rank, rows, columns) = right.Rank == 1 ? (1, 1, left.Rows) : (left.Rank, left.Rows, right.Columns);
        if (mask is not null && (mask.Rows, mask.Columns) != (rows, columns))
        {
            throw Mismatch(
                $"The mask is {mask.Cell.Shape}, and the product is {new Cell(new(default, typeof(T), rank), rows, columns, []).Shape}.");
        }

        var multiply = right.Rank == 1 ? semiring.Multiply.Flipped : semiring.Multiply;
        var operands = Arguments(multiply, right.Rank == 1 ? [right, Transpose(left)] : [left, right]);
        var marks = (semiring.Distributive ? Marks.Distributive : 0) | (mask is null ? 0 : Marks.Masked);
        return Recipe.Record(new(NodeKind.Product, typeof(T), rank, multiply, semiring.Add, marks), rows, columns, mask is null
            ? operands
            : [.. operands, mask]);
    }

    public static Recipe Kronecker(Recipe a, Recipe b, Operator op)
    {
        var (rows, columns) = (Runtime.Store.Cells(a.Rows, b.Rows), Runtime.Store.Cells(a.Columns, b.Columns));
        return Math.Max(rows, columns) > Shapes.Largest
            ? throw Mismatch($"The Kronecker product of {a.Cell.Shape} and {b.Cell.Shape} exceeds 2^60.")
            : Given(op).UsesPosition ? PositionalKronecker(a, b, (BinaryOp)op)
            : Recipe.Record(new(NodeKind.Kronecker, op.ResultType, 2, op), rows, columns, Arguments(op, [a, b]));
    }

    public static Recipe Reduce(NodeKind kind, Recipe x, Operator monoid, Marks marks = default)
    {
        RequireCast(x.Type, Given(monoid).ResultType);
        var size = kind == NodeKind.Reduce ? 1 : kind == NodeKind.ReduceRows ? x.Rows : x.Columns;
        return Recipe.Record(
            new(kind, monoid.ResultType, kind == NodeKind.Reduce ? 0 : 1, Monoid: monoid, Marks: marks), 1, size, x);
    }

    public static Recipe Count(NodeKind kind, Recipe x) =>
        Reduce(kind, Structure(x), Monoid.Plus<long>(), kind == NodeKind.Reduce ? Marks.OrIdentity : 0);

    public static Recipe Scatter(Recipe x, Recipe positions, long size, Operator monoid)
    {
        RequireCast(x.Type, Given(monoid).ResultType);
        return Recipe.Record(
            new(NodeKind.Scatter, monoid.ResultType, 1, Monoid: monoid), 1, Shapes.Size(size), x, Like(x, Whole(positions)));
    }

    /// <summary>Whether two values have the same structure, and no pair of entries that an operator finds different.</summary>
    public static bool Agree(Recipe x, Recipe y, Operator differ)
    {
        if ((x.Rows, x.Columns) != (y.Rows, y.Columns))
        {
            return false;
        }

        var same = Select(Intersect(x, y, differ), UnaryOp.Not<bool>());
        var rest = Mask(Fallback(Structure(x), Structure(y), Marks.IsMask), Complement(same), Marks.IsMask);
        return new Scalar<long>(Count(NodeKind.Reduce, rest)).Wait() == 0;
    }

    public static Recipe Like(Recipe model, Recipe other, string role = "second operand") =>
        model.Rows == other.Rows && model.Columns == other.Columns
        ? other
        : throw Mismatch($"The {role} is {other.Cell.Shape}, where {model.Cell.Shape} is needed.");

    public static ArgumentException Mismatch(string message) => new(message);

    public static void RequireCast(Type from, Type to)
    {
        if (from != to && !Arithmetic.CanCast(from, to))
        {
            throw new ArgumentException(
                $"There is no cast from {Types.Display(from)} to {Types.Display(to)}; convert with Apply and a lambda.");
        }
    }

    /// <summary>
    /// The quotient of a position by the second factor's size is the first factor's; the remainder is the second's.
    /// </summary>
    private static Recipe PositionalKronecker(Recipe a, Recipe b, BinaryOp op)
    {
        var index = op.ElementWise.Body.Mentions(term => term == Term.Row) ? Term.Row : Term.Column;
        var ofFirst = op.Body.Mentions(term => term == (index == Term.Row ? Term.Row : Term.Inner));
        var part = Term.Binary(ofFirst ? TermKind.Divide : TermKind.Modulo, index, Term.Argument(1, typeof(long)));
        var position = new Operator(new(op.Name, Arithmetic.Cast(part, op.ResultType), [typeof(bool), typeof(long)], []));
        return Apply(Kronecker(a, b, BinaryOp.Pair<bool>()), position, Recipe.Literal(index == Term.Row ? b.Rows : b.Columns));
    }

    private static Operator Given(Operator op) => op ?? throw new ArgumentNullException(nameof(op));

    private static Recipe Whole(Recipe positions) => Types.IsInteger(positions.Type)
        ? positions
        : throw new ArgumentException($"Positions must be integers, not {Types.Display(positions.Type)}.", nameof(positions));

    private static Recipe Shaped(NodeKind kind, Type type, Recipe like, Marks marks, params Recipe[] operands) =>
        Recipe.Record(new(kind, type, like.Rank, Marks: marks), like.Rows, like.Columns, operands);

    private static Recipe ElementWise(NodeKind kind, Type type, Operator op, Recipe[] operands, Marks marks = default)
    {
        var (x, aligned) = (operands[0], (op as BinaryOp)?.ElementWise ?? op);
        return Recipe.Record(new(kind, type, x.Rank, x.Rank == 2 ? aligned : aligned.OnVector, Marks: marks), x.Rows, x.Columns,
            Arguments(op, operands));
    }

    /// <summary>The operands, checked against the operator, and then what it captured.</summary>
    private static Recipe[] Arguments(Operator op, Recipe[] operands)
    {
        var count = op.Inputs.Length - op.Captured.Length;
        for (var number = 0; number < count; number++)
        {
            RequireCast(op.Reads(number) ? operands[number].Type : op.Inputs[number], op.Inputs[number]);
        }

        var given = operands.Length;
        Array.Resize(ref operands, given + op.Captured.Length);
        for (var number = 0; number < op.Captured.Length; number++)
        {
            operands[given + number] = Recipe.Literal(op.Inputs[count + number], op.Captured[number]);
        }

        return operands;
    }
}
