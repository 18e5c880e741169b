using System.Globalization;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>All that it takes to make up an operand that costs about what a real one does.</summary>
/// <param name="Shape">Its size and format.</param>
/// <param name="RowsByLength">How many rows have each number of entries, which decides how a product's work is spread.</param>
/// <param name="Least">
/// Its least finite value. Values keep within the real range, as they may be positions or a root's arguments.
/// </param>
/// <param name="Greatest">Its greatest.</param>
/// <param name="Seed">Picks the positions and values.</param>
internal sealed record StandIn(
    StoreShape Shape, SortedDictionary<long, long> RowsByLength, double Least, double Greatest, int Seed)
{
    public static StandIn For(Store store, int seed)
    {
        var (entries, lengths) = (Entries.Of(store), new SortedDictionary<long, long>());
        foreach (var (_, length) in entries.Rows.CountBy(row => row))
        {
            lengths[length] = lengths.GetValueOrDefault(length) + 1;
        }

        var numbers = entries.Values.Chunk(store.ElementSize).Where(_ => IsNumber(store.Type))
            .Select(bytes => Convert.ToDouble(SavedTerms.Box(store.Type, bytes), CultureInfo.InvariantCulture))
                .Where(double.IsFinite).DefaultIfEmpty().ToList();
        return new(StoreShape.Of(store), lengths, numbers.Min(), numbers.Max(), seed);
    }

    /// <summary>A struct's values cannot be made up, and are all its default.</summary>
    public Store Make(Type type)
    {
        var (random, size) = (new Random(Seed), Types.SizeOf(type));
        long[] lengths = [.. RowsByLength.SelectMany(pair => Enumerable.Repeat(pair.Key, checked((int)pair.Value)))];
        if (lengths.Sum() != Entries.Positions(Shape) || lengths.Length > Shape.Rows ||
            lengths.Any(length => length > Shape.Columns))
        {
            throw new InvalidDataException("a stand-in's row lengths do not fit its shape");
        }

        random.Shuffle(lengths);
        long[] rows =
            [.. Distinct(random, lengths.Length, Shape.Rows).SelectMany((row, k) => Enumerable.Repeat(row, (int)lengths[k]))];
        long[] columns = [.. lengths.SelectMany(length => Distinct(random, length, Shape.Columns))];
        var values = new byte[Entries.ValueCount(Shape) * size];
        for (var at = 0; at < values.Length && IsNumber(type); at += size)
        {
            Draw(random, type).CopyTo(values.AsSpan(at));
        }

        return new Entries(rows, columns, values).Build(type, Shape);
    }

    private static bool IsNumber(Type type) => type.IsPrimitive && (type == typeof(bool) || Types.IsReal(type));

    /// <summary>So many of the numbers below a bound, in order, by Floyd's method.</summary>
    private static IEnumerable<long> Distinct(Random random, long count, long bound)
    {
        HashSet<long> chosen = [];
        for (var top = bound - count; top < bound; top++)
        {
            _ = chosen.Add(random.NextInt64(top + 1)) || chosen.Add(top);
        }

        return chosen.Order();
    }

    private ReadOnlySpan<byte> Draw(Random random, Type type)
    {
        var share = random.NextDouble();
        if (Types.IsFloat(type))
        {
            var number = (Least * (1 - share)) + (Greatest * share);
            return type == typeof(float) ? BitConverter.GetBytes((float)number) : BitConverter.GetBytes(number);
        }

        // An integer of any size is the low bytes of a 64-bit one.
        var whole = Math.Min(Least + Math.Floor(share * (Greatest - Least + 1)), Greatest);
        return BitConverter.GetBytes(type == typeof(ulong) ? (long)(ulong)whole : (long)whole).AsSpan(0, Types.SizeOf(type));
    }
}
