using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Fusion.Runtime;

/// <summary>
/// One file per kernel: a checksum, the whole key, then its <see cref="KernelImage"/>. The files are code, so a folder or file
/// that others own or can write to is ignored. Any failure here only costs a compilation.
/// </summary>
internal static class DiskCache
{
    public const string Extension = ".kernel";
    public const long MostBytes = 256L << 20;

    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    private static int writes;

    /// <summary>FUSION_CACHE, or else a folder among the user's local application data.</summary>
    public static string? DefaultFolder =>
        Environment.GetEnvironmentVariable("FUSION_CACHE") is { Length: > 0 } chosen ? chosen
        : Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify)
            is { Length: > 0 } local ? Path.Combine(local, "Fusion", "kernels") : null;

    public static bool IsEmpty(string? folder) =>
        Attempt(() => Trusts(folder) && Directory.EnumerateFiles(folder!).Any()) is false;

    /// <summary>Whether there is a file for a key. It may yet prove unfit to load.</summary>
    public static bool Has(string? folder, string key) =>
        !string.IsNullOrEmpty(folder) && File.Exists(PathOf(folder, Encoding.UTF8.GetBytes(key)));

    public static byte[]? Read(string? folder, string key) => Attempt(() =>
    {
        var keyBytes = Encoding.UTF8.GetBytes(key);
        if (!Trusts(folder) || PathOf(folder!, keyBytes) is var path && !File.Exists(path))
        {
            return null;
        }

        using var handle = File.OpenHandle(path, share: FileShare.Read | FileShare.Delete);
        var length = RandomAccess.GetLength(handle);
        var file = new byte[length <= MostBytes && Ownership.IsPrivate(handle) ? length : 0].AsSpan();
        file = file[..RandomAccess.Read(handle, file, 0)];
        return file.Length > 8 && BinaryPrimitives.ReadUInt64LittleEndian(file) == Checksum(file[8..]) &&
            file[8..].StartsWith(keyBytes)
            ? file[(8 + keyBytes.Length)..].ToArray()
            : null;
    });

    public static void Write(string? folder, string key, byte[] image) => Attempt(() =>
    {
        if (string.IsNullOrEmpty(folder))
        {
            return false;
        }

        _ = OperatingSystem.IsWindows() ? Directory.CreateDirectory(folder) : Directory.CreateDirectory(folder, Private);
        if (!Trusts(folder))
        {
            return false;
        }

        var keyBytes = Encoding.UTF8.GetBytes(key);
        byte[] file = [.. new byte[8], .. keyBytes, .. image];
        BinaryPrimitives.WriteUInt64LittleEndian(file, Checksum(file.AsSpan(8)));
        var temporary = Path.Combine(folder, $"{Guid.NewGuid():N}.partial{Extension}");
        try
        {
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                options.UnixCreateMode = Private & ~UnixFileMode.UserExecute;
            }

            using (var stream = new FileStream(temporary, options))
            {
                stream.Write(file);
            }

            File.Move(temporary, PathOf(folder, keyBytes), overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }

        if (Interlocked.Increment(ref writes) % 512 == 1)
        {
            Trim(folder, MostBytes);
        }

        return true;
    });

    /// <summary>Deletes the oldest kernels until the rest fit.</summary>
    public static void Trim(string folder, long bytes)
    {
        foreach (var file in new DirectoryInfo(folder).GetFiles("*" + Extension).OrderByDescending(file => file.LastWriteTimeUtc))
        {
            if ((bytes -= file.Length) < 0)
            {
                file.Delete();
            }
        }
    }

    private static bool Trusts(string? folder) => Directory.Exists(folder) && Ownership.IsPrivate(folder);

    private static string PathOf(string folder, byte[] key) =>
        Path.Combine(folder, Checksum(key).ToString("x16", CultureInfo.InvariantCulture) + Extension);

    /// <summary>FNV-1a. It guards against accidents; the folder's permissions guard against intent.</summary>
    private static ulong Checksum(ReadOnlySpan<byte> bytes)
    {
        var hash = 14695981039346656037;
        foreach (var next in bytes)
        {
            hash = (hash ^ next) * 1099511628211;
        }

        return hash;
    }

    private static T? Attempt<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return default;
        }
    }
}
