using Fusion.Runtime;

namespace Fusion;

/// <summary>
/// Compressed sparse rows in Fusion's own memory, for the caller to fill and hand over without a copy.
/// The spans start with no particular contents.
/// </summary>
/// <remarks>
/// The spans are native memory, and cannot be taken back. Using one once <see cref="Build"/> or <see cref="Dispose"/> has been
/// called can corrupt memory, as a dangling pointer does. <see cref="Interchange.FromCsr"/> copies, and has no such rule.
/// </remarks>
public sealed unsafe class CsrBuilder<T> : IDisposable
    where T : unmanaged
{
    private readonly Context context;
    private readonly Loan loan;

    /// <summary>
    /// Makes room for a matrix. With <paramref name="iso"/>, all entries have that value and there are none to fill.
    /// </summary>
    public CsrBuilder(long rows, long columns, int entries, T? iso = null, Context? context = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(rows, int.MaxValue);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, int.MaxValue);
        ArgumentOutOfRangeException.ThrowIfNegative(entries);
        this.context = context ?? Context.Current;
        loan = new(CompressedImport.Allocate(this.context, rows, columns, entries, iso));
    }

    /// <summary>Where each row starts, from 0, and last the number of entries.</summary>
    public Span<long> Offsets => new(Open.Offsets, (int)Open.Rows + 1);

    /// <summary>The column of each entry.</summary>
    public Span<int> Indices => new(Open.Indices.Pointer, (int)Open.Count);

    /// <summary>The value of each entry.</summary>
    public Span<T> Values => new(Open.Values[0], Open.Iso ? 0 : (int)Open.Count);

    private Store Open => loan.Store ?? throw new ObjectDisposedException(nameof(CsrBuilder<T>));

    /// <summary>Checks the arrays, sorts any row that needs it, and makes them a matrix's storage.</summary>
    /// <param name="symmetric">A hint. If a checksum confirms it, the matrix is its own transpose at no cost.</param>
    public Matrix<T> Build(bool symmetric = false) => CompressedImport.Adopt<T>(
        context, loan.End() ?? Open, byColumn: false, symmetric);

    /// <summary>Frees the arrays, unless a matrix has them.</summary>
    public void Dispose() => loan.End()?.Release();
}
