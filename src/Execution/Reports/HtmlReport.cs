using Fusion.Planning;

namespace Fusion.Reports;

/// <summary>One page for a profile or a plan. It has no script and loads nothing, and its security policy says so.</summary>
internal static class HtmlReport
{
    private const int MostPlans = 100;

    public static string Of(IReadOnlyList<Explanation> plans, IReadOnlyList<LaunchRecord> launches)
    {
        var page = new Markup();
        page.Add($"<h1>Fusion report</h1><p>Plans: {plans.Count:N0}. Launches: {launches.Count:N0}.");
        page.Add($"{(plans.Count > MostPlans ? "Only the plans that took longest are shown." : "")}</p>");
        if (launches.Count > 0)
        {
            page.Add($"<h2>Timeline</h2><p>Times include compiling and building views. Point at a bar for its reason.</p>");
            Timeline.ByTime(page, launches);
        }

        if (launches.Where(launch => launch.Direction is not null).ToList() is { Count: > 0 } products)
        {
            page.Add($"<p>Entries touched by each product, in order: <b class='push'>push</b> and <b class='pull'>pull</b>.</p>");
            Timeline.ByWork(page, products);
        }

        page.Add($"<h2>Plans</h2><p>A red border marks what a pass made, and a heavy one a result.");
        page.Add($"Nodes with one colour and #number share a kernel. Grey nodes are given; white ones are in no group.</p>");
        Plans(page, plans, launches, MostPlans);
        return Whole(page);
    }

    public static string Whole(Markup body) => $"{Head}\n{body}</body></html>\n";

    /// <summary>So many of the plans that took longest, in their order.</summary>
    public static void Plans(Markup page, IReadOnlyList<Explanation> plans, IReadOnlyList<LaunchRecord> launches, int most)
    {
        var byPlan = launches.ToLookup(launch => (object)launch.Origin.Plan, ReferenceEqualityComparer.Instance);
        var shown = plans.Index().OrderByDescending(pair => Milliseconds(byPlan[pair.Item.Plan])).Take(most).ToList();
        foreach (var (number, explanation) in shown.OrderBy(pair => pair.Index))
        {
            var runs = byPlan[explanation.Plan].ToList();
            page.Add($"<details class='plan'{(number == shown[0].Index ? " open" : "")}><summary><b>Plan {number + 1}</b>");
            page.Add($"{string.Join("; ", explanation.Plan.Steps.Select(step => step.Name))}");
            if (runs.Count > 0)
            {
                page.Add($"<span class='quiet'>{Milliseconds(runs):N2} ms</span>");
            }

            page.Add($"</summary>");
            Revisions(page, explanation.Plan);
            Steps(page, explanation, runs);
            page.Add($"</details>");
        }
    }

    private static double Milliseconds(IEnumerable<LaunchRecord> launches) =>
        launches.Sum(launch => launch.Elapsed.TotalMilliseconds);

    private static void Revisions(Markup page, Plan plan)
    {
        page.Add($"<div class='stages'>");
        var stages = Diagram.Revisions(plan).Select((stage, k) => k == 0 ? stage : stage with { Title = "after " + stage.Title });
        foreach (var stage in stages.Append(Diagram.Planned(plan)))
        {
            page.Add($"<figure><figcaption>{stage.Title}</figcaption>");
            DagPicture.Draw(page, stage);
            page.Add($"</figure>");
        }

        page.Add($"</div>");
    }

    private static void Steps(Markup page, Explanation explanation, List<LaunchRecord> runs)
    {
        var plan = explanation.Plan;
        foreach (var (number, step) in plan.Steps.Index())
        {
            page.Add($"<h3>Step #{number + 1}: {explanation.Describe(step)}</h3>");
            var own = runs.FindAll(launch => launch.Origin.Step == number);
            if (own.Count == 0)
            {
                Source(page, "Source", explanation.SourceOf(step));
                continue;
            }

            page.Add($"<table><tr><th>Variant<th>Reason (first launch)<th>Launches<th>ms<th>Entries touched<th>Bytes allocated");
            var variants = own.GroupBy(launch => (launch.Variant, launch.Source)).ToList();
            foreach (var alike in variants)
            {
                page.Add($"<tr><td class='{Timeline.LaneOf(alike.First())}'>{alike.Key.Variant}<td>{alike.First().Reason}");
                page.Add(
                    $"<td>{alike.Count():N0}<td>{Milliseconds(alike):N2}<td>{alike.Sum(launch => launch.EntriesTouched):N0}");
                page.Add($"<td>{alike.Sum(launch => launch.BytesAllocated):N0}");
            }

            page.Add($"</table>");
            variants.ForEach(alike => Source(page, $"Source: {alike.Key.Variant}", alike.Key.Source));
        }

        foreach (var (first, second, reason) in plan.Unfused)
        {
            page.Add($"<p>Not fused: n{plan.Dag.NumberOf(first)} and n{plan.Dag.NumberOf(second)}, because {reason}.</p>");
        }
    }

    private static void Source(Markup page, string title, string source)
    {
        if (source.Length > 0)
        {
            page.Add($"<details><summary>{title}</summary><pre>{source}</pre></details>");
        }
    }

    private const string Head = """
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>Fusion report</title>
        <style>
        body { font: 14px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 24px; }
        h3 { font-size: 14px; margin: 16px 0 4px; }
        summary { cursor: pointer; }
        pre { background: #f5f6f8; padding: 10px; overflow-x: auto; font-size: 12px; }
        table { border-collapse: collapse; margin-bottom: 6px; }
        th, td { text-align: left; padding: 2px 18px 2px 0; border-bottom: 1px solid #e2e5ea; }
        th:nth-child(n+3), td:nth-child(n+3) { text-align: right; font-variant-numeric: tabular-nums; }
        figure { margin: 0; padding: 8px; border: 1px solid #e2e5ea; border-radius: 6px; overflow-x: auto; }
        figcaption { font-weight: 600; margin-bottom: 6px; }
        .plan { border-top: 1px solid #cdd2da; padding: 8px 0; }
        .stages { display: flex; flex-wrap: wrap; gap: 10px; margin-top: 8px; }
        .quiet { color: #596475; fill: #596475; }
        .push { color: #b85c00; fill: #d96f00; } .pull { color: #0067a5; fill: #0072b2; } .other { fill: #8b95a3; }
        .chart { max-width: 1100px; font-size: 11px; display: block; } .chart path { stroke: #e2e5ea; }
        .dag { font: 11px monospace; text-anchor: middle; } .dag path { fill: none; stroke: #7a8494; }
        .dag rect { fill: #fff; stroke: #7a8494; } .leaf rect { fill: #eceef1; }
        .result rect { stroke: #1c2430; stroke-width: 2.5; } .new rect { stroke: #d11a2a; }
        .group1 rect { fill: #cfe6f7; } .group2 rect { fill: #fde3b8; } .group3 rect { fill: #c9eedd; }
        .group4 rect { fill: #f3d5e6; } .group5 rect { fill: #f7f2b5; } .group0 rect { fill: #ddd8f7; }
        </style></head><body>
        """;
}
