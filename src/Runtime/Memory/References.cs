namespace Fusion.Runtime;

/// <summary>Counts of owners.</summary>
internal static class References
{
    /// <summary>
    /// Gives one up, and says whether it was the last. A sole owner can race with nobody, and needs no atomic step.
    /// </summary>
    public static bool IsLast(ref int owners) =>
        (Volatile.Read(ref owners) == 1 ? owners = 0 : Interlocked.Decrement(ref owners)) == 0;
}
