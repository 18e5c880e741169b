using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// One value of a container with no entry missing. Later changes to the container do not reach it.
/// </summary>
/// <remarks>
/// The span is native memory, and cannot be taken back. Using it after <see cref="Dispose"/> reads freed memory, and can end the
/// process. <see cref="Matrix{T}.ToDense"/> copies, and has no such rule.
/// </remarks>
public sealed unsafe class DenseView<T> : IDisposable
    where T : unmanaged
{
    private readonly Loan loan;

    internal DenseView(Versions<T> versions)
    {
        var (stored, resources) = (versions.AcquireRows(), versions.Context.Resources);
        if (stored.Count != Store.Cells(stored.Rows, stored.Columns) || stored.Count > int.MaxValue)
        {
            stored.Release();
            throw new InvalidOperationException("A dense view needs an entry at every position, and at most 2^31 - 1 of them.");
        }

        // With no entry missing, every format has its values in this order already.
        var store = stored;
        if (stored.Iso)
        {
            store = Store.Dense(resources, typeof(T), stored.Rows, stored.Columns, full: true, iso: false);
            new Span<T>(store.Values[0], (int)store.Count).Fill(*(T*)stored.Values[0]);
            stored.Release();
        }

        loan = new(store);
    }

    /// <summary>The values, row by row.</summary>
    public ReadOnlySpan<T> Values =>
        loan.Store is { } open ? new(open.Values[0], (int)open.Count) : throw new ObjectDisposedException(nameof(DenseView<T>));

    /// <summary>Releases the view's share of the storage.</summary>
    public void Dispose() => loan.End()?.Release();
}
