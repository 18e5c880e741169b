using Fusion.Planning;

namespace Fusion.Reports;

/// <summary>
/// Launches as SVG. Launches that fall on one pixel are drawn once, so the size does not grow with their number.
/// </summary>
internal static class Timeline
{
    private const int Left = 90, Width = 860, Lane = 24, Tall = 110;
    private static readonly string[] Lanes = ["push", "pull", "other"];

    /// <summary>Every launch against the clock, in a lane for each direction.</summary>
    public static void ByTime(Markup page, IReadOnlyList<LaunchRecord> launches)
    {
        var start = launches.Min(launch => launch.Start);
        var span = Math.Max((launches.Max(launch => launch.Start + launch.Elapsed) - start).TotalMilliseconds, 1e-3);
        double X(TimeSpan time) => Left + (Width * (time - start).TotalMilliseconds / span);
        page.Add(
            $"<svg class='chart' role='img' aria-label='Launches by time' viewBox='0 0 {Left + Width + 40} {(3 * Lane) + 22}'>");
        for (var tick = 0; tick <= 4; tick++)
        {
            var x = Left + (tick * Width / 4);
            page.Add($"<path d='M{x} 0v{3 * Lane}'/>");
            page.Add($"<text x='{x}' y='{(3 * Lane) + 15}' text-anchor='middle'>{span * tick / 4:0.##} ms</text>");
        }

        foreach (var (lane, name) in Lanes.Index())
        {
            page.Add($"<text x='{Left - 10}' y='{(lane * Lane) + 16}' text-anchor='end'>{name}</text>");
            foreach (var pixel in launches.Where(launch => LaneOf(launch) == name).GroupBy(launch => (int)X(launch.Start)))
            {
                var width = Math.Max(1, pixel.Max(launch => X(launch.Start + launch.Elapsed)) - pixel.Key - 0.5);
                Mark(page, pixel.MaxBy(launch => launch.Elapsed)!, pixel.Key, (lane * Lane) + 3, width, Lane - 6);
            }
        }

        page.Add($"</svg>");
    }

    /// <summary>The products in order, each as tall as the logarithm of the entries that it touched.</summary>
    public static void ByWork(Markup page, IReadOnlyList<LaunchRecord> products)
    {
        static double Digits(LaunchRecord launch) => Math.Log10(Math.Max(launch.EntriesTouched, 1));
        var (decades, pitch) = ((int)products.Max(Digits) + 1, Math.Min(36, (double)Width / products.Count));
        page.Add($"<svg class='chart' role='img' aria-label='Products by work' viewBox='0 -8 {Left + Width + 40} {Tall + 18}'>");
        for (var power = decades; power >= 0; power -= 1 + (decades / 8))
        {
            var y = Tall - ((double)Tall * power / decades);
            page.Add($"<path d='M{Left} {y}h{Width}'/>");
            page.Add($"<text x='{Left - 10}' y='{y + 4}' text-anchor='end'>{Math.Pow(10, power):N0}</text>");
        }

        foreach (var pixel in products.Index().GroupBy(pair => (int)(pair.Index * pitch), pair => pair.Item))
        {
            var largest = pixel.MaxBy(Digits)!;
            var height = Math.Max(2, Tall * Digits(largest) / decades);
            Mark(page, largest, Left + pixel.Key, Tall - height, Math.Max(1, pitch * 0.85), height);
        }

        page.Add($"</svg>");
    }

    public static string LaneOf(LaunchRecord launch) =>
        Lanes[launch.Direction switch { Direction.Push => 0, Direction.Pull => 1, _ => 2 }];

    private static void Mark(Markup page, LaunchRecord launch, double x, double y, double width, double height)
    {
        page.Add($"<rect class='{LaneOf(launch)}' x='{x}' y='{y}' width='{width}' height='{height}'><title>{launch.Name}");
        page.Add($"{launch.Variant}: {launch.Reason}");
        page.Add($"{launch.Elapsed.TotalMilliseconds:N3} ms, {launch.EntriesTouched:N0} entries</title></rect>");
    }
}
