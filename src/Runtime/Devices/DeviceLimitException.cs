namespace Fusion.Runtime.Devices;

/// <summary>Something that a device cannot do or hold.</summary>
internal sealed class DeviceLimitException(string reason, Exception? cause = null) : StepRefusedException(reason, cause);
