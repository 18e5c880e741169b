using Fusion.Codegen;

namespace Fusion.Planning;

/// <summary>An immutable node of the DAG. It has no data and no sizes, so one plan serves every run of the same shape.</summary>
public sealed class Node
{
    private readonly Node[] inputs;

    internal Node(Operation operation, Extent rows, Extent columns, Node[] inputs, int argument = -1)
    {
        (Operation, Rows, Columns, this.inputs, Argument) = (operation, rows, columns, inputs, argument);
        var filling = 0u;
        for (var number = 0; number < Math.Min(inputs.Length, Operation.MostOperands); number++)
        {
            filling |= inputs[number].Fills ? 1u << number : 0;
        }

        Fills = operation.Fills(filling);
        var ignoresPosition = operation.Operator?.UsesPosition != true &&
            operation.Kind is not (NodeKind.BroadcastRows or NodeKind.BroadcastColumns or NodeKind.Gather);
        IsUniform = Fills && operation.Rank > 0 && ignoresPosition &&
            Array.TrueForAll(inputs, input => input.Rank == 0 || input.IsUniform || input.Kind == NodeKind.Empty);
    }

    /// <summary>What it computes.</summary>
    public NodeKind Kind => Operation.Kind;

    /// <summary>The type of its entries.</summary>
    public Type Type => Operation.Type;

    /// <summary>0 for a scalar, 1 for a vector, 2 for a matrix.</summary>
    public int Rank => Operation.Rank;

    /// <summary>Its inputs, in the order that <see cref="NodeKind"/> gives.</summary>
    public IReadOnlyList<Node> Inputs => inputs;

    /// <summary>Its element-wise operator, or a product's multiplication.</summary>
    public Operator? Operator => Operation.Operator;

    /// <summary>A reduction's monoid, or a product's addition.</summary>
    public Operator? Monoid => Operation.Monoid;

    /// <summary>A product's mask, if it has one.</summary>
    public Node? ProductMask => Operation.Has(Marks.Masked) ? inputs[^1] : null;

    internal Operation Operation { get; }

    internal Extent Rows { get; }

    internal Extent Columns { get; }

    /// <summary>For a leaf, where each run has its value.</summary>
    internal int Argument { get; }

    /// <summary>See <see cref="Operation.Fills"/>.</summary>
    internal bool Fills { get; }

    /// <summary>Whether it fills with a single value, so that by itself it costs nothing to compute or store.</summary>
    internal bool IsUniform { get; }

    internal Node this[int input] => inputs[input];

    /// <summary>
    /// An element-wise node (<c>Apply</c> to <c>Complement</c>), a transpose or a reduction, shaped by its inputs.
    /// </summary>
    /// <param name="kind">What it computes.</param>
    /// <param name="op">Its operator or monoid, for the kinds that have one.</param>
    /// <param name="inputs">Its inputs; the verifier checks them.</param>
    public static Node Create(NodeKind kind, Operator? op, params Node[] inputs)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        var x = inputs.MaxBy(input => input.Rank) ?? throw new ArgumentException("A node needs an input.", nameof(inputs));
        var type = kind switch
        {
            NodeKind.Structure or NodeKind.Complement => typeof(bool),
            NodeKind.Select => inputs[0].Type,
            NodeKind.Choose => inputs[^1].Type,
            _ => op?.ResultType ?? inputs[0].Type,
        };
        return kind switch
        {
            >= NodeKind.Apply and <= NodeKind.Complement => new(new(kind, type, x.Rank, op), x.Rows, x.Columns, [.. inputs]),
            NodeKind.Transpose => new(new(kind, type, 2), x.Columns, x.Rows, [.. inputs]),
            NodeKind.Reduce => new(new(kind, type, 0, Monoid: op), Extent.One, Extent.One, [.. inputs]),
            NodeKind.ReduceRows => new(new(kind, type, 1, Monoid: op), Extent.One, x.Rows, [.. inputs]),
            NodeKind.ReduceColumns => new(new(kind, type, 1, Monoid: op), Extent.One, x.Columns, [.. inputs]),
            _ => throw new ArgumentException($"Make a {kind} node from an existing one, with With.", nameof(kind)),
        };
    }

    /// <summary>The same operation on other inputs. A product or a reduction takes its shape from them.</summary>
    public Node With(params Node[] newInputs)
    {
        ArgumentNullException.ThrowIfNull(newInputs);
        return (Kind, newInputs) switch
        {
            (NodeKind.Product, [var left, var right, ..]) =>
                new(Operation with { Rank = left.Rank }, left.Rows, right.Columns, [.. newInputs]),
            (NodeKind.Transpose or NodeKind.ReduceRows or NodeKind.ReduceColumns, [_]) => Create(Kind, Monoid, newInputs),
            _ => new(Operation, Rows, Columns, [.. newInputs], Argument),
        };
    }

    /// <summary>The operation and the type, without the inputs.</summary>
    public override string ToString()
    {
        var algebra = string.Join(".", new[] { Monoid, Operator }.OfType<Operator>());
        string?[] notes =
        [
            algebra.Length > 0 ? algebra : null,
            Operation.Filter is null ? null : "filtered",
            Operation.Has(Marks.Masked) ? "masked" : null,
            Operation.Has(Marks.Limited) ? "limited" : null,
            Operation.Has(Marks.EarlyExit) ? "early exit" : null,
            Operation.Has(Marks.StructureOnly) ? "structure only" : null,
        ];
        var details = string.Join(", ", notes.OfType<string>());
        return $"{Kind}{(details.Length > 0 ? $"[{details}]" : "")}";
    }

    /// <summary>Its rank and element type.</summary>
    internal string Signature => Kind == NodeKind.Indices
        ? "indices"
        : $"{(Rank == 0 ? "scalar" : Rank == 1 ? "vector" : "matrix")}<{Types.Display(Type)}>";

    internal Node With(Operation operation, params Node[] newInputs) => new(operation, Rows, Columns, newInputs);

    internal Node WithInput(int number, Node input) => With([.. inputs[..number], input, .. inputs[(number + 1)..]]);

    /// <summary>The transpose, cancelling one that is there.</summary>
    internal Node Transposed() => Kind == NodeKind.Transpose ? inputs[0] : Create(NodeKind.Transpose, null, this);
}
