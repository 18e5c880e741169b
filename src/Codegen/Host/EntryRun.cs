namespace Fusion.Codegen;

/// <summary>
/// One loop over the entries of many short rows, r..stop of a sparse matrix. A loop for each row would mispredict its end at
/// almost every row, which costs more than the entries do.
/// </summary>
internal sealed class EntryRun(CodeWriter code, Reader driver)
{
    private string Place => $"{driver.At} - runStart";

    /// <summary>Whether a walk that follows this operand alone may cross rows.</summary>
    public static bool Suits(Variant variant, uint drivers) =>
        variant.Has(Traits.ShortRows) && !variant.Has(Traits.Vector | Traits.Listed | Traits.Sweep) &&
        RowWalk.Numbers(drivers) is [var only] && variant[only].Format == StorageFormat.Sparse;

    /// <summary>Opens the loop over runs, with the driver's cursor spanning a run as it would a row.</summary>
    public CodeWriter.Scope Runs(string more = "")
    {
        code.Line("long r = first;");
        var loop = code.Block($"for (long stop; r < last{more}; r = stop)");
        code.Line($"""
            stop = EntryRows.Stop({driver.Offsets}, r, last);
            long runStart = {driver.Offsets}[r], {driver.At} = runStart, {driver.End} = {driver.Offsets}[stop];
            """);
        return loop;
    }

    /// <summary>Prepares for <see cref="StartEntry"/>, and for so many lists to note where their rows end.</summary>
    public void ListRows(int lists) => code.Line($"""
        long runRoom = {driver.Length.Bare} + EntryRows.Spare;
        var runCounts = (long*)work.Get(Workspace.Area.Run, runRoom, {(lists * sizeof(long)) + sizeof(ushort)});
        var runRows = (ushort*){Counts(lists)};
        EntryRows.List({driver.Offsets} + r, stop - r, runRows);
        """);

    public void StartEntry() => code.Let($"long i = r + runRows[{Place}];");

    /// <summary>Notes a list's length before the entry at the cursor; after the loop, its whole length.</summary>
    public void Note(int list, string count) => code.Line($"{Counts(list)}[{Place}] = {count};");

    /// <summary>After the loop, turns the noted lengths into the offsets of the run's rows.</summary>
    public void WriteOffsets(int list, string count, string offsets)
    {
        Note(list, count);
        using var loop = code.Block("for (long row = r + 1; row <= stop; row++)");
        code.Line($"{offsets}[row] = {Counts(list)}[{driver.Offsets}[row] - runStart];");
    }

    private static string Counts(int list) => list == 0 ? "runCounts" : $"(runCounts + {(list == 1 ? "" : $"{list} * ")}runRoom)";
}
