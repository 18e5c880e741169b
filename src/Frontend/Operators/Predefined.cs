using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Fusion;

/// <summary>Makes each predefined operator once for each type, when it is first asked for.</summary>
internal static class Predefined
{
    private static readonly ConcurrentDictionary<(Type, Type, string), object> Made = new();

    public static TOperator Get<TOperator>(Type domain, string member, Func<TOperator> make)
        where TOperator : class
    {
        var key = (typeof(TOperator), domain, member);
        return Unsafe.As<TOperator>(Made.TryGetValue(key, out var known) ? known : Made.GetOrAdd(key, make()));
    }

    /// <summary>A factory's name as plans print it: ReverseMinus is "reverse-minus".</summary>
    public static string Label(string member)
    {
        var label = new System.Text.StringBuilder();
        foreach (var letter in member)
        {
            label.Append(char.IsUpper(letter) && label.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        }

        return label.ToString();
    }
}
