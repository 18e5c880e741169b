using System.Numerics;
using CsCheck;

namespace Fusion.Programs;

/// <summary>A stream of seeded choices.</summary>
internal class Dice(uint stream, long seed)
{
    private readonly PCG _random = new(stream, ((ulong)seed + 1) * 0x9E3779B97F4A7C15);

    /// <summary>From 0 to below <paramref name="count"/>; -1 if that is empty.</summary>
    public long Below(long count) => count <= 0 ? -1 : (long)(_random.Next64() % (ulong)count);

    public int Between(int least, int most) => least + (int)Below(most - least + 1);

    public bool Chance(int percent) => Below(100) < percent;

    public T Pick<T>(params IReadOnlyList<T> items) => items[(int)Below(items.Count)];
}

/// <summary>Draws all that a kernel takes as arguments: sizes, entries, constants and indices.</summary>
internal sealed class Sampler : Dice
{
    private const int MostBitmapPositions = 2_000_000;
    private const int LeastVast = 500_000;
    private const int MostEntries = 50_000;

    private static readonly object[] ExtremeReals =
    [
        double.NaN, double.PositiveInfinity, double.NegativeInfinity, -0.0, 1e30, -1e30, double.MaxValue, double.Epsilon, 0.1,
            255.5,
        -128.5, 2147483648.0, -2147483649.0, 4294967296.0, 9223372036854775808.0, 18446744073709551616.0, 16777217.0,
    ];

    private static readonly object[] ExtremeIntegers =
    [
        -1L, 127L, 128L, 255L, 256L, 32767L, 32768L, 65535L, (long)int.MaxValue, (long)int.MinValue, (long)uint.MaxValue,
        long.MaxValue, long.MinValue, 16777217L, (1L << 53) + 1,
    ];

    // Places that entries of a vast dimension share, so that they meet.
    private static readonly long[] Landmarks = [0, 1, 2, int.MaxValue, 1L << 31, (1L << 32) + 1];

    private readonly int _extremes;
    private readonly int _mostDraws;

    public Sampler(long seed, Scale scale) : base(2, seed) =>
        (_extremes, _mostDraws) = (Pick(0, 0, 0, 10, 40), scale == Scale.Medium ? 700 : MostEntries / 2);

    /// <summary>The three dimensions that a program's containers share.</summary>
    public Dim[] Dimensions(Scale scale, int extent) => scale switch
    {
        Scale.Large => [new(Between(1, 20)), new(Between(150, 260)), new(Between(17_000, 45_000))],
        Scale.Medium => [new(Between(1, 12)), new(Between(30, 70)), new(Between(130, 260))],
        Scale.Vast => [new(Between(1, 6)), new(Pick(1_000_000, 40_000_000, 1L << 33) + Below(4)), new(1L << 58)],
        _ => [.. Enumerable.Range(0, 3).Select(_ => new Dim(Chance(3) ? 0 : Between(1, extent)))],
    };

    /// <summary>Whether a container of this shape can have the layout within the memory that a test may use.</summary>
    public static bool Suits(Layout layout, Shape shape) => layout switch
    {
        Layout.Full => shape.Positions <= MostEntries,
        Layout.Bitmap => shape.Positions <= MostBitmapPositions && !IsVast(shape),
        Layout.Sparse => !IsVast(shape),
        _ => true,
    };

    public object Value(Type type)
    {
        if (type == typeof(Twist))
        {
            return new Twist(Between(-2, 3), Between(-3, 3));
        }
        if (type == typeof(Complex))
        {
            return new Complex(Between(-2, 3), Between(-2, 2));
        }

        var unsigned = type == typeof(byte) || type.Name[0] == 'U';
        return Arithmetic.Cast(
            type == typeof(bool) ? Chance(70)
            : Chance(_extremes) ? Pick(Operator.IsFloat(type) ? ExtremeReals : ExtremeIntegers)
            : Operator.IsFloat(type) ? Between(-5, 8) / 2.0
            : (object)Between(unsigned ? 0 : -3, 6),
            type);
    }

    public long Index(Dim dim) =>
        dim.Size < LeastVast ? Below(dim.Size) : Chance(25) ? dim.Size - Between(1, 2) : Pick(Landmarks) % dim.Size;

    public (long Row, long Column) Position(Shape shape) => (Index(shape.Rows), Index(shape.Columns));

    /// <summary>A diagonal, or a row or column to compare with.</summary>
    public long Offset(Shape shape) => Chance(60) ? Between(-2, 2) : Index(shape.Rows) * Pick(1, 1, -1);

    /// <summary>Falls back to a looser layout where the shape is too large for the one asked for.</summary>
    public Declaration Declare(Term variable, Layout layout, bool byColumn, bool iso, bool symmetric, Func<object>? draw = null)
    {
        var shape = variable.Shape;
        var isTooFull = layout == Layout.Full && shape.Positions > 4 * _mostDraws;
        layout = Suits(layout, shape) && !isTooFull ? layout : Layout.Automatic;
        draw ??= () => Value(variable.Type);
        var first = draw();
        var entries = layout == Layout.Full ? Evaluator.Filled(shape.Rows.Size, shape.Columns.Size, first) : Pattern(shape);
        entries = entries.Map((_, _, _) => iso ? first : draw());
        if (symmetric)
        {
            var lower = entries.Filter((i, j) => i >= j);
            entries = Evaluator.Union(lower, lower.Move((i, j) => (j, i)), (a, b, _) => a ?? b);
        }

        return new(variable, entries, layout, byColumn, iso, symmetric);
    }

    /// <summary>
    /// Picks <paramref name="part"/> indices out of <paramref name="whole"/>, as a range if asked and if one fits.
    /// </summary>
    public Selection Select(Dim part, Dim whole, bool range)
    {
        var (length, size) = (part.Size, whole.Size);
        if (length > 0 && length <= size && (range || length > MostEntries))
        {
            var step = length == 1 ? 1 : Math.Min(Pick(1, 1, 2, 3), (size - 1) / (length - 1));
            var start = Index(new(size - ((length - 1) * step)));
            return Chance(30) ? new(length, null, start + ((length - 1) * step), -step) : new(length, null, start, step);
        }

        if (length > MostEntries || (size == 0 && length > 0))
        {
            return Selection.Impossible;
        }

        var list = Enumerable.Range(0, (int)length).Select(_ => Index(whole));
        if (length <= size && size <= MostEntries && Chance(50))
        {
            list = Enumerable.Range(0, (int)size).OrderBy(_ => Below(int.MaxValue)).Take((int)length)
                .Select(index => (long)index);
        }

        return new(length, Chance(30) ? [.. list.Order()] : [.. list]);
    }

    /// <summary>Two dimensions whose sum is the given one.</summary>
    public (Dim, Dim) Addends(Dim dim)
    {
        var first = Index(new(dim.Size + 1));
        return (new(first), new(dim.Size - first));
    }

    /// <summary>Two dimensions whose product is the given one.</summary>
    public (Dim, Dim) Factors(Dim dim)
    {
        var factor = Pick([.. Enumerable.Range(1, 16).Where(candidate => dim.Size % candidate == 0)]);
        return Chance(50) ? (new(factor), new(dim.Size / factor)) : (new(dim.Size / factor), new(factor));
    }

    private static bool IsVast(Shape shape) => Math.Max(shape.Rows.Size, shape.Columns.Size) >= LeastVast;

    private Table Pattern(Shape shape)
    {
        var draws = IsVast(shape)
            ? Between(0, 24)
            : Math.Min(shape.Positions, _mostDraws) * Pick(0, 0.002, 0.05, 0.2, 0.4, 0.4, 0.7, 0.7, 1, 1, 2, 2);
        var (table, hub, skew) = (new Table(), Position(shape), shape.Rank == 2 ? Pick(0, 0, 10) : 0);
        for (var k = 0; k < draws && shape.Positions > 0; k++)
        {
            table[(Chance(skew) ? hub.Row : Index(shape.Rows), Chance(skew) ? hub.Column : Index(shape.Columns))] = true;
        }

        return table;
    }
}
