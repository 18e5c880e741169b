namespace Fusion.Codegen;

/// <summary>The code that appends to a segment, whose pointers and count it keeps in locals.</summary>
internal sealed class ListWriter(CodeWriter code, string name, string index, string? element)
{
    public string Count => name + "Count";

    public void Open(string segment) => code.Line($"""
        var {name}List = {segment};
        long {Count} = {name}List.Count, {name}Room = {name}List.Capacity;
        var {name}Indices = ({index}*){name}List.Indices;
        {(element is null ? "" : $"var {name}Values = ({element}*){name}List.Values;")}
        """);

    /// <summary>Makes room for some more entries, and for one that is written but not counted.</summary>
    public void Reserve(Snippet more)
    {
        using var grow = code.Block($"if ({Count} + {more} >= {name}Room)");
        code.Line($"""
            {name}List.Grow({Count}, {Count} + {more} + 1);
            {name}Room = {name}List.Capacity;
            {name}Indices = ({index}*){name}List.Indices;
            {(element is null ? "" : $"{name}Values = ({element}*){name}List.Values;")}
            """);
    }

    /// <summary>Writes whether or not the entry is present, and counts it if it is: there is no branch to mispredict.</summary>
    public void Append(Snippet position, Snippet value, Snippet? present = null) => code.Line($"""
        {name}Indices[{Count}] = ({index}){position};
        {(element is null ? "" : $"{name}Values[{Count}] = {value.Bare};")}
        {(present is null || present == Snippet.True ? $"{Count}++;" : $"{Count} += Bitwise.Bit({present.Bare});")}
        """);

    public void Close() => code.Line($"{name}List.Count = {Count};");
}
