using System.Runtime.CompilerServices;

namespace Fusion.Runtime;

/// <summary>Has Roslyn load and link its code on another thread, while the caller loads its data.</summary>
internal static class WarmUp
{
    private static int started;
    private static volatile bool stopped;

    /// <summary>
    /// Roslyn starts piece by piece, so each sample uses more of what kernels do: anything, scalar loops, SIMD.
    /// </summary>
    public static string[] Samples =>
    [
        """
        static unsafe class Kernel
        {
            static long Run(Fusion.Runtime.Launch l) { long s = 0; for (var i = 0; i < 2; i++) s += l.Counts[i]; return s; }
        }
        """,
        """
        using System;
        using System.Numerics;
        using System.Runtime.CompilerServices;
        using Fusion.Runtime;

        static unsafe class Kernel
        {
            [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
            static void Run(Launch launch, Workspace work, Phase phase, int task)
            {
                if (phase == Phase.Finish) { return; }
                long start = launch.Bounds[task], end = Math.Min(start + launch.Window, launch.Columns);
                var values = (long*)launch.Operands[0].Values;
                bool any = launch.Counts[0 * launch.Tasks + task] != 0;
                double sum = any ? ((double*)launch.Partials[0])[task] : (-0d);
                for (ulong todo = ulong.MaxValue & ~Bitwise.Below(end - (start << 6)); todo != 0; todo &= todo - 1)
                {
                    const int first = 0;
                    int bit = BitOperations.TrailingZeroCount(todo);
                    if (launch.Cancellation.IsCancellationRequested) break;
                    if (!any && (uint)bit > 8 || values[bit] == 0) continue;
                    sum = sum + (double)values[Search.LowerBound(values, first, end, bit)];
                    any |= true;
                }
                ((double*)launch.Partials[0])[task] = sum;
            }
        }
        """,
        """
        using System.Runtime.Intrinsics;

        static unsafe class Kernel
        {
            static double Run(long* values)
            {
                var loaded = Vector256.ConvertToDouble(Vector256.Load(&values[4]));
                return Vector256.Sum(Vector256.Create(-0d) + Where(15UL, loaded * loaded));
                static Vector256<T> Where<T>(ulong mask, Vector256<T> then)
                {
                    var bits = Vector256.Create(1UL, 2UL, 4UL, 8UL);
                    var chosen = Vector256.Equals(Vector256.Create(mask) & bits, bits);
                    return Vector256.ConditionalSelect(chosen.As<ulong, T>(), then, default);
                }
            }
        }
        """,
    ];

    /// <summary>Starts once in a process, and not if the disk cache suggests that Roslyn will not be needed.</summary>
    public static void Start(string? folder)
    {
        if (Interlocked.Exchange(ref started, 1) == 0 && DiskCache.IsEmpty(folder))
        {
            new Thread(CompileSamples) { IsBackground = true, Name = "Fusion warm-up" }.UnsafeStart();
        }
    }

    /// <summary>Once a real kernel is compiling, a further sample would only take a core from it.</summary>
    public static void Stop() => stopped = true;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CompileSamples()
    {
        try
        {
            foreach (var sample in Samples.TakeWhile(_ => !stopped))
            {
                KernelBatch.Compile(new(sample, []), [], threads: 1);
            }
        }
        catch (Exception)
        {
            // Here it would end the host's process; the first real compilation throws it to a caller.
        }
    }
}
