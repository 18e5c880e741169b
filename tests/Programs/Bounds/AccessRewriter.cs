using Fusion.Runtime;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Fusion.Programs;

/// <summary>
/// Sends each access through a pointer by way of <see cref="Access"/>. Taking an address, as a prefetch does, is no access. Only
/// syntax is read, and overloads tell pointers from arrays: binding each kernel twice would double the time that it takes.
/// </summary>
internal sealed class AccessRewriter : CSharpSyntaxRewriter
{
    private static readonly string[] Arrays =
    [
        .. typeof(Launch).GetFields().Concat(typeof(Workspace).GetFields()).Where(field => field.FieldType.IsArray)
            .Select(field => field.Name),
    ];

    public static string Rewrite(SyntaxNode source) =>
        "using Fusion.Programs;\n" + new AccessRewriter().Visit(source).ToFullString();

    public override SyntaxNode? VisitElementAccessExpression(ElementAccessExpressionSyntax node) =>
        node.Parent.IsKind(SyntaxKind.AddressOfExpression) || IsOfArray(node)
            ? base.VisitElementAccessExpression(node)
            : Checked(node, Visit(node.Expression), Visit(node.ArgumentList.Arguments[0].Expression));

    public override SyntaxNode? VisitPrefixUnaryExpression(PrefixUnaryExpressionSyntax node) =>
        node.IsKind(SyntaxKind.PointerIndirectionExpression)
            ? Checked(node, Visit(node.Operand), null)
            : base.VisitPrefixUnaryExpression(node);

    public override SyntaxNode? VisitMemberAccessExpression(MemberAccessExpressionSyntax node) =>
        node.IsKind(SyntaxKind.PointerMemberAccessExpression)
            ? Parse(node, $"Access.Pointer({Visit(node.Expression)}, {(IsWritten(node) ? "true" : "false")})->{node.Name}")
            : base.VisitMemberAccessExpression(node);

    public override SyntaxNode? VisitObjectCreationExpression(ObjectCreationExpressionSyntax node) =>
        node is { Type: GenericNameSyntax { Identifier.Text: "Span" } span, ArgumentList.Arguments.Count: 2 }
            ? Parse(node, $"Access.{span}{Visit(node.ArgumentList)}")
            : base.VisitObjectCreationExpression(node);

    /// <summary>A SIMD load or store reaches as far as its vector.</summary>
    public override SyntaxNode? VisitInvocationExpression(InvocationExpressionSyntax node) => node.Expression switch
    {
        MemberAccessExpressionSyntax { Name.Identifier.Text: "Load" } load =>
            Parse(node, $"{load}(Access.Lanes({Visit(node.ArgumentList.Arguments[0])}, {load.Expression}<byte>.Count))"),
        MemberAccessExpressionSyntax { Name.Identifier.Text: "Store" } store =>
            Parse(node, $"Access.Store({Visit(store.Expression)}, {Visit(node.ArgumentList.Arguments[0])})"),
        _ => base.VisitInvocationExpression(node),
    };

    /// <summary>What is plainly no pointer is left alone, which spares the compiler most of the overloads.</summary>
    private static bool IsOfArray(ElementAccessExpressionSyntax node) =>
        node.ArgumentList.Arguments[0].Expression is RangeExpressionSyntax ||
        (node.Expression is MemberAccessExpressionSyntax member && Arrays.Contains(member.Name.Identifier.Text));

    private static ExpressionSyntax Checked(ExpressionSyntax node, SyntaxNode start, SyntaxNode? index) =>
        Parse(node, $"Access.{(IsWritten(node) ? "Write" : "Read")}({start}, {index?.ToString() ?? "0"})");

    private static bool IsWritten(ExpressionSyntax node) => node.Parent switch
    {
        AssignmentExpressionSyntax assignment => assignment.Left == node,
        PostfixUnaryExpressionSyntax => true,
        ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsWritten(tuple),
        var parent => parent is RefExpressionSyntax ||
            parent?.Kind() is SyntaxKind.PreIncrementExpression or SyntaxKind.PreDecrementExpression,
    };

    private static ExpressionSyntax Parse(SyntaxNode old, string text) => SyntaxFactory.ParseExpression(text).WithTriviaFrom(old);
}
