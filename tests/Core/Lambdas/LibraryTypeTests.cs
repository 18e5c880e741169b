using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Fusion.Core.Tests;

/// <summary>Lambdas over types of several libraries, which are compiled here and loaded as a plug-in's would be.</summary>
public sealed class LibraryTypeTests
{
    private readonly AssemblyLoadContext plugIn = new("Libraries");
    private readonly List<MetadataReference> references =
    [
        .. new[] { typeof(object).Assembly, typeof(System.Linq.Expressions.Expression).Assembly, Assembly.Load("System.Runtime") }
            .Select(assembly => MetadataReference.CreateFromFile(assembly.Location)),
    ];

    [Fact]
    public void TypesMayLeanOnAssembliesThatTheLambdaNeverNames()
    {
        Library("Contracts", "public interface IShape { } public class Root { } public struct Unused { public int V; }");
        Library("Units", "public struct Metre { public int V; }");
        Library("Shapes", """
            public struct Square : IShape { public Metre Side; public Unused Spare; }
            public class Shapes : Root
            {
                public static Square Make(int a) => new() { Side = new() { V = a } };
                public static Square Make(Unused a) => default;
            }
            """);

        Agree("a => Shapes.Make(a).Side.V");
    }

    [Fact]
    public void TwoLibrariesMayHaveTypesOfOneName()
    {
        Library("Left", """
            namespace N { public struct P { public int V; } }
            public class L { public static N.P Make(int a) => new() { V = a }; }
            """);
        Library("Right", """
            namespace N { public struct P { public int W; } }
            public class R { public static N.P Make(int a) => new() { W = -a }; }
            """);

        Agree("a => Own.Same(L.Make(a)).V + (10 * Own.Same(R.Make(a)).W)");
    }

    private void Agree(string lambda)
    {
        var user = Library("User", $$"""
            public static class Own
            {
                public static System.Linq.Expressions.Expression<System.Func<int, int>> Lambda = {{lambda}};
                public static T Same<T>(T value) => value;
            }
            """);
        Agreement.Agree(
            [1, 2], (System.Linq.Expressions.Expression<Func<int, int>>)user.GetType("Own")!.GetField("Lambda")!.GetValue(null)!);
    }

    private Assembly Library(string name, string source)
    {
        using var image = new MemoryStream();
        var result = CSharpCompilation
            .Create(name, [CSharpSyntaxTree.ParseText(source)], references, new(OutputKind.DynamicallyLinkedLibrary)).Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        references.Add(MetadataReference.CreateFromImage(image.ToArray()));
        image.Position = 0;
        return plugIn.LoadFromStream(image);
    }
}
