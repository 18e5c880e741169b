using Fusion.Runtime.Devices;
using static Fusion.Codegen.Devices.DeviceTypes;

namespace Fusion.Codegen.Devices;

/// <summary>Folding across threads. The kernels here depend only on the monoid, so all its uses share them.</summary>
internal static class Finishers
{
    public static void Write(KernelText kernel)
    {
        var fold = kernel.Program.Spec.Sinks[kernel.Program.Variant.Sink].Fold!;
        kernel.Numbers("presentMask");
        kernel.Buffers(typeof(int), "carryKeys");
        kernel.Buffers(typeof(byte), "present totalPresent carryPresent");
        kernel.Buffers(Stored(fold.Type), "values totalValues carryValues");
        kernel.DeclareTotal(fold, "total");
        if (kernel.Program.Variant.Walk == Walk.Runs)
        {
            Runs(kernel, fold);
            return;
        }

        using (kernel.Each("p"))
        using (kernel.Code.Block("if (present[p] != 0)"))
        {
            kernel.Accumulate(fold, "total", Load(fold.Type, "values[p]"));
        }

        ReduceGroup(kernel, fold, "total");
    }

    /// <summary>
    /// Folds a value into a dense entry that this thread alone touches; no value means only presence. The value
    /// <paramref name="precedes"/> the entry's if it is of earlier indices.
    /// </summary>
    public static void Deposit(KernelText kernel, Fold fold, string name, string at, Snippet? value, bool precedes = false)
    {
        if (value is not null)
        {
            kernel.Code.Line($"{kernel.Register(fold.Type)} held = {Load(fold.Type, $"{name}Values[{at}]").Bare};");
            kernel.Code.Line($"int heldAny = {name}Present[{at}] & 1;");
            kernel.Accumulate(fold, "held", value, precedes);
            kernel.Code.Line($"{name}Values[{at}] = {Store(fold.Type, "held")};");
        }

        kernel.Code.Line($"{name}Present[{at}] = 1;");
    }

    /// <summary>Folds the threads' totals into one for the group: by shuffles where they exist, then in shared memory.</summary>
    public static void ReduceGroup(KernelText kernel, Fold fold, string total)
    {
        var (code, type) = (kernel.Code, fold.Type);
        var shuffles = kernel.Traits.Shuffles && !IsStruct(type) && type != typeof(bool);
        var held = type == typeof(bool) ? "int" : kernel.Register(type);
        var publish = $"shared[slot] = {total}{(type == typeof(bool) ? " ? 1 : 0" : "")};\nsharedAny[slot] = {total}Any;";
        code.Phase("Fold the threads' totals into one for the group.");
        using var scope = code.Block();
        code.Line($"""
            var shared = SharedMemory.Allocate<{held}>({DeviceTraits.MaxGroupSize});
            var sharedAny = SharedMemory.Allocate<int>({DeviceTraits.MaxGroupSize});
            """);
        if (shuffles)
        {
            using var loop = code.Block("for (int distance = Warp.WarpSize >> 1; distance > 0; distance >>= 1)");
            code.Line(
                $"var other = Warp.ShuffleDown({total}, distance);\nint otherAny = Warp.ShuffleDown({total}Any, distance);");
            using var has = code.Block("if (otherAny != 0 & Warp.LaneIdx < distance)");
            kernel.Accumulate(fold, total, "other");
        }

        code.Line(shuffles
            ? "int slots = Group.DimX / Warp.WarpSize, slot = Warp.LaneIdx == 0 ? Group.IdxX / Warp.WarpSize : slots;"
            : "int slots = Group.DimX, slot = Group.IdxX;");
        using (code.If(shuffles ? "slot < slots" : Snippet.True))
        {
            code.Line(publish);
        }

        code.Line("Group.Barrier();");

        // Eight at a time, which takes few barriers: they are dear on CPUs.
        using (code.Block("for (int stride = 1; stride < slots; stride <<= 3)"))
        {
            using (code.Block("if ((slot & (8 * stride - 1)) == 0 & slot < slots)"))
            {
                code.Line("int stop = IntrinsicMath.Min(slot + 8 * stride, slots);");
                using (code.Block("for (int other = slot + stride; other < stop; other += stride)"))
                using (code.Block("if (sharedAny[other] != 0)"))
                {
                    kernel.Accumulate(fold, total, type == typeof(bool) ? "shared[other] != 0" : "shared[other]");
                }

                code.Line(publish);
            }

            code.Line("Group.Barrier();");
        }

        using var leader = code.Block("if (Group.IdxX == 0)");
        code.Line($"{total}Present[Grid.IdxX] = (byte){total}Any;\n{total}Values[Grid.IdxX] = {Store(type, total)};");
    }

    /// <summary>
    /// A segmented reduction. The thread in whose chunk a run ends folds it into the result; the others carry their parts to
    /// the next, shorter round. So a long run is folded by a tree, and no thread takes more than a chunk.
    /// </summary>
    private static void Runs(KernelText kernel, Fold fold)
    {
        var code = kernel.Code;
        code.Line("int first = Share.Thread * chunk, last = IntrinsicMath.Min(first + chunk, count);");
        using var busy = code.Block("if (first < last)");
        using (code.Block("for (int p = first; p < last; p++)"))
        {
            kernel.Work();
            code.Line("int key = keys[p], next = p + 1 < count ? keys[p + 1] : -1;");
            using (code.Block("if (key < size & present[p & presentMask] != 0)"))
            {
                kernel.Accumulate(fold, "total", Load(fold.Type, "values[p]"));
            }

            using var ends = code.Block("if (next != key & totalAny != 0)");
            Deposit(kernel, fold, "total", "key", "total", precedes: true);
            code.Line("totalAny = 0;");
        }

        code.Line($"""
            carryKeys[Share.Thread] = keys[last - 1];
            carryPresent[Share.Thread] = (byte)totalAny;
            carryValues[Share.Thread] = {Store(fold.Type, "total")};
            """);
    }
}
