using System.Buffers.Binary;
using System.Reflection;
using System.Runtime.Loader;

namespace Fusion.Runtime;

/// <summary>A compiled kernel: the whole assembly that it was compiled into, then the metadata token of its own class.</summary>
internal sealed record KernelImage(Type Class, byte[] Bytes)
{
    /// <summary>
    /// Loads an assembly that the compiler made of so many kernels, and gives them in the order of their sources.
    /// </summary>
    public static KernelImage[] Split(byte[] assembly, int kernels, Assembly[] references)
    {
        var (types, images) = (Open(assembly, assembly.Length, references).GetTypes(), new KernelImage[kernels]);
        for (var number = 0; number < kernels; number++)
        {
            var name = KernelCompiler.NamespaceOf(number) + ".Kernel";
            var kernel = images[number] = new(Array.Find(types, type => type.FullName == name)!, [.. assembly, 0, 0, 0, 0]);
            BinaryPrimitives.WriteInt32LittleEndian(kernel.Bytes.AsSpan(assembly.Length), kernel.Class.MetadataToken);
        }

        return images;
    }

    public static Type Load(byte[] bytes, Assembly[] references)
    {
        var length = bytes.Length - sizeof(int);
        return Open(bytes, length, references).ManifestModule.ResolveType(
            BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(length)));
    }

    private static Assembly Open(byte[] bytes, int length, Assembly[] references) =>
        new KernelLoadContext(references).LoadFromStream(new MemoryStream(bytes, 0, length));

    /// <summary>Collectible, so that kernels dropped from every cache give their code back.</summary>
    private sealed class KernelLoadContext(Assembly[] references) : AssemblyLoadContext("Fusion kernel", isCollectible: true)
    {
        protected override Assembly? Load(AssemblyName name) =>
            Array.Find(references, known => known.GetName().Name == name.Name);
    }
}
