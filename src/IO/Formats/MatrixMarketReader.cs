using System.Numerics;
using System.Text;
using Fusion.IO.Coordinates;
using Fusion.IO.Text;

namespace Fusion.IO.Formats;

/// <summary>Reads NIST's Matrix Market format, and the <c>vector</c> object that some libraries add to it.</summary>
internal static class MatrixMarketReader
{
    /// <summary>The largest dimension of a matrix.</summary>
    private const long MaxSize = 1L << 60;

    public static bool IsBanner(ReadOnlySpan<byte> line) =>
        Words.Trim(line) is [(byte)'%', ..] text && text.TrimStart("% "u8) is { Length: >= 12 } word
        && Ascii.EqualsIgnoreCase(word[..12], "MatrixMarket"u8);

    public static CoordinateLayout ReadHeader(TextInput input)
    {
        string[]? banner = null;
        var bannerLine = 0L;
        while (input.TryReadLine(out var line))
        {
            var words = new Words(line);
            if (banner is null && IsBanner(line))
            {
                var text = Encoding.UTF8.GetString(words.Rest.TrimStart("% "u8)).ToLowerInvariant();
                (banner, bannerLine) = (text.Split([' ', '\t', '\u00A0'], StringSplitOptions.RemoveEmptyEntries), input.Line);
            }
            else if (words.Rest is not ([] or [(byte)'%' or (byte)'#', ..]))
            {
                try
                {
                    return banner is null ? WithoutBanner(input, words) : ReadSize(ParseBanner(input, bannerLine, banner), words);
                }
                catch (InvalidDataException error)
                {
                    throw input.Error(error.Message);
                }
            }
        }

        throw input.Error(input.Line == 0 ? "the file is empty" : "the file ends before its size line");
    }

    /// <summary>Reads the entries. Those of a symmetric matrix stay one triangle; other symmetries are written out.</summary>
    public static void ReadBody<TIndex, T>(TextInput input, CoordinateLayout layout, bool keepValues, Triples<TIndex, T> entries)
        where TIndex : unmanaged, IBinaryInteger<TIndex>
        where T : unmanaged
    {
        CoordinateParser<TIndex, T>.Read(input, layout, keepValues, entries);
        if (layout.Indices == 0)
        {
            // An array runs down each column, from the top or from the diagonal.
            for (var column = 0L; entries.Rows.Count < layout.Entries; column++)
            {
                var first = layout.Symmetry switch { Symmetry.General => 0, Symmetry.SkewSymmetric => column + 1, _ => column };
                for (var row = first; row < layout.Rows; row++)
                {
                    entries.Rows.Add(TIndex.CreateTruncating(row));
                    entries.Columns.Add(TIndex.CreateTruncating(column));
                }
            }
        }

        if (layout.Symmetry is Symmetry.SkewSymmetric or Symmetry.Hermitian)
        {
            entries.Mirror(layout.Symmetry == Symmetry.Hermitian ? ElementText<T>.Conjugate : ElementText<T>.Negate);
        }
    }

    private static Banner ParseBanner(TextInput input, long line, string[] words)
    {
        var vector = Choose(1, "object", "matrix", "vector") == 1;
        var array = Choose(2, "format", "coordinate", "array") == 1;
        var field = Choose(3, "field", "pattern", "integer", "real", "complex", "double", "unsigned-integer") switch
        {
            4 => ValueField.Real,
            5 => ValueField.Integer,
            var standard => (ValueField)standard,
        };
        var symmetry = (Symmetry)Choose(4, "symmetry", "general", "symmetric", "skew-symmetric", "hermitian");
        if (field == ValueField.Pattern && (array || symmetry == Symmetry.SkewSymmetric))
        {
            throw input.Error(line, "a pattern has no values, so it cannot be an array or skew-symmetric");
        }

        return new(vector, array, field,
            symmetry == Symmetry.Hermitian && field != ValueField.Complex ? Symmetry.Symmetric : symmetry);

        int Choose(int position, string what, params string[] choices)
        {
            var choice = position < words.Length ? Array.IndexOf(choices, words[position]) : -1;
            var found = position < words.Length ? Words.Quote(words[position]) : "missing";
            return choice >= 0
                ? choice
                : throw input.Error(
                    line, $"the banner's {what} is {found}; expected one of {string.Join(", ", choices.Take(4))}");
        }
    }

    private static CoordinateLayout ReadSize(Banner banner, Words words)
    {
        var rows = words.NextInteger("number of rows", 0, MaxSize);
        var columns = banner.Vector ? 1 : words.NextInteger("number of columns", 0, MaxSize);
        var entries = banner.Array
            ? ArrayEntries(banner.Symmetry, rows, columns)
            : words.NextInteger("number of entries", 0, long.MaxValue);
        words.ExpectEnd("the size");
        if (banner.Symmetry != Symmetry.General && rows != columns)
        {
            throw new InvalidDataException(Words.Invariant($"a matrix with symmetry must be square, not {rows} x {columns}"));
        }

        if (entries > int.MaxValue)
        {
            throw TooMany(entries);
        }

        return new(rows, columns, entries, banner.Field, banner.Symmetry) { Indices = banner.Array ? 0 : banner.Vector ? 1 : 2 };
    }

    private static long ArrayEntries(Symmetry symmetry, long rows, long columns)
    {
        var entries = symmetry switch
        {
            Symmetry.General => (Int128)rows * columns,
            Symmetry.SkewSymmetric => (Int128)rows * (rows - 1) / 2,
            _ => (Int128)rows * (rows + 1) / 2,
        };
        return entries <= long.MaxValue ? (long)entries : throw TooMany(entries);
    }

    private static InvalidDataException TooMany(IFormattable entries) =>
        new(Words.Invariant($"the header claims {entries} entries; the limit is 2,147,483,647"));

    /// <summary>Bodies circulate without their banner. The size line still checks every index and the count.</summary>
    private static CoordinateLayout WithoutBanner(TextInput input, Words size)
    {
        CoordinateLayout layout;
        try
        {
            layout = ReadSize(new Banner(false, false, ValueField.Real, Symmetry.General), size);
        }
        catch (InvalidDataException)
        {
            throw input.Error("expected a %%MatrixMarket banner; for an edge list, pass --input-format edges");
        }

        input.Note(input.Line, "there is no %%MatrixMarket banner; taking this for the size line of a general matrix");
        for (var text = input.Peek(); !text.IsEmpty;)
        {
            var words = new Words(TextInput.CutLine(ref text));
            if (words.Next() is not ([] or [(byte)'%' or (byte)'#', ..]))
            {
                words.Next();
                return words.AtEnd ? layout with { Field = ValueField.Pattern } : layout;
            }
        }

        return layout;
    }

    private sealed record Banner(bool Vector, bool Array, ValueField Field, Symmetry Symmetry);
}
