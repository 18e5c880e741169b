using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>The rows that a kernel must visit, when hypersparse operands rule out the rest.</summary>
internal static unsafe class RowList
{
    /// <summary>
    /// A bit for each operand whose rows together hold all that the walk's drivers have; null if one of those can be anywhere.
    /// A Kronecker product's own bit stands for the rows that its factors give.
    /// </summary>
    public static uint? Sources(HostChoice choice)
    {
        uint hypersparse = 0;
        for (var k = 0; k < choice.Kernels.StoredOperands; k++)
        {
            hypersparse |= choice.Variant[k].Format == StorageFormat.Hypersparse ? 1u << k : 0;
        }

        uint? IfListed(uint operands) => (operands & ~hypersparse) == 0 ? operands : null;
        var (drivers, mask) = (choice.Variant.Drivers, choice.Variant.MaskDrivers);
        if (choice.Spec.Producer is not { } producer || (drivers & (1u << producer.Result)) == 0)
        {
            return IfListed(drivers);
        }

        var (result, left) = (1u << producer.Result, 1u << (producer.Feeder ?? producer).Left);
        var produced = producer.Add is not null ? IfListed(left) ?? (mask == 0 ? null : IfListed(mask))
            : (hypersparse & (left | (1u << producer.Right))) != 0 ? result
            : null;
        return IfListed(drivers & ~result) | produced;
    }

    /// <summary>In ascending order.</summary>
    public static long[] Of(HostChoice choice, Store?[] stores)
    {
        var lists = Array.ConvertAll(RowWalk.Numbers(Sources(choice)!.Value), k => k == choice.Spec.Producer?.Result
            ? OfKronecker(stores[choice.Spec.Producer.Left]!, stores[choice.Spec.Producer.Right]!)
            : Stored(stores[k]!));
        return lists.Length == 1 ? lists[0] : Search.SortDistinct([.. lists.SelectMany(rows => rows)]);
    }

    private static long[] OfKronecker(Store left, Store right)
    {
        if (left.Count == 0 || right.Count == 0)
        {
            return [];
        }

        var inner = Store.Cells(left.Slots, right.Slots) <= Array.MaxLength / 2
            ? Stored(right)
            : throw new InsufficientMemoryException(
                FormattableString.Invariant($"{left.Slots} x {right.Slots} rows are too many to list."));
        return [.. Stored(left).SelectMany(outer => inner.Select(row => (outer * right.Rows) + row))];
    }

    private static long[] Stored(Store store) => store.RowIds == null
        ? [.. Enumerable.Range(0, (int)store.Rows).Select(row => (long)row)]
        : new Span<long>(store.RowIds, (int)store.Slots).ToArray();
}
