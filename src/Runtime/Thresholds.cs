namespace Fusion.Runtime;

/// <summary>
/// Every size at which one way of working gives way to another. None changes a result, but for how a sum rounds. Those that keep
/// small operands from a kernel are settings, which the tests lower. What is no such choice, such as how far a loop
/// fetches ahead, is told beside its code; so are the figures of single passes, which use only what a pass from outside can.
/// </summary>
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

    /// <summary>
    /// A smaller push gains from threads only if it updates in place: no later step must fetch what another core wrote.
    /// </summary>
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

    /// <summary>
    /// Ranks help if two entries share a column this many times as often as they would if all columns were alike.
    /// </summary>
    public double LeastRankedSkew { get; init; } = 16;

    // Plans.

    /// <summary>Beyond this many nodes in a kernel, registers spill and compiling slows.</summary>
    public const int MostKernelNodes = 32;

    /// <summary>The vectors and matrices that a merged kernel may read; each takes a few registers.</summary>
    public const int MostKernelOperands = 12;

    /// <summary>The same with scalars.</summary>
    public const int MostKernelReads = 48;

    /// <summary>A sparse mask of more operands is stored, since each of its readers would have to read them all.</summary>
    public const int MostViewReads = 6;

    /// <summary>What one node may bring into a kernel, which holds 32 operands; a matrix read both ways takes two.</summary>
    public const int MostInlinedOperands = 14;

    /// <summary>The same with scalars, of which a launch holds 128 with the operands.</summary>
    public const int MostInlinedReads = 96;

    /// <summary>Twice a merged kernel: a slow kernel is better than a spread that is stored.</summary>
    public const int MostInlinedNodes = 64;

    /// <summary>One value at more positions than this is planned as the spread of a scalar, which it is.</summary>
    public const long VastPositions = 1 << 20;

    /// <summary>So is one with a position for so many bytes of the budget: a few vectors of that size would use it up.</summary>
    public const long MemoryForVastPosition = 256;

    /// <summary>Estimates get worse from step to step, and each kernel's file on disk holds its whole share of a batch.</summary>
    public const int MostKernelsAhead = 15;

    /// <summary>What storing an entry of a product costs, in terms: it is written, and read again.</summary>
    public const double StoredEntryCost = 2;

    /// <summary>
    /// An operator is applied at each read of a factor, rather than once into storage, up to so many reads of an entry.
    /// </summary>
    public const double MostFusedReads = 3;

    /// <summary>
    /// A range that is assigned to is marked entry by entry up to this length; a longer one is tested by position.
    /// </summary>
    public const long LongestListedRange = 1 << 24;

    // Formats.

    /// <summary>A bitmap pays once one position in so many has an entry.</summary>
    public const int BitmapShare = 16;

    /// <summary>
    /// A vector stays a bitmap down to one entry in so many positions, so that a frontier does not change back and forth.
    /// </summary>
    public const int LeastBitmapShare = 128;

    /// <summary>With fewer entries than one in so many rows, listing the rows is worth a search for each that is read.</summary>
    public const int HypersparseShare = 16;

    /// <summary>Fewer rows' offsets fit a few cache lines anyway.</summary>
    public const int LeastHypersparseRows = 65;

    /// <summary>Updates turn a sparse vector into a bitmap once they have copied an entry for so many of its words.</summary>
    public const int WordsForCopiedEntry = 16;

    /// <summary>
    /// A shorter bitmap is swept however thin it is; a longer one with under half an entry a word is listed first.
    /// </summary>
    public const int LeastListedWords = 257;

    /// <summary>Full rows that do not fill a bitmap word are swept end to end, as one vector.</summary>
    public const int WidestFlatRow = 63;

    /// <summary>Where rows average this or less, the end of each row's loop is a mispredicted branch.</summary>
    public const double ShortRow = 3.5;

    // Push or pull. Costs are in pulled terms.

    /// <summary>A vector's pushed term is scattered, which misses the cache.</summary>
    public const double PushedTermCost = 3;

    /// <summary>Finding the row that an entry of its frontier names.</summary>
    public const double PushedRowCost = 8;

    /// <summary>A matrix's rows share one array of sums, which stays in cache.</summary>
    public const double GustavsonTermCost = 2;

    /// <summary>And their right rows are fetched ahead.</summary>
    public const double GustavsonRowCost = 4;

    /// <summary>A matrix's dot product costs more to start than <see cref="DotCost"/>, as it opens two rows.</summary>
    public const double MatrixDotCost = 6;

    /// <summary>What transposing costs for each entry.</summary>
    public const double TransposeCost = 8;

    /// <summary>A vector's push of so few terms is not worth weighing against a pull.</summary>
    public const int SmallPush = 64;

    /// <summary>Nor is one with a term for so many columns: a pull would spend more on reading its mask.</summary>
    public const int ColumnsForSmallPushTerm = 256;

    /// <summary>What starting a vector's dot product costs.</summary>
    public const double DotCost = 4;

    /// <summary>Finding the wanted positions in a bitmap costs a term for so many columns.</summary>
    public const double ColumnsForPulledTerm = 32;

    /// <summary>How much faster a full factor's rows are added in SIMD lanes.</summary>
    public const double LaneGain = 8;

    /// <summary>A dot product searches a right row that is so many times the left, and so never reads more of it.</summary>
    public const double GallopRatio = 32;

    /// <summary>Counting against a marked row does not branch.</summary>
    public const double CountedTermCost = 0.5;

    /// <summary>Testing a vector's bitmap for each entry mispredicts, unless nearly all terms meet.</summary>
    public const double TestedTermCost = 2;

    /// <summary>That share of them.</summary>
    public const double NearlyAllTerms = 0.95;

    /// <summary>Without a sparse mask a pull visits every position. It may visit this many, whatever a push would cost.</summary>
    public const long MostSweptPositions = 1L << 32;

    /// <summary>Or so many for each term that a push would form.</summary>
    public const double PositionsForPushedTerm = 64;

    /// <summary>The entries that are looked at to count a product's terms, which errs by a few percent.</summary>
    public const int Samples = 1024;

    /// <summary>The positions at which a mask is tried; each costs a search in every operand.</summary>
    public const int MaskSamples = 256;

    /// <summary>With fewer entries, sorting a sample of them costs more than either direction.</summary>
    public const int LeastSortedSample = 256;

    /// <summary>If the longest row is within so many times the mean, the mean serves without a sample.</summary>
    public const double EvenRows = 4;

    /// <summary>Unless the rows are this few, and counting them exactly costs nothing.</summary>
    public const int FewRows = 16;

    // Traversals on the host.

    /// <summary>The share of a push's terms that is taken to pass its limit.</summary>
    public const double ShareWithinLimit = 0.5;

    /// <summary>A vector's push writes a bitmap if it has a term for so many columns.</summary>
    public const double ColumnsForSweptTerm = 16;

    /// <summary>A matrix's push may write bitmap rows up to this width, which stay in the first cache.</summary>
    public const int WidestSweptRow = 4096;

    /// <summary>Whole rows of a full factor are added if there is a term for so many positions of the result.</summary>
    public const double PositionsForDenseRowTerm = 4;

    /// <summary>
    /// A row too wide for the usual workspace still gets an array of sums if it has a term for so many columns.
    /// </summary>
    public const double ColumnsForArrayTerm = 16;

    /// <summary>A pull may turn its vector into a bitmap of a word for each term, and so many more.</summary>
    public const int FreeWords = 64;

    /// <summary>Dot products fetch right rows ahead if they average more entries; shorter ones share their cache lines.</summary>
    public const double PrefetchedRow = 6;

    /// <summary>A row's best neighbour saves nothing unless rows average more entries.</summary>
    public const double SearchedRow = 4;

    /// <summary>A pull counts towards slicing if it reads this share of the matrix.</summary>
    public const double ScannedShare = 0.5;

    /// <summary>Sweeping a push's bitmap costs a term for so many columns.</summary>
    public const double ColumnsForBucketTerm = 4;

    // Tasks on the host.

    /// <summary>Tasks of a kernel with no product are even, so that few balance the threads.</summary>
    public const int MostSweepTasks = 64;

    /// <summary>A scatter lists its entries if clearing a bitmap would take a word for each.</summary>
    public const double ColumnsForScatteredEntry = 64;

    /// <summary>Each of a scatter's tasks has a bitmap, and joining them is serial.</summary>
    public const int MostScatterTasks = 8;

    /// <summary>So each needs this many entries for a position of the result.</summary>
    public const double ScatterWorkForTask = 8;

    /// <summary>With a thread to spare a second pays sooner; only exact results may depend on the threads so.</summary>
    public const double ScatterWorkForSecondTask = 2;

    /// <summary>
    /// The ranges of columns of a push in buckets, and the parts of its frontier; a part's open buckets must stay in cache.
    /// </summary>
    public const int MostBuckets = 64;

    /// <summary>The least part of a push that is shared only for its update in place.</summary>
    public const double TermsForSharedPart = 1024;

    /// <summary>A large push has parts by the square root of its terms, which balances their number against their size.</summary>
    public const double RootTermsForPart = 32;

    /// <summary>A shorter frontier of long rows is cut by their lengths; among more, lengths even out.</summary>
    public const int MostWeighedFrontier = 4096;

    /// <summary>The mean length from which rows count as long for that.</summary>
    public const double WeighedRow = 8;

    /// <summary>Buckets for more terms are freed after the launch, rather than kept for the next.</summary>
    public const long MostKeptTerms = 1 << 22;

    /// <summary>The same for a task's list of results.</summary>
    public const int MostKeptListEntries = 4096;

    /// <summary>A lone list becomes the result as it is, unless it has so many times the room that it needs.</summary>
    public const int MostSpareRoom = 4;

    /// <summary>It is taken to need this many entries more, since copying a short list to save a few bytes is no gain.</summary>
    public const int FreeRoom = 64;

    // Views, rearranging and memory.

    /// <summary>
    /// An extract looks its indices up in a table if that has at most so many places for each use; otherwise it searches.
    /// </summary>
    public const int PositionsForTableUse = 16;

    /// <summary>A longer table is beyond the caches, and is fetched ahead.</summary>
    public const int MostCachedTable = 1 << 17;

    /// <summary>SlimSell sorts rows in windows as large as leaves about this many, to share among threads.</summary>
    public const int Windows = 64;

    /// <summary>The sums of a larger window would leave the cache, and a row's place in it must fit 16 bits.</summary>
    public const int LargestWindow = 1 << 15;

    /// <summary>A row's best neighbour is sought among its first few, so that finding them all costs less than a pull.</summary>
    public const int NeighboursTried = 16;

    /// <summary>A row is kept as a bitmap too if that takes at most so many words for each entry.</summary>
    public const int WordsForRowEntry = 3;

    /// <summary>Copying so many bytes is about the work of one entry.</summary>
    public const int BytesForCopiedEntry = 32;

    /// <summary>A loop of the runtime is cut into at most so many ranges for each thread, which evens out their speeds.</summary>
    public const int RangesForThread = 16;

    /// <summary>An array that only saves time may take one part in so many of the memory budget.</summary>
    public const int SpareShare = 16;

    /// <summary>A pool may keep this much idle, which spares a small loop its page faults,</summary>
    public const long LeastIdleBytes = 64L << 20;

    /// <summary>and as much as it has needed at once, up to this.</summary>
    public const long MostIdleBytes = 1L << 30;

    // Devices.

    /// <summary>A dimension up to this may be spanned by an array on a device, whatever the number of entries.</summary>
    public const long SmallDimension = 1 << 24;

    /// <summary>
    /// A longer one must have an entry for so many positions, or the operand is hypersparse and stays on the host.
    /// </summary>
    public const int PositionsForSpannedEntry = 256;

    /// <summary>A processor's threads are dear, so there each takes at least so many items.</summary>
    public const int ItemsForCpuThread = 16;

    /// <summary>Copying an entry to a GPU takes as long as visiting it so many times on the host.</summary>
    public const int VisitsForCopy = 4;

    /// <summary>Whole passes over a matrix after which its sliced copy has paid.</summary>
    public const int PassesBeforeSlicing = 3;

    /// <summary>The longest row that one thread of a pull may walk alone, in the chunks of a merge path.</summary>
    public const int ChunksInLongRow = 32;

    /// <summary>The same for a push, whose terms are atomic.</summary>
    public const int ChunksInPushedRow = 4;

    /// <summary>A push of fewer terms in all is not worth the scan that would balance it.</summary>
    public const int ChunksInSmallPush = 128;

    /// <summary>A product of so few positions may be computed at all of them.</summary>
    public const long SmallDenseProduct = 1 << 16;

    /// <summary>So may one with this many for each of its factors' entries.</summary>
    public const long PositionsForFactorEntry = 8;

    /// <summary>
    /// A group takes a row of dot products if rows fill one part in so many of it: its threads share the left row's cache lines.
    /// </summary>
    public const int GroupShareOfRow = 4;

    /// <summary>The columns of a product's row that one thread of a GPU sums.</summary>
    public const int ColumnsForGustavsonThread = 4;

    /// <summary>Each thread of a row searches all its factors, so that more would only repeat that.</summary>
    public const int MostGustavsonThreads = 64;

    /// <summary>Such a thread does the work of many in a sweep, so it gets groups as if it were so many.</summary>
    public const int ItemsInGustavsonTask = 16;

    /// <summary>Each round of folding runs leaves one carry for so many items, or more; so the rounds are few.</summary>
    public const int LeastFoldedRun = 16;

    /// <summary>The share of positions that a mask is taken to admit; counting them would stall the device.</summary>
    public const double ShareWithinDeviceMask = 0.5;
}
