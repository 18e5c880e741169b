using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Fusion;

/// <summary>Makes each predefined operator once for each type, when it is first asked for.</summary>
internal static class Predefined
{
    /// <summary>
    /// By the factory's name. A loop asks at every step, and hashing the types too would cost more than walking them.
    /// </summary>
    private static readonly ConcurrentDictionary<string, Made> ByName = new();

    public static TOperator Get<TOperator>(Type domain, string member, Func<TOperator> make)
        where TOperator : class => Find<TOperator>(domain, member) ?? Keep(domain, member, make());

    public static TOperator? Find<TOperator>(Type domain, string member)
        where TOperator : class
    {
        ByName.TryGetValue(member, out var made);
        while (made is not null && (made.Domain != domain || made.Operator.GetType() != typeof(TOperator)))
        {
            made = made.Next;
        }

        return Unsafe.As<TOperator>(made?.Operator);
    }

    /// <summary>Gives the operator that was kept first.</summary>
    public static TOperator Keep<TOperator>(Type domain, string member, TOperator fresh)
        where TOperator : class
    {
        lock (ByName)
        {
            return Find<TOperator>(domain, member) ??
                (TOperator)(ByName[member] = new(domain, fresh, ByName.GetValueOrDefault(member))).Operator;
        }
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

    private sealed record Made(Type Domain, object Operator, Made? Next);
}
