namespace Fusion.System;

/// <summary>Its namespace would hide System from a kernel compiled anywhere inside Fusion.</summary>
internal static class Clock
{
    public const long Skew = 0;
}
