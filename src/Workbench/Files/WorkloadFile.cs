using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>
/// A workload's file: eight letters, a 32-bit version, the SHA-256 of the rest, the 32-bit length of a <see cref="Manifest"/> and
/// that as JSON; then for each stored operand its rows, its columns and its values. Numbers are little-endian.
/// </summary>
internal static class WorkloadFile
{
    private const int Version = 1;
    private const int HashStart = 12;
    private const int BodyStart = HashStart + SHA256.HashSizeInBytes;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(allowIntegerValues: false) },
    };

    private static ReadOnlySpan<byte> Magic => "FusionWL"u8;

    /// <summary>An earlier file of that name stays whole unless the new one is complete.</summary>
    public static void Write(Workload workload, string path)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(SavedWaits.Describe(workload), Json);
        var draft = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew))
            {
                file.Write([.. Magic, .. BitConverter.GetBytes(Version), .. new byte[SHA256.HashSizeInBytes],
                    .. BitConverter.GetBytes(json.Length)]);
                file.Write(json);
                foreach (var entries in workload.Operands.Where((_, k) => workload.StandIns[k] is null).OfType<Store>()
                    .Select(Entries.Of))
                {
                    file.Write(MemoryMarshal.AsBytes(entries.Rows.AsSpan()));
                    file.Write(MemoryMarshal.AsBytes(entries.Columns.AsSpan()));
                    file.Write(entries.Values);
                }

                var hash = HashOfBody(file);
                file.Position = HashStart;
                file.Write(hash);
            }

            File.Move(draft, path, overwrite: true);
        }
        catch (DirectoryNotFoundException error)
        {
            throw new DirectoryNotFoundException($"The folder of {path} does not exist.", error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    public static Workload Read(string path)
    {
        using var file = Directory.Exists(path) ? throw new InvalidDataException($"{path} is a folder.") : File.OpenRead(path);
        var head = new byte[BodyStart];
        var length = file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        var problem = !head.AsSpan().StartsWith(Magic) ? "is not a workload: it does not start with \"FusionWL\""
            : length >= HashStart && BitConverter.ToInt32(head, Magic.Length) is not Version and var version
                ? $"has format version {version}, and this release reads version {Version}"
            : length < BodyStart || !HashOfBody(file).AsSpan().SequenceEqual(head.AsSpan(HashStart))
                ? "is damaged or cut short: its checksum does not match"
            : null;
        if (problem is not null)
        {
            throw new InvalidDataException($"{path} {problem}.");
        }

        try
        {
            file.Position = BodyStart;
            var manifest = JsonSerializer.Deserialize<Manifest>(Read<byte>(file, Read<int>(file, 1)[0]), Json) ??
                throw new JsonException("it is null");
            return SavedWaits.Restore(manifest, (shape, size) => new(
                Read<long>(file, Entries.Positions(shape)), Read<long>(file, Entries.Positions(shape)), Read<byte>(
                    file, Entries.ValueCount(shape) * size)));
        }
        catch (NotSupportedException error)
        {
            throw new InvalidDataException($"{path} uses {error.Message}, which a workload cannot have in this release.", error);
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            // The checksum holds, so the file was written this way: by another tool, or by hand.
            throw new InvalidDataException($"{path} is not a valid workload: {error.Message.TrimEnd('.')}.", error);
        }
    }

    private static byte[] HashOfBody(FileStream file)
    {
        file.Position = BodyStart;
        return SHA256.HashData(file);
    }

    private static unsafe T[] Read<T>(FileStream file, long count)
        where T : unmanaged
    {
        var items = count >= 0 && count <= (file.Length - file.Position) / sizeof(T)
            ? new T[count]
            : throw new InvalidDataException("it ends too soon");
        file.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
