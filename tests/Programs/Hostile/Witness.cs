using System.Collections.Concurrent;

namespace Fusion.Programs;

/// <summary>The arguments of one call of a lambda. The site tells the lambdas of a program apart.</summary>
internal readonly record struct Sighting(long Site, object First, object? Second = null, long Row = 0, long Column = 0);

/// <summary>
/// What watching lambdas call. The reference notes all that the program as written shows each of them, and a kernel that shows
/// one anything else gets an exception.
/// </summary>
internal sealed class Witness : IDisposable
{
    /// <summary>The identity of the watching monoid, which no program has among its values.</summary>
    public const int Identity = int.MinValue + 54321;

    private static readonly ConcurrentDictionary<long, HashSet<Sighting>> Allowed = [];
    private static long sites;

    private readonly long[] watched;

    /// <summary>Allows these sightings, until it is disposed.</summary>
    public Witness(HashSet<Sighting> sightings)
    {
        watched = [.. sightings.Select(sighting => sighting.Site).Distinct()];
        Array.ForEach(watched, site => Allowed[site] = sightings);
    }

    /// <summary>Sites are unique in the process, so that programs can run side by side.</summary>
    public static long NewSite() => Interlocked.Increment(ref sites);

    public static T See<T>(long site, T a) where T : unmanaged => Check(new(site, a), a);

    public static T SeePair<T>(long site, T a, T b) where T : unmanaged => Check(new(site, a, b), b);

    public static T SeeAt<T>(long site, T a, long i, long j) where T : unmanaged => Check(new(site, a, null, i, j), a);

    public static T Larger<T>(T a, T b) where T : System.Numerics.INumber<T> =>
        a == T.CreateTruncating(Identity) || b == T.CreateTruncating(Identity)
            ? throw new InvalidOperationException("A monoid was shown its identity, which is not among the entries.")
            : T.Max(a, b);

    public void Dispose() => Array.ForEach(watched, site => Allowed.TryRemove(site, out _));

    private static T Check<T>(Sighting sighting, T result) =>
        Allowed.TryGetValue(sighting.Site, out var allowed) && allowed.Contains(sighting)
            ? result
            : throw new InvalidOperationException($"A lambda was shown what the program never gives it: {sighting}.");
}
