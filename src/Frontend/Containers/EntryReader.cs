using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Copies a store's entries out in batches, for an enumerator. The cursor and the store are touched only under a lock, so threads
/// that wrongly share the enumerator may see entries twice or not at all, but cannot run past the store or read it once freed.
/// </summary>
/// <param name="store">Released by <see cref="Dispose"/>.</param>
/// <param name="cursor">Over that store.</param>
internal sealed class EntryReader<T>(Store store, EntryCursor cursor) : IDisposable
    where T : unmanaged
{
    private readonly Lock gate = new();
    private EntryCursor cursor = cursor;
    private bool disposed;

    /// <summary>Gives the number of entries written, which is 0 at the end and after <see cref="Dispose"/>.</summary>
    public unsafe int Read(Span<(long Row, long Column, T Value)> batch)
    {
        lock (gate)
        {
            if (disposed)
            {
                return 0;
            }

            var (values, count) = (store.Values, 0);
            for (; count < batch.Length && cursor.MoveNext(); count++)
            {
                ref var entry = ref batch[count];
                (entry.Row, entry.Column, entry.Value) = (cursor.Row, cursor.Column, *(T*)values[cursor.Position]);
            }

            return count;
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (!disposed)
            {
                disposed = true;
                store.Release();
            }
        }
    }
}
