using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Runtime;

/// <summary>One worker's scratch memory, kept between launches so that a small step pays nothing for a large dimension.</summary>
internal sealed unsafe class Workspace(BufferPool pool)
{
    /// <summary>The rows that each stage of a producer has just computed, as its consumer reads them.</summary>
    public readonly Operand[] Produced = new Operand[2];

    public readonly Segment[] Lists = [new(pool), new(pool)];

    /// <summary>An accumulator's own list.</summary>
    public readonly Segment Terms = new(pool);

    public HashedColumns Hashed = new();

    private readonly Block?[] areas = new Block?[(int)Area.End];

    /// <summary>Kernels leave the areas from <see cref="Marks"/> on all zero, as they found them.</summary>
    internal enum Area
    {
        Offsets,
        InnerOffsets,
        Bits,
        Values,
        Sums,
        Run,
        Marks,
        Touched,
        Admitted,
        End,
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void* Get(Area area, long count, int size) =>
        areas[(int)area] is { } block && count <= int.MaxValue && block.Capacity >= count * size
            ? block.Pointer
            : Grow(area, count, size);

    public void Release()
    {
        for (var area = 0; area < areas.Length; area++)
        {
            areas[area]?.Release();
            areas[area] = null;
        }

        Array.ForEach(Lists, list => list.Release());
        Terms.Release();
        Hashed = new();
    }

    private void* Grow(Area area, long count, int size)
    {
        if (areas[(int)area] is { } old && old.Capacity / size >= count)
        {
            return old.Pointer;
        }

        areas[(int)area]?.Release();
        areas[(int)area] = null;
        var block = areas[(int)area] = pool.Rent(count, size).Whole();
        if (area >= Area.Marks)
        {
            NativeMemory.Clear(block.Pointer, (nuint)(block.Capacity + Block.Slack));
        }

        return block.Pointer;
    }
}
