using Fusion.Codegen;
using Fusion.Runtime;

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

    /// <summary>Its shape, for making other nodes.</summary>
    public Shape Shape => new(Rank, Rows, Columns);

    internal Operation Operation { get; }

    internal Extent Rows { get; }

    internal Extent Columns { get; }

    /// <summary>For a leaf, where each run has its value.</summary>
    internal int Argument { get; }

    /// <summary>The value of a leaf that a pass made, and that is the same in every run.</summary>
    internal Value? Constant { get; private init; }

    /// <summary>See <see cref="Operation.Fills"/>.</summary>
    internal bool Fills { get; }

    /// <summary>Whether it fills with a single value, so that by itself it costs nothing to compute or store.</summary>
    internal bool IsUniform { get; }

    internal Node this[int input] => inputs[input];

    /// <summary>A node of any kind whose inputs decide its shape, but for a product.</summary>
    /// <param name="kind">What it computes.</param>
    /// <param name="op">Its operator or monoid, for the kinds that have one.</param>
    /// <param name="inputs">
    /// Its inputs; the verifier checks them. What a lambda of the pass's own captured is added.
    /// </param>
    public static Node Create(NodeKind kind, Operator? op, params Node[] inputs)
    {
        RequireNodes(inputs, nameof(inputs));
        var x = inputs.MaxBy(input => input.Rank) ?? throw new ArgumentException("A node needs an input.", nameof(inputs));
        var shape = kind switch
        {
            _ when KindTraits.Of(kind).HasOwnShape =>
                throw new ArgumentException($"A {kind} node needs a shape; use the overload that takes one.", nameof(kind)),
            NodeKind.Transpose => new(2, x.Columns, x.Rows),
            NodeKind.Reduce => new(0, Extent.One, Extent.One),
            NodeKind.ReduceRows => x.Shape.Rows,
            NodeKind.ReduceColumns => x.Shape.Columns,
            NodeKind.Gather => inputs[^1].Shape,
            _ => x.Shape,
        };
        return Create(shape, kind, op, inputs);
    }

    /// <summary>
    /// The same for a kind with a shape of its own, such as a spread, a scatter, an extract or a Kronecker product.
    /// </summary>
    public static Node Create(Shape shape, NodeKind kind, Operator? op, params Node[] inputs)
    {
        ArgumentNullException.ThrowIfNull(shape);
        RequireNodes(inputs, nameof(inputs));
        var traits = KindTraits.Of(kind);
        if (kind == NodeKind.Product || traits.Operands == 0 || inputs.Length == 0)
        {
            throw new ArgumentException($"A {kind} node with {inputs.Length} inputs cannot be made by Create.", nameof(kind));
        }

        var type = kind switch
        {
            NodeKind.Structure or NodeKind.Complement => typeof(bool),
            NodeKind.Choose => inputs[^1].Type,
            _ => traits.KeepsValues || op is null ? inputs[0].Type : op.ResultType,
        };
        Operation operation = traits.HasMonoid ? new(kind, type, shape.Rank, Monoid: op) : new(kind, type, shape.Rank, op);
        var given = kind == NodeKind.PaddedUnion ? inputs.Length - 2 : inputs.Length;
        return new(operation, shape.Height, shape.Width, [.. inputs, .. Captures(operation.Operator, given)]);
    }

    /// <summary>A vector or a matrix times a matrix.</summary>
    public static Node Product(Operator add, Operator multiply, Node left, Node right)
    {
        ArgumentNullException.ThrowIfNull(add);
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        var operation = new Operation(NodeKind.Product, add.ResultType, left.Rank, multiply, add);
        return new(operation, left.Rows, right.Columns, [left, right, .. Captures(multiply, 2)]);
    }

    /// <summary>No entries. Its complement is the mask that admits every position.</summary>
    public static Node Empty(Shape shape, Type type)
    {
        ArgumentNullException.ThrowIfNull(shape);
        ArgumentNullException.ThrowIfNull(type);
        return new(new(NodeKind.Empty, type, shape.Rank), shape.Height, shape.Width, []);
    }

    /// <summary>A scalar that is the same in every run.</summary>
    public static Node Literal<T>(T value)
        where T : unmanaged => Literal(typeof(T), ScalarValue.Of(value));

    /// <summary>Every position of a vector's shape, in order, for an extract or a place.</summary>
    public static Node Indices(Shape vector)
    {
        ArgumentNullException.ThrowIfNull(vector);
        return new(new(NodeKind.Indices, typeof(long), 0), Extent.One, vector.Width, []);
    }

    /// <summary>Some positions that are the same in every run. Its shape's columns give the shape of what they extract.</summary>
    public static Node Indices(params ReadOnlySpan<long> list) =>
        new(new(NodeKind.Indices, typeof(long), 0), Extent.One, Extent.Of(list.Length), [])
        {
            Constant = new IndexList(0, 1, list.Length, list.ToArray()),
        };

    /// <summary>This product, computed only where a mask admits, and where the mask that it has does.</summary>
    public Node WithMask(Node mask) => (Kind, ProductMask) switch
    {
        (not NodeKind.Product, _) => throw new InvalidOperationException($"Only a product takes a mask, and this is a {Kind}."),
        (_, { } old) =>
            WithInput(inputs.Length - 1, old.With(new Operation(NodeKind.Mask, old.Type, Rank, Marks: Marks.IsMask), old, mask)),
        _ => With(Operation with { Marks = Operation.Marks | Marks.Masked }, [.. inputs, mask]),
    };

    /// <summary>The same operation with one input exchanged.</summary>
    public Node WithInput(int number, Node input) => (uint)number < inputs.Length
        ? With([.. inputs[..number], input, .. inputs[(number + 1)..]])
        : throw new ArgumentOutOfRangeException(nameof(number),
            $"{this} has {inputs.Length} inputs, and none numbered {number}.");

    /// <summary>The same operation on other inputs. A product or a reduction takes its shape from them.</summary>
    public Node With(params Node[] newInputs)
    {
        RequireNodes(newInputs, nameof(newInputs));
        return (Kind, newInputs) switch
        {
            (NodeKind.Product, [var left, var right, ..]) =>
                new(Operation with { Rank = left.Rank }, left.Rows, right.Columns, [.. newInputs]),
            (NodeKind.Transpose or NodeKind.ReduceRows or NodeKind.ReduceColumns, [_]) => Create(Kind, Monoid, newInputs),
            (_, []) when Operation.IsLeaf => this,
            _ => new(Operation, Rows, Columns, [.. newInputs]),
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

    /// <summary>The transpose, cancelling one that is there.</summary>
    internal Node Transposed() => Kind == NodeKind.Transpose ? inputs[0] : Create(NodeKind.Transpose, null, this);

    private static void RequireNodes(Node[] nodes, string name)
    {
        ArgumentNullException.ThrowIfNull(nodes, name);
        Array.ForEach(nodes, node => ArgumentNullException.ThrowIfNull(node, name));
    }

    private static Node Literal(Type type, ScalarValue value) =>
        new(new(NodeKind.Literal, type, 0), Extent.One, Extent.One, []) { Constant = value };

    /// <summary>A literal for each value that an operator captured, unless the given arguments include them.</summary>
    private static IEnumerable<Node> Captures(Operator? op, int given) =>
        op is null || given + op.Captured.Length != op.Inputs.Length
            ? []
            : op.Captured.Select((value, number) => Literal(op.Inputs[given + number], value));
}
