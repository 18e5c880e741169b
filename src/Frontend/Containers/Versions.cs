using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>The mutable part of a container: its latest version, and single entries written since.</summary>
internal sealed unsafe class Versions<T>
    where T : unmanaged
{
    private readonly Context home;
    private readonly Lock writing = new();
    private volatile Dictionary<(long Row, long Column), T?>? writes;
    private volatile Recipe current;
    private bool disposed;

    public Versions(Recipe value, Context? context = null)
    {
        home = context ?? value.Context ?? Context.Current;
        ObjectDisposedException.ThrowIf(home.IsDisposed, home);
        current = Name(value, home);
        Settle();
    }

    /// <summary>Its own; or, if that is the default one, the explicit context of what was last assigned to it.</summary>
    public Context Context => current.Context!;

    /// <summary>The latest version's cell, leaving out buffered writes. Looking at it starts no work.</summary>
    public Cell Cell => current.Cell;

    public bool IsDisposed => disposed;

    public bool IsPending => writes is not null || (Cell.IsPending && Cell.Operation.Kind != NodeKind.Empty);

    public Recipe Latest
    {
        get
        {
            ThrowIfDisposed();
            if (writes is not null)
            {
                ApplyWrites();
            }

            return current;
        }
    }

    public void ThrowIfDisposed() =>
        ObjectDisposedException.ThrowIf(disposed, current.Rank == 1 ? typeof(Vector<T>) : typeof(Matrix<T>));

    public void Set(Recipe value)
    {
        Replace(Name(value, Context.Join(home, value.Context)!));
        Settle();
    }

    public void Write(long row, long column, T? value)
    {
        lock (writing)
        {
            ThrowIfDisposed();
            (writes ??= [])[Checked(row, column)] = value;
            current.Superseded = true;
        }
    }

    public bool TryGet(long row, long column, out T value)
    {
        Checked(row, column);
        if (writes is not null)
        {
            // Reading between writes must not merge them each time.
            lock (writing)
            {
                return writes is not null && writes.TryGetValue((row, column), out var written)
                    ? (value = written.GetValueOrDefault(), written.HasValue).HasValue
                    : TryGetStored(current, row, column, out value);
            }
        }

        return TryGetStored(Latest, row, column, out value);
    }

    /// <summary>The computed value, as stored; the caller releases it.</summary>
    public Store Acquire(out bool byColumn, CancellationToken cancellation = default) =>
        Acquire(Latest, out byColumn, cancellation);

    /// <summary>The computed value by row; the caller releases it.</summary>
    public Store AcquireRows()
    {
        var store = Acquire(out var byColumn);
        if (!byColumn)
        {
            return store;
        }

        try
        {
            return store.Views.Transpose(Context.Resources).Retained();
        }
        catch (InsufficientMemoryException refusal)
        {
            throw BufferPool.During($"reading {Cell.Shape} by row", refusal);
        }
        finally
        {
            store.Release();
        }
    }

    public long Count()
    {
        var value = Evaluation.AcquireInPlace(Context, Latest.Cell, default);
        var count = value.CountEntries();
        value.Release();
        return count;
    }

    public void Reformat(StorageFormat format, bool byColumn)
    {
        var (resources, store) = (Context.Resources, Acquire(out var wasByColumn));
        try
        {
            var oriented = byColumn == wasByColumn ? store : store.Views.Transpose(resources);
            if (!Enum.IsDefined(format) ||
                (format == StorageFormat.Full && store.Count != Store.Cells(store.Rows, store.Columns)))
            {
                throw new ArgumentException(
                    $"The format {format} cannot hold {store.Count} entries in {Cell.Shape}.", nameof(format));
            }

            format = format == StorageFormat.Hypersparse && current.Rank == 1 ? StorageFormat.Sparse : format;
            Replace(Name(Recipe.Of(Formats.Convert(resources, oriented, format), current.Rank, Context, byColumn), Context));
        }
        catch (InsufficientMemoryException refusal)
        {
            throw BufferPool.During($"reformatting {Cell.Shape}", refusal);
        }
        finally
        {
            store.Release();
        }
    }

    public void Dispose()
    {
        lock (Cell.Gate)
        {
            if (!disposed)
            {
                Replace(current);
                (disposed, writes) = (true, null);
            }
        }
    }

    private static bool TryGetStored(Recipe version, long row, long column, out T value)
    {
        if (row >= version.Rows || column >= version.Columns)
        {
            throw Cell.Race();
        }

        var store = Acquire(version, out var byColumn, default);
        var at = byColumn ? store.Find(column, row) : store.Find(row, column);
        value = at < 0 ? default : *(T*)store.Values[at];
        store.Release();
        return at >= 0;
    }

    private static Store Acquire(Recipe version, out bool byColumn, CancellationToken cancellation)
    {
        var store = (Store)Evaluation.Acquire(version.Context!, version.Cell, cancellation);
        byColumn = version.Cell.ByColumn;
        return store;
    }

    private (long, long) Checked(long row, long column) =>
        (Shapes.Index(row, Cell.Rows), Shapes.Index(column, Cell.Columns, current.Rank == 1 ? "index" : "column"));

    private static Recipe Name(Recipe value, Context context)
    {
        var cell = value.Claim();
        lock (Cell.Gate)
        {
            cell.Names++;

            // Nothing but a container can refer to a bare leaf, so its promise would never be taken up.
            if (cell.Promised && cell.Operation.Traits.Operands == 0)
            {
                (cell.Promised, cell.Claims) = (false, cell.Claims - 1);
            }
        }

        return new(cell, context);
    }

    private void Replace(Recipe version)
    {
        lock (Cell.Gate)
        {
            var old = disposed ? version : current;
            (old.Superseded, old.Cell.Names) = (true, old.Cell.Names - 1);
            old.Cell.Unclaim();
            ThrowIfDisposed();
            current = version;
        }
    }

    /// <summary>In blocking mode computes the new version; otherwise keeps the pending work bounded.</summary>
    private void Settle()
    {
        if (Context.IsBlocking && Cell.Operation.Kind != NodeKind.Empty)
        {
            Evaluation.Run(Context, [Cell], byUser: true, default);
        }
        else
        {
            Backlog.OfContainer.Enforce(Cell, Context);
        }
    }

    private void ApplyWrites()
    {
        lock (writing)
        {
            if (writes is not { } buffered)
            {
                return;
            }

            var (value, wasEmpty) = (new Recipe(Cell, Context), Cell.Operation.Kind == NodeKind.Empty);
            if (!wasEmpty && Build(buffered, present: false) is { } removed)
            {
                value = Algebra.Mask(value, Algebra.Complement(removed));
            }

            if (Build(buffered, present: true) is { } set)
            {
                value = wasEmpty ? set : Algebra.Choose(Algebra.Structure(set), set, value);
            }

            Replace(Name(value, Context));
            writes = null;
            Settle();
        }
    }

    private Recipe? Build(Dictionary<(long Row, long Column), T?> buffered, bool present)
    {
        var (rows, columns, values, count) = (new long[buffered.Count], new long[buffered.Count], new T[buffered.Count], 0);
        foreach (var ((row, column), value) in buffered)
        {
            (rows[count], columns[count], values[count]) = (row, column, value.GetValueOrDefault());
            count += value.HasValue == present ? 1 : 0;
        }

        return count == 0 ? null : Building.FromTuples<T, long>(
            Context, current.Rank, Cell.Rows, Cell.Columns, rows.AsSpan(0, count), columns.AsSpan(0, count),
            values.AsSpan(0, count), null);
    }
}
