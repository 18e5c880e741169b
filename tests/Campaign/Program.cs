using System.CommandLine;
using System.Diagnostics;
using Fusion.Programs;

Option<int> Number(string name, int usual, string meaning) =>
    new(name) { Description = meaning, DefaultValueFactory = _ => usual };
var shapes = Number("--shapes", 20_000, "The fewest distinct program shapes.");
var executions = Number("--executions", 1_000_000, "The fewest executions in all.");
var seed = Number("--seed", 1, "Picks the programs and their data.");
var threads = Number("--threads", Environment.ProcessorCount, "The programs that run side by side.");
var failures = Number("--failures", 1, "The differences after which to stop.");
var only = new Option<int?>("--only") { Description = "Runs just the program of this number, as a failure gives it." };
RootCommand command = new("Runs random programs against a plain reference.");
Array.ForEach<Option>([shapes, executions, seed, threads, failures, only], command.Add);
command.SetAction(given =>
{
    var (clock, alone, reported) = (Stopwatch.StartNew(), given.GetValue(only), 0L);
    var campaign = new Campaign(given.GetValue(seed))
    {
        First = alone ?? 0,
        LeastShapes = alone is null ? given.GetValue(shapes) : 1,
        LeastExecutions = alone is null ? given.GetValue(executions) : 0,
        DeepDataSets = (int)Math.Clamp(20L * given.GetValue(executions) / given.GetValue(shapes), 3, ushort.MaxValue),
        Patience = alone is null ? 4000 : 0,
        Threads = alone is null ? given.GetValue(threads) : 1,
        MostFailures = given.GetValue(failures),
        Failed = Console.Error.WriteLine,
        Progress = running =>
        {
            var minute = (long)clock.Elapsed.TotalMinutes;
            if (Interlocked.Exchange(ref reported, minute) < minute)
            {
                Console.WriteLine($"{minute} min: {running}");
            }
        },
    };
    try
    {
        campaign.Run();
        Console.WriteLine($"{campaign.Exercised}\nNo difference in {campaign}, in {clock.Elapsed.TotalMinutes:F1} min.");
        return 0;
    }
    catch (InvalidOperationException failure)
    {
        Console.Error.WriteLine($"{failure.Message.Split('\n')[0]}\nFailed after {campaign}.");
        return 1;
    }
});
return command.Parse(args).Invoke();
