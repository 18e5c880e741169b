using Fusion.Codegen;
using Fusion.Codegen.Devices;
using Fusion.Runtime;
using Fusion.Runtime.Devices;

namespace Fusion.Execution.Ilgpu;

/// <summary>Carries out a choice on a device: lays the operands out, finds the positions to visit, and launches.</summary>
/// <param name="work">The turn on the device.</param>
/// <param name="load">Gives a program's compiled kernel.</param>
/// <param name="tallies">Gets each thread's work in each kernel, on a device that counts it.</param>
internal sealed class DeviceRun(
    DeviceWork work, Func<DeviceProgram, DeviceKernel> load, List<(string Traversal, int[] Work)> tallies)
{
    public DeviceWork Work => work;

    public List<(string Traversal, int[] Work)> Tallies => tallies;

    public DeviceKernel Load(DeviceProgram program) => load(program);

    /// <summary>Gives each sink's result, in the shape that is given for it.</summary>
    public DeviceValue[] Run(DeviceChoice choice, DeviceOperand[] inputs, (int Rows, int Columns)[] shapes)
    {
        var (spec, producer) = (choice.Spec, choice.Spec.Producer);
        if (choice.Feeder is { } feeder)
        {
            inputs[producer!.Left] = new(Run(feeder, [.. inputs], [(feeder.Rows, feeder.Width)])[0]);
        }

        if (choice.CountsAsPass)
        {
            inputs[producer!.Right].Value!.Pattern!.Passes++;
        }

        for (var k = 0; k < inputs.Length; k++)
        {
            if (spec.Operands[k].Access is Access.Aligned or Access.Lookup || k == producer?.Left || k == producer?.Right)
            {
                var value = choice.ReadsRightByColumn && k == producer!.Right ? inputs[k].ByColumn(work) : inputs[k].ByRow(work);
                inputs[k] = new(choice.Operands[k].IsCompressed ? value.Compressed(work) : value.Dense(work));
            }
        }

        if (choice.Product is { } product)
        {
            inputs[producer!.Result] = new(RunProduct(new(this, product, inputs), product.Variant.Walk, inputs, choice));
        }

        return RunMain(choice, inputs, shapes);
    }

    private DeviceValue[] RunMain(DeviceChoice choice, DeviceOperand[] inputs, (int Rows, int Columns)[] shapes)
    {
        var (rows, width, producer) = (choice.Rows, choice.Width, choice.Spec.Producer);
        var launcher = new Launcher(this, choice.Main, inputs) { ["rows"] = rows, ["width"] = width };
        launcher["inner"] = producer is null ? 0 : inputs[producer.Left].Columns;
        var pattern = choice.Cover is null ? null
            : choice.Cover is [] ? Pattern.Empty(work, rows, width)
            : choice.Cover.Select(k => inputs[k].Value!.Pattern!).Distinct().Aggregate((all, next) => all.Union(work, next));
        var count = pattern?.Count ?? rows * width;
        (launcher["count"], launcher.ListSlots) = (count, count);
        if (pattern is not null)
        {
            (launcher["offsets"], launcher["columns"]) = (pattern.Offsets, pattern.Columns);
        }
        else if (choice.Main.Variant.Walk == Walk.DenseMerge)
        {
            launcher["offsets"] = work.Sequence(rows + 1, 0, width);
        }
        else if (choice.Main.Variant.Walk == Walk.Sliced)
        {
            var slices = inputs[producer!.Right].Value!.Pattern!.Sliced(work);
            (launcher["order"], launcher["sliceStarts"], launcher["cells"]) = (slices.Order, slices.Starts, slices.Cells);
        }

        var groups = choice.Main.Variant.Walk switch
        {
            Walk.Merge or Walk.DenseMerge => launcher.PlanMerge(rows, count, 1),
            Walk.GroupPerRow => work.Traits.MaxGroups,
            _ => work.GroupsFor(count),
        };
        return launcher.Run(groups, shapes, pattern);
    }

    private DeviceValue RunProduct(Launcher launcher, Walk walk, DeviceOperand[] inputs, DeviceChoice choice)
    {
        var (left, right) = (inputs[choice.Spec.Producer!.Left].Value!, inputs[choice.Spec.Producer.Right].Value!);
        var pattern = walk == Walk.Gustavson ? left.Pattern!.Times(work, right.Pattern!)
            : walk == Walk.Kronecker ? left.Pattern!.Kronecker(work, right.Pattern!)
            : null;
        if (pattern is not null)
        {
            (launcher["offsets"], launcher["columns"], launcher["rows"]) = (pattern.Offsets, pattern.Columns, pattern.Rows);
            (launcher["count"], launcher["blockRows"], launcher["blockWidth"]) = (pattern.Count, right.Rows, right.Columns);
        }
        else
        {
            // The choice may have had to assume long rows. The next one will know.
            (walk == Walk.MergeDense ? left : right).Pattern!.Longest(work);
        }

        var groups = walk switch
        {
            Walk.MergePull => launcher.PlanMerge(choice.Width, right.Slots, 1),
            Walk.MergeDense => launcher.PlanMerge(choice.Rows, left.Slots, choice.Width),
            Walk.Gustavson => PlanGustavson(launcher, pattern!),
            Walk.Kronecker => work.GroupsFor(pattern!.Count),
            _ => PlanPush(launcher, choice.Product!, left, right.Pattern!),
        };
        return launcher.Run(groups, [(choice.Rows, choice.Width)], pattern)[0];
    }

    private int PlanPush(Launcher launcher, DeviceProgram program, DeviceValue frontier, Pattern matrix)
    {
        var inner = matrix.Rows;
        launcher["count"] = launcher["inner"] = inner;
        if (program.Variant.Walk == Walk.Push)
        {
            return work.GroupsFor(inner);
        }

        var lengths = work.Ints(inner + 1);
        var (present, presentMask) = (frontier.Present ?? work.Ones, frontier.IsFull ? 0 : -1);
        work.Each(ProductKernels.FrontierLengths, inner, lengths, present, presentMask, matrix.Offsets);
        var spans = work.Scan(lengths, inner);
        (launcher["spans"], launcher.ListSlots) =
            (spans, program.Deliveries[0] == Delivery.List ? work.ReadInt(spans, inner) : 0);
        return work.GroupsFor(Math.Min(matrix.Count, (long)(frontier.KnownCount ?? inner) * matrix.Longest(work)));
    }

    private int PlanGustavson(Launcher launcher, Pattern result)
    {
        var (rows, most) = (Math.Max(result.Rows, 1), Thresholds.MostGustavsonThreads);
        var perRow = result.Count / rows;
        var lanes = Math.Clamp(
            work.Traits.IsGpu ? perRow / Thresholds.ColumnsForGustavsonThread : Math.Min(perRow, most / rows), 1, most);
        var tasks = DeviceWork.Fit((long)result.Rows * lanes, "rows");
        (launcher["lanes"], launcher["count"]) = (lanes, tasks);
        return work.GroupsFor((long)Thresholds.ItemsInGustavsonTask * tasks);
    }
}
