using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>Compares two computations of one node, allowing for rounding.</summary>
internal static unsafe class Differences
{
    /// <summary>The first entry that differs, in words; or null.</summary>
    public static string? Find(Node node, Value expected, Value actual)
    {
        // Any may pick another value each time, so only the structure of what follows from it is certain.
        var loose = new Dag([node]).Nodes.Exists(part => part.Monoid?.Fold?.IsAny == true);
        using var others = Entries(node.Type, actual.OnHost()).Append((-1, -1, null)).GetEnumerator();
        foreach (var (row, column, value) in Entries(node.Type, expected.OnHost()).Append((-1, -1, null)))
        {
            others.MoveNext();
            var (otherRow, otherColumn, other) = others.Current;
            if ((row, column) != (otherRow, otherColumn))
            {
                var missing = other is null || (value is not null && (row, column).CompareTo((otherRow, otherColumn)) < 0);
                return missing
                    ? $"the entry at ({row}, {column}) is missing"
                    : $"there should be no entry at ({otherRow}, {otherColumn})";
            }

            if (!loose && !AreClose(value, other))
            {
                return string.Create(
                    CultureInfo.InvariantCulture, $"the entry at ({row}, {column}) is {other}, and should be {value}");
            }
        }

        return null;
    }

    private static bool AreClose(object? a, object? b) => Equals(a, b) || (a, b) switch
    {
        (double x, double y) => Math.Abs(x - y) <= 1e-9 * (1 + Math.Abs(x)),
        (float x, float y) => Math.Abs(x - y) <= 1e-3 * (1 + Math.Abs(x)),
        (Complex x, Complex y) => Complex.Abs(x - y) <= 1e-9 * (1 + Complex.Abs(x)),
        _ => false,
    };

    public static IEnumerable<(long, long, object?)> Entries(Type type, Value value)
    {
        if (value is ScalarValue { Bytes: { } bytes })
        {
            yield return (0, 0, RuntimeHelpers.Box(ref bytes[0], type.TypeHandle));
        }
        else if (value is Store store)
        {
            for (var cursor = new EntryCursor(store); cursor.MoveNext();)
            {
                yield return (cursor.Row, cursor.Column, Box(store, cursor.Position));
            }
        }
    }

    private static object? Box(Store store, long position) =>
        RuntimeHelpers.Box(ref *store.Values[position], store.Type.TypeHandle);
}
