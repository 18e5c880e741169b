using Fusion.Codegen;
using Fusion.Execution;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>Turns a workload into a manifest, and back.</summary>
internal static class SavedWaits
{
    public static Manifest Describe(Workload workload)
    {
        var manifest = new Manifest(workload.Name, [], [], [], [], []);
        var terms = new SavedTerms(manifest);
        foreach (var (number, wait) in workload.Recorded.Index())
        {
            // Lambdas go first: one that has a struct is a better clue than the struct.
            var (where, operations) =
                ($"Wait {number + 1} of '{workload.Name}' cannot be saved", wait.Nodes.Select(node => node.Node.Operation));
            foreach (var op in operations.SelectMany(operation => new[] { operation.Operator, operation.Monoid })
                .OfType<Operator>())
            {
                Naming($"{where}: the lambda {op.Name}", () => terms.Write(op));
            }

            manifest.Waits.Add(Naming($"{where}: it", () => Array.ConvertAll(wait.Nodes, node => Describe(node, terms))));
        }

        int TypeOf(Store store) => Naming($"An operand of '{workload.Name}'", () => terms.Write(SavedTerms.Element(store.Type)));
        manifest.Operands.AddRange(workload.Operands.Select((operand, k) => operand switch
        {
            Store store => new(Store: new(
                TypeOf(store), StoreShape.Of(store), store.Symmetric, store.CopiedByUpdates, workload.StandIns[k])),
            IndexList list => new(Indices: new(list.Start, list.Step, list.Count, list.List)),
            _ => new SavedOperand(((ScalarValue)operand).Bytes),
        }));
        return manifest;
    }

    /// <param name="manifest">What the file says.</param>
    /// <param name="read">Gives the next stored operand's entries, by its shape and the size of a value.</param>
    public static Workload Restore(Manifest manifest, Func<StoreShape, int, Entries> read)
    {
        var terms = new SavedTerms(manifest).Read();
        var operands = manifest.Operands.ConvertAll(saved => saved switch
        {
            { Store: { } store } => Restore(store, SavedTerms.Element(terms.Types[store.Type]), read),
            { Indices: { } list } => list.Count >= 0 && list.Count == (list.List?.Length ?? list.Count) && list.Start >= 0
                ? new IndexList(list.Start, list.Step, list.Count, list.List)
                : throw new InvalidDataException("a list of indices has the wrong length"),
            _ => (Value)new ScalarValue(saved.Scalar),
        });
        RecordedWait[] waits = [.. manifest.Waits.Select(
            nodes => new RecordedWait(Array.ConvertAll(nodes, node => Restore(node, terms, operands))))];
        var request = new Request();
        foreach (var (number, wait) in waits.Index())
        {
            wait.Fill(request, node => operands[node.Operand] is Store store ? store.Retained() : operands[node.Operand]);
            var fault = RecordedWait.Fault(request);
            request.Clear();
            if (fault is not null)
            {
                throw new InvalidDataException($"in wait {number + 1}, {fault}");
            }
        }

        return new(manifest.Name, waits, [.. operands], [.. manifest.Operands.Select(saved => saved.Store?.StandIn)]);
    }

    private static T Naming<T>(string culprit, Func<T> save)
    {
        try
        {
            return save();
        }
        catch (NotSupportedException error)
        {
            throw new NotSupportedException(
                $"{culprit} uses {error.Message}, which is not part of .NET's arithmetic or of Fusion.");
        }
    }

    private static SavedNode Describe(RecordedNode recorded, SavedTerms terms)
    {
        var (operation, mark, inputs) = recorded.Node;
        return new(
            operation.Kind, terms.Write(SavedTerms.Element(operation.Type)), operation.Rank, operation.Marks, recorded.Rows,
            recorded.Columns, inputs,
            mark == PlanKey.Target, mark == PlanKey.ByColumn, recorded.IsExpendable, recorded.Operand < 0
                ? null
                : recorded.Operand,
            terms.Write(operation.Operator), terms.Write(operation.Monoid));
    }

    private static Store Restore(SavedStore saved, Type type, Func<StoreShape, int, Entries> read)
    {
        if (saved.Shape is not { Rows: >= 0 and <= Shapes.Largest, Columns: >= 0 and <= Shapes.Largest, Count: >= 0 })
        {
            throw new InvalidDataException("an operand has an impossible size");
        }

        var store = saved.StandIn is { } standIn
            ? (standIn with { Shape = saved.Shape }).Make(type)
            : read(saved.Shape, Types.SizeOf(type)).Build(type, saved.Shape);
        (store.Symmetric, store.CopiedByUpdates) = (saved.Symmetric && store.Rows == store.Columns, saved.CopiedByUpdates);
        return store;
    }

    private static RecordedNode Restore(SavedNode saved, SavedTerms terms, List<Value> operands)
    {
        Operator? Optional(int? number) => number is { } given ? terms.Operators[given] : null;
        var type = SavedTerms.Element(terms.Types[saved.Type]);
        var operation =
            new Operation(saved.Kind, type, saved.Rank, Optional(saved.Operator), Optional(saved.Monoid), saved.Marks);
        var fits = (saved.Operand is { } number ? operands[number] : null) switch
        {
            null => saved.Kind == NodeKind.Empty || !operation.IsLeaf,
            Store store => saved is { Kind: NodeKind.Source, Rank: > 0 } && store.Type == type &&
                (store.Rows, store.Columns) == (saved.IsByColumn ? (saved.Columns, saved.Rows) : (saved.Rows, saved.Columns)),
            ScalarValue scalar =>
                operation.IsLeaf && saved.Rank == 0 && (scalar.Bytes is null || scalar.Bytes.Length == Types.SizeOf(type)),
            _ => saved.Kind == NodeKind.Indices,
        };
        var mark = saved.IsResult ? PlanKey.Target : saved.IsByColumn ? PlanKey.ByColumn : PlanKey.Plain;
        return fits && saved is { Rows: >= 0, Columns: >= 0, Rank: >= 0 and <= 2 } && !saved.Inputs.Any(input => input < 0)
            ? new(new(operation, mark, saved.Inputs), saved.Rows, saved.Columns, saved.Operand ?? -1, saved.IsExpendable)
            : throw new InvalidDataException($"a {saved.Kind} node does not fit its operand");
    }
}
