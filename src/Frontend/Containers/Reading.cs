using System.Globalization;
using System.Text;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Copies a container's entries out.</summary>
internal static class Reading
{
    private const int Shown = 8;

    /// <summary>Enough entries that taking a lock for them costs nothing.</summary>
    private const int Batch = 128;

    /// <summary>Most rows are short, and a loop over rows makes a buffer for each.</summary>
    private const int RowBatch = 8;

    /// <summary>The entries of the version that is current when enumeration starts; later changes do not show.</summary>
    public static IEnumerable<(long Row, long Column, T Value)> Entries<T>(Versions<T> versions, long? row = null)
        where T : unmanaged
    {
        using var reader = Open(versions, row);
        var batch = new (long Row, long Column, T Value)[row is null ? Batch : RowBatch];
        for (var count = reader.Read(batch); count > 0; count = reader.Read(batch))
        {
            for (var k = 0; k < count; k++)
            {
                yield return batch[k];
            }
        }
    }

    public static (long[] Rows, long[] Columns, T[] Values) ToArrays<T>(Versions<T> versions, bool withRows)
        where T : unmanaged
    {
        var store = versions.AcquireRows();
        try
        {
            var count = ArrayLength(store.Count);
            var (rows, columns, values) = (new long[withRows ? count : 0], new long[count], new T[count]);
            var cursor = new EntryCursor(store);
            for (var k = 0; cursor.MoveNext(); k++)
            {
                (columns[k], values[k]) = (cursor.Column, ValueAt<T>(store, cursor.Position));
                if (withRows)
                {
                    rows[k] = cursor.Row;
                }
            }

            return (rows, columns, values);
        }
        finally
        {
            store.Release();
        }
    }

    public static unsafe T[] ToDense<T>(Versions<T> versions, T missing)
        where T : unmanaged
    {
        var store = versions.AcquireRows();
        try
        {
            var length = ArrayLength(Store.Cells(store.Rows, store.Columns));
            if (store is { Format: StorageFormat.Full, Iso: false })
            {
                return new Span<T>(store.Values[0], length).ToArray();
            }

            var all = GC.AllocateUninitializedArray<T>(length);
            all.AsSpan().Fill(missing);
            for (var cursor = new EntryCursor(store); cursor.MoveNext();)
            {
                all[(cursor.Row * store.Columns) + cursor.Column] = ValueAt<T>(store, cursor.Position);
            }

            return all;
        }
        finally
        {
            store.Release();
        }
    }

    public static StorageInfo Storage<T>(Versions<T> versions)
        where T : unmanaged
    {
        lock (Cell.Gate)
        {
            versions.ThrowIfDisposed();
            return !versions.IsPending && versions.Cell.Value?.OnHost() is Store store
                ? new()
                {
                    Format = store.Format,
                    ByColumn = versions.Cell.ByColumn,
                    IsIso = store.Iso,
                    Entries = store.Count,
                    Bytes = store.Bytes,
                    IsSymmetric = store.Symmetric,
                }
                : new() { IsPending = versions.IsPending };
        }
    }

    /// <summary>Shape, type, format and a corner of the entries. It computes nothing.</summary>
    public static string Describe<T>(Versions<T> versions, string title)
        where T : unmanaged
    {
        lock (Cell.Gate)
        {
            var cell = versions.Cell;
            if (versions.IsDisposed || versions.IsPending || cell.Value?.OnHost() is not Store store)
            {
                return $"{title}, {(versions.IsDisposed ? "disposed" : versions.IsPending ? "pending" : cell.Failure is null ? "0 entries" : "invalid")}";
            }

            var text = new StringBuilder().Append(
                CultureInfo.InvariantCulture, $"{title}, {store.Count} {(store.Count == 1 ? "entry" : "entries")}, ")
                .Append(store.Format.ToString().ToLowerInvariant()).Append(cell.ByColumn ? " by column" : "")
                .Append(store.Iso ? ", iso" : "");
            string Entry(int i, int j) => (cell.ByColumn ? store.Find(j, i) : store.Find(i, j)) is var at and >= 0
                ? Convert.ToString(ValueAt<T>(store, at), CultureInfo.InvariantCulture) ?? ""
                : ".";
            var grid = Enumerable.Range(0, (int)Math.Min(cell.Columns == 0 ? 0 : cell.Rows, Shown))
                .Select(i => Enumerable.Range(0, (int)Math.Min(cell.Columns, Shown)).Select(j => Entry(i, j)).ToList()).ToList();
            var width = grid.SelectMany(row => row).Append("").Max(entry => entry.Length);
            grid.ForEach(row => text.Append("\n  ").AppendJoin(' ', row.Select(entry => entry.PadLeft(width)))
                .Append(cell.Columns > Shown ? " ..." : ""));
            return text.Append(cell.Rows > Shown ? "\n  ..." : "").ToString();
        }
    }

    public static string Title(string kind, Cell cell) => cell.Operation.Rank == 1
        ? FormattableString.Invariant($"{kind}<{Types.Display(cell.Operation.Type)}> of size {cell.Columns}")
        : FormattableString.Invariant($"{kind}<{Types.Display(cell.Operation.Type)}> {cell.Rows} x {cell.Columns}");

    private static EntryReader<T> Open<T>(Versions<T> versions, long? row)
        where T : unmanaged
    {
        var store = versions.AcquireRows();
        try
        {
            var slot = row is null ? 0 : store.SlotOf(Shapes.Index(row.Value, store.Rows, nameof(row)));
            return new(store, row is null ? new(store) : new EntryCursor(store, slot, slot < 0 ? slot : slot + 1));
        }
        catch
        {
            store.Release();
            throw;
        }
    }

    private static unsafe T ValueAt<T>(Store store, long position)
        where T : unmanaged => *(T*)store.Values[position];

    private static int ArrayLength(long count) => count <= Array.MaxLength
        ? (int)count
        : throw new InvalidOperationException(
            FormattableString.Invariant($"{count} values do not fit in an array; enumerate the entries instead."));
}
