// What .ci/compatibility builds against release 1.0, and then runs on today's assemblies.
using System.Reflection;
using Fusion;
using Fusion.Algorithms;
using Fusion.Devices;
using Fusion.Planning;

const BindingFlags All = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;
static IEnumerable<string> Members(Type type) => type.GetMembers(All)
    .Where(member => member is MethodBase { IsPublic: true } or MethodBase { IsFamily: true } or FieldInfo { IsPublic: true })
    .Select(member =>
        member is FieldInfo { IsLiteral: true } constant ? $"{member} = {constant.GetRawConstantValue()}" : $"{member}");

if (args is ["list"])
{
    var assemblies = Directory.GetFiles(AppContext.BaseDirectory, "Fusion.*.dll").Select(
        file => Assembly.Load(Path.GetFileNameWithoutExtension(file)));
    foreach (var type in assemblies.SelectMany(assembly => assembly.ExportedTypes))
    {
        Members(type).ToList().ForEach(member => Console.WriteLine($"{type.FullName}, {type.Assembly.GetName().Name}\t{member}"));
    }

    return;
}

// Every released member is found where a program of that release would look for it.
var released = File.ReadLines(args[0]).Select(line => line.Split('\t')).ToLookup(parts => parts[0], parts => parts[1]);
foreach (var members in released)
{
    members.Except(Members(Type.GetType(members.Key, throwOnError: true)!)).ToList()
        .ForEach(member => Console.WriteLine($"{members.Key} has lost {member}"));
}

using var context =
    new Context(new() { Device = Device.Host, CostModel = new Pulls(), Passes = [new DropsAbs(), .. Pass.Default] });
using Profile profile = context.Profile();
using var graph = Graph.FromEdges([(1, 2), (1, 3), (2, 3), (3, 4)], directed: false, context);
var twice = graph.OutDegrees.Apply(UnaryOp.Abs<long>()).Apply(UnaryOp.Abs<long>()).Sum();
Explanation explanation = twice.Explain();
Console.Write(
    $"types={released.Count > 50} rule={explanation.Rules[0]} degrees={twice.Wait()} triangles={graph.TriangleCount()} ");
LaunchRecord product = profile.Launches.Last(launch => launch.Direction is not null);
Statistics statistics = context.Statistics;
DeviceTraffic traffic = statistics.Device;
Console.WriteLine(
    $"direction={product.Direction} copies={traffic.Uploads} emulator={DeviceInfo.List().Any(found => found.Kind == Device.IlgpuCpu)}");

internal sealed class Pulls : CostModel
{
    public override Direction Choose(ProductWork work) => Direction.Pull;
}

internal sealed class DropsAbs : Pass
{
    public override string Name => "drops-abs";

    public override Node? Rewrite(Node node, PassContext context) =>
        node is { Operator.Name: "abs", Inputs: [{ Operator.Name: "abs" } inner] } ? inner : null;
}
