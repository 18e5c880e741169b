using Fusion.Codegen;
using static Fusion.Codegen.Term;

namespace Fusion.Planning;

/// <summary>A node at the position being computed: whether it has an entry, and that entry's value.</summary>
internal readonly record struct Entry(Term Present, Term Value);

/// <summary>
/// Spells the nodes of one group as scalar terms over the kernel's operands. Masks, accumulation and replacement are all just
/// such terms: <c>Mask(x, m)</c> is present where both are, and has the value of x.
/// </summary>
internal sealed class EntryTerms(Group group, Inlining inlining, OperandTable operands)
{
    private readonly Dictionary<Node, Entry> upright = [];
    private readonly Dictionary<Node, Entry> mirrored = [];

    /// <summary>The nodes that were spelled out, inlined ones included.</summary>
    public List<Node> Spelled { get; } = [];

    /// <summary>The entry of a node, or of its transpose.</summary>
    public Entry Of(Node node, bool transposed = false)
    {
        transposed &= node.Rank == 2;
        var known = transposed ? mirrored : upright;
        if (!known.TryGetValue(node, out var entry))
        {
            known[node] = entry = IsSpelled(node) ? Spell(node, transposed) : Read(node, transposed);
        }

        return entry;
    }

    /// <summary>Holds wherever a node may differ from an operand that it updates.</summary>
    public Term Changed(Node node, Node old)
    {
        Term Has(int input) => Of(node[input]).Present;
        return node == old ? False : node.Kind switch
        {
            _ when !IsSpelled(node) || node.Type != old.Type => Or(Of(old).Present, Of(node).Present),
            NodeKind.Choose => Or(Has(0), Changed(node[2], old)),
            NodeKind.Union => Or(Has(1), Changed(node[0], old)),
            NodeKind.Fallback => Or(And(Not(Has(0)), Has(1)), Changed(node[0], old)),
            NodeKind.Mask => Or(And(Has(0), Not(Has(1))), Changed(node[0], old)),
            _ => Or(Of(old).Present, Of(node).Present),
        };
    }

    private bool IsSpelled(Node node) => inlining.IsInlined(node) || (group.Nodes.Contains(node) && !node.Operation.IsProducer);

    private Entry Read(Node node, bool transposed)
    {
        var isProduced = node == group.Producer;
        var access = isProduced ? Access.Produced : node.Rank == 0 ? Access.Scalar : Access.Aligned;
        var number = operands.NumberOf(node, transposed, access);
        var neverEmpty = node.Kind == NodeKind.Literal || node.Operation.Has(Marks.OrIdentity);
        var present = neverEmpty ? True : Present(number);
        return new(isProduced && node.ProductMask is not null ? And(present, Admitted) : present, Value(number, node.Type));
    }

    private Entry Spell(Node node, bool transposed)
    {
        Spelled.Add(node);
        Term Has(int input) => Of(node[input], transposed).Present;
        Term Get(int input, Type type) => Arithmetic.Cast(Of(node[input], transposed).Value, type);
        Term Own(int input) => Get(input, node.Type);
        Term HasAll() => node.Inputs.Aggregate(True, (all, input) => And(all, Of(input, transposed).Present));
        Term HasEither() => Or(Has(0), Has(1));
        Term Padded(int side) =>
            Conditional(Has(side), Get(side, node.Operator!.Inputs[side]), Get(side + 2, node.Operator.Inputs[side]));

        // The operator on the given values and then on the inputs that follow, guarded so that it runs only where they exist.
        Term Call(Term where, int firstInput = 0, params Term[] given)
        {
            var rest = node.Inputs.Skip(firstInput).Select(input => Of(input, transposed).Value);
            return Guard(where, (transposed ? node.Operator!.Mirrored : node.Operator!).Call([.. given, .. rest]));
        }

        return node.Kind switch
        {
            NodeKind.Empty => new(False, Default(node.Type)),
            NodeKind.Apply or NodeKind.Intersect => new(HasAll(), Call(HasAll())),
            NodeKind.Select => new(And(HasAll(), Call(HasAll())), Own(0)),
            NodeKind.Union =>
                new(HasEither(), Conditional(Has(0), Conditional(Has(1), Call(And(Has(0), Has(1))), Own(0)), Own(1))),
            NodeKind.PaddedUnion => new(HasEither(), Call(HasEither(), firstInput: 4, Padded(0), Padded(1))),
            NodeKind.Mask => new(HasAll(), Own(0)),
            NodeKind.Choose => new(Conditional(Has(0), Has(1), Has(2)), Conditional(Has(0), Own(1), Own(2))),
            NodeKind.Fallback => new(HasEither(), Conditional(Has(0), Own(0), Own(1))),
            NodeKind.Structure => new(Has(0), True),
            NodeKind.Complement => new(Not(Has(0)), True),
            NodeKind.Spread => Of(node[0]),
            NodeKind.BroadcastRows => LookUp(node[0], new(True, transposed ? Column : Row)),
            NodeKind.BroadcastColumns => LookUp(node[0], new(True, transposed ? Row : Column)),
            NodeKind.Gather => LookUp(node[0], new(Has(1), Position(Of(node[1]).Value))),
            NodeKind.Transpose => Of(node[0], !transposed),
            _ => throw new InvalidOperationException($"{node} is not computed position by position."),
        };
    }

    private Entry LookUp(Node vector, Entry index)
    {
        var number = operands.NumberOf(vector, transposed: false, Access.Lookup);
        return new(And(index.Present, Present(number, index.Value)), Value(number, vector.Type, index.Value));
    }
}
