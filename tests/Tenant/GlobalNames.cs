// A program with top-level statements declares its types in the global namespace, and may give them the names that kernels use.
internal record struct Phase(long Number);

internal static class Kernel
{
    public static long Later(Phase phase) => phase.Number + Launch.Delay + BitOperations.None + Fusion.System.Clock.Skew;
}

internal static class Launch
{
    public const long Delay = 2;
}

internal static class BitOperations
{
    public const long None = 0;
}
