namespace Fusion.Codegen;

/// <summary>
/// Chooses between numbers by masking. Inside a loop the JIT would branch, and data decides these choices at random.
/// </summary>
internal sealed class BranchFreePrinter(CodeWriter code, Func<Term, TermPrinter, Snippet?> leaf) : TermPrinter(code, leaf)
{
    protected override Snippet Compose(Term term) =>
        term is { Kind: TermKind.Conditional, IsRisky: false } && Types.IsReal(term.Type) &&
            Types.SizeOf(term.Type) >= sizeof(int)
            ? Snippet.Call("Bitwise.Pick", term.Arguments.Select(Print))
            : base.Compose(term);
}
