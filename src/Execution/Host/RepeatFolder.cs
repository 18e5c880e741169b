using Fusion.Codegen;
using Fusion.Runtime;

namespace Fusion.Execution.Host;

/// <summary>Folds the entries of a freshly built store that share a position.</summary>
internal static unsafe class RepeatFolder
{
    public static void Run(Engine engine, Store store, Term combine)
    {
        var resources = engine.Resources;
        if (store.Iso)
        {
            Formats.OwnValues(resources, store, store.Count);
        }

        var launch = new Launch(resources.Pool);
        launch.Operands[0] = new(store);
        launch.Run(HostKernel.Load(engine, HostGenerator.FoldRepeats(combine, store.Wide)), Phase.Main, 1, 1);
        store.Count = store.Offsets[store.Slots];
        Formats.DetectIso(resources, store);
    }
}
