using System.Numerics;

namespace Fusion.Programs;

/// <summary>Grows expressions and masks from the result down, declaring containers as it needs them.</summary>
internal sealed class TermGenerator(Scope scope)
{
    /// <summary>The operations of the C API that give a vector or a matrix. Repeats are weights.</summary>
    public static readonly Op[] Standard =
    [
        Op.Apply, Op.BindFirst, Op.BindSecond, Op.ApplyIndex, Op.Select, Op.Cast, Op.EWiseAdd, Op.EWiseAdd, Op.EWiseMult,
        Op.EWiseMult, Op.EWiseUnion, Op.Infix, Op.Infix, Op.Mask, Op.Mask, Op.Transpose, Op.Transpose, Op.Product, Op.Product,
        Op.Product, Op.Product, Op.Product, Op.Product, Op.Kronecker, Op.ReduceRows, Op.ReduceColumns, Op.Extract, Op.Row,
        Op.Column, Op.Diagonal, Op.Stack, Op.Join, Op.Split,
    ];

    public static readonly Op[] All =
    [
        .. Standard, Op.Infix, Op.Mask, Op.FillMissing, Op.FillMissing, Op.BroadcastRows, Op.BroadcastColumns, Op.Gather,
        Op.Scatter, Op.RowCounts, Op.ColumnCounts, Op.ArgMin, Op.ArgMax, Op.TopK, Op.AsRow, Op.AsColumn,
    ];

    private static readonly Op[] Rewritten =
        [Op.Transpose, Op.Kronecker, Op.Extract, Op.Diagonal, Op.Select, Op.Apply, Op.Mask, Op.EWiseMult, Op.ReduceRows];

    private static readonly Op[] OfScalars =
        [Op.Reduce, Op.Reduce, Op.Sum, Op.Sum, Op.Infix, Op.Cast, Op.Apply, Op.FillMissing, Op.ArgMin, Op.ArgMax];

    private readonly List<Term> _written = [];

    // Half of the programs keep to a few operations and one semiring, since rewrites need particular neighbours to meet.
    private readonly Op[]? _theme = scope.Suite.Cases == Cases.Programs && scope.Form.Chance(50)
        ? [Op.Product, Op.Product,
            .. Enumerable.Range(0, 3).Select(_ => scope.Form.Pick(scope.Form.Pick(scope.Standard ? Standard : All, Rewritten)))]
        : null;

    private readonly (string, string, string) _themeSemiring = scope.Form.Chance(50)
        ? Operator.Semirings[0]
        : scope.Form.Pick(Operator.Semirings);

    /// <summary>The semiring of most products, if the program asks for one.</summary>
    public (string Name, string Add, string Multiply)? Semiring { get; set; }

    private Dice Form => scope.Form;

    private Sampler Data => scope.Data;

    public Term Expression(Type type, Shape shape, int depth)
    {
        if (Form.Chance(40) && scope.Named(name => name.Type == type && name.Shape == shape) is { } named)
        {
            return named;
        }

        // The same expression written again, perhaps after its operands have changed, tries the search for common ones.
        if (depth > 0 && Form.Chance(12) && _written.FindLast(old => old.Type == type && old.Shape == shape) is { } repeat)
        {
            return repeat;
        }

        for (var tries = 0; depth > 0 && tries < 20; tries++)
        {
            var op = Form.Pick(
                shape.Rank > 0 ? _theme ?? (scope.Standard ? Standard : All) : scope.Standard ? [Op.Reduce] : OfScalars);
            if (Operation(op, type, shape, depth) is { } term)
            {
                _written.AddRange(term.Walk().Any(part => part.Op == Op.Named) ? [] : [term]);
                return term;
            }
        }

        return shape.Rank switch
        {
            0 => new(Op.ScalarOf, type, shape) { Value = Data.Chance(10) ? null : Data.Value(type) },
            2 when Form.Chance(25) => new(Op.Transpose, type, shape, scope.Variable(type, shape.Transposed)),
            _ => scope.Variable(type, shape),
        };
    }

    public Term Mask(Shape shape, int depth)
    {
        Term mask;
        if (!scope.Standard && Form.Chance(20))
        {
            mask = new(Form.Pick(Op.And, Op.Or), typeof(bool), shape, Mask(shape, depth - 1), Mask(shape, depth - 1));
        }
        else
        {
            var x = Expression(scope.AnyType(), shape, Form.Chance(25) ? depth : 0);
            var test = scope.Hostile(["WatchTest"], x.Type, 15) ?? scope.Lambda("Above", x.Type, 20);
            var plain = x.Type == typeof(Twist) ? Op.Structure : Form.Pick(Op.Structure, Op.Values);
            mask = new(test is null ? plain : Op.Where, typeof(bool), shape, x) { Operator = test };
        }

        return Form.Chance(35) ? new(Op.Not, typeof(bool), shape, mask) : mask;
    }

    /// <summary>A plain value or a lazy scalar.</summary>
    public Term Scalar(Type type, int depth) => Form.Chance(50) ? scope.Constant(type) : Expression(type, Shape.Scalar, depth);

    /// <summary>The operation on new operands, or null if it cannot give that type and shape.</summary>
    public Term? Operation(Op op, Type type, Shape shape, int depth)
    {
        var (rank, rows, columns) = shape;
        var (ordered, numeric) = (Operator.IsOrdered(type), type != typeof(bool));
        Term Same(Shape of) => Expression(type, of, Form.Between(0, depth - 1));
        Term Near(Shape of) => Expression(scope.Near(type), of, Form.Between(0, depth - 1));
        Term With(Operator? f, params Term[] args) => new(op, type, shape, args) { Operator = f };
        Term Plain(params Term[] args) => With(null, args);
        Shape Sized(Dim height, Dim width) => rank == 1 ? Shape.Of(height) : Shape.Of(height, width);
        Shape RowsOf() => Shape.Of(rows, scope.AnyDim());
        return op switch
        {
            Op.Apply when scope.Hostile(Operator.HostileUnary, type, 50) is { } f => With(f, Same(shape)),
            Op.Apply when scope.Lambda("Affine", type, rank == 0 ? 100 : 40) is { } f => With(f, Same(shape)),
            Op.Apply when rank > 0 && scope.Operator(Operator.Unary, type) is { } f => With(f, Near(shape)),
            Op.BindFirst or Op.BindSecond => Bind(op, scope.Binary(type), Near(shape), depth),
            Op.ApplyIndex when scope.Hostile(["WatchAt"], type) is { } f => With(f, Same(shape)),
            Op.ApplyIndex when scope.Lambda("Shift", type) is { } f => With(f, Same(shape)),
            Op.ApplyIndex when !numeric && Near(shape) is var x => With(Test(x.Type, shape), x),
            Op.ApplyIndex when scope.Operator(Operator.Numbering, type) is { } f =>
                With(f with { Argument = Data.Offset(shape) }, Near(shape)),
            Op.Select => With(scope.Lambda(Form.Pick("Above", "Stripes"), type) ?? Test(type, shape), Same(shape)),
            Op.Cast => Plain(Expression(scope.AnyType(), shape, depth - 1)),
            Op.EWiseAdd or Op.EWiseMult when scope.Lambda("Gap", type, 15) is { } f => With(f, Same(shape), Same(shape)),
            Op.EWiseAdd or Op.EWiseMult => With(scope.Binary(type), Near(shape), Near(shape)),
            Op.EWiseUnion when (Near(shape), Near(shape)) is var (x, y) =>
                With(scope.Binary(type), x, y, scope.Constant(x.Type), scope.Constant(y.Type)),
            Op.Infix when numeric => With(
                new(Form.Pick("Plus", "Minus", "Times", ordered ? "Divide" : "Plus"), type),
                Form.Below(4) switch
                {
                    0 => [Scalar(type, depth - 1), Same(shape)],
                    1 => [Same(shape), Scalar(type, depth - 1)],
                    _ => [Same(shape), Same(shape)],
                }),
            Op.FillMissing =>
                Plain(Same(shape), rank == 0 ? scope.Constant(type) : Form.Chance(40) ? Same(shape) : Scalar(type, depth - 1)),
            Op.Mask => Plain(Expression(type, shape, depth - Form.Between(0, 1)), Mask(shape, depth - 1)),
            Op.BroadcastRows when rank == 2 => With(scope.Binary(type, false), Near(shape), Near(Shape.Of(rows))),
            Op.BroadcastColumns when rank == 2 => With(scope.Binary(type, false), Near(shape), Near(Shape.Of(columns))),
            Op.Gather when rank == 1 && scope.AnyDim() is var size => Plain(Same(Shape.Of(size)), Pointers(rows, size)),
            Op.Scatter when rank == 1 && scope.AnyDim() is var size =>
                Plain(Near(Shape.Of(size)), Pointers(size, rows)) with { Monoid = scope.Monoid(type) },
            Op.Transpose when rank == 2 => Plain(Expression(type, shape.Transposed, depth - Form.Between(0, 1))),
            Op.Product => Product(type, shape, depth),
            Op.Kronecker when rank == 2 && (Data.Factors(rows), Data.Factors(columns)) is var ((r1, r2), (c1, c2)) =>
                With(Form.Chance(50) ? new("Times", type) : scope.Binary(type), Near(Shape.Of(r1, c1)), Near(Shape.Of(r2, c2))),
            Op.Reduce => Plain(
                Expression(scope.Near(type), scope.AnyShape(), depth - Form.Between(0, 1))) with
            { Monoid = scope.Monoid(type) },
            Op.Sum when numeric => Plain(Expression(type, scope.AnyShape(), depth - Form.Between(0, 1))),
            Op.ReduceRows when rank == 1 => Plain(Near(RowsOf())) with { Monoid = scope.Monoid(type) },
            Op.ReduceColumns when rank == 1 => Plain(Near(RowsOf().Transposed)) with { Monoid = scope.Monoid(type) },
            Op.RowCounts or Op.ColumnCounts when rank == 1 && type != typeof(Twist) =>
                As(type, new(op, typeof(long), shape, Near(op == Op.RowCounts ? RowsOf() : RowsOf().Transposed))),
            Op.ArgMin or Op.ArgMax when rank < 2 && ordered =>
                As(type, new(op, typeof(long), shape, Same(rank == 0 ? Shape.Of(scope.AnyDim()) : RowsOf()))),
            Op.TopK when ordered => Plain(Same(shape)) with { K = Data.Between(0, 4) },
            Op.Extract when Sized(scope.AnyDim(), scope.AnyDim()) is var from => Plain(Same(from)) with
            {
                Parts = rank == 1 ? [scope.Select(rows, from.Rows)]
                    : [scope.Select(rows, from.Rows), scope.Select(columns, from.Columns)],
            },
            Op.Row or Op.Column when rank == 1 && RowsOf() is var from =>
                Plain(Same(op == Op.Row ? from.Transposed : from)) with { K = Data.Index(from.Columns) },
            Op.AsRow when rank == 2 => Outer(type, shape, depth),
            Op.Diagonal when rank == 1 || rows == columns => Diagonal(type, shape, depth),
            Op.Stack when Data.Addends(rows) is var (top, bottom) =>
                Plain(Same(Sized(top, columns)), Same(Sized(bottom, columns))),
            Op.Join when rank == 2 && Data.Addends(columns) is var (left, right) =>
                Plain(Same(Sized(rows, left)), Same(Sized(rows, right))),
            Op.Split when (Data.Between(0, 3), rank == 2 ? Data.Between(0, 3) : 0) is var (above, before) =>
                Plain(Same(Sized(new(rows.Size + above + 1), new(columns.Size + before + 2)))) with
                {
                    Parts = [new(rows.Size, Start: above), new(columns.Size, Start: before)],
                },
            _ => null,
        };
    }

    private static Term As(Type type, Term term) => term.Type == type ? term : new(Op.Cast, type, term.Shape, term);

    private Term Bind(Op op, Operator f, Term x, int depth) =>
        new(op, f.Result, x.Shape, x, Scalar(f.Domain, depth - 1)) { Operator = f };

    private Operator Test(Type type, Shape shape) =>
        new Operator(Form.Pick(Operator.ValueTests), Operator.IsOrdered(type) ? scope.Near(type) : type) is { Exists: true } f
        && Form.Chance(50)
            ? f with { Argument = Data.Value(f.Domain) }
            : new(Form.Pick(Operator.PlaceTests), typeof(bool), Data.Offset(shape));

    /// <summary>Positions in another vector, stored or computed; some are out of range.</summary>
    private Term Pointers(Dim size, Dim into)
    {
        var shape = Shape.Of(size);
        Term Stored(Layout? layout = null) =>
            scope.Declare(typeof(long), shape, () => Data.Chance(8) ? Data.Pick(-1, into.Size) : Data.Index(into), layout);

        // Where an operand is full, the choice between it and another folds away, and leaves the bare index.
        Term Own() => Of(Op.ApplyIndex, new("Index", typeof(long)), Stored(Form.Chance(60) ? Layout.Full : null));
        Term Of(Op op, Operator? f, params Term[] args) => new(op, typeof(long), shape, args) { Operator = f };
        return !scope.Suite.Hostile ? Stored() : Form.Below(6) switch
        {
            0 => Own(),
            1 or 4 => Of(Op.FillMissing, null, Own(), Form.Chance(50) ? Stored() : Term.Constant(0L)),
            2 => Of(Op.EWiseAdd, new(Form.Pick("First", "Second", "Plus", "Max"), typeof(long)), Own(), Stored()),
            3 => Of(Op.Apply, scope.Lambda("Affine", typeof(long), 100), Own()),
            _ => Stored(),
        };
    }

    private Term Product(Type type, Shape shape, int depth)
    {
        var inner = scope.AnyDim();
        var (left, right) = shape.Rank == 2 ? (Shape.Of(shape.Rows, inner), Shape.Of(inner, shape.Columns))
            : Form.Chance(50) ? (Shape.Of(shape.Rows, inner), Shape.Of(inner))
            : (Shape.Of(inner), Shape.Of(inner, shape.Rows));
        Term Operand(Shape of) => Expression(scope.Near(type), of, Form.Chance(_theme is null ? 40 : 70) ? depth - 1 : 0);
        Term[] args = [Operand(left), Operand(right), .. Form.Chance(25) ? [Mask(shape, depth - 1)] : Array.Empty<Term>()];
        var (name, add, multiply) = Semiring ?? (_theme is not null ? _themeSemiring : Form.Pick(Operator.Semirings));
        var term =
            new Term(Op.Product, type, shape, args) { Name = name, Monoid = new(add, type), Operator = new(multiply, type) };
        if (Semiring is null && scope.Hostile(Operator.HostileBinary, type) is { } hostile)
        {
            return term with { Name = null, Monoid = scope.Monoid(type), Operator = hostile };
        }

        return term.Monoid.IsMonoid && term.Operator.Exists && (add != "Any" || multiply == "Pair") && Form.Chance(75)
            ? term
            : term with { Name = null, Monoid = scope.Monoid(type), Operator = scope.Binary(type) };
    }

    private Term Outer(Type type, Shape shape, int depth) => new(
        Op.Product, type, shape,
        new(Op.AsColumn, type, Shape.Of(shape.Rows, Dim.One), Expression(type, Shape.Of(shape.Rows), depth - 1)),
        new(Op.AsRow, type, Shape.Of(Dim.One, shape.Columns), Expression(type, Shape.Of(shape.Columns), depth - 1)))
    {
        Monoid = scope.Monoid(type),
        Operator = scope.Binary(type),
    };

    private Term Diagonal(Type type, Shape shape, int depth)
    {
        var main = Form.Chance(50);
        var k = main ? 0 : Math.Clamp(Data.Between(-2, 2), -shape.Rows.Size, shape.Rows.Size);
        var other = main ? shape.Rows : new(shape.Rows.Size + (shape.Rank == 1 ? Math.Abs(k) : -Math.Abs(k)));
        return new(Op.Diagonal, type, shape,
            Expression(type, shape.Rank == 1 ? Shape.Of(other, other) : Shape.Of(other), depth - 1))
        { K = k };
    }
}
