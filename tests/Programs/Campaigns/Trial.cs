using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Programs;

/// <summary>One program shape of a campaign: the suite that draws it, and the options that it runs under.</summary>
internal sealed record Trial(Suite Suite, ContextOptions Options)
{
    /// <summary>Far too little for a value at every position of a vast dimension.</summary>
    private const long SmallBudget = 32 << 20;

    /// <summary>
    /// Graphs take one turn in so many. They have few shapes, and are there to reach the kernels for large pulls.
    /// </summary>
    private const int GraphsApart = 20;

    /// <summary>Shapes take these in turn. Loops are the rarest, because their large kernels are slow to compile.</summary>
    private static readonly (Cases Cases, Scale Scale, int Share)[] Mixture =
    [
        (Cases.Chains, Scale.Small, 38),
        (Cases.Programs, Scale.Small, 30),
        (Cases.Chains, Scale.Medium, 18),
        (Cases.Programs, Scale.Medium, 3),
        (Cases.Chains, Scale.Vast, 4),
        (Cases.Programs, Scale.Vast, 5),
        (Cases.Loops, Scale.Vast, 2),
    ];

    /// <summary>The mixture with each kind spread evenly, so that a short campaign has all of them.</summary>
    private static readonly (Cases Cases, Scale Scale, int Share, int Place)[] Turns =
    [
        .. Mixture.SelectMany(
            kind => Enumerable.Range(0, kind.Share).Select(place => (kind.Cases, kind.Scale, kind.Share, place)))
            .OrderBy(turn => (turn.place + 0.5) / turn.Share),
    ];

    private static readonly Type[] CommonTypes = [typeof(bool), typeof(int), typeof(long), typeof(long), typeof(double)];

    private static readonly Thresholds Lowered = new()
    {
        Grain = 32,
        LeastWindow = 64,
        LeastSharedPush = 16,
        LeastSweptPush = 128,
        ShortScatter = 16,
        CachedEntries = 64,
        FarBytes = 800,
        WidestWorkspace = 64,
        MostEqualEntries = 16,
        LeastRowsForRuns = 16,
        SearchesBeforeBestNeighbours = 1,
        ScansBeforeRowBitmaps = 1,
        LeastRankedColumns = 32,
        LeastRankedUses = 1,
        LeastRankedSkew = 1.2,
    };

    /// <summary>
    /// A shape's first few sets of data cost far more than the rest, in kernels to compile. So most shapes get few, and one in
    /// sixteen of those whose data is small gets <paramref name="deepDataSets"/>.
    /// </summary>
    public static Trial Of(int seed, int shape, int deepDataSets)
    {
        var (cases, scale, share, place) = shape % GraphsApart == 1
            ? (Cases.Graphs, Scale.Medium, Turns.Length / GraphsApart, shape % Turns.Length / GraphsApart)
            : Turns[shape % Turns.Length];
        var dice = new Dice(3, ((long)seed << 24) + shape);
        var suite = new Suite(seed + (int)scale)
        {
            Cases = cases,
            Scale = scale,
            FirstForm = (shape / Turns.Length * share) + place,
            Forms = 1,
            DataSets = cases != Cases.Loops && scale != Scale.Medium && dice.Below(16) == 0 ? deepDataSets : 2,
            MostOperations = dice.Chance(4) ? 20 : 4,
            Types = dice.Chance(10) ? Operator.Types : CommonTypes,
            Hostile = true,
        };
        var options = new ContextOptions
        {
            Device = Device.Host,
            Threads = scale == Scale.Medium ? 2 : 1,
            Blocking = cases != Cases.Loops && dice.Chance(10),
            ReorderFloats = dice.Chance(90),
            Direction = scale == Scale.Vast ? Direction.Auto
                : cases == Cases.Graphs && dice.Chance(70) ? Direction.Pull
                : dice.Pick(Direction.Auto, Direction.Push, Direction.Pull),
            CostModel = dice.Chance(30) ? new Gathering() : new CostModel(),
            MemoryBudget = scale == Scale.Vast ? SmallBudget : long.MaxValue,
            Thresholds = scale == Scale.Medium ? Lowered : Thresholds.Default,
        };
        return new(suite, options);
    }

    public override string ToString() =>
        $"{(Options.Blocking ? "blocking" : "non-blocking")}, direction {Options.Direction}, ReorderFloats {Options.ReorderFloats}";

    private sealed class Gathering : CostModel
    {
        public override bool GathersSlices => true;
    }
}
