namespace Fusion.Runtime;

/// <summary>The sizes at which one way of working gives way to another. None changes a result, but for how a sum rounds.</summary>
internal sealed record Thresholds
{
    public static Thresholds Default { get; } = new();

    /// <summary>The least work, in entries, that repays handing it to another thread.</summary>
    public long Grain { get; init; } = 16384;

    /// <summary>The fewest rows that a pull takes at a time, and that SlimSell sorts together; a multiple of 64.</summary>
    public int LeastWindow { get; init; } = 4096;

    /// <summary>With fewer than two windows there is nothing to share out, so a product takes no large-scale form.</summary>
    public long LeastLargeVector => 2L * LeastWindow;

    /// <summary>The terms from which a vector's push is cut into many tasks, whatever the threads.</summary>
    public long LargePush => 2 * Grain;

    /// <summary>A smaller push gains from threads only if it updates in place: no later step must fetch what another core wrote.</summary>
    public long LeastSharedPush { get; init; } = 2048;

    /// <summary>The terms that repay starting a bitmap for a vector's push, besides clearing it.</summary>
    public long LeastSweptPush { get; init; } = 4096;

    /// <summary>A result up to this long is scattered into a bitmap, however few the entries: listing them costs more.</summary>
    public long ShortScatter { get; init; } = 4096;

    /// <summary>About what a core's own cache holds; the rows of a larger matrix are fetched ahead.</summary>
    public long CachedEntries { get; init; } = 1 << 16;

    /// <summary>A vector of more bytes is read from memory rather than a cache, so a pull fetches its values ahead.</summary>
    public long FarBytes { get; init; } = 6 << 20;

    /// <summary>An array of sums for more columns than this is worth its memory only if the terms are many too.</summary>
    public long WidestWorkspace { get; init; } = 1 << 24;

    /// <summary>Beyond this many equal entries, one is computed to stand for all.</summary>
    public long MostEqualEntries { get; init; } = 1 << 24;

    /// <summary>Fewer short rows than this are not worth the kernel that runs across them.</summary>
    public long LeastRowsForRuns { get; init; } = 512;

    /// <summary>The pulls that stop at their first hit after which finding each row's best neighbour has paid.</summary>
    public int SearchesBeforeBestNeighbours { get; init; } = 4;

    /// <summary>How often a masked product must scan each entry for the densest rows to be kept as bitmaps.</summary>
    public double ScansBeforeRowBitmaps { get; init; } = 16;

    /// <summary>A narrower vector is near enough in any order, so SlimSell does not rank its columns.</summary>
    public long LeastRankedColumns { get; init; } = 1 << 15;

    /// <summary>The entries for each column that repay copying the vector into the order of the ranks at every product.</summary>
    public double LeastRankedUses { get; init; } = 8;

    /// <summary>Ranks help if two entries share a column this many times as often as they would if all columns were alike.</summary>
    public double LeastRankedSkew { get; init; } = 16;
}
