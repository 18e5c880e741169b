using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Runs a kernel step on the host: chooses a variant for the data at hand, compiles it on first need, and launches it.
/// </summary>
internal sealed unsafe class HostLauncher
{
    private readonly Setup setup;
    private readonly Results results;
    private readonly Partition partition;
    private readonly IRunningPlan running;

    public HostLauncher(Context context, IRunningPlan running)
    {
        (setup, this.running) = (new(context), running);
        (results, partition) = (new(setup), new(setup));
    }

    /// <summary>Whether the entries that updates of a sparse vector have copied cost as much as a bitmap would.</summary>
    public static bool HasPaidForBitmap(long copied, long size) => !Store.IsWide(size) && copied >= Store.WordsFor(size) / 16;

    /// <summary>
    /// Whether a merge that follows one operand takes its rows together. A few rows are not worth another kernel.
    /// </summary>
    public static bool RunsAcrossRows(Thresholds limits, double entries, long rows) =>
        rows >= limits.LeastRowsForRuns && ProductRules.HasShortRows(entries, rows);

    public void Run(Step step, StepFrame frame)
    {
        setup.Begin(step, frame);
        var (spec, kernels) = (setup.Spec, setup.Kernels);
        var symmetric = spec is { IgnoresPosition: true, Rank: 2 } && setup.Rows == setup.Columns;
        for (var k = 0; k < kernels.Stores; k++)
        {
            setup.Stores[k] = null;
            if (spec.Operands[k].Access is Access.Aligned or Access.Lookup)
            {
                setup.Bind(k, setup.Oriented(k));
                symmetric &= setup.Stores[k]!.Symmetric;
            }
        }

        if (setup.Rows == 0 || setup.Columns == 0)
        {
            results.Nothing();
        }
        else if (!TryFlat())
        {
            ChooseUpdates();
            Launch(spec.Rank < 2);
        }

        for (var k = 0; k < spec.Sinks.Length; k++)
        {
            if (frame.Outputs[k] is Store store)
            {
                store.Symmetric = symmetric;
                frame.Outputs[k] = spec.Rank == 0 ? Results.ToScalar(store) : setup.Variant.Overwrites(k)
                    ? store
                    : Formats.Settle(frame.Resources, store);
            }
        }

        setup.End();
        setup.Launch.ForgetViews();
    }

    public void Release()
    {
        setup.Launch.Release();
        results.Release();
        partition.Release();
        setup.End();
    }

    /// <summary>
    /// Where positions do not matter and all operands have one pattern, their values are swept as one full vector, in SIMD lanes,
    /// and the results share the pattern.
    /// </summary>
    private bool TryFlat()
    {
        var (kernels, frame, rows, columns) = (setup.Kernels, setup.Frame, setup.Rows, setup.Columns);
        var pattern = kernels.Stores == 0 ? null : setup.Stores[0];
        var cells = Store.Cells(rows, columns);
        var (shared, uniform) = (setup.Spec.IgnoresPosition, cells > setup.Thresholds.MostEqualEntries && cells < long.MaxValue);
        for (var k = 0; shared && k < kernels.Stores; k++)
        {
            var store = setup.Stores[k]!;
            shared = store.Format != StorageFormat.Bitmap && store.IndexBlock == pattern!.IndexBlock &&
                store.OffsetBlock == pattern.OffsetBlock;
            uniform &= store is { Format: StorageFormat.Full, Iso: true };
        }

        if (!shared || !(uniform || (pattern is not null && kernels.SweepsValues(pattern.IsDense, rows, columns, pattern.Count))))
        {
            return false;
        }

        (setup.Rows, setup.Columns, setup.Launch.Repeats) = (1, uniform ? 1 : pattern!.Count, Store.Cells(rows, columns));
        for (var k = 0; k < kernels.Stores; k++)
        {
            var store = setup.Stores[k]!;
            setup.Bind(k, new(store.Type, 1, setup.Columns, StorageFormat.Full, store.Iso)
            {
                Count = setup.Columns,
                ValueBlock = store.ValueBlock
            });
        }

        setup.Variant.Traits = uniform ? Traits.Uniform : 0;
        Launch(vector: true);
        for (var k = 0; k < setup.Spec.Sinks.Length; k++)
        {
            if (frame.Outputs[k] is Store flat)
            {
                var result = flat.Count == 0 ? Store.Empty(frame.Resources, flat.Type, rows, columns)
                    : uniform ? new(flat.Type, rows, columns, StorageFormat.Full, iso: true) { Count = rows * columns }
                    : pattern!.SamePattern(flat.Type, flat.Iso);
                result.ValueBlock ??= flat.ValueBlock!.Retain();
                frame.Outputs[k] = Formats.Replace(flat, result);
            }
        }

        return true;
    }

    private void ChooseUpdates()
    {
        var (kernels, frame) = (setup.Kernels, setup.Frame);
        for (var number = 0; number < setup.Spec.Sinks.Length; number++)
        {
            var (operand, bit) = (setup.Spec.Sinks[number].Updates, 1u << number);
            if (operand < 0 || ((frame.Dying >> operand) & 1) == 0 || setup.Stores[operand] is not { } old)
            {
                continue;
            }

            var incremental = (kernels.Incremental & bit) != 0;
            if (old.IsDense && (incremental || ((kernels.Mapping & bit) != 0 && !old.Iso && !old.ValueBlock!.IsShared)))
            {
                Formats.MakeWritable(frame.Resources, old, needsBits: (kernels.Removing & bit) != 0);
                frame.Outputs[number] = old.Retained();
            }
            else if (incremental && setup.Spec.Rank == 1 && HasPaidForBitmap(old.Debt + old.Count, old.Columns) &&
                old.Columns * old.ElementSize <= frame.Resources.Pool.SpareBytes)
            {
                frame.Outputs[number] = old = Formats.Convert(frame.Resources, old, StorageFormat.Bitmap);
                Formats.MakeWritable(frame.Resources, old, needsBits: true);
            }
            else
            {
                continue;
            }

            setup.Bind(operand, old);
            setup.Variant.InPlace |= bit;
        }
    }

    private void Launch(bool vector)
    {
        var (spec, launch, frame) = (setup.Spec, setup.Launch, setup.Frame);
        setup.Variant.Traits |= (vector ? Traits.Vector : 0) | (Store.IsWide(setup.Columns) ? Traits.Wide : 0);
        if (spec.Producer is { } producer)
        {
            ProductChoice.Choose(setup, producer);
        }

        ChooseWalk();
        partition.Divide();
        var variant = setup.Current;

        // Once a device is in use, later steps may run there.
        var code = variant.Code ??
            variant.Compile(setup.Context, setup.Context.Backend is { HasDevice: true } ? null : new Forecast(setup, running));
        results.Prepare(variant.Kernel, partition.VisitedRows);
        (launch.Rows, launch.Columns, launch.Touched, launch.Cancellation) =
            (setup.Rows, setup.Columns, 0, frame.Resources.Cancellation);
        for (var k = 0; k < setup.Kernels.Stores; k++)
        {
            launch.Operands[k] = setup.Stores[k] is { } store ? new(store) : default;
        }

        if (launch.PreparingTasks > 0)
        {
            launch.Run(code, Phase.Prepare, launch.PreparingTasks, frame.Resources.Threads);
        }

        for (var number = 0; number < spec.Sinks.Length; number++)
        {
            var operand = spec.Sinks[number].Updates;
            frame.Overwritten |= setup.Variant.Overwrites(number) && setup.Stores[operand] == frame.Inputs[operand]
                ? 1u << operand
                : 0;
        }

        if (variant.Kernel.NeedsMain)
        {
            launch.Run(code, Phase.Main, launch.Tasks, frame.Resources.Threads);
        }

        if (variant.Kernel.NeedsFinish)
        {
            launch.Run(code, Phase.Finish, 1, 1);
        }

        results.Collect(variant.Kernel);
        partition.Release();
        frame.Touched = launch.Touched;
        frame.Record = frame.Recording ? Describe(variant) : null;
    }

    /// <summary>
    /// A bitmap that was updated in place may hold few entries; listing them costs far less than a sweep and its results.
    /// </summary>
    private uint? ListSparseBitmaps()
    {
        uint bitmaps = 0;
        for (var k = 0; k < setup.Kernels.Stores && setup is { Variant.InPlace: 0, Spec.Rank: 1 }; k++)
        {
            var isThin = setup.Stores[k] is { Format: StorageFormat.Bitmap, Words: > 256 } store && store.Count < store.Words / 2;
            bitmaps |= isThin ? setup.Kernels.Aligned & (1u << k) : 0;
        }

        var cover = bitmaps == 0 ? null : setup.Current.Cover(setup.Compressed() | bitmaps, mask: false, setup);
        foreach (var k in cover is null ? [] : RowWalk.Numbers(bitmaps & cover.Value))
        {
            setup.Bind(k, setup.Stores[k]!.Views.Compressed(setup.Resources));
        }

        return cover;
    }

    /// <summary>
    /// Merges the sparse operands if some of them cover all there is to do; otherwise sweeps, with every operand dense.
    /// </summary>
    private void ChooseWalk()
    {
        ref var variant = ref setup.Variant;
        var result = setup.Spec.Producer?.Result ?? -1;
        var cover = variant.Has(Traits.Sweep | Traits.Uniform) || setup.Spec.Rank == 0
            ? null
            : setup.Current.Cover(setup.Compressed() | (result < 0 ? 0 : 1u << result), mask: false, setup) ??
                (result < 0 ? ListSparseBitmaps() : null);
        if (cover is null)
        {
            for (var k = 0; k < setup.Kernels.Stores; k++)
            {
                if (((setup.Kernels.Aligned >> k) & 1) != 0 && !setup.Stores[k]!.IsDense)
                {
                    setup.BindDense(k);
                }
            }

            (variant.Traits, variant.MaskDrivers) = (variant.Traits | Traits.Sweep, 0);
        }

        variant.Drivers = cover ?? 0;
        if (result >= 0)
        {
            variant[result] = new(cover is null ? StorageFormat.Bitmap : StorageFormat.Sparse, false, cover is not null &&
                variant.Has(Traits.Wide));
            ProductChoice.Complete(setup, setup.Spec.Producer!);
        }
        else if (setup.Rows > 1 && RowWalk.Numbers(variant.Drivers) is [var only] &&
            RunsAcrossRows(setup.Thresholds, setup.Entries(only), setup.Rows))
        {
            variant.Traits |= Traits.ShortRows;
        }
    }

    private LaunchRecord Describe(HostVariant variant) => new()
    {
        Variant = setup.Variant.Name,
        HostVariant = setup.Variant,
        Source = variant.Source,
        InPlace = setup.Variant.InPlace != 0,
        Direction = setup.Spec.Producer?.Add is null ? null : setup.Variant.Traversal is Traversal.Pull or Traversal.SlicedPull
            ? Direction.Pull
            : Direction.Push,
        Reason = setup.Work is { } work
            ? FormattableString.Invariant(
                $"{setup.Reason}: {work.PushTerms:F0} terms to push, or {work.PullTerms:F0} to pull in {work.Candidates:F0} dot products")
            : setup.Reason.Length > 0 ? setup.Reason
            : setup.Variant.Has(Traits.Sweep) ? "no sparse operand covers the results" : "sparse operands cover the results",
    };
}
