// Compares an exhaustive partitioner with the default fusion passes, on the whole corpus or on the workloads that are named.
using Fusion.Planning;
using Fusion.Samples;
using Fusion.Workbench;

Pass[] exhaustive =
    [.. Pass.Default.Where(pass => pass is not FusionPass || pass.Name == "in-place-update"), new ExhaustiveFusion()];
var comparison =
    Comparison.Run(Corpus.Capture(args.Length > 0 ? args : null), ("default", Pass.Default), ("exhaustive", exhaustive));
Console.Write(comparison);

var report = Path.Combine(Path.GetTempPath(), "custom-fusion.html");
File.WriteAllText(report, comparison.ToHtml());
Console.WriteLine($"The plans are in {report}.");
return comparison.AllAgree ? 0 : 1;
