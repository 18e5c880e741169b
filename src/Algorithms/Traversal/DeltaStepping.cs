using System.Numerics;

namespace Fusion.Algorithms;

/// <summary>
/// Shortest paths for weights of 0 or more. Vertices whose distance has improved wait in two piles: the near one,
/// within a bound, is relaxed until it is empty, and then the bound moves on into the far one.
/// Method: Meyer and Sanders' delta-stepping, in the near-far form of Davidson, Baxter, Garland and Owens.
/// </summary>
internal static class DeltaStepping
{
    public static Vector<T> Run<T>(Graph graph, long source, Semiring<T> minPlus, Steps steps)
        where T : unmanaged, INumber<T>, IMinMaxValue<T>
    {
        var (narrowest, widening) = (Width(graph), 1.0);
        using var distance = graph.At(source, T.Zero);
        using var near = graph.Nowhere<T>();
        using var far = graph.At(source, T.Zero);
        while (far.Min().TryGet(out var nearest))
        {
            var width = T.CreateSaturating(narrowest * widening);
            var bound = nearest < T.MaxValue - width ? nearest + width : T.Max(nearest, T.MaxValue);
            var (within, beyond) = (IndexOp.ValueLessOrEqual(bound), IndexOp.ValueGreater(bound));
            near.Assign(far.Select(within));
            long first = near.Count(), waiting = far.Count(), relaxed = 0;
            for (var count = first; steps.Continue(count); count = near.Count())
            {
                relaxed += count;
                var improved = near.VxM(graph.Adjacency, minPlus).Below(distance);
                distance.Assign(improved, accumulate: BinaryOp.Min<T>());
                far.Assign(improved.Select(beyond), accumulate: BinaryOp.Min<T>());
                near.Assign(improved.Select(within));
                Expr.WaitAll(distance, far, near);
            }

            // Whatever came within the bound is settled, even if it once went on the far pile.
            far.Assign(distance.Mask(far.Structure).Select(beyond));
            var isDraining = far.Count() <= waiting - (first / 2.0);
            widening = Math.Clamp(widening * Adjustment((double)relaxed / first, isDraining), 1, 1L << 60);
        }

        return distance.Wait();
    }

    /// <summary>
    /// A near pile that grew by a fifth while it was relaxed was too wide. One that hardly grew could have been wider, unless the
    /// far pile is still filling, and the next near one will be larger anyway.
    /// </summary>
    private static double Adjustment(double growth, bool isDraining) => growth > 1.2 ? 0.5 : growth <= 1.02 && isDraining ? 2 : 1;

    /// <summary>
    /// A wide pile relaxes edges again, the more so the higher the degrees; a narrow one takes many small steps.
    /// </summary>
    private static double Width(Graph graph)
    {
        var degree = Math.Max(1, (double)graph.Adjacency.Count() / graph.VertexCount);
        return 100 * graph.WeightRange.Mean / (degree * Math.Sqrt(degree * Math.Max(degree, graph.EdgeDegree)));
    }
}
