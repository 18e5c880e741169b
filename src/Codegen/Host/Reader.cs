namespace Fusion.Codegen;

/// <summary>The code that walks and probes one operand, in its storage format.</summary>
internal sealed class Reader(CodeWriter code, string name, Type type, Layout layout, bool isOneRow)
{
    public string Name => name;

    public Layout Layout => layout;

    public bool IsBitmap => layout.Format == StorageFormat.Bitmap;

    public string Offsets => name + "Offsets";

    public string Indices => name + "Indices";

    public string Values => name + "Values";

    public string Columns => name + "Columns";

    /// <summary>The bits of the open row of a bitmap.</summary>
    public string RowBits => name + (isOneRow ? "Bits" : "RowBits");

    /// <summary>The cursor of a compressed row.</summary>
    public string At => name + "At";

    public string End => name + "End";

    /// <summary>How many entries of the open row are left, at most.</summary>
    public Snippet Length => layout.IsDense ? Snippet.Name(Columns) : Snippet.Operation($"{End} - {At}");

    /// <summary>Whether the method reads an array of its values.</summary>
    public bool HasValueArray { get; private set; }

    public void Declare(string source, bool values)
    {
        HasValueArray = values && !layout.Iso;
        var asTruth = type == typeof(bool) ? " != 0" : "";
        code.Let($"""
            long {Columns} = {source}.Columns;
            long {name}Slots = {source}.Slots;
            var {name}RowIds = {source}.RowIds;
            var {Offsets} = {source}.Offsets;
            var {Indices} = ({(layout.Wide ? "long" : "int")}*){source}.Indices;
            var {name}Bits = {source}.Bits;
            """);
        code.Let(!values ? "" : layout.Iso
            ? $"var {name}Value = *({(type == typeof(bool) ? "byte" : code.Name(type))}*){source}.Values{asTruth};"
            : $"var {Values} = ({code.Name(type)}*){source}.Values;");
    }

    public void OpenRow(string row) => code.Let(layout.Format switch
    {
        StorageFormat.Hypersparse => $"""
            long {name}Slot = Search.Find({name}RowIds, 0, {name}Slots, {row});
            long {At} = {name}Slot < 0 ? 0 : {Offsets}[{name}Slot];
            long {End} = {name}Slot < 0 ? 0 : {Offsets}[{name}Slot + 1];
            """,
        StorageFormat.Sparse when isOneRow => $"long {At} = 0;\nlong {End} = {Offsets}[1];",
        StorageFormat.Sparse => $"long {At} = {Offsets}[{row}];\nlong {End} = {Offsets}[{row} + 1];",
        _ when isOneRow => "",
        _ => $"var {RowBits} = {name}Bits + {row} * (({Columns} + 63) >> 6);\nlong {name}Row = {row} * {Columns};",
    });

    /// <summary>The value at the cursor of a compressed row, or at a column of a dense one.</summary>
    public Snippet Value(string column) => ValueAt(!layout.IsDense ? At : isOneRow ? column : $"{name}Row + {column}");

    /// <summary>
    /// Where there is no entry a byte may be anything, and "true | 8" is no bool. So a truth value is made 0 or 1.
    /// </summary>
    public Snippet ValueAt(string position) => layout.Iso ? Snippet.Name(name + "Value")
        : type == typeof(bool) ? Snippet.Operation($"((byte*){Values})[{position}] != 0")
        : $"{Values}[{position}]";

    /// <summary>Whether the open dense row has an entry at a column.</summary>
    public Snippet Has(string column) => IsBitmap ? $"Bitwise.Test({RowBits}, {column})" : Snippet.True;

    /// <summary>Loops over the open row, naming each entry's column; the body may <c>break</c> or <c>continue</c>.</summary>
    public void ForEach(string column, Action body)
    {
        using var loop = code.Block(layout.Format switch
        {
            StorageFormat.Full => $"for (long {column} = 0; {column} < {Columns}; {column}++)",
            StorageFormat.Bitmap => $"for (long {column} = Bitwise.Next({RowBits}, 0, {Columns}); {column} < {Columns}; " +
                $"{column} = Bitwise.Next({RowBits}, {column} + 1, {Columns}))",
            _ => $"for (; {At} < {End}; {At}++)",
        });
        code.Let(layout.IsDense ? "" : $"long {column} = {Indices}[{At}];");
        code.Line(layout is { Format: StorageFormat.Full, Iso: true } ? KernelMethod.Poll : "");
        body();
    }

    /// <summary>A vector's presence or value at any index, in range or not.</summary>
    public Snippet Lookup(bool presence, Snippet index, bool inRange)
    {
        if (!layout.IsDense)
        {
            var place = $"Search.Find({Indices}, 0, {Offsets}[1], {index})";
            return presence ? Snippet.Operation($"{place} >= 0") : ValueAt($"Math.Max({place}, 0)");
        }

        var bound = inRange ? Snippet.True : Snippet.Operation($"(ulong){index} < (ulong){Columns}");
        return presence
            ? Snippet.And(bound, IsBitmap ? $"Bitwise.Test({name}Bits, {index})" : Snippet.True)
            : ValueAt(inRange ? index.Bare : $"{bound.Bare} ? {index} : 0");
    }
}
