namespace Fusion.Programs;

/// <summary>
/// Runs programs through Fusion's public API. Element types are known only at run time, so calls are bound dynamically, by
/// the same rules as a user's.
/// </summary>
internal sealed class FusionMachine(Context context, bool explains) : IMachine
{
    private readonly Dictionary<string, dynamic> _names = [];
    private readonly List<IDisposable> _containers = [];

    public void Declare(Declaration declaration) =>
        Bind(declaration.Variable, Build(Default(declaration.Variable.Type), declaration, context));

    public Table? Execute(Statement statement)
    {
        var s = statement;
        using var use = context.Use();
        var values = Array.ConvertAll(s.Values, Write);
        if (explains && s.Verb is Verb.Wait or Verb.WaitAll or Verb.ReadCount)
        {
            // Explaining must work on any DAG, and change nothing.
            _ = Expr.Explain([.. values.Cast<Expr>()]).ToString();
        }

        switch (s.Verb)
        {
            case Verb.Read:
                return Read(values[0]);
            case Verb.ReadCount:
                return Table.Of((object)values[0].Count());
            case Verb.ReadEntry:
                return ReadEntry(values[0], s.At);
            case Verb.WaitAll:
                Expr.WaitAll([.. values.Cast<Expr>()]);
                break;
            case Verb.Let:
                _names[s.Target!.Name!] = values[0];
                break;
            case Verb.Keep or Verb.Wait:
                var old = (IDisposable)_names[s.Target!.Name!];
                Bind(s.Target, s.Verb == Verb.Keep ? values[0].Keep() : values[0].Wait());
                (s.Dispose ? old : null)?.Dispose();
                break;
            case <= Verb.AssignColumn:
                Assign(s, _names[s.Target!.Name!], values[0]);
                break;
            default:
                Edit(_names[s.Target!.Name!], s);
                break;
        }

        return null;
    }

    /// <summary>Records a statement without computing anything, and gives the rules that would fire if it is a wait.</summary>
    public IReadOnlyList<string> Rehearse(Statement s)
    {
        if (s.Target is null)
        {
            using var use = context.Use();
            return Expr.Explain([.. s.Values.Select(value => (Expr)Write(value))]).Rules;
        }

        if (s.Verb != Verb.Reformat)
        {
            Execute(s.Verb == Verb.Wait ? s with { Verb = Verb.Keep } : s);
        }

        return [];
    }

    public void Dispose() => _containers.ForEach(container => container.Dispose());

    private void Bind(Term variable, IDisposable container)
    {
        _names[variable.Name!] = container;
        _containers.Add(container);
    }

    private void Assign(Statement s, dynamic c, dynamic value)
    {
        var mask = s.Mask is null ? null : Write(s.Mask);
        var op = s.Accumulate is null ? null : FusionOperators.Binary(s.Accumulate);
        var (parts, replace) = (Array.ConvertAll(s.Parts, ToIndices), s.Replace);
        switch (s.Verb, parts.Length)
        {
            case (Verb.Assign, _):
                c.Assign(value, mask: mask, accumulate: op, replace: replace);
                break;
            case (Verb.AssignPart, 1):
                c.Assign(parts[0], value, mask: mask, accumulate: op, replace: replace);
                break;
            case (Verb.AssignPart, _):
                c.Assign(parts[0], parts[1], value, mask: mask, accumulate: op, replace: replace);
                break;
            case (Verb.SubAssign, 1):
                c.SubAssign(parts[0], value, mask: mask, accumulate: op, replace: replace);
                break;
            case (Verb.SubAssign, _):
                c.SubAssign(parts[0], parts[1], value, mask: mask, accumulate: op, replace: replace);
                break;
            case (Verb.AssignRow, _):
                c.AssignRow(s.Parts[0][0], parts[1], value, mask: mask, accumulate: op, replace: replace);
                break;
            default:
                c.AssignColumn(parts[0], s.Parts[1][0], value, mask: mask, accumulate: op, replace: replace);
                break;
        }
    }

    private dynamic Write(Term t)
    {
        var args = Array.ConvertAll(t.Args, Write);
        dynamic x = args.ElementAtOrDefault(0)!, y = args.ElementAtOrDefault(1)!;
        var (matrix, mask) = (t.Shape.Rank == 2, args.ElementAtOrDefault(2));
        dynamic Binary() => FusionOperators.Binary(t.Operator!);
        dynamic Monoid() => FusionOperators.Monoid(t.Monoid!);
        return t.Op switch
        {
            Op.Variable or Op.Named => _names[t.Name!],
            Op.Constant => t.Value!,
            Op.ScalarOf => t.Value is null ? Empty(Default(t.Type)) : Scalar.Of((dynamic)t.Value),
            Op.Filled => Fill((dynamic)t.Value!, t.Shape),
            Op.Apply => x.Apply(FusionOperators.Unary(t.Operator!)),
            Op.BindFirst => x.Apply(y, Binary()),
            Op.BindSecond => x.Apply(Binary(), y),
            Op.ApplyIndex => x.Apply(FusionOperators.Index(t.Operator!, t.Shape.Rank)),
            Op.Select => x.Select(FusionOperators.Index(t.Operator!, t.Shape.Rank)),
            Op.Cast => Cast(x, Default(t.Type)),
            Op.EWiseAdd => x.EWiseAdd(y, Binary()),
            Op.EWiseMult => x.EWiseMult(y, Binary()),
            Op.EWiseUnion => x.EWiseUnion(y, Binary(), args[2], args[3]),
            Op.Infix => t.Operator!.Name switch { "Plus" => x + y, "Minus" => x - y, "Times" => x * y, _ => x / y },
            Op.FillMissing => x.FillMissing(y),
            Op.Mask => x.Mask(y),
            Op.BroadcastRows => x.BroadcastRows(y, Binary()),
            Op.BroadcastColumns => x.BroadcastColumns(y, Binary()),
            Op.Gather => x.Gather(y),
            Op.Transpose => x.T,
            Op.Product when matrix => x.MxM(y, FusionOperators.Semiring(t), mask: mask),
            Op.Product when t.Args[0].Shape.Rank == 2 => x.MxV(y, FusionOperators.Semiring(t), mask: mask),
            Op.Product => x.VxM(y, FusionOperators.Semiring(t), mask: mask),
            Op.Kronecker => x.Kronecker(y, Binary()),
            Op.Reduce => x.Reduce(Monoid()),
            Op.Sum => x.Sum(),
            Op.ReduceRows => x.ReduceRows(Monoid()),
            Op.ReduceColumns => x.ReduceColumns(Monoid()),
            Op.RowCounts => x.RowCounts(),
            Op.ColumnCounts => x.ColumnCounts(),
            Op.Scatter => x.Scatter(y, t.Shape.Rows.Size, Monoid()),
            Op.ArgMin => t.Shape.Rank == 0 ? x.ArgMin() : x.RowArgMin(),
            Op.ArgMax => t.Shape.Rank == 0 ? x.ArgMax() : x.RowArgMax(),
            Op.TopK => matrix ? x.RowTopK((int)t.K) : x.TopK((int)t.K),
            Op.Extract => matrix ? x.Extract(ToIndices(t.Parts[0]), ToIndices(t.Parts[1])) : x.Extract(ToIndices(t.Parts[0])),
            Op.Row => x.Row(t.K),
            Op.Column => x.Column(t.K),
            Op.AsRow => x.AsRow(),
            Op.AsColumn => x.AsColumn(),
            Op.Diagonal => matrix ? x.ToDiagonal(t.K) : x.Diagonal(t.K),
            Op.Stack or Op.Join => Concat(x, y, t.Op == Op.Stack),
            Op.Split => MiddleTile(x, t),
            Op.Structure => x.Structure,
            Op.Values => x.Values,
            Op.Where => x.Where(FusionOperators.Unary(t.Operator!)),
            Op.Not => !x,
            Op.And => x & y,
            _ => x | y,
        };
    }

    private Expr Fill<T>(T value, Shape shape) where T : unmanaged
    {
        Expr filled = shape.Rank == 2
            ? Matrix.Filled(shape.Rows.Size, shape.Columns.Size, value, context)
            : Vector.Filled(shape.Rows.Size, value, context);
        _containers.Add((IDisposable)filled);
        return filled;
    }

    private static Indices ToIndices(Selection part) =>
        part.IsAll ? Indices.All : part.List is { } list ? Indices.Of(list)
            : Indices.Range(part.Start, part[part.Length], part.Step);

    /// <summary>A value whose only use is to name its type to a generic method.</summary>
    private static dynamic Default(Type type) => Activator.CreateInstance(type)!;

    private static Scalar<T> Empty<T>(T _) where T : unmanaged => Scalar.Empty<T>();

    private static dynamic Cast<T>(dynamic x, T _) where T : unmanaged => x.Cast<T>();

    private static VectorExpr<T> Concat<T>(VectorExpr<T> x, VectorExpr<T> y, bool _) where T : unmanaged => Vector.Concat([x, y]);

    private static MatrixExpr<T> Concat<T>(MatrixExpr<T> x, MatrixExpr<T> y, bool vertical) where T : unmanaged =>
        Matrix.Concat<T>(vertical ? [[x], [y]] : [[x, y]]);

    private static long[] Cuts(Selection middle, long size) => [middle.Start, middle.Length, size - middle.Start - middle.Length];

    private static VectorExpr<T> MiddleTile<T>(VectorExpr<T> x, Term t) where T : unmanaged =>
        x.Split(Cuts(t.Parts[0], x.Size))[1];

    private static MatrixExpr<T> MiddleTile<T>(MatrixExpr<T> x, Term t) where T : unmanaged =>
        x.Split(Cuts(t.Parts[0], x.Rows), Cuts(t.Parts[1], x.Columns))[1][1];

    private static IDisposable Build<T>(T _, Declaration d, Context context) where T : unmanaged =>
        FusionData.Build<T>(d, context);

    private static Table Read(dynamic value) => FusionData.Read(value);

    private static Table ReadEntry(dynamic container, (long, long) at) => FusionData.Read(container, at);

    private static void Edit(dynamic container, Statement s) => FusionData.Edit(container, s);
}
