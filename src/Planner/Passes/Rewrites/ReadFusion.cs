using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>
/// Folds a cheap apply or select of a factor into the product's multiplication, where few entries are read twice.
/// </summary>
internal sealed class ReadFusion : Pass
{
    /// <summary>A longer operator costs more at each read than storing its results once.</summary>
    private const int MostTerms = 12;

    public override string Name => "read-fusion";

    public override Node? Rewrite(Node node, PassContext context) =>
        node.Kind == NodeKind.Product ? Fuse(node, 0, context) ?? Fuse(node, 1, context) : null;

    private static Node? Fuse(Node product, int side, PassContext context)
    {
        var transposed = product[side].Kind == NodeKind.Transpose;
        var (factor, costs) = (transposed ? product[side][0] : product[side], context.Costs);
        if (factor.Kind is not (NodeKind.Apply or NodeKind.Select) || context.Uses(factor) != 1 ||
            context.Uses(product[side]) != 1 ||
            factor[0].Rank != factor.Rank || factor[0].Operation.IsProducer ||
            factor.Inputs.Skip(1).Any(input => input.Kind != NodeKind.Literal) ||
            factor.Operator!.Body.IsRisky || Term.Walk(factor.Operator.Body).Count > MostTerms ||
            product.Inputs.Count > MostTerms ||
            !context.Decide(data => costs.FusesIntoReads(factor, product, data)))
        {
            return null;
        }

        var (multiply, source) = (product.Operator!, factor[0]);
        var (row, column) = side == 0 ? (Term.Row, Term.Inner) : (Term.Inner, Term.Column);
        (row, column) = transposed ? (column, row) : (row, column);
        var entry = Term.Argument(side, source.Type);
        var read = factor.Operator.Body.Replace(term => term.Kind switch
        {
            TermKind.Row => row,
            TermKind.Column => column,
            TermKind.Argument when term.Number == 0 => Arithmetic.Cast(entry, term.Type),
            TermKind.Argument => Term.Argument(multiply.Inputs.Length + term.Number - 1, term.Type),
            _ => null,
        });
        var value = factor.Kind == NodeKind.Apply ? read : entry;
        Term Substitute(Term body) => body.Replace(term =>
            term.Kind == TermKind.Argument && term.Number == side ? Arithmetic.Cast(value, term.Type) : null);
        Type[] types = [.. multiply.Inputs, .. factor.Operator.Inputs[1..]];
        types[side] = source.Type;
        var filter = Term.And(
            Substitute(product.Operation.Filter ?? Term.True), factor.Kind == NodeKind.Select ? read : Term.True);
        Node[] inputs = [.. product.Inputs.Take(multiply.Inputs.Length), .. factor.Inputs.Skip(1),
            .. product.Inputs.Skip(multiply.Inputs.Length)];
        inputs[side] = transposed ? source.Transposed() : source;
        var operation = product.Operation with
        {
            Operator = new(new(null, Substitute(multiply.Body), types, [])),
            Filter = filter == Term.True ? null : filter,
            Marks = product.Operation.Marks & ~Marks.Distributive,
        };
        return product.With(operation, inputs);
    }
}
