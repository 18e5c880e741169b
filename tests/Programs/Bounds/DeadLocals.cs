using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Fusion.Programs;

/// <summary>Finds locals that generated source declares and never reads.</summary>
internal static class DeadLocals
{
    /// <summary>
    /// The first, or null. Temporaries are exempt: one may hold a user's call, which is made for what it may throw.
    /// </summary>
    public static string? Find(SyntaxNode source)
    {
        var reads = source.DescendantNodes().OfType<IdentifierNameSyntax>().Where(name => !IsOnlyWritten(name))
            .ToLookup(name => name.Identifier.Text, name => name.SpanStart);
        var dead =
            from local in source.DescendantNodes().OfType<VariableDeclaratorSyntax>()
            let scope = local.Ancestors().FirstOrDefault(node => node is BlockSyntax or ForStatementSyntax)
            let name = local.Identifier.Text
            where scope is not null && !reads[name].Any(scope.Span.Contains) && !Regex.IsMatch(name, @"^[tv]\d+$")
            select name;
        return dead.FirstOrDefault();
    }

    private static bool IsOnlyWritten(IdentifierNameSyntax name) => name.Parent is { Parent: ExpressionStatementSyntax } parent &&
        ((parent is AssignmentExpressionSyntax assignment && assignment.Left == name) ||
            parent.IsKind(SyntaxKind.PostIncrementExpression));
}
