using System.Numerics;
using static Fusion.Programs.Arithmetic;
using static Fusion.Programs.UndefinedException;
using Position = (long Row, long Column);

namespace Fusion.Programs;

/// <summary>The meaning of each expression, on dictionaries. Tables are never changed once made.</summary>
internal sealed class Evaluator(Dictionary<string, Table> names, Arithmetic arithmetic, int mostWork)
{
    private bool _multipliedFloats;
    private bool _multipliedWildValues;
    public static Table Filled(long rows, long columns, object? value)
    {
        var count = (int)(rows * columns);
        return Table.Of(Enumerable.Range(0, count).Select(k => ((k / columns, k % columns), value)));
    }

    public static Table Union(Table x, Table y, Func<object?, object?, Position, object?> combine) =>
        Table.Of(x.Keys.Union(y.Keys).Select(at => (at, combine(x.GetValueOrDefault(at), y.GetValueOrDefault(at), at))));

    public Table Spread(long rows, long columns, object? value)
    {
        ThrowIf((double)rows * columns > mostWork);
        return Filled(rows, columns, value);
    }

    public Func<long, long, bool> Admits(Term? mask)
    {
        if (mask is null)
        {
            return (_, _) => true;
        }

        if (mask.Op is Op.Not or Op.And or Op.Or)
        {
            var (m, n) = (Admits(mask.Args[0]), Admits(mask.Args.ElementAtOrDefault(1)));
            return (i, j) => mask.Op switch { Op.Not => !m(i, j), Op.And => m(i, j) && n(i, j), _ => m(i, j) || n(i, j) };
        }

        var admitted = Evaluate(mask.Args[0]).Map((a, i, j) =>
            mask.Op == Op.Structure || IsTrue(mask.Op == Op.Values ? a : arithmetic.Apply(mask.Operator!, a, i, j)) ? a : null);
        return (i, j) => admitted.ContainsKey((i, j));
    }

    public Table Evaluate(Term t) => Evaluate(t, null);

    /// <param name="wanted">
    /// For a spread, the only positions that its reader keeps; there may be too many to list them all.
    /// </param>
    private Table Evaluate(Term t, List<Position>? wanted)
    {
        ThrowIf(t.Parts.Contains(Selection.Impossible) || (t.Op == Op.Named && !names.ContainsKey(t.Name!)));
        ThrowIf(t.Op == Op.Filled && t.Shape.Positions >= long.MaxValue);
        Table Everywhere(object? value) => wanted is null
            ? Spread(t.Shape.Rows.Size, t.Shape.Columns.Size, value)
            : Table.Of(wanted.Select(at => (at, value)));
        if (t.Args.Length == 0)
        {
            return t.Op is Op.Variable or Op.Named ? names[t.Name!] : t.Op == Op.Filled ? Everywhere(t.Value) : Table.Of(t.Value);
        }

        var y = t.Args.Length > 1 && t.Op != Op.Mask ? Evaluate(t.Args[1]) : [];
        var x = Evaluate(t.Args[0], t.Args[0].IsSpread ? WantedOfSpread(t, y, wanted) : null);
        var (op, k, from) = (t.Operator!, t.K, t.Args[0].Shape);
        ThrowIf(t.Op is Op.Row or Op.Column && k < 0);
        return t.Op switch
        {
            Op.Apply or Op.ApplyIndex => x.Map((a, i, j) => arithmetic.Apply(op, a, i, j)),
            Op.Select => x.Map((a, i, j) => IsTrue(arithmetic.Apply(op, a, i, j)) ? a : null),
            Op.Cast => x.Map((a, _, _) => Cast(a, t.Type)),
            Op.BindFirst => x.Map((a, i, j) => Both(op, y.Only, a, (i, j))),
            Op.BindSecond => x.Map((a, i, j) => Both(op, a, y.Only, (i, j))),
            Op.EWiseMult => Union(x, y, (a, b, at) => Both(op, a, b, at)),
            Op.EWiseAdd => Union(x, y, (a, b, at) => Both(op, a, b, at) ?? Cast(a ?? b!, t.Type)),
            Op.EWiseUnion => Union(x, y, (a, b, at) => Both(op, a ?? t.Args[2].Value, b ?? t.Args[3].Value, at)),
            Op.Infix => Infix(t, x, y),
            Op.FillMissing => Union(x, t.Args[1].Shape.Rank > 0 ? y : Everywhere(y.Only), (a, b, _) => a ?? b),
            Op.Mask => x.Filter(Admits(t.Args[1])),
            Op.BroadcastRows => x.Map((a, i, j) => Both(op, a, y.GetValueOrDefault((i, 0)), (i, j))),
            Op.BroadcastColumns => x.Map((a, i, j) => Both(op, a, y.GetValueOrDefault((j, 0)), (i, j))),
            Op.Gather => y.Map((p, _, _) => x.GetValueOrDefault(((long)Whole(p), 0))),
            Op.Transpose or Op.AsRow => x.Move((i, j) => (j, i)),
            Op.AsColumn => x,
            Op.Product => Product(t, x, y).Filter(Admits(t.Args.ElementAtOrDefault(2))),
            Op.Kronecker => Kronecker(t, x, y),
            Op.Reduce => Fold(t.Monoid!, x, _ => (0, 0)),
            Op.Sum => x.Count == 0 ? Table.Of(Cast(0, t.Type)) : Fold(new("Plus", t.Type), x, _ => (0, 0)),
            Op.ReduceRows => Fold(t.Monoid!, x, at => (at.Row, 0)),
            Op.ReduceColumns => Fold(t.Monoid!, x, at => (at.Column, 0)),
            Op.RowCounts => Fold(new("Plus", t.Type), x.Map((_, _, _) => 1), at => (at.Row, 0)),
            Op.ColumnCounts => Fold(new("Plus", t.Type), x.Map((_, _, _) => 1), at => (at.Column, 0)),
            Op.Scatter => Fold(
                t.Monoid!,
                x.Filter((i, j) => y.TryGetValue((i, j), out var p) && Whole(p) >= 0 && Whole(p) < t.Shape.Rows.Size),
                at => ((long)Whole(y[at]), 0)),
            Op.ArgMin or Op.ArgMax => Table.Of(Ranked(x, from, t.Op == Op.ArgMax)
                .Select(line =>
                    (from.Rank == 2 ? (line[0].Row, 0L) : (0, 0), (object?)(from.Rank == 2 ? line[0].Column : line[0].Row)))),
            Op.TopK => Table.Of(Ranked(x, from, true).SelectMany(line => line.Take((int)k)).Select(at => (at, (object?)x[at]))),
            Op.Extract or Op.Split => Extract(x, t.Parts[0], t.Parts.ElementAtOrDefault(1) ?? Selection.Single(0)),
            Op.Row => x.Filter((i, _) => i == k).Move((_, j) => (j, 0)),
            Op.Column => x.Filter((_, j) => j == k).Move((i, _) => (i, 0)),
            Op.Diagonal when from.Rank == 1 => x.Move((i, _) => (i + Math.Max(0, -k), i + Math.Max(0, k))),
            Op.Diagonal => x.Filter((i, j) => j - i == k).Move((i, j) => (Math.Min(i, j), 0)),
            Op.Stack => Union(x, y.Move((i, j) => (i + from.Rows.Size, j)), (a, b, _) => a ?? b),
            Op.Join => Union(x, y.Move((i, j) => (i, j + from.Columns.Size)), (a, b, _) => a ?? b),
            _ => throw new ArgumentException($"{t.Op} is a mask, not a value.", nameof(t)),
        };
    }

    private List<Position>? WantedOfSpread(Term reader, Table other, List<Position>? wanted) => reader switch
    {
        { IsSpread: true, Op: Op.Transpose } => wanted?.ConvertAll(at => (at.Column, at.Row)),
        { IsSpread: true } => wanted,
        { Op: Op.EWiseMult } => [.. other.Keys],
        { Op: Op.Mask, Args: [_, { Op: Op.Structure } mask] } => [.. Evaluate(mask.Args[0]).Keys],
        _ => null,
    };

    private object? Both(Operator op, object? a, object? b, Position at) =>
        a is null || b is null ? null : arithmetic.Apply(op, a, b, at, at);

    private Table Infix(Term t, Table x, Table y)
    {
        var op = t.Operator!;
        var zero = op.Name is "Plus" or "Minus" ? Cast(0, t.Type) : null;
        return (t.Args[0].Shape.Rank, t.Args[1].Shape.Rank) switch
        {
            (0, > 0) => y.Map((b, i, j) => Both(op, x.Only, b, (i, j))),
            ( > 0, 0) => x.Map((a, i, j) => Both(op, a, y.Only, (i, j))),
            (0, 0) when t.Args.Any(side => side.Op == Op.Constant) => Table.Of(Both(op, x.Only, y.Only, default)),
            _ => Union(x, y, (a, b, at) => Both(op, a ?? zero, b ?? zero, at)),
        };
    }

    /// <summary>
    /// A product of floats may be regrouped with an earlier one, which gives the same bits only for tame values.
    /// </summary>
    private void RequireSafeToRegroup(Term product, Table x, Table y)
    {
        if ((Operator.IsFloat(product.Type) || product.Type == typeof(Complex)) && product.Operator!.Name is "Times" or "Plus")
        {
            _multipliedWildValues |= !x.Values.Concat(y.Values).All(value => FoldOrder.IsTame(Cast(value, product.Type)));
            ThrowIf(_multipliedWildValues && _multipliedFloats);
            _multipliedFloats = true;
        }
    }

    private Table Product(Term t, Table x, Table y)
    {
        RequireSafeToRegroup(t, x, y);
        var vectorFirst = t.Args[0].Shape.Rank == 1;
        var left = vectorFirst ? x.Move((i, j) => (j, i)) : x;
        var rows = y.GroupBy(b => b.Key.Row).ToDictionary(row => row.Key, row => row.ToList());
        ThrowIf(left.Keys.Sum(at => rows.GetValueOrDefault(at.Column)?.Count ?? 0L) > mostWork);
        var products =
            from a in InOrder(left, t.Monoid!)
            from b in rows.GetValueOrDefault(a.Key.Column) ?? []
            group arithmetic.Apply(t.Operator!, a.Value, b.Value, a.Key, b.Key)
                by vectorFirst ? (b.Key.Column, 0) : (a.Key.Row, b.Key.Column);
        return Table.Of(products.Select(terms => (terms.Key, (object?)arithmetic.Fold(t.Monoid!, terms))));
    }

    private Table Kronecker(Term t, Table x, Table y)
    {
        ThrowIf((long)x.Count * y.Count > mostWork);
        RequireSafeToRegroup(t, x, y);
        var (rows, columns) = (t.Args[1].Shape.Rows.Size, t.Args[1].Shape.Columns.Size);
        return Table.Of(
            from a in x
            from b in y
            select (((a.Key.Row * rows) + b.Key.Row, (a.Key.Column * columns) + b.Key.Column),
                (object?)arithmetic.Apply(t.Operator!, a.Value, b.Value, a.Key, b.Key)));
    }

    private Table Fold(Operator monoid, Table x, Func<Position, Position> into) =>
        Table.Of(InOrder(x, monoid).GroupBy(a => into(a.Key), a => a.Value)
            .Select(terms => (terms.Key, (object?)arithmetic.Fold(monoid, terms))));

    /// <summary>The entries row by row, if the monoid can tell.</summary>
    private static IEnumerable<KeyValuePair<Position, object>> InOrder(Table x, Operator monoid) =>
        monoid.Domain == typeof(Twist) ? x.OrderBy(entry => entry.Key) : x;

    /// <summary>The positions of each row, or of a whole vector, from the extreme value on.</summary>
    private static IEnumerable<List<Position>> Ranked(Table x, Shape shape, bool largestFirst)
    {
        ThrowIf(x.Values.Any(a => a is float.NaN or double.NaN));
        return x.Keys.Order().GroupBy(at => shape.Rank == 2 ? at.Row : 0)
            .Select(line => (largestFirst ? line.OrderByDescending(at => x[at]) : line.OrderBy(at => x[at])).ToList());
    }

    private Table Extract(Table x, Selection rows, Selection columns)
    {
        var (rowPlaces, columnPlaces) = (rows.Inverse(), columns.Inverse());
        ThrowIf(x.Keys.Sum(at => rowPlaces(at.Row).LongCount() * columnPlaces(at.Column).Count()) > mostWork);
        return Table.Of(
            from a in x from i in rowPlaces(a.Key.Row) from j in columnPlaces(a.Key.Column) select ((i, j), (object?)a.Value));
    }
}
