using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Execution;

/// <summary>A place where steps run. It chooses how to run each, and then does.</summary>
internal interface IBackend
{
    /// <summary>Its name in plans and profiles.</summary>
    string Name { get; }

    /// <summary>The <see cref="Value.Home"/> of the values that it holds.</summary>
    object? Home { get; }

    /// <summary>What it has launched and copied.</summary>
    DeviceTraffic Traffic { get; }

    /// <summary>
    /// The kernel and the views that it wants for these facts. It changes nothing, so that asking twice gives one answer;
    /// running, compiling ahead and explaining all ask. The answer may be reused by the next call. It throws
    /// <see cref="StepRefusedException"/> for a step that it cannot run.
    /// </summary>
    Choice Choose(StepFrame frame);

    /// <summary>Builds the views, counts their use, and runs the kernel. It may yet refuse.</summary>
    void Run(Choice choice, StepFrame frame);

    /// <summary>Waits for all that it has started, so that a wait times truly and reports its kernels' errors.</summary>
    void Synchronize();
}

/// <summary>How a back end will run one step.</summary>
internal abstract class Choice
{
    /// <summary>The variant, its reason and its source, for people. It holds no operand, and outlives the choice.</summary>
    public abstract LaunchRecord Describe(Step step);

    /// <summary>What one of the results will be like, given its shape and an estimate of its entries.</summary>
    public virtual OperandFacts Expect(int output, OperandFacts estimate) => estimate.Settled;
}
