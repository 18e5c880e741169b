namespace Fusion.Workbench;

/// <summary>How one workload ran under one set of options, once its kernels were compiled.</summary>
public sealed class Measurement
{
    internal Measurement(string workload, string contender, TimeSpan time, Profile profile, string? problem, bool hasFailed) =>
        (Workload, Contender, Time, Profile, Problem, HasFailed) = (workload, contender, time, profile, problem, hasFailed);

    /// <summary>The workload's name.</summary>
    public string Workload { get; }

    /// <summary>The name of the passes or options.</summary>
    public string Contender { get; }

    /// <summary>The median time of all its waits together.</summary>
    public TimeSpan Time { get; }

    /// <summary>The steps that it ran.</summary>
    public long Launches => Profile.Launches.Count;

    /// <summary>The bytes of all that its steps stored anew: the results, and whatever was not fused away.</summary>
    public long Bytes => Profile.Launches.Sum(launch => launch.BytesStored);

    /// <summary>
    /// Null if every result agrees with the first contender's; otherwise the first difference, or what a wait threw.
    /// </summary>
    public string? Problem { get; }

    /// <summary>Its plans and launches, from a run that was not timed.</summary>
    public Profile Profile { get; }

    /// <summary>Whether a wait threw, so that the figures mean nothing.</summary>
    internal bool HasFailed { get; }

    /// <summary>The figures on one line.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"{Workload}, {Contender}: {Time.TotalMilliseconds:F2} ms, {Launches} launches, {Bytes} bytes") +
        (Problem is null ? "" : "; " + Problem);
}
