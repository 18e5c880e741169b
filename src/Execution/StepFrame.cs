using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>One step with its operands, as a back end gets it, and where that leaves the results. It is reused.</summary>
internal sealed class StepFrame(Engine engine, Request request)
{
    /// <summary>
    /// One for each binding, borrowed. It is null for a product's rows, and for a value that is not computed yet.
    /// </summary>
    public readonly Value?[] Inputs = new Value?[Launch.MostOperands];

    /// <summary>One for each output, owned by the frame.</summary>
    public readonly Value?[] Outputs = new Value?[KernelSpec.MostStores];

    public Step Step = null!;
    public Resources Resources = engine.Resources;

    /// <summary>For a step that is only looked at: what each slot is expected to hold, where it holds nothing yet.</summary>
    public OperandFacts[]? Expected;

    /// <summary>A bit for each input that nothing will read again, and that may be overwritten.</summary>
    public uint Expendable;

    /// <summary>The back end sets an input's bit here before it writes to it.</summary>
    public uint Overwritten;

    /// <summary>The entries and bitmap words that the back end visited.</summary>
    public long Touched;

    public EngineSettings Settings => engine.Settings;

    public Thresholds Thresholds => Resources.Thresholds;

    public Span<Value?> GivenInputs => Inputs.AsSpan(0, Step.Inputs.Length);

    public long Rows(Node node) => request.Size(node.Rows);

    public long Columns(Node node) => request.Size(node.Columns);

    /// <summary>The facts about an input as it is stored, which may be the transpose of what the step reads.</summary>
    public OperandFacts Stored(int input) => Inputs[input] switch
    {
        Store store => store.Facts,
        null => Expected![Step.Inputs[input].Slot],
        var elsewhere => elsewhere.Facts,
    };

    /// <summary>The same for the input as the step reads it, or else for the transpose of that.</summary>
    public OperandFacts AsRead(int input, bool transposed = false) =>
        Step.Inputs[input].Transposed == transposed ? Stored(input) : Stored(input).Transposed;

    /// <summary>The same, if that needs no building.</summary>
    public OperandFacts? AtHand(int input, bool transposed) =>
        Step.Inputs[input].Transposed == transposed || Stored(input).HasTranspose ? AsRead(input, transposed) : null;

    /// <summary>
    /// Copies to the host the inputs that lie elsewhere than at a back end's home. Even a context with no device may be given a
    /// value that another left on one. It happens before a device is locked, so that no two locks are ever held.
    /// </summary>
    public void BringInputs(object? home)
    {
        foreach (ref var input in GivenInputs)
        {
            input = home is null || (input?.Home ?? home) != home ? input?.OnHost() : input;
        }
    }

    /// <summary>Takes a step's inputs from the slots of its plan.</summary>
    public void Load(Plan plan, Step step, Value?[] slots, bool mayOverwriteSources)
    {
        (Step, Expendable, Overwritten, Touched) = (step, 0, 0, 0);
        var inputs = GivenInputs;
        for (var k = 0; k < inputs.Length; k++)
        {
            inputs[k] = step.Inputs[k].Slot < 0 ? null : slots[step.Inputs[k].Slot];
        }

        foreach (var sink in step.Kernel?.Sinks ?? [])
        {
            if (sink.Updates >= 0 && step.Inputs[sink.Updates].Slot is var slot && Array.IndexOf(step.LastUses, slot) >= 0)
            {
                // Two containers can hold one store, and so can a slot and the one that it was reshaped from.
                var source = plan.Dag.Nodes[slot].Argument;
                var isOurs = source < 0 || (mayOverwriteSources && request[source].IsExpendable);
                Expendable |= isOurs && slots[slot] is null or Store { IsShared: false } ? 1u << sink.Updates : 0;
            }
        }
    }
}
