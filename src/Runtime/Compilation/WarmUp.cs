using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Has Roslyn load and link its code on another thread, while the caller loads its data.</summary>
internal static class WarmUp
{
    /// <summary>
    /// Roslyn starts piece by piece, so this uses each part of the language, and each library, that kernels do.
    /// </summary>
    public const string Sample = """
        using System;
        using System.Numerics;
        using System.Runtime.CompilerServices;
        using System.Runtime.Intrinsics;
        using Fusion.Runtime;

        static unsafe class Kernel
        {
            [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
            static void Run(Launch launch, Workspace work, Phase phase, int task)
            {
                if (phase == Phase.Finish) { return; }
                long start = launch.Bounds[task], end = Math.Min(start + launch.Window, launch.Columns), touched = 0;
                var values = (long*)launch.Operands[0].Values;
                var bits = launch.Operands[0].Bits;
                bool any = launch.Counts[0 * launch.Tasks + task] != 0;
                double sum = any ? ((double*)launch.Partials[0])[task] : (-0d);
                var lanes = Vector256.Create(-0d);
                for (long word = start >> 6; word << 6 < end; word++)
                {
                    const int first = 0;
                    ulong todo = bits[word] & Bitwise.Below(end - (word << 6));
                    if (launch.Cancellation.IsCancellationRequested) break;
                    touched += 1 + BitOperations.PopCount(todo);
                    var loaded = Vector256.ConvertToDouble(Vector256.Load(&values[(word << 6) + first]));
                    lanes = lanes + Where(ulong.MaxValue & todo >> 4 & 15UL, loaded * loaded);
                    for (todo &= ~Bitwise.Below(4); todo != 0; todo &= todo - 1)
                    {
                        int bit = BitOperations.TrailingZeroCount(todo);
                        if (!any && (uint)bit > 8 || values[bit] == 0) continue;
                        sum = sum + (double)values[Search.LowerBound(values, 0, end, bit)];
                        any |= true;
                    }
                }
                ((double*)launch.Partials[0])[task] = sum + Vector256.Sum(lanes);
                launch.Report(touched);
                [MethodImpl(MethodImplOptions.AggressiveInlining)]
                static Vector256<T> Where<T>(ulong mask, Vector256<T> then)
                {
                    var bits = Vector256.Create(1UL, 2UL, 4UL, 8UL);
                    var chosen = Vector256.Equals(Vector256.Create(mask) & bits, bits);
                    return Vector256.ConditionalSelect(chosen.As<ulong, T>(), then, default);
                }
            }
        }
        """;

    private static int started;

    /// <summary>Starts once in a process, and not if the disk cache suggests that Roslyn will not be needed.</summary>
    public static void Start(string? folder)
    {
        if (Interlocked.Exchange(ref started, 1) == 0 && DiskCache.IsEmpty(folder))
        {
            new Thread(CompileSample) { IsBackground = true, Name = "Fusion warm-up" }.UnsafeStart();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CompileSample()
    {
        try
        {
            KernelBatch.Compile(new(Sample, []), [], threads: 1);
        }
        catch (Exception)
        {
            // Here it would end the host's process; the first real compilation throws it to a caller.
        }
    }
}
