using System.Text.Json;
using System.Text.Json.Nodes;
using Fusion.Planning;

namespace Fusion.Reports;

/// <summary>Plans and profiles as JSON; docs/passes.md lists the fields.</summary>
internal static class JsonReport
{
    public static string Of(Explanation explanation) => Print(Describe(explanation));

    public static string Of(IReadOnlyList<Explanation> plans, IReadOnlyList<LaunchRecord> launches)
    {
        var numbers = plans.Index()
            .ToDictionary(pair => (object)pair.Item.Plan, pair => pair.Index, ReferenceEqualityComparer.Instance);
        return Print(new()
        {
            ["plans"] = List(plans, Describe),
            ["launches"] = List(launches, launch => new JsonObject
            {
                ["plan"] = numbers[launch.Origin.Plan],
                ["step"] = launch.Origin.Step,
                ["name"] = launch.Name,
                ["variant"] = launch.Variant,
                ["reason"] = launch.Reason,
                ["direction"] = launch.Direction?.ToString(),
                ["startSeconds"] = launch.Start.TotalSeconds,
                ["seconds"] = launch.Elapsed.TotalSeconds,
                ["entriesTouched"] = launch.EntriesTouched,
                ["entriesStored"] = launch.EntriesStored,
                ["bytesAllocated"] = launch.BytesAllocated,
                ["inPlace"] = launch.InPlace,
            }),
        });
    }

    private static JsonObject Describe(Explanation explanation)
    {
        var plan = explanation.Plan;
        JsonArray Numbers(IEnumerable<Node> nodes) => List(nodes, node => plan.Dag.NumberOf(node));
        return new()
        {
            ["stages"] = List(Diagram.Revisions(plan),
                stage => new JsonObject { ["pass"] = stage.Title, ["nodes"] = List(stage.Boxes, Describe) }),
            ["steps"] = List(plan.Steps, step => new JsonObject
            {
                ["nodes"] = Numbers(step.Nodes),
                ["stores"] = Numbers(step.Outputs.Select(output => output.Node)),
                ["source"] = step.Kernel is null ? null : explanation.SourceOf(step),
            }),
            ["unfused"] = List(plan.Unfused, pair => new JsonObject
            {
                ["nodes"] = Numbers([pair.First, pair.Second]),
                ["reason"] = pair.Reason,
            }),
        };
    }

    private static JsonObject Describe(Box box) => new()
    {
        ["kind"] = box.Node.Kind.ToString(),
        ["label"] = box.Node.ToString(),
        ["type"] = box.Node.Signature,
        ["inputs"] = List(box.Inputs, input => input),
        ["group"] = box.Group == 0 ? null : box.Group,
        ["result"] = box.IsResult,
    };

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> describe) => new([.. items.Select(describe)]);

    private static string Print(JsonObject report) =>
        report.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";
}
