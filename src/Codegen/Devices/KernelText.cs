using System.Text.RegularExpressions;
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
internal sealed partial class KernelText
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
            Numbers($"x{operand}Width");
            candidates.Add(($"x{operand}Bits", typeof(long), false));
            Buffers(typeof(int), $"x{operand}Offsets x{operand}Columns");
            Buffers(typeof(byte), $"x{operand}Present");
            Buffers(DeviceTypes.Stored(program.Spec.Operands[operand].Type), $"x{operand}Values");
        }
    }

    public CodeWriter Code { get; } = new();

    public DeviceProgram Program { get; }

    public DeviceTraits Traits => Program.Variant.Traits;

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
    /// A printer for terms at the current position. The walk has declared i, j, k and each xNAt that they need.
    /// </summary>
    public DevicePrinter Printer(params string[] arguments) => new(this, (term, printer) => term.Kind switch
    {
        TermKind.Argument => arguments[term.Number],
        TermKind.Row or TermKind.Column or TermKind.Inner => $"Exact.ToLong({Coordinate(term)})",
        TermKind.Present or TermKind.Value => Read(term, printer),
        _ => null,
    });

    /// <summary>An index as a position in a vector of the given size, or -1.</summary>
    public static string Position(Term index, TermPrinter printer, string size) =>
        Coordinate(index) ?? $"Exact.Within({TermPrinter.Bare(printer.Print(index))}, {size})";

    public string Register(Type type) => Code.Name(DeviceTypes.Register(type));

    /// <summary>Folds a value into a local, whose companion <c>Any</c> says whether it has had one before.</summary>
    public void Accumulate(Fold fold, string total, string value, bool precedes = false)
    {
        var item = Code.Temporary();
        Code.Line($"{Register(fold.Type)} {item} = {TermPrinter.Bare(value)};");
        if (!fold.IsAny)
        {
            using var again = Code.Block($"if ({total}Any != 0)");
            var printer = precedes ? Printer(item, total) : Printer(total, item);
            Code.Line($"{item} = {TermPrinter.Bare(printer.Print(fold.Combine))};");
        }

        Code.Line($"{total} = {item};\n{total}Any = 1;");
    }

    public void DeclareTotal(Fold fold, string total) =>
        Code.Line($"{Register(fold.Type)} {total} = default;\nint {total}Any = 0;");

    public DeviceSource Finish(IEnumerable<string> comments)
    {
        Code.WriteLocalFunctions();
        var body = Code.ToSource();
        var named = Identifiers().Matches(body.Text).Select(match => match.Value).ToHashSet();
        var used = candidates.FindAll(candidate => named.Contains(candidate.Name));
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

    [GeneratedRegex(@"(?<![.@\w])\w+")]
    private static partial Regex Identifiers();

    private string Read(Term term, TermPrinter printer)
    {
        var (name, form, presence) = ($"x{term.Number}", Program.Variant.Forms[term.Number], term.Kind == TermKind.Present);
        if (form.Holding == Holding.Inline)
        {
            return presence ? "(sumAny != 0)" : "sum";
        }

        if (form.Holding is Holding.Immediate or Holding.Missing)
        {
            return presence ? (form.Holding == Holding.Immediate ? "true" : "false") : FromBits(term.Type, name + "Bits");
        }

        var access = Program.Spec.Operands[term.Number].Access;
        var at = access == Access.Scalar || (form.Iso && !presence) ? "0"
            : term.Arguments.Length == 0 ? name + "At"
            : form.IsDense ? Position(term[0], printer, name + "Width")
            : $"Seek.Find({name}Columns, 0, {name}Offsets[1], {Position(term[0], printer, name + "Width")})";
        var mayMiss = at != "0" && (form.IsDense
            ? term.Arguments.Length > 0 && Coordinate(term[0]) is null
            : !Program.IsFactor(term.Number) && !Program.Variant.Drives(term.Number));
        string Element(string buffer) => mayMiss ? $"Exact.At({name}{buffer}, {at})" : $"{name}{buffer}[{at}]";
        return !presence ? DeviceTypes.Load(term.Type, Element("Values"))
            : form.Holding == Holding.Bitmap ? $"({Element("Present")} != 0)"
            : mayMiss ? $"({at} >= 0)" : "true";
    }

    private string FromBits(Type type, string bits)
    {
        var word = Types.SizeOf(type) == sizeof(long) ? bits : $"Exact.ToInt({bits})";
        return DeviceTypes.IsStruct(type) ? $"default({Code.Name(type)})"
            : Types.IsFloat(type) ? $"Exact.FromBits({word})"
            : DeviceTypes.Load(type, word);
    }
}
