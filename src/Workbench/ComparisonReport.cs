using System.Globalization;
using Fusion.Reports;

namespace Fusion.Workbench;

/// <summary>A comparison as text and as a page. Each row is one workload's measurements, the baseline's first.</summary>
internal static class ComparisonReport
{
    /// <summary>A corpus has hundreds of plans, and each brings its pictures and source.</summary>
    private const int PlansForRun = 3;

    private const int FirstNumber = 2;

    private static readonly string[] Headings = ["workload", "contender", "ms", "speed", "launches", "bytes", "agreement"];

    public static string Text(Measurement[][] rows)
    {
        string[][] lines = [Headings, .. Cells(rows)];
        int[] widths = [.. Headings.Select((_, column) => lines.Max(line => line[column].Length))];
        string Pad(string cell, int column) =>
            column < FirstNumber || column == Headings.Length - 1 ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
        return string.Concat(lines.Select(line => string.Join("  ", line.Select(Pad)).TrimEnd() + "\n"));
    }

    public static string Html(Measurement[][] rows)
    {
        var page = new Markup();
        page.Add($"<h1>Fusion comparison</h1><p>Speed is the first contender's time over each one's.</p><table><tr>");
        Array.ForEach(Headings, heading => page.Add($"<th>{heading}"));
        foreach (var cells in Cells(rows))
        {
            page.Add($"<tr>");
            Array.ForEach(cells, cell => page.Add($"<td>{cell}"));
        }

        page.Add($"</table><h2>The costliest plans of each run</h2>");
        foreach (var run in rows.SelectMany(row => row))
        {
            page.Add($"<details class='plan'><summary><b>{run.Workload}</b>, {run.Contender}</summary><p>{run.Problem}</p>");
            HtmlReport.Plans(page, run.Profile.Plans, run.Profile.Launches, PlansForRun);
            page.Add($"</details>");
        }

        return HtmlReport.Whole(page);
    }

    private static IEnumerable<string[]> Cells(Measurement[][] rows)
    {
        static string Number(double value, string format) =>
            double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "";
        static double Speed(Measurement[] row, int k) =>
            row[0].HasFailed || row[k].HasFailed ? double.NaN : row[0].Time / row[k].Time;
        foreach (var row in rows)
        {
            for (var k = 0; k < row.Length; k++)
            {
                var run = row[k];
                string[] figures = run.HasFailed
                    ? ["", "", "", ""]
                    : [Number(run.Time.TotalMilliseconds, "F3"), Number(Speed(row, k), "F2"), Number(run.Launches, "N0"),
                        Number(run.Bytes, "N0")];
                var verdict = run.Problem ?? (k == 0 ? "baseline" : "agrees");
                yield return [k == 0 ? run.Workload : "", run.Contender, .. figures, verdict];
            }
        }

        for (var k = 1; rows.Length > 1 && k < rows[0].Length; k++)
        {
            var mean =
                Math.Exp(rows.Select(row => Math.Log(Speed(row, k))).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average());
            var agreeing = FormattableString.Invariant($"{rows.Count(row => row[k].Problem is null)} of {rows.Length} agree");
            yield return [k == 1 ? "geometric mean" : "", rows[0][k].Contender, "", Number(mean, "F2"), "", "", agreeing];
        }
    }
}
