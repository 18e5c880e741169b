using System.Runtime.CompilerServices;
using Fusion;
using Fusion.Devices;

// Programs that were built against release 1.0 look for these types here.
#pragma warning disable RS0041 // The compiler writes a record struct's Equals and ToString without annotations.
[assembly: TypeForwardedTo(typeof(Device))]
[assembly: TypeForwardedTo(typeof(DeviceBuffers<>))]
[assembly: TypeForwardedTo(typeof(DeviceInfo))]
[assembly: TypeForwardedTo(typeof(DeviceTraffic))]
[assembly: TypeForwardedTo(typeof(Explanation))]
[assembly: TypeForwardedTo(typeof(LaunchRecord))]
[assembly: TypeForwardedTo(typeof(Profile))]
[assembly: TypeForwardedTo(typeof(Statistics))]
