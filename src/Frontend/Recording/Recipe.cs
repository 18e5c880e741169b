using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// What an expression means: an operation on other recipes, or one version of a container. It outlives its cell, which it can
/// record again for as long as the versions it read are current.
/// </summary>
internal sealed class Recipe(Cell cell, Context? context, Recipe[]? operands = null)
{
    public Cell Cell { get; private set; } = cell;

    /// <summary>Null for constants, which suit any context.</summary>
    public Context? Context => context;

    /// <summary>For a version: whether its container has changed since.</summary>
    public bool Superseded { get; set; }

    public Type Type => Cell.Operation.Type;

    public int Rank => Cell.Operation.Rank;

    public long Rows => Cell.Rows;

    public long Columns => Cell.Columns;

    private Recipe[]? Operands { get; set; } = operands;

    public static Recipe Literal(Type type, ScalarValue value) => Constant(NodeKind.Literal, type, 0, 1, 1, value, null);

    public static Recipe Literal<T>(T value)
        where T : unmanaged => Literal(typeof(T), ScalarValue.Of(value));

    public static Recipe Of(IndexList indices) => Constant(NodeKind.Indices, typeof(long), 0, 1, indices.Count, indices, null);

    /// <summary>Takes over the caller's reference to a store.</summary>
    public static Recipe Of(Store store, int rank, Context context, bool byColumn = false)
    {
        var (rows, columns) = byColumn ? (store.Columns, store.Rows) : (store.Rows, store.Columns);
        var recipe = Constant(NodeKind.Source, store.Type, rank, rows, columns, store, context);
        (recipe.Cell.Promised, recipe.Cell.ByColumn) = (true, byColumn);
        return recipe;
    }

    public static Recipe Constant(NodeKind kind, Type type, int rank, long rows, long columns, Value? value, Context? context) =>
        new(new(new(kind, type, rank), rows, columns, []) { Value = value, Claims = 1 }, context);

    /// <summary>Adds a node to the DAG.</summary>
    public static Recipe Record(in Operation operation, long rows, long columns, params Recipe[] operands)
    {
        Context? context = null;
        var cell = new Cell(operation, rows, columns, new Cell[operands.Length]) { Claims = 1, Promised = operation.Rank > 0 };
        foreach (var operand in operands)
        {
            context = Context.Join(context, operand.Context);
            Backlog.OfExpression.Enforce(operand.Cell, operand.Context);
        }

        Link(cell, operands);

        // A scalar keeps its own claim for good, and so never goes stale.
        return new(cell, context, operation.Rank > 0 ? operands : null);
    }

    /// <summary>Claims the value, recording it again if it has been let go.</summary>
    public Cell Claim()
    {
        while (true)
        {
            lock (Cell.Gate)
            {
                if (TryClaim())
                {
                    return Cell;
                }
            }

            Revive();
        }
    }

    /// <summary>
    /// An operation that changes nothing may return a container's version, but an expression needs a claim of its own.
    /// </summary>
    public Recipe AsExpression<T>()
        where T : unmanaged => (Operands is null ? Algebra.Apply(this, UnaryOp.Identity<T>()) : this).Finish();

    /// <summary>The recipe as the user gets it: in blocking mode, computed and good for ever.</summary>
    public Recipe Finish()
    {
        if (Context is { IsBlocking: true } blocking && Cell is var cell)
        {
            Claim();
            Operands = null;

            // A mask that read its container later would stop that from being updated in place.
            if (!cell.Operation.IsView || cell.Operation.Kind is NodeKind.Structure or NodeKind.Select)
            {
                Evaluation.Run(blocking, [cell], byUser: true, default);
            }
        }

        return this;
    }

    private static void Link(Cell cell, Recipe[] operands)
    {
        var linked = 0;
        try
        {
            while (linked < operands.Length)
            {
                lock (Cell.Gate)
                {
                    for (; linked < operands.Length && operands[linked].TryClaim(); linked++)
                    {
                        cell.Inputs[linked] = operands[linked].Cell;
                    }

                    if (linked == operands.Length)
                    {
                        cell.Measure();
                    }
                }

                if (linked < operands.Length)
                {
                    operands[linked].Revive();
                }
            }
        }
        catch
        {
            lock (Cell.Gate)
            {
                Array.ForEach(cell.Inputs[..linked], input => input.Unclaim());
            }

            throw;
        }
    }

    private bool TryClaim()
    {
        if (Cell.Evaluated && Operands is not null && ReadsOldVersion())
        {
            throw new InvalidOperationException(
                $"This expression ({Cell.Operation.Kind}, {Cell.Shape}) has been evaluated, and one of its operands has been " +
                "changed or disposed since. To use a value again, hold it with Keep().");
        }

        return Cell.Claims > 0 && ++Cell.Claims > 0;
    }

    private bool ReadsOldVersion()
    {
        HashSet<Recipe>? seen = null;
        Stack<Recipe>? open = null;
        for (var recipe = this; recipe is not null; recipe = open is { Count: > 0 } ? open.Pop() : null)
        {
            foreach (var operand in recipe.Operands!)
            {
                if (operand.Superseded)
                {
                    return true;
                }

                if (operand.Operands is not null && (seen ??= []).Add(operand))
                {
                    (open ??= []).Push(operand);
                }
            }
        }

        return false;
    }

    /// <summary>
    /// Records dead cells again, inputs first and without recursion. Each is held by a promise until its next evaluation.
    /// </summary>
    private void Revive()
    {
        for (var open = new Stack<Recipe>([this]); open.TryPeek(out var recipe);)
        {
            lock (Cell.Gate)
            {
                var dead = recipe.Cell;
                if (dead.Claims > 0)
                {
                    open.Pop();
                    continue;
                }

                var operands = recipe.Operands ?? throw Cell.Race();
                if (Array.Find(operands, operand => operand.Cell.Claims == 0) is { } first)
                {
                    open.Push(first);
                    continue;
                }

                var cell = recipe.Cell =
                    new(dead.Operation, dead.Rows, dead.Columns, Array.ConvertAll(operands, operand => operand.Cell));
                (cell.Claims, cell.Promised, cell.Evaluated) = (1, true, true);
                Array.ForEach(cell.Inputs, input => input.Claims++);
                cell.Measure();
            }

            Backlog.OfExpression.Enforce(recipe.Cell, recipe.Context);
        }
    }
}
