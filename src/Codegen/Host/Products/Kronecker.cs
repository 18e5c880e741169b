namespace Fusion.Codegen;

/// <summary>The rows of a Kronecker product, a few at a time, so that whatever consumes them need not store it.</summary>
internal static class Kronecker
{
    public static void Write(CodeWriter code, Specialization kernel, Producer producer)
    {
        using var product =
            new ProducerMethod(code, kernel, producer, "each entry of the left factor scales the whole right one");
        var (left, right) = (product.Left, product.Right);
        code.Let($"long blockHeight = launch.RightRows;\nlong blockWidth = {right.Columns};");
        product.Rows(() =>
        {
            code.Let("long outerRow = i / blockHeight;\nlong innerRow = i % blockHeight;");
            left.OpenRow("outerRow");
            left.ForEach("outer", () =>
            {
                right.OpenRow("innerRow");
                code.Line($"touched += {right.Length.Bare};");
                product.Reserve(right.Length);
                right.ForEach("inner", () =>
                {
                    code.Line("long j = outer * blockWidth + inner;");
                    product.Emit("j", ProducerMethod.Factors(product.Method, producer, left.Value("outer"), right.Value("inner"))
                        .Print(producer.Multiply));
                });
            });
        });
    }
}
