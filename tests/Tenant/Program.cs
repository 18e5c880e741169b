// A small program that the embedding tests start, for what only another process can show.
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Fusion;
using Fusion.Runtime;

switch (args)
{
    case ["sum"]:
        Console.WriteLine($"sum={Sum()} compiled={Context.Default.Statistics.Compilations}");
        break;
    case ["assemblies"]:
        Sum();
        Console.WriteLine(string.Join(' ', AppDomain.CurrentDomain.GetAssemblies().Select(assembly => assembly.GetName().Name)));
        break;
    case ["listen-late"]:
        Sum();
        Console.WriteLine($"launches={CountLaunches()}");
        break;
    case ["global-names"]:
        Console.WriteLine($"latest={Vector.FromDense<Phase>([new(5), new(3)]).Apply(phase => Kernel.Later(phase)).Max().Wait()}");
        break;
    case ["write"]:
        // Rewrites one large entry until it is killed.
        for (var round = 0; round < 2000; round++)
        {
            var image = new byte[1 << 20];
            Array.Fill(image, (byte)round);
            DiskCache.Write(DiskCache.DefaultFolder, "large", image);
            Console.WriteLine("written");
        }

        break;
    case ["refused"]:
        try
        {
            Sum();
        }
        catch (PlatformNotSupportedException exception)
        {
            Console.WriteLine(exception.Message);
        }

        break;
    default:
        return 2;
}

return 0;

static long Sum()
{
    using var x = Vector.FromDense<long>([1, 2, 3, 4]);
    return (x * x).Sum().Wait();
}

[MethodImpl(MethodImplOptions.NoInlining)]
static long CountLaunches()
{
    long launches = 0;
    using var listener = new MeterListener();
    listener.InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument);
    listener.SetMeasurementEventCallback<long>(
        (instrument, count, _, _) => launches += instrument.Name == "fusion.launches" ? count : 0);
    listener.Start();
    Sum();
    return launches;
}
