using Fusion.Runtime.Devices;

namespace Fusion.Codegen.Devices;

/// <summary>
/// The loops of a device kernel. Each declares the row i, the column j and the output slot p for <paramref name="visit"/>;
/// a walk over a product's multiplications also declares k and where the two factors' values are.
/// </summary>
internal sealed class Walks(KernelText kernel, Action visit, List<DeviceSink> sinks)
{
    private CodeWriter Code => kernel.Code;

    private string Left => kernel.NameOf(kernel.Program.Spec.Producer!.Left);

    private string Right => kernel.NameOf(kernel.Program.Spec.Producer!.Right);

    public void Write()
    {
        Action write = kernel.Program.Variant.Walk switch
        {
            Walk.Dense => Dense,
            Walk.Entries => () => Entries(),
            Walk.GroupPerRow => GroupPerRow,
            Walk.Sliced => Sliced,
            Walk.Merge => () => Merge("offsets", ["i = row", "j = columns[p]"]),
            Walk.DenseMerge => () => Merge("offsets", ["i = row", "j = p - row * width"]),
            Walk.MergePull => () => Merge(
                Right + "Offsets", ["i = 0", "j = row", $"k = {Right}Columns[p]", $"{Left}At = k", $"{Right}At = p"]),
            Walk.MergeDense => () => Merge(
                Left + "Offsets",
                ["i = row", "j = lane", $"k = {Left}Columns[p]", $"{Left}At = p", $"{Right}At = k * lanes + j"]),
            Walk.Push => Push,
            Walk.BalancedPush => BalancedPush,
            Walk.Gustavson => Gustavson,
            _ => () => Entries(
                "outer = i / blockRows", "within = i % blockRows",
                $"{Left}At = Seek.Find({Left}Columns, {Left}Offsets[outer], {Left}Offsets[outer + 1], j / blockWidth)",
                $"{Right}At = Seek.Find({Right}Columns, {Right}Offsets[within], {Right}Offsets[within + 1], j % blockWidth)"),
        };
        write();
    }

    /// <summary>Offers these variables to the visit.</summary>
    private void Visit(params string[] variables)
    {
        Array.ForEach(variables, variable => Code.Let($"int {variable};"));
        visit();
    }

    private void Dense()
    {
        using var loop = kernel.Each("p");
        Visit(kernel.Program.Spec.Rank == 2 ? ["i = p / width", "j = p - i * width"] : ["i = 0", "j = p"]);
    }

    private void Entries(params string[] more)
    {
        Code.Let("int row = 0;");
        using var loop = kernel.Each("p");
        Visit(["i = row = Seek.Owner(offsets, row, rows, p)", "j = columns[p]", .. more]);
    }

    private void GroupPerRow()
    {
        using var rows = Code.Block("for (int i = Grid.IdxX; i < rows; i += Grid.DimX)");
        using var entries = Code.Block("for (int p = offsets[i] + Group.IdxX; p < offsets[i + 1]; p += Group.DimX)");
        Visit("j = columns[p]");
    }

    private void Sliced()
    {
        using var loop = kernel.Each("rank");
        Visit("i = 0", "j = order[rank]", "p = j", $"slice = rank / {Slices.Height}");
    }

    /// <summary>
    /// Merrill and Garland's merge path: each thread takes the same number of steps, be they entries or row ends.
    /// </summary>
    private void Merge(string offsets, string[] position)
    {
        Code.Line("int part = Share.Thread / lanes, lane = Share.Thread - part * lanes, parts = (count + chunk - 1) / chunk;");
        using var busy = Code.Block("if (part < parts)");
        Code.Line($"""
            int first = part * chunk, last = IntrinsicMath.Min(first + chunk, count);
            int firstRow = Seek.MergePath({offsets}, rows, first), lastRow = Seek.MergePath({offsets}, rows, last);
            """);
        using (Code.Block("for (int row = firstRow; row < IntrinsicMath.Min(lastRow + 1, rows); row++)"))
        {
            Code.Line($"int end = IntrinsicMath.Min({offsets}[row + 1], last - lastRow);");
            using (Code.Block($"for (int p = IntrinsicMath.Max({offsets}[row], first - firstRow); p < end; p++)"))
            {
                Visit(position);
            }

            kernel.Work();
            using var ended = Code.Block("if (row < lastRow)");
            sinks.ForEach(sink => sink.EndRow("row * lanes + lane"));
        }

        sinks.ForEach(sink => sink.Carry("lane * parts + part", "lastRow * lanes + lane"));
    }

    /// <summary>One launch and no scan, for frontiers whose rows are all short.</summary>
    private void Push()
    {
        using var loop = kernel.Each("k");
        var sparse = kernel.Program.Variant.Forms[kernel.Program.Spec.Producer!.Left].Holding == Holding.Bitmap;
        using var present = Code.If(sparse ? $"{Left}Present[k] != 0" : Snippet.True);
        using var row = Code.Block($"for (int p = {Right}Offsets[k]; p < {Right}Offsets[k + 1]; p++)");
        Visit("i = 0", $"j = {Right}Columns[p]", $"{Left}At = k", $"{Right}At = p");
    }

    /// <summary>The scan of the frontier's row lengths stays on the device, and so does their total.</summary>
    private void BalancedPush()
    {
        Code.Line("int k = 0;");
        using var loop = kernel.Each("p", "spans[inner]");
        Code.Line("k = Seek.Owner(spans, k, inner, p);");
        Visit($"{Left}At = k", $"{Right}At = {Right}Offsets[k] + p - spans[k]", "i = 0", $"j = {Right}Columns[{Right}At]");
    }

    /// <summary>
    /// The numeric phase of a sparse product. The threads of a row each own a slice of its columns, so any monoid folds in the
    /// host's order, with no atomics.
    /// </summary>
    private void Gustavson()
    {
        using var loop = kernel.Each("task");
        Code.Line("""
            int i = task / lanes, length = (offsets[i + 1] - offsets[i] + lanes - 1) / lanes;
            int low = offsets[i] + (task - i * lanes) * length, high = IntrinsicMath.Min(low + length, offsets[i + 1]);
            """);
        using var busy = Code.Block("if (low < high)");
        using var left = Code.Block($"for (int {Left}At = {Left}Offsets[i]; {Left}At < {Left}Offsets[i + 1]; {Left}At++)");
        Code.Line($"""
            int k = {Left}Columns[{Left}At];
            int start = Seek.LowerBound({Right}Columns, {Right}Offsets[k], {Right}Offsets[k + 1], columns[low]);
            int end = Seek.LowerBound({Right}Columns, start, {Right}Offsets[k + 1], columns[high - 1] + 1);
            """);
        using var right = Code.Block($"for (int {Right}At = start; {Right}At < end; {Right}At++)");
        Visit($"j = {Right}Columns[{Right}At]", "p = Seek.LowerBound(columns, low, high, j)");
    }
}
