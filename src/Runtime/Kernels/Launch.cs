using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>The parts of a kernel, in the order they run.</summary>
internal enum Phase
{
    /// <summary>Work that must end before any row is produced: filling buckets, or pieces of long rows.</summary>
    Prepare,

    Main,

    /// <summary>One task: combines partial reductions in task order, and writes iso values.</summary>
    Finish,
}

internal delegate void KernelEntry(Launch launch, Workspace workspace, Phase phase, int task);

/// <summary>The arguments of one host kernel. It is reused, so a small step allocates nothing.</summary>
internal sealed unsafe class Launch(BufferPool pool) : ITasks
{
    public const int MostOperands = 128;
    public const int MostTasks = 256;
    public const int Stripes = 256;

    public readonly Operand[] Operands = new Operand[MostOperands];
    public readonly Operand[] Outputs = new Operand[MostOperands];

    /// <summary>Where each task starts: a column for vectors, a position among the visited rows for matrices.</summary>
    public readonly long[] Bounds = new long[MostTasks + 1];

    /// <summary>Where each task that fills buckets starts in the frontier.</summary>
    public readonly long[] FrontierBounds = new long[MostTasks + 1];

    public long Rows;
    public long Columns;
    public int Tasks;

    /// <summary>The rows to visit, if not all.</summary>
    public long* RowList;

    /// <summary>Per sink and task: entries written, or whether a partial reduction exists.</summary>
    public long* Counts;

    /// <summary>Per sink, each task's partial reduction.</summary>
    public void** Partials;

    /// <summary>Per sink and task, the entries appended.</summary>
    public Segment?[] Segments = [];

    /// <summary>Per preparing task and main task, the terms pushed from one to the other.</summary>
    public Segment?[] Buckets = [];

    public int PreparingTasks;

    /// <summary>The task that owns each stripe of columns, and the bits of a column within its stripe.</summary>
    public readonly byte[] StripeOwners = new byte[Stripes];
    public int StripeShift;

    /// <summary>The rows of a pulled matrix that the main phase computes.</summary>
    public ulong* Occupied;
    /// <summary>The rows that a sweeping pull produces at a time.</summary>
    public int Window;

    public int* BestNeighbours;
    public SlicedRows? Slices;

    /// <summary>The pulled vector's values, in the order of the slices' ranks.</summary>
    public void* RankedValues;

    public RowBitmaps? RowBitmaps;
    public RowPieces? Pieces;
    public void* PieceValues;

    /// <summary>How many equal entries the one entry of a uniform launch stands for.</summary>
    public long Repeats;

    /// <summary>The rows of a Kronecker product's right factor.</summary>
    public long RightRows;

    public long Touched;
    public CancellationToken Cancellation;

    private readonly Workspace?[] workspaces = new Workspace?[Team.MostThreads];
    private KernelEntry? kernel;
    private Phase phase;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long* CountsOf(int sink) => Counts + (sink * Tasks);

    public Segment Segment(int sink, int task) => Segments[(sink * Tasks) + task] ??= new(pool);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Segment Bucket(int source, int task) => Buckets[(source * Tasks) + task] ??= new(pool);

    /// <summary>Counts entries touched, and lets a cancellation take effect.</summary>
    public void Report(long entries)
    {
        Interlocked.Add(ref Touched, entries);
        Cancellation.ThrowIfCancellationRequested();
    }

    public void Run(KernelEntry code, Phase part, int tasks, int threads)
    {
        (kernel, phase) = (code, part);
        if (tasks == 1)
        {
            Run(0, 0);
        }
        else
        {
            Team.Run(this, tasks, threads, Cancellation);
        }

        Cancellation.ThrowIfCancellationRequested();
    }

    public void Run(int task, int worker) => kernel!(this, workspaces[worker] ??= new(pool), phase, task);

    /// <summary>An idle launch must not keep alive the views of a matrix that was dropped.</summary>
    public void ForgetViews() => (Slices, RowBitmaps, Pieces) = (null, null, null);

    /// <summary>Frees all scratch memory; after a failed kernel its contents cannot be trusted.</summary>
    public void Release()
    {
        ForgetViews();
        Array.ForEach(workspaces, workspace => workspace?.Release());
        Array.ForEach(Segments, segment => segment?.Release());
        Array.ForEach(Buckets, bucket => bucket?.Release());
    }
}
