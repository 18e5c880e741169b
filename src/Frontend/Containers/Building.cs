using Fusion.Codegen;
using Fusion.Execution.Host;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>Makes stored values from the user's spans, at once, so that a bad index or a repeat fails at the call.</summary>
internal static unsafe class Building
{
    /// <summary>One value stands for all if <paramref name="values"/> has one and the indices more.</summary>
    public static Recipe FromTuples<T, TIndex>(
        Context? context, int rank, long rows, long columns, ReadOnlySpan<TIndex> rowIndices, ReadOnlySpan<TIndex> columnIndices,
        ReadOnlySpan<T> values, BinaryOp<T>? duplicates, bool mirrored = false)
        where T : unmanaged
        where TIndex : unmanaged
    {
        context ??= Context.Current;
        var count = columnIndices.Length;
        if ((rank == 2 && rowIndices.Length != count) || (values.Length != count && values.Length != 1))
        {
            throw Algebra.Mismatch(
                $"There are {(rank == 2 ? $"{rowIndices.Length} row indices, {count} column" : count)} indices and {values.Length} values.");
        }

        var (resources, wide) = (context.Resources, sizeof(TIndex) == sizeof(long));
        if (count == 0)
        {
            return Recipe.Of(Store.Empty(resources, typeof(T), Shapes.Size(rows), Shapes.Size(columns)), rank, context);
        }

        fixed (TIndex* rowPointer = rowIndices, columnPointer = columnIndices)
        fixed (T* valuePointer = values)
        {
            var bytes = System.Runtime.InteropServices.MemoryMarshal.AsBytes(
                values[..Math.Min(values.Length, int.MaxValue / sizeof(T))]);
            var iso = bytes.Length == (long)values.Length * sizeof(T) && bytes[sizeof(T)..].SequenceEqual(bytes[..^sizeof(T)]);
            var tuples = new Tuples(
                count, rank == 2 ? new(rowPointer, wide) : null, new(columnPointer, wide), new(valuePointer, iso ? 0 : sizeof(T)),
                mirrored);
            return Recipe.Of(Build(context, rank, Shapes.Size(rows), Shapes.Size(columns), tuples, duplicates), rank, context);
        }
    }

    public static Recipe Dense<T>(Context? context, int rank, long rows, long columns, ReadOnlySpan<T> values, bool iso)
        where T : unmanaged
    {
        context ??= Context.Current;
        var cells = Store.Cells(Shapes.Size(rows), Shapes.Size(columns));
        if (cells == long.MaxValue || (!iso && cells != values.Length))
        {
            throw Algebra.Mismatch(iso
                ? $"A full {rows} x {columns} matrix has too many entries to count."
                : $"There are {values.Length} values for {rows} x {columns} positions.");
        }

        if (cells == 0)
        {
            return Recipe.Of(Store.Empty(context.Resources, typeof(T), rows, columns), rank, context);
        }

        try
        {
            var store = Store.Dense(context.Resources, typeof(T), rows, columns, full: true, iso);
            values.CopyTo(new Span<T>(store.Values[0], values.Length));
            return Recipe.Of(store, rank, context);
        }
        catch (InsufficientMemoryException refusal)
        {
            throw BufferPool.During($"building from {values.Length} values", refusal);
        }
    }

    private static Store Build<T>(Context context, int rank, long rows, long columns, Tuples tuples, BinaryOp<T>? duplicates)
        where T : unmanaged
    {
        try
        {
            var store = Builder.Run(context.Resources, typeof(T), rows, columns, tuples, out var repeats);
            try
            {
                if (repeats)
                {
                    RepeatFolder.Run(context.Engine, store, Combiner(duplicates ?? throw Repeat(store, rank)));
                }

                return Formats.Settle(context.Resources, store);
            }
            catch
            {
                store.Release();
                throw;
            }
        }
        catch (InsufficientMemoryException refusal)
        {
            throw BufferPool.During($"building from {tuples.Count} entries", refusal);
        }
    }

    /// <summary>The operator over two entries alone, with what it captured as constants.</summary>
    private static Term Combiner(Operator op)
    {
        var captured = op.Captured.Select((value, k) =>
            Term.Constant(
                System.Runtime.CompilerServices.RuntimeHelpers.Box(ref value.Bytes![0], op.Inputs[2 + k].TypeHandle)!));
        Algebra.RequireCast(op.ResultType, op.Inputs[0]);
        Algebra.RequireCast(op.ResultType, op.Inputs[1]);
        return op.UsesPosition
            ? throw new ArgumentException($"Duplicates cannot be folded by the positional operator {op}.", nameof(op))
            : op.Call([Term.Argument(0, op.ResultType), Term.Argument(1, op.ResultType), .. captured]);
    }

    private static ArgumentException Repeat(Store store, int rank)
    {
        var cursor = new EntryCursor(store);
        for ((long, long) last = (-1, -1); cursor.MoveNext() && last != (cursor.Row, cursor.Column);)
        {
            last = (cursor.Row, cursor.Column);
        }

        var position = rank == 1 ? $"index {cursor.Column}" : $"({cursor.Row}, {cursor.Column})";
        return new($"There is more than one entry at {position}; give an operator for duplicates.");
    }
}
