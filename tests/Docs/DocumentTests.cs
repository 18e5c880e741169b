using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Fusion.Docs.Tests;

/// <summary>Each csharp block of the manual is a whole program, and a text block straight after it is what it prints.</summary>
public sealed partial class DocumentTests
{
    private static readonly string[] Imports =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading", "System.Threading.Tasks",
        "Fusion", "Fusion.Algorithms", "Fusion.Data", "Fusion.IO", "Fusion.Planning", "Fusion.Workbench",
    ];

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static TheoryData<string> Pages { get; } =
        ["README.md", .. Directory.GetFiles(Path.Combine(TestEnvironment.Root, "docs"), "*.md")
            .Select(page => $"docs/{Path.GetFileName(page)}")];

    public static TheoryData<string, int> Examples { get; } =
        [.. Pages.SelectMany(page => Example().Matches(Read(page.Data)).Select((_, number) => (page.Data, number)))];

    [Theory]
    [MemberData(nameof(Examples))]
    public void ExampleRuns(string page, int number)
    {
        var example = Example().Matches(Read(page))[number];
        var compilation = CSharpCompilation.Create(
            $"Example{Guid.NewGuid():N}",
            [
                CSharpSyntaxTree.ParseText(example.Groups["code"].Value),
                CSharpSyntaxTree.ParseText(string.Concat(Imports.Select(name => $"global using {name};"))),
            ],
            References,
            new(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        using var image = new MemoryStream();
        Assert.Empty(compilation.Emit(image).Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning));

        var printed = Run(Assembly.Load(image.ToArray()));
        if (example.Groups["output"] is { Success: true } expected)
        {
            Assert.Equal(expected.Value.TrimEnd(), printed.TrimEnd());
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void LinksLeadSomewhere(string page)
    {
        var folder = Path.GetDirectoryName(Path.Combine(TestEnvironment.Root, page))!;
        var targets = Link().Matches(Read(page)).Select(link => link.Groups["file"].Value);
        Assert.All(targets, target => Assert.True(Path.Exists(Path.Combine(folder, target)), $"{page} links to {target}."));
    }

    private static string Read(string page) => File.ReadAllText(Path.Combine(TestEnvironment.Root, page));

    private static string Run(Assembly program)
    {
        var (console, start, scratch) =
            (Console.Out, Environment.CurrentDirectory, Directory.CreateTempSubdirectory("fusion-docs"));
        using var printed = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        try
        {
            Console.SetOut(printed);
            (Environment.CurrentDirectory, CultureInfo.CurrentCulture) = (scratch.FullName, CultureInfo.InvariantCulture);
            program.EntryPoint!.Invoke(null, [Array.Empty<string>()]);
            return printed.ToString();
        }
        finally
        {
            Console.SetOut(console);
            Environment.CurrentDirectory = start;
            scratch.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"^```csharp\n(?<code>.*?)^```\n(?:\n```text\n(?<output>.*?)^```)?",
        RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Example();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]+\.[a-z]+)(?:#[^)]*)?\)")]
    private static partial Regex Link();
}
