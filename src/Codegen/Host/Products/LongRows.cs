namespace Fusion.Codegen;

/// <summary>
/// The pull of rows too long for one task: their pieces are summed first, by any worker, and folded later in order.
/// </summary>
internal static class LongRows
{
    public const string Purpose = "Runs first: sums the pieces of the rows that are too long for one task.";

    public const string PiecesOfTask = "for (int piece = task; piece < launch.Pieces.All.Length; piece += launch.PreparingTasks)";

    public static void WritePrepare(CodeWriter code, Specialization kernel, Producer producer)
    {
        if (!kernel.Variant.Has(Traits.Pieces))
        {
            return;
        }

        using var method = ProducerMethod.OpenPrepare(code, kernel, producer, Purpose);
        var (left, right, type) = (method[producer.Left], method[producer.Right], code.Name(producer.Multiply.Type));
        left.OpenRow("i");
        using var pieces = code.Block(PiecesOfTask);
        code.Let("long j = launch.Pieces.All[piece].Row;");
        code.Line($"var (_, {right.At}, {right.End}) = launch.Pieces.All[piece];\nlaunch.Report({right.Length.Bare});");
        code.Line($"{type} sum = {method.Invariant(producer.Add!.Start)};");
        right.ForEach("k", () =>
        {
            var term = ProducerMethod.Factors(method, producer, left.Value("k"), right.Value("k")).Print(producer.Multiply);
            method.Add(producer.Add, Snippet.Name("sum"), term, isEmpty: $"{right.At} == launch.Pieces.All[piece].Start");
        });
        code.Line($"(({type}*)launch.PieceValues)[piece] = sum;");
    }

    public static void FoldPieces(ProducerMethod product)
    {
        if (product.Method.Variant.Has(Traits.Pieces))
        {
            const string Pieces = "launch.Pieces.All";
            product.Code.Phase("Fold the long rows' pieces, in order.");
            using var loop = product.Code.Block(
                $"for (int piece = launch.Pieces.From(low); piece < {Pieces}.Length && {Pieces}[piece].Row < high; piece++)");
            product.Code.Line($"long j = {Pieces}[piece].Row;\nvar part = (({product.Type}*)launch.PieceValues)[piece];");
            ScatterSink.Deposit(product.Method, product.Producer.Add!, "row", "j", Snippet.Name("part"));
        }
    }
}
