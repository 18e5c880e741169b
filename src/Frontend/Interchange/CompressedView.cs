using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// One value of a matrix as compressed rows or columns. Later changes to the matrix do not reach it.
/// </summary>
/// <remarks>
/// The spans are native memory, and cannot be taken back. Using one after <see cref="Dispose"/> reads freed memory, and can end
/// the process. <see cref="Matrix{T}.ToArrays"/> copies, and has no such rule.
/// </remarks>
public sealed unsafe class CompressedView<T> : IDisposable
    where T : unmanaged
{
    private readonly Loan loan;

    internal CompressedView(Store store) => loan = new(store);

    /// <summary>Where each row or column starts, from 0, and last the number of entries.</summary>
    public ReadOnlySpan<long> Offsets => new(Open.Offsets, (int)Open.Rows + 1);

    /// <summary>The other index of each entry, ascending within a row or column.</summary>
    public ReadOnlySpan<int> Indices => new(Open.Indices.Pointer, (int)Open.Count);

    /// <summary>Whether <see cref="Values"/> holds one value that stands for all.</summary>
    public bool IsIso => Open is { Iso: true, Count: > 0 };

    /// <summary>The value of each entry, or the one value of all.</summary>
    public ReadOnlySpan<T> Values => new(Open.Values[0], IsIso ? 1 : (int)Open.Count);

    private Store Open => loan.Store ?? throw new ObjectDisposedException(nameof(CompressedView<T>));

    /// <summary>Releases the view's share of the storage.</summary>
    public void Dispose() => loan.End()?.Release();
}
