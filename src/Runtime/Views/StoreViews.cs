using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>The kinds of view that a store may keep.</summary>
internal enum View
{
    Transpose,
    Bitmap,
    Compressed,
    Occupied,
    BestNeighbours,
    Slices,
    Pieces,
    RowBitmaps,
}

/// <summary>Other forms of one store's entries, each built on first need and dropped with the store. None is a result.</summary>
internal sealed unsafe class StoreViews(Store store)
{
    private readonly Lock gate = new();
    private Store? transpose;
    private Store? bitmap;
    private Store? compressed;
    private Block? occupied;
    private Block? bestNeighbours;
    private SlicedRows? slices;
    private RowPieces? pieces;
    private RowBitmaps? rowBitmaps;
    private long longestRow = -1;

    /// <summary>Tells the tests of each view that is built, so that they can require every kind.</summary>
    public static Action<View>? Built { get; set; }

    /// <summary>What pushes have cost beyond the pulls that the transpose would have allowed, in entries.</summary>
    public double Regret { get; set; }

    /// <summary>Launches that scanned whole rows, which slices would have sped up.</summary>
    public int Scans { get; set; }

    /// <summary>Launches that stopped rows at the first hit, which best neighbours would have sped up.</summary>
    public int Searches { get; set; }

    /// <summary>
    /// The entries that large steps on the host have visited while reading it, which a device would have sped up.
    /// </summary>
    public long HostWork { get; set; }

    /// <summary>Its copy on a device.</summary>
    public Value? OnDevice { get; set; }

    public Store? KnownTranspose => store.Symmetric ? store : transpose;

    public long LongestRow => longestRow >= 0 ? longestRow : longestRow = MeasureLongestRow();

    /// <summary>Whether the slices number the columns by their use, or would if they were built.</summary>
    public bool RanksColumns(Thresholds thresholds) =>
        slices is null ? ColumnRanks.Suit(store, thresholds) : slices.Ranks is not null;

    /// <summary>Whether every row of a sparse store that has entries has its bit set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HasEntriesOnlyIn(ulong* rows)
    {
        if (occupied is { } known)
        {
            return Bitwise.Contains(rows, (ulong*)known.Pointer, Store.WordsFor(store.Rows));
        }

        var offsets = store.Offsets;
        var row = 0L;
        while (row < store.Rows && (Bitwise.Test(rows, row) | offsets[row] == offsets[row + 1]))
        {
            row++;
        }

        return row == store.Rows;
    }

    public Store Transpose(Resources resources)
    {
        lock (gate)
        {
            if (KnownTranspose is null)
            {
                transpose = Announce(View.Transpose, Transposer.Run(resources, store));
                if (Transposer.SameEntries(store, transpose))
                {
                    transpose.Release();
                    (transpose, store.Symmetric) = (null, true);
                }
            }

            return transpose ?? store;
        }
    }

    public Store Dense(Resources resources)
    {
        lock (gate)
        {
            return store.IsDense
                ? store
                : bitmap ??= Announce(View.Bitmap, Formats.Convert(resources, store, StorageFormat.Bitmap));
        }
    }

    public Store Compressed(Resources resources)
    {
        lock (gate)
        {
            return store.IsDense ? compressed ??= Announce(View.Compressed, Formats.Compress(resources, store)) : store;
        }
    }

    /// <summary>A bit for each row of a sparse store that has entries.</summary>
    public ulong* Occupied(Resources resources)
    {
        lock (gate)
        {
            return (ulong*)(occupied ??= Announce(View.Occupied, MarkRows(resources, store, long.MaxValue))).Pointer;
        }
    }

    /// <summary>For each occupied row, the column most likely to be in a frontier: the best connected of its first few.</summary>
    public int* BestNeighbours(Resources resources, Store columns)
    {
        lock (gate)
        {
            return (int*)(bestNeighbours ??= Announce(View.BestNeighbours, FindBestNeighbours(resources, columns))).Pointer;
        }
    }

    public SlicedRows Slices(Resources resources, bool withValues)
    {
        lock (gate)
        {
            slices ??= Announce(View.Slices, new SlicedRows(resources, store, RowPieces.CutOf(store.Count, resources.Grain)));
            if (withValues)
            {
                slices.AddValues(resources, store);
            }

            return slices;
        }
    }

    public RowPieces Pieces(Resources resources)
    {
        lock (gate)
        {
            return pieces ??= Announce(View.Pieces, new RowPieces(resources, store));
        }
    }

    public RowBitmaps RowBitmaps(Resources resources)
    {
        lock (gate)
        {
            return rowBitmaps ??= Announce(View.RowBitmaps, new RowBitmaps(resources, store));
        }
    }

    public void Release()
    {
        OnDevice?.Release();
        transpose?.Release();
        bitmap?.Release();
        compressed?.Release();
        occupied?.Release();
        bestNeighbours?.Release();
        slices?.Release();
        pieces?.Release();
        rowBitmaps?.Release();
    }

    /// <summary>A bit for each row that has between one and <paramref name="most"/> entries.</summary>
    public static Block MarkRows(Resources resources, Store store, long most)
    {
        var block = resources.Rent(Store.WordsFor(store.Rows), sizeof(ulong));
        resources.Ranges(store.Rows, store.Rows, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var offsets = store.Offsets;
            for (var first = from; first < to; first += 64)
            {
                ulong word = 0;
                for (long row = first, end = Math.Min(first + 64, to); row < end; row++)
                {
                    word |= ((ulong)(offsets[row + 1] - offsets[row] - 1) < (ulong)most ? 1UL : 0) << (int)row;
                }

                ((ulong*)block.Pointer)[first >> 6] = word;
            }
        });
        return block;
    }

    private static T Announce<T>(View kind, T view)
        where T : class
    {
        Built?.Invoke(kind);
        return view;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long MeasureLongestRow()
    {
        if (store.IsDense)
        {
            return store.Columns;
        }

        var offsets = store.Offsets;
        var lanes = Vector<long>.Zero;
        long slot = 0, longest = 0;
        for (; slot + Vector<long>.Count <= store.Slots; slot += Vector<long>.Count)
        {
            lanes = Vector.Max(lanes, Vector.Load(offsets + slot + 1) - Vector.Load(offsets + slot));
        }

        for (var lane = 0; lane < Vector<long>.Count; lane++)
        {
            longest = Math.Max(longest, lanes[lane]);
        }

        for (; slot < store.Slots; slot++)
        {
            longest = Math.Max(longest, offsets[slot + 1] - offsets[slot]);
        }

        return longest;
    }

    private Block FindBestNeighbours(Resources resources, Store columns)
    {
        var block = resources.Rent(store.Rows, sizeof(int));
        resources.Ranges(store.Rows, store.Count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (from, to) =>
        {
            var indices = (int*)store.Indices.Pointer;
            long* offsets = store.Offsets, degrees = columns.Offsets;
            for (var row = from; row < to; row++)
            {
                long best = 0;
                for (long at = offsets[row], end = Math.Min(offsets[row + 1], at + Thresholds.NeighboursTried); at < end; at++)
                {
                    var ranked = ((degrees[indices[at] + 1] - degrees[indices[at]]) << 32) | (uint)indices[at];
                    best += (ranked - best) & ((best - ranked) >> 63);
                }

                ((int*)block.Pointer)[row] = (int)best;
            }
        });
        return block;
    }
}
