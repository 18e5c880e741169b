using System.Numerics;

namespace Fusion.Workbench.Tests;

/// <summary>Small programs to capture, and a way to see what a replay computes.</summary>
internal static class SamplePrograms
{
    public static Context NewContext() => new(new() { Device = Device.Host });

    /// <summary>
    /// Three waits, with every kind of operand: each format, one value for all, a transpose, scalars and indices.
    /// </summary>
    public static Workload Mixed(Context context) => Workload.Capture("mixed <b>", () =>
    {
        using var current = context.Use();
        var scale = 3.0;
        var a = Matrix.FromEntries<double>(3, 3, [0, 0, 1, 2], [1, 2, 2, 0], [1.5, 2, 4, 8]);
        var x = Vector.FromDense<double>([1, 10, 100]);
        var vast = Matrix.FromEntries(1L << 40, 1L << 40, [5L, 1L << 39], [7L, 9L], 2L);
        x.Assign(a.T.MxV(x, Semiring.PlusTimes<double>()).Apply(v => Math.Sqrt(v * scale)), accumulate: BinaryOp.Max<double>());
        x.Wait();
        vast.ReduceRows(Monoid.Plus<long>()).Sum().Wait();
        x.Extract(new long[] { 2, 0 }).Cast<Complex>().Apply(z => z * Complex.ImaginaryOne).Sum().Wait();
    }, context);

    public static string Shape(Measurement run) =>
        string.Join('\n',
            run.Profile.Launches.Select(launch => $"{launch.Name} {launch.Variant} {launch.EntriesStored}\n{launch.Source}"));
}
