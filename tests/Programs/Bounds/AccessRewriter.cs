using System.Reflection;
using Fusion.Runtime;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Fusion.Embedding.Tests;

/// <summary>
/// Sends each access through a pointer to <see cref="Guard"/> first. Taking an address, as a prefetch does, is no access.
/// </summary>
internal sealed class AccessRewriter(SemanticModel model) : CSharpSyntaxRewriter
{
    private static readonly string Guard = "global::" + typeof(Guard).FullName;

    public static string Rewrite(string source, Assembly[] assemblies)
    {
        var compilation = KernelCompiler.Prepare([source], [typeof(Block).Assembly, .. assemblies]);
        var tree = compilation.SyntaxTrees[^1];
        return new AccessRewriter(compilation.GetSemanticModel(tree, ignoreAccessibility: true)).Visit(tree.GetRoot())
            .ToFullString();
    }

    public override SyntaxNode? VisitElementAccessExpression(ElementAccessExpressionSyntax node) =>
        Pointee(node.Expression) is { } type && !node.Parent.IsKind(SyntaxKind.AddressOfExpression)
            ? Parse(
                node, $"(*{Checked($"({Visit(node.Expression)}) + ({Visit(node.ArgumentList.Arguments[0].Expression)})", type, IsWritten(node))})")
            : base.VisitElementAccessExpression(node);

    public override SyntaxNode? VisitPrefixUnaryExpression(PrefixUnaryExpressionSyntax node) =>
        node.IsKind(SyntaxKind.PointerIndirectionExpression)
            ? Parse(node, $"(*{Checked($"{Visit(node.Operand)}", Pointee(node.Operand)!, IsWritten(node))})")
            : base.VisitPrefixUnaryExpression(node);

    public override SyntaxNode? VisitMemberAccessExpression(MemberAccessExpressionSyntax node) =>
        node.IsKind(SyntaxKind.PointerMemberAccessExpression)
            ? Parse(node, $"{Checked($"{Visit(node.Expression)}", Pointee(node.Expression)!, IsWritten(node))}->{node.Name}")
            : base.VisitMemberAccessExpression(node);

    public override SyntaxNode? VisitObjectCreationExpression(ObjectCreationExpressionSyntax node) =>
        node is { Type: GenericNameSyntax { Identifier.Text: "Span" } span, ArgumentList.Arguments: [var start, _] } &&
            Pointee(start.Expression) is not null
            ? Parse(node, $"{Guard}.{span}{Visit(node.ArgumentList)}")
            : base.VisitObjectCreationExpression(node);

    /// <summary>A SIMD load or store reaches as far as its vector.</summary>
    public override SyntaxNode? VisitArgument(ArgumentSyntax node)
    {
        if (node.Parent?.Parent is not InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax member } call ||
            member.Name.Identifier.Text is not (['L', 'o', 'a', 'd', ..] or ['S', 't', 'o', 'r', 'e', ..]) ||
            Pointee(node.Expression) is not { } element)
        {
            return base.VisitArgument(node);
        }

        var stores = member.Name.Identifier.Text[0] == 'S';
        var vector = Name(model.GetTypeInfo(stores ? member.Expression : call).Type!);
        return node.WithExpression(Parse(node.Expression, $"({element}*){Checked($"{Visit(node.Expression)}", vector, stores)}"));
    }

    private static string Checked(string address, string type, bool write) =>
        $"(({type}*){Guard}.{(write ? "Write" : "Read")}({address}, sizeof({type})))";

    private static bool IsWritten(ExpressionSyntax node) => node.Parent switch
    {
        AssignmentExpressionSyntax assignment => assignment.Left == node,
        PostfixUnaryExpressionSyntax => true,
        ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsWritten(tuple),
        var parent => parent is RefExpressionSyntax ||
            parent?.Kind() is SyntaxKind.PreIncrementExpression or SyntaxKind.PreDecrementExpression,
    };

    /// <summary>A kernel's own types are global here, and in a namespace when it is compiled.</summary>
    private static string Name(ITypeSymbol type) =>
        type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat).Replace("global::Kernel.", "", StringComparison.Ordinal);

    private static ExpressionSyntax Parse(SyntaxNode old, string text) => SyntaxFactory.ParseExpression(text).WithTriviaFrom(old);

    private string? Pointee(ExpressionSyntax node) => model.GetTypeInfo(node).Type is IPointerTypeSymbol pointer
        ? Name(pointer.PointedAtType)
        : null;
}
