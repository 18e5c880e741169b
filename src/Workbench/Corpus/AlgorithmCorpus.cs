using Fusion.Algorithms;

namespace Fusion.Workbench;

/// <summary>One call of each bundled algorithm.</summary>
internal static class AlgorithmCorpus
{
    public static (string Name, Action<CorpusData> Run)[] All =>
    [
        ("bfs", data => data.Social.BfsLevels(data.Sources[0]).Dispose()),
        ("bfs-parents", data => data.Road.BfsParents(0).Dispose()),
        ("bfs-sources", data => data.Social.BfsLevels(data.Sources).Dispose()),
        ("diameter", data => data.Social.EstimateDiameter()),
        ("sssp", data => data.Social.ShortestPaths(data.Sources[0]).Dispose()),
        ("sssp-tree", data => data.Road.ShortestPathTree(0)),
        ("bellman-ford", data => data.Social.BellmanFord<double>(data.Sources[0]).Dispose()),
        ("apsp", data => data.Small.AllPairsShortestPaths().Dispose()),
        ("pagerank", data => data.Directed.PageRank().Dispose()),
        ("hits", data => data.Directed.Hits()),
        ("katz", data => data.Directed.Katz(alpha: 0.5 / data.Order).Dispose()),
        ("betweenness", data => data.Social.Betweenness(data.Sources).Dispose()),
        ("closeness", data => data.Social.Closeness(data.Sources).Dispose()),
        ("components", data => data.Social.WeakComponents().Dispose()),
        ("scc", data => data.Directed.StrongComponents().Dispose()),
        ("core", data => data.Social.CoreNumbers().Dispose()),
        ("triangles", data => data.Social.TriangleCount()),
        ("clustering", data => data.Social.ClusteringCoefficients().Dispose()),
        ("truss", data => data.Small.KTruss(4).Dispose()),
        ("jaccard", data => data.Social.JaccardSimilarity().Dispose()),
        ("lpa", data => data.Social.LabelPropagation(iterations: 3).Dispose()),
        ("markov", data => data.Small.MarkovClusters().Dispose()),
        ("local-cluster", data => data.Social.LocalCluster(data.Sources[0])),
        ("mis", data => data.Social.MaximalIndependentSet().Dispose()),
        ("matching", data => data.Social.MaximalMatching().Dispose()),
        ("colouring", data => data.Road.Colouring().Dispose()),
        ("msf", data => data.Road.MinimumSpanningForest().Dispose()),
        ("contraction", data => data.Social.Contract(data.Social.OutDegrees.FillMissing(0)).Dispose()),
        ("projection", data => data.Small.Weights<long>().ProjectRows().Dispose()),
        ("walk-kernel", data => data.Small.RandomWalkKernel(data.Small, decay: 1e-9)),
        ("sparse-network", data => SparseNetwork.Infer(
            data.SourceRows(1f), [.. Enumerable.Repeat((data.Weights, Vector.Filled(data.Order, -100f)), 3)], ceiling: 32f)
                .Dispose()),
    ];
}
