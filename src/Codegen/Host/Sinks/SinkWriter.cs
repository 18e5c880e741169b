namespace Fusion.Codegen;

/// <summary>One sink's code, as hooks into the walk. Its terms are evaluated before any sink writes.</summary>
internal abstract class SinkWriter(KernelMethod method, RowWalk walk, int number)
{
    public Sink Sink { get; } = method.Kernel.Sinks[number];

    /// <summary>What <see cref="Element"/> prints; nothing, if whole words or rows serve.</summary>
    public abstract Term[] Needs { get; }

    /// <summary>What <see cref="Vector"/> prints, or null if the sink cannot work in lanes.</summary>
    public virtual Term[]? LaneNeeds => Needs;

    /// <summary>Whether its row hooks must come once for each row; otherwise an <see cref="EntryRun"/> counts as one.</summary>
    public virtual bool NeedsRows => Sink.Kind == SinkKind.Rows;

    protected KernelMethod Method => method;

    protected RowWalk Walk => walk;

    protected CodeWriter Code => method.Code;

    protected int Number => number;

    protected string Name => method.Kernel.Spec.Names.Sinks[number];

    protected string Type => Code.Name(Sink.Value.Type);

    protected string Tally => $"launch.CountsOf({number})[task]";

    protected Term Present => walk.Visited(Sink.Present);

    protected Term Value => walk.Visited(Sink.Value);

    /// <summary>Whether a sweep knows the sink's presence a word at a time.</summary>
    protected bool ByWord => walk.Sweeps && walk.IsStructural(Sink.Present);

    public static SinkWriter For(KernelMethod method, RowWalk walk, int number) => method.Kernel.Sinks[number] switch
    {
        { Kind: SinkKind.Scatter } => new ScatterSink(method, walk, number),
        { Kind: not SinkKind.Store } => new FoldSink(method, walk, number),
        { Changed: null } when !walk.Sweeps => new AppendSink(method, walk, number),
        _ => new DenseSink(method, walk, number),
    };

    public abstract void Start(Lanes? lanes);

    public virtual void StartRow()
    {
    }

    public virtual void StartWord()
    {
    }

    public abstract void Element(TermPrinter printer);

    /// <summary>Handles the lanes from column j, of which <c>live</c> has those to visit.</summary>
    public virtual void Vector(TermPrinter printer)
    {
    }

    public virtual void EndWord()
    {
    }

    public virtual void EndRow()
    {
    }

    public abstract void End();
}
