using System.Collections.Concurrent;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Programs;

/// <summary>
/// Counts how often programs exercised each rule, kernel variant and cached view. The list comes from the product's own passes
/// and enumerations, so one that is added there is required here.
/// </summary>
internal sealed class Coverage
{
    private static readonly Traits[] EachTrait = [.. Enum.GetValues<Traits>().Where(trait => trait != Traits.None)];

    private readonly ConcurrentDictionary<string, long> _counts = new(Required().Select(name => KeyValuePair.Create(name, 0L)));

    public IReadOnlyList<string> Missing => [.. _counts.Where(pair => pair.Value == 0).Select(pair => pair.Key).Order()];

    public void Add(View view) => Count($"view {view}");

    public void Add(Profile profile)
    {
        foreach (var rule in profile.Plans.SelectMany(plan => plan.Rules))
        {
            Count($"rule {rule}");
        }

        foreach (var feature in profile.Launches.Select(launch => launch.HostVariant).OfType<Variant>().Distinct()
            .SelectMany(Features))
        {
            Count(feature);
        }
    }

    public override string ToString() =>
        string.Join('\n', _counts.OrderBy(pair => pair.Key).Select(pair => $"{pair.Value,9} {pair.Key}"));

    private static IEnumerable<string> Required() =>
    [
        .. Pass.Default.Select(pass => $"rule {pass.Name}"),
        .. Enum.GetValues<View>().Select(view => $"view {view}"),
        .. EachTrait.Select(trait => $"trait {trait}"),
        .. Enum.GetValues<StorageFormat>().Select(format => $"first operand {format}"),
        .. Enum.GetValues<Traversal>().Select(traversal => $"traversal {traversal}"),

        // These have a kernel of their own for each rank and for each walk.
        .. from traversal in new[] { Traversal.None, Traversal.Push, Traversal.Pull }
           from vector in new[] { true, false }
           from sweeps in new[] { true, false }
           select Walk(traversal, vector, sweeps),
        "update in place",
    ];

    private static IEnumerable<string> Features(Variant variant) =>
    [
        .. EachTrait.Where(trait => variant.Has(trait)).Select(trait => $"trait {trait}"),
        $"first operand {variant[0].Format}",
        $"traversal {variant.Traversal}",
        Walk(variant.Traversal, variant.Has(Traits.Vector), variant.Has(Traits.Sweep)),
        .. variant.InPlace != 0 ? ["update in place"] : Array.Empty<string>(),
    ];

    private static string Walk(Traversal traversal, bool vector, bool sweeps) =>
        $"traversal {traversal}, {(vector ? "vector" : "matrix")}, {(sweeps ? "sweep" : "merge")}";

    private void Count(string feature) => _counts.AddOrUpdate(feature, 1, (_, count) => count + 1);
}
