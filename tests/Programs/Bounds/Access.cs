using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Programs;

/// <summary>
/// What stands for indexing in a checked kernel. A pointer is shown to the <see cref="Guard"/>; all else checks itself. An
/// element is given by reference, as indexing gives it, so that a kernel which would change it still does.
/// </summary>
internal static unsafe class Access
{
    public static ref T Read<T>(T* start, long index) where T : unmanaged => ref *(T*)Guard.Read(start + index, sizeof(T));

    public static ref T* Read<T>(T** start, long index) where T : unmanaged => ref *(T**)Guard.Read(start + index, sizeof(T*));

    public static ref void* Read(void** start, long index) => ref *(void**)Guard.Read(start + index, sizeof(void*));

    public static ref T Read<T>(T[] array, long index) => ref array[index];

    public static T Read<T>(ReadOnlySpan<T> span, long index) => span[(int)index];

    public static T Read<T>(Vector128<T> lanes, int index) => lanes[index];

    public static T Read<T>(Vector256<T> lanes, int index) => lanes[index];

    public static T Read<T>(Vector512<T> lanes, int index) => lanes[index];

    public static ref T Write<T>(T* start, long index) where T : unmanaged => ref *(T*)Guard.Write(start + index, sizeof(T));

    public static ref T* Write<T>(T** start, long index) where T : unmanaged => ref *(T**)Guard.Write(start + index, sizeof(T*));

    public static ref T Write<T>(T[] array, long index) => ref array[index];

    public static T* Pointer<T>(T* address, bool writes) where T : unmanaged =>
        (T*)(writes ? Guard.Write(address, sizeof(T)) : Guard.Read(address, sizeof(T)));

    public static T* Lanes<T>(T* address, int bytes) where T : unmanaged => (T*)Guard.Read(address, bytes);

    public static void Store<TLanes>(TLanes lanes, void* address) where TLanes : unmanaged =>
        Unsafe.WriteUnaligned(Guard.Write(address, sizeof(TLanes)), lanes);

    public static Span<T> Span<T>(void* address, int length) where T : unmanaged =>
        new(length == 0 ? address : Guard.Write(address, (long)length * sizeof(T)), length);
}
