namespace Fusion.Runtime;

/// <summary>A back end cannot do a step, which then runs on the host. The message completes "on the host because".</summary>
internal class StepRefusedException(string reason, Exception? cause = null) : Exception(reason, cause)
{
    /// <summary>
    /// Whether an operator threw. The host then runs the step even in strict mode, to throw the operator's own error.
    /// </summary>
    public bool IsFault { get; init; }
}
