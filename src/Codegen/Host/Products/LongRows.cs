namespace Fusion.Codegen;

/// <summary>
/// The pull of rows too long for one task: their pieces are summed first, by any worker, and folded later in order.
/// </summary>
internal static class LongRows
{
    public const string PiecesOfTask = "for (int piece = task; piece < launch.Pieces.All.Length; piece += launch.PreparingTasks)";

    public static void WritePrepare(CodeWriter code, Specialization kernel, Producer producer)
    {
        if (!kernel.Variant.Has(Traits.Pieces))
        {
            return;
        }

        using var method = Stage.Open(code, kernel, producer, "void Prepare(Launch launch, Workspace work, int task)");
        var (left, right, type) = (method[producer.Left], method[producer.Right], code.Name(producer.Multiply.Type));
        code.Line("const long i = 0;");
        left.OpenRow("i");
        using var pieces = code.Block(PiecesOfTask);
        code.Line($"var (j, {right.At}, {right.End}) = launch.Pieces.All[piece];\nlaunch.Report({right.Length});");
        code.Line($"{type} sum = {method.Invariant(producer.Add!.Start)};");
        right.ForEach("k", () =>
        {
            var term = Stage.Factors(method, producer, left.Value("k"), right.Value("k")).Print(producer.Multiply);
            method.Add(producer.Add, "sum", term, isEmpty: $"{right.At} == launch.Pieces.All[piece].Start");
        });
        code.Line($"(({type}*)launch.PieceValues)[piece] = sum;");
    }

    public static void FoldPieces(Stage stage)
    {
        if (stage.Method.Variant.Has(Traits.Pieces))
        {
            const string Pieces = "launch.Pieces.All";
            using var loop = stage.Code.Block(
                $"for (int piece = launch.Pieces.From(low); piece < {Pieces}.Length && {Pieces}[piece].Row < high; piece++)");
            stage.Code.Line($"long j = {Pieces}[piece].Row;\nvar part = (({stage.Type}*)launch.PieceValues)[piece];");
            ScatterSink.Deposit(stage.Method, stage.Producer.Add!, "row", "j", "part");
        }
    }
}
