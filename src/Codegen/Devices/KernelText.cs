using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Codegen.Devices;

/// <summary>A kernel's source. Its parameters are bound by name; the struct constants among them come with their bytes.</summary>
internal sealed record DeviceSource(KernelSource Source, IReadOnlyList<(string Name, byte[] Bytes)> Constants)
{
    /// <summary>The compiled entry point, once a launch has needed it.</summary>
    public System.Reflection.MethodInfo? Method { get; set; }
}

/// <summary>The body of one kernel as it is written. Of all that a launch could pass, it takes what the body names.</summary>
internal sealed class KernelText
{
    private readonly List<(string Name, Type Type, bool IsBuffer)> candidates = [];
    private readonly List<(string Name, byte[] Bytes)> constants = [];

    public KernelText(DeviceProgram program)
    {
        Program = program;
        Numbers("blocked count rows width inner chunk lanes size blockRows blockWidth");
        Buffers(typeof(int), "offsets columns spans order sliceStarts cells keys work");
        Buffers(typeof(byte), "fault");
        for (var operand = 0; operand < program.Spec.Operands.Length; operand++)
        {
            var name = NameOf(operand);
            Numbers($"{name}Width");
            candidates.Add(($"{name}Bits", typeof(long), false));
            Buffers(typeof(int), $"{name}Offsets {name}Columns");
            Buffers(typeof(byte), $"{name}Present");
            Buffers(DeviceTypes.Stored(program.Spec.Operands[operand].Type), $"{name}Values");
        }
    }

    public CodeWriter Code { get; } = new();

    public DeviceProgram Program { get; }

    public DeviceTraits Traits => Program.Variant.Traits;

    public string NameOf(int operand) => Program.Spec.Names.Operands[operand];

    /// <summary>The place of a column of row i in a dense value of some width.</summary>
    public string InRow(string width, string column) => Program.Spec.Rank == 2 ? $"i * {width} + {column}" : column;

    public void Numbers(string names) => candidates.AddRange(names.Split(' ').Select(name => (name, typeof(int), false)));

    public void Buffers(Type element, string names) =>
        candidates.AddRange(names.Split(' ').Select(name => (name, element, true)));

    /// <summary>C# cannot spell a struct with private fields, so its bytes are an argument.</summary>
    public string Constant(Type type, byte[] bytes)
    {
        var name = $"constant{constants.Count}";
        constants.Add((name, bytes));
        Buffers(type, name);
        return name + "[0]";
    }

    /// <summary>Tallies one unit of the thread's work, where a test asks for that.</summary>
    public void Work() => Code.Line(Traits.CountsWork ? "work[Share.Thread]++;" : "");

    /// <summary>Opens a loop over this thread's share of some items.</summary>
    public CodeWriter.Scope Each(string item, string count = "count")
    {
        Code.Line($"var share = new Share(blocked, {count});");
        return Code.Block($"for (int {item} = share.First; {item} < share.End; {item} += share.Step)");
    }

    /// <summary>
    /// A printer for terms at the current position. The walk has declared i, j, k and each operand's place that they need.
    /// </summary>
    public DevicePrinter Printer(params Snippet[] arguments) => new(this, (term, printer) => term.Kind switch
    {
        TermKind.Argument => arguments[term.Number],
        TermKind.Row or TermKind.Column or TermKind.Inner => $"Exact.ToLong({Coordinate(term)})",
        TermKind.Present or TermKind.Value => Read(term, printer),
        _ => null,
    });

    /// <summary>An index as a position in a vector of the given size, or -1.</summary>
    public static string Position(Term index, TermPrinter printer, string size) =>
        Coordinate(index) ?? $"Exact.Within({printer.Print(index).Bare}, {size})";

    public string Register(Type type) => Code.Name(DeviceTypes.Register(type));

    /// <summary>Folds a value into a local, whose companion <c>Any</c> says whether it has had one before.</summary>
    public void Accumulate(Fold fold, string total, Snippet value, bool precedes = false)
    {
        var item = Code.Temporary();
        Code.Line($"{Register(fold.Type)} {item} = {value.Bare};");
        if (!fold.IsAny)
        {
            using var again = Code.Block($"if ({total}Any != 0)");
            var printer = precedes ? Printer(item, total) : Printer(total, item);
            Code.Line($"{item} = {printer.Print(fold.Combine).Bare};");
        }

        Code.Line($"{total} = {item};\n{total}Any = 1;");
    }

    public void DeclareTotal(Fold fold, string total) =>
        Code.Line($"{Register(fold.Type)} {total} = default;\nint {total}Any = 0;");

    public DeviceSource Finish(IEnumerable<string> comments)
    {
        Code.WriteLocalFunctions();
        var body = Code.ToSource();
        var used = candidates.FindAll(candidate => Code.Uses(candidate.Name));
        used.ForEach(parameter => DeviceTypes.Require(parameter.Type, Traits));

        // ILGPU's launcher could not name a private struct, so structs travel as bytes.
        var file = new CodeWriter(Code.Names);
        var parameters = used.Select(parameter =>
            !parameter.IsBuffer ? $"{file.Name(parameter.Type)} {parameter.Name}"
            : DeviceTypes.IsStruct(parameter.Type) ? $"ArrayView<byte> {parameter.Name}Bytes"
            : $"ArrayView<{file.Name(parameter.Type)}> {parameter.Name}");
        comments.ToList().ForEach(file.Comment);
        file.Line("using Fusion.Runtime.Devices;\nusing ILGPU;");
        file.Blank();
        var lines = parameters.Chunk(4).Select(line => "\n    " + string.Join(", ", line));
        using (file.Block("public static class Kernel"))
        using (file.Block($"public static void Run({string.Join(',', lines)})"))
        {
            foreach (var (name, type, _) in used.Where(parameter => DeviceTypes.IsStruct(parameter.Type)))
            {
                file.Line($"var {name} = {name}Bytes.Cast<{file.Name(type)}>();");
            }

            file.Line(body.Text);
        }

        var source = file.ToSource();
        return new(new(source.Text, [typeof(ILGPU.Grid).Assembly, .. source.Assemblies]), constants);
    }

    private static string? Coordinate(Term term) =>
        term.Kind switch { TermKind.Row => "i", TermKind.Column => "j", TermKind.Inner => "k", _ => null };

    private Snippet Read(Term term, TermPrinter printer)
    {
        var (name, form, presence) = (NameOf(term.Number), Program.Variant.Forms[term.Number], term.Kind == TermKind.Present);
        if (form.Holding == Holding.Inline)
        {
            return presence ? Snippet.Operation("sumAny != 0") : Snippet.Name("sum");
        }

        if (form.Holding is Holding.Immediate or Holding.Missing)
        {
            return presence
                ? (form.Holding == Holding.Immediate ? Snippet.True : Snippet.False)
                : FromBits(term.Type, name + "Bits");
        }

        var isOneValue = Program.Spec.Operands[term.Number].Access == Access.Scalar || (form.Iso && !presence);
        var at = isOneValue ? "0"
            : term.Arguments.Length == 0 ? name + "At"
            : form.IsDense ? Position(term[0], printer, name + "Width")
            : $"Seek.Find({name}Columns, 0, {name}Offsets[1], {Position(term[0], printer, name + "Width")})";
        var mayMiss = !isOneValue && (form.IsDense
            ? term.Arguments.Length > 0 && Coordinate(term[0]) is null
            : !Program.IsFactor(term.Number) && !Program.Variant.Drives(term.Number));
        string Element(string buffer) => mayMiss ? $"Exact.At({name}{buffer}, {at})" : $"{name}{buffer}[{at}]";
        return !presence ? DeviceTypes.Load(term.Type, Element("Values"))
            : form.Holding == Holding.Bitmap ? Snippet.Operation($"{Element("Present")} != 0")
            : mayMiss ? Snippet.Operation($"{at} >= 0") : Snippet.True;
    }

    private Snippet FromBits(Type type, string bits)
    {
        var word = Types.SizeOf(type) == sizeof(long) ? bits : $"Exact.ToInt({bits})";
        return DeviceTypes.IsStruct(type) ? $"default({Code.Name(type)})"
            : Types.IsFloat(type) ? $"Exact.FromBits({word})"
            : DeviceTypes.Load(type, word);
    }
}
