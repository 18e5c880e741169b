using Fusion.Runtime.Devices;

namespace Fusion.Codegen.Devices;

/// <summary>
/// One entry of a product, computed where it is consumed and only where the mask admits it. A compressed right factor is
/// given transposed. The result is <c>sum</c>, if <c>sumAny</c>.
/// </summary>
internal static class Dots
{
    public static string Name(DeviceProgram program) => AreDense(program) switch
    {
        (true, true) => "dense x dense",
        (true, false) => "pull",
        (false, true) => "sparse x dense, row-split",
        _ => "masked dot",
    };

    public static void Write(KernelText kernel, Snippet admitted)
    {
        var (code, program, producer) = (kernel.Code, kernel.Program, kernel.Program.Spec.Producer!);
        var (left, right) = (kernel.NameOf(producer.Left), kernel.NameOf(producer.Right));
        var (leftDense, rightDense) = AreDense(program);
        var stops = producer.EarlyExit && (program.IsoProduct || producer.Add!.IsAny || IsComparable(producer.Add.Terminal));
        var going = stops ? " && settled == 0" : "";
        code.Phase("The dot product, where the mask admits it.");
        kernel.DeclareTotal(producer.Add!, "sum");
        using var wanted = code.If(admitted);
        code.Line(stops ? "int settled = 0;" : "");

        void Loop(string variable, string start, string end, string declarations, Snippet? condition = null, string step = "++")
        {
            using var loop = code.Block($"for (int {variable} = {start}; {variable} < {end}{going}; {variable}{step})");
            code.Let(declarations);
            kernel.Work();
            using var found = code.If(condition ?? Snippet.True);
            Multiply(kernel, stops);
        }

        void Intersect(string walked, string walkedRow, string sought, string soughtRow) => Loop(
            walked + "At", $"{walked}Offsets[{walkedRow}]", $"{walked}Offsets[{walkedRow} + 1]",
            $"int k = {walked}Columns[{walked}At];\n" +
            $"int {sought}At = Seek.Find({sought}Columns, {sought}Offsets[{soughtRow}], {sought}Offsets[{soughtRow} + 1], k);",
            $"{sought}At >= 0");

        if (program.Variant.Walk == Walk.Sliced)
        {
            Loop(
                "cell", $"sliceStarts[slice] + rank % {Slices.Height}", "sliceStarts[slice + 1]",
                $"int k = cells[cell];\nint {left}At = k;",
                "k >= 0", $" += {Slices.Height}");
        }
        else if (leftDense && rightDense)
        {
            Loop("k", "0", "inner", $"int {left}At = {kernel.InRow("inner", "k")};\nint {right}At = k * width + j;");
        }
        else if (leftDense)
        {
            Loop(
                right + "At", $"{right}Offsets[j]", $"{right}Offsets[j + 1]",
                $"int k = {right}Columns[{right}At];\nint {left}At = {kernel.InRow("inner", "k")};");
        }
        else if (rightDense)
        {
            Loop(
                left + "At", $"{left}Offsets[i]", $"{left}Offsets[i + 1]",
                $"int k = {left}Columns[{left}At];\nint {right}At = k * width + j;");
        }
        else
        {
            code.Comment("Walk the shorter row and search the longer.");
            using (code.Block($"if ({left}Offsets[i + 1] - {left}Offsets[i] <= {right}Offsets[j + 1] - {right}Offsets[j])"))
            {
                Intersect(left, "i", right, "j");
            }

            using (code.Block("else"))
            {
                Intersect(right, "j", left, "i");
            }
        }
    }

    /// <summary>Which pairs of the factors' positions make a term.</summary>
    public static Term Counts(Producer producer) =>
        Term.And(Term.And(Term.Present(producer.Left), Term.Present(producer.Right)), producer.Filter);

    private static (bool Left, bool Right) AreDense(DeviceProgram program) =>
        (program.Variant.Forms[program.Spec.Producer!.Left].IsDense, program.Variant.Forms[program.Spec.Producer.Right].IsDense);

    private static bool IsComparable(Term? terminal) => terminal is not null && Types.IsReal(terminal.Type);

    private static void Multiply(KernelText kernel, bool stops)
    {
        var (code, program, producer) = (kernel.Code, kernel.Program, kernel.Program.Spec.Producer!);
        var printer = kernel.Printer();
        Term Exists(int factor) => program.Variant.Forms[factor].Holding == Holding.Bitmap ? Term.Present(factor) : Term.True;
        using var meet = code.If(printer.Print(Term.And(Exists(producer.Left), Exists(producer.Right))));
        using var passes = code.If(printer.Print(producer.Filter));
        if (program.IsoProduct)
        {
            code.Line("sumAny = 1;");
        }
        else
        {
            kernel.Accumulate(producer.Add!, "sum", printer.Print(producer.Multiply));
        }

        if (stops)
        {
            var fold = producer.Add!;
            var settles = program.IsoProduct || fold.IsAny
                ? Term.True
                : Term.Binary(TermKind.Equal, Term.Argument(0, fold.Type), fold.Terminal!);
            using var settled = code.If(kernel.Printer("sum").Print(settles));
            code.Line("settled = 1;");
        }
    }
}
