using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Runtime;

/// <summary>Tells a loop that runs across short rows which row each entry is in.</summary>
internal static unsafe class EntryRows
{
    /// <summary>The rows of one run. Its scratch arrays stay in a core's own cache, and a row's number fits 16 bits.</summary>
    public const int MostRows = 512;

    /// <summary>The places past the last entry that <see cref="List"/> may write.</summary>
    public const int Spare = 8;

    private const int MostEntries = 8 * MostRows;

    /// <summary>Where the run that starts at a row ends. Long rows among the short ones make it shorter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Stop(long* offsets, long row, long last)
    {
        var rows = Math.Min(last - row, MostRows);
        while (rows > 1 && offsets[row + rows] - offsets[row] > MostEntries)
        {
            rows /= 2;
        }

        return row + rows;
    }

    /// <summary>
    /// Lists the row of each entry of some rows, counting from the first. Every row writes eight places, so a short one takes no
    /// branch; the rows after it overwrite what is not its own.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void List(long* offsets, long rows, ushort* list)
    {
        var (start, number) = (offsets[0], Vector128<ushort>.Zero);
        for (long row = 0; row < rows; row++, number += Vector128<ushort>.One)
        {
            var at = offsets[row];
            do
            {
                number.Store(list + (at - start));
            }
            while ((at += Spare) < offsets[row + 1]);
        }
    }
}
