using System.Text;
using Fusion.Planning;
using Fusion.Reports;

namespace Fusion;

/// <summary>A plan made readable: the DAG before and after, the rules that fired, the fusion groups and their source.</summary>
public sealed class Explanation
{
    private readonly LaunchRecord?[] launches;

    /// <param name="plan">The plan.</param>
    /// <param name="launches">How each step ran or will run; null for one that a failed wait did not reach.</param>
    internal Explanation(Plan plan, LaunchRecord?[] launches) => (Plan, this.launches) = (plan, launches);

    /// <summary>The passes that changed the DAG or its grouping, in order.</summary>
    public IReadOnlyList<string> Rules => [.. Plan.Revisions.Skip(1).Select(revision => revision.Pass)];

    /// <summary>The generated source of each kernel, in order.</summary>
    public IReadOnlyList<string> Sources => [.. Plan.Steps.Where(step => step.Kernel is not null).Select(SourceOf)];

    /// <summary>The text without the generated source.</summary>
    public string Summary
    {
        get
        {
            var (text, recorded, dag) = (new StringBuilder(), Plan.Revisions[0].Dag, Plan.Dag);
            void Section(string title, IEnumerable<string> lines) =>
                text.Append(title).Append(":\n").AppendJoin("", lines.Select(line => $"  {line}\n"));
            Section("Recorded", recorded.Nodes.Select(node => recorded.Describe(node)));
            Section("Rules that fired", Rules.DefaultIfEmpty("none"));
            Section("Planned", dag.Nodes.Select(node => dag.Describe(node)));
            Section("Steps", Plan.Steps.Select((step, number) => $"{number + 1}. {Describe(step)}").DefaultIfEmpty("none"));
            if (Plan.Unfused.Length > 0)
            {
                Section("Not fused", Plan.Unfused.Select(pair => $"{Names([pair.First, pair.Second])}: {pair.Reason}"));
            }

            return text.ToString();
        }
    }

    internal Plan Plan { get; }

    /// <summary>The summary, then each kernel's source.</summary>
    public override string ToString() => Summary + string.Concat(Plan.Steps.Select((step, number) =>
        step.Kernel is null ? "" : $"\nSource of step {number + 1}:\n{SourceOf(step)}"));

    /// <summary>The planned DAG as a Mermaid flowchart, with a subgraph for each step.</summary>
    public string ToMermaid() => GraphText.Mermaid(Diagram.Planned(Plan));

    /// <summary>The planned DAG for Graphviz, with a cluster for each step.</summary>
    public string ToDot() => GraphText.Dot(Diagram.Planned(Plan));

    /// <summary>The DAG after each pass, the steps with their source, and the neighbours that were not fused.</summary>
    public string ToJson() => JsonReport.Of(this);

    /// <summary>A self-contained web page of the same.</summary>
    public string ToHtml() => HtmlReport.Of([this], []);

    internal string SourceOf(Step step) => LaunchOf(step)?.Source ?? "";

    internal string Describe(Step step) =>
        $"{(step.Kernel is null ? "rearrange" : "kernel")} {Names(step.Nodes)}; stores {Names(step.Outputs.Select(output => output.Node))}" +
        string.Concat((step.Kernel?.Sinks ?? []).Where(sink => sink.Updates >= 0)
            .Select(sink => $"; may overwrite n{step.Inputs[sink.Updates].Slot}")) +
        (LaunchOf(step)?.Place is { Length: > 0 } place ? $"; {place}" : "");

    private LaunchRecord? LaunchOf(Step step) => launches[Array.FindIndex(Plan.Steps, other => ReferenceEquals(other, step))];

    private string Names(IEnumerable<Node> nodes) => string.Join(", ", nodes.Select(node => $"n{Plan.Dag.NumberOf(node)}"));
}
