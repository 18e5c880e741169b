using System.Runtime.InteropServices;
using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>What a store is like, apart from its type and entries.</summary>
internal sealed record StoreShape(long Rows, long Columns, StorageFormat Format, bool Iso, long Count)
{
    public static StoreShape Of(Store store) => new(store.Rows, store.Columns, store.Format, store.Iso, store.Count);
}

/// <summary>
/// A store's entries as plain arrays, in order. A full store lists no positions, and an iso one has a single value.
/// </summary>
internal sealed unsafe record Entries(long[] Rows, long[] Columns, byte[] Values)
{
    public static long Positions(StoreShape shape) => shape.Format == StorageFormat.Full ? 0 : shape.Count;

    public static long ValueCount(StoreShape shape) => shape.Iso ? Math.Min(shape.Count, 1) : shape.Count;

    /// <summary>Throws <see cref="NotSupportedException"/> for a store whose arrays would pass 2 GB.</summary>
    public static Entries Of(Store store)
    {
        var (shape, size) = (StoreShape.Of(store), store.ElementSize);
        if (Math.Max((double)Positions(shape) * sizeof(long), (double)ValueCount(shape) * size) > Array.MaxLength)
        {
            throw new NotSupportedException(
                FormattableString.Invariant($"An operand of {store.Count} entries is too large for a workload's file."));
        }

        var entries = new Entries(new long[Positions(shape)], new long[Positions(shape)], new byte[ValueCount(shape) * size]);
        var cursor = new EntryCursor(store);
        for (var at = 0; at < Math.Max(Positions(shape), ValueCount(shape)) && cursor.MoveNext(); at++)
        {
            if (at < entries.Rows.Length)
            {
                (entries.Rows[at], entries.Columns[at]) = (cursor.Row, cursor.Column);
            }

            if (at < ValueCount(shape))
            {
                new Span<byte>(store.Values[cursor.Position], size).CopyTo(entries.Values.AsSpan(at * size));
            }
        }

        return entries;
    }

    /// <summary>The positions are checked, as a user's are.</summary>
    public Store Build(Type type, StoreShape shape)
    {
        var resources = Context.Default.Engine.Resources;
        if (shape.Count == 0)
        {
            return Store.Empty(resources, type, shape.Rows, shape.Columns);
        }

        if (shape.Format == StorageFormat.Full)
        {
            var full = shape.Count == Store.Cells(shape.Rows, shape.Columns)
                ? Store.Dense(resources, type, shape.Rows, shape.Columns, full: true, shape.Iso)
                : throw new InvalidDataException("a full operand lacks entries");
            Values.CopyTo(new Span<byte>(full.Values[0], Values.Length));
            return full;
        }

        fixed (void* rows = Rows, columns = Columns, values = &MemoryMarshal.GetArrayDataReference(Values))
        {
            var tuples = new Tuples(shape.Count, new(rows, wide: true), new(columns, wide: true),
                new((byte*)values, shape.Iso ? 0 : Types.SizeOf(type)));
            var built = Builder.Run(resources, type, shape.Rows, shape.Columns, tuples, out var repeats);
            return repeats
                ? throw new InvalidDataException("an operand has two entries at one position")
                : Formats.Replace(built, Formats.Convert(resources, built, shape.Format));
        }
    }
}
