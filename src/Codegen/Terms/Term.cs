using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Runtime;

namespace Fusion.Codegen;

/// <summary>A scalar expression. Terms are interned, so equal terms are one object and a DAG of them compares in O(1).</summary>
internal sealed partial class Term
{
    private static readonly Dictionary<int, List<WeakReference<Term>>> Interned = [];
    private static int sweepAt = 4096;

    private Term(TermKind kind, Type type, object? data, Term[] arguments)
    {
        (Kind, Type, Data, Arguments) = (kind, type, data, arguments);
        IsRisky = kind != TermKind.Guard && (Array.Exists(arguments, argument => argument.IsRisky) || MayThrowOrCost());
        foreach (var argument in arguments)
        {
            Depth = Math.Max(Depth, argument.Depth + 1);
        }
    }

    // These are in this file so that they are made after the table that interns them.
    public static Term True { get; } = Constant(true);

    public static Term False { get; } = Constant(false);

    public static Term Row { get; } = Of(TermKind.Row, typeof(long), null);

    public static Term Column { get; } = Of(TermKind.Column, typeof(long), null);

    public static Term Inner { get; } = Of(TermKind.Inner, typeof(long), null);

    public static Term Admitted { get; } = Of(TermKind.Admitted, typeof(bool), null);

    public TermKind Kind { get; }

    public Type Type { get; }

    /// <summary>A constant's value, an operand's or argument's number, a member, or a routine's body.</summary>
    public object? Data { get; }

    public Term[] Arguments { get; }

    /// <summary>Whether it may throw or is dear, and so must run only where its inputs exist.</summary>
    public bool IsRisky { get; }

    /// <summary>The terms on its longest path to a leaf.</summary>
    public int Depth { get; } = 1;

    public int Number => (int)Data!;

    public Term this[int argument] => Arguments[argument];

    public static Term Of(TermKind kind, Type type, object? data, params Term[] arguments)
    {
        var bytes = kind == TermKind.Constant ? ScalarValue.OfBoxed(data!) : null;
        var hash = HashCode.Combine(kind, type, bytes is null ? data : Hash(bytes.Bytes));
        foreach (var argument in arguments)
        {
            hash = HashCode.Combine(hash, RuntimeHelpers.GetHashCode(argument));
        }

        lock (Interned)
        {
            if (!Interned.TryGetValue(hash, out var alike))
            {
                Sweep();
                Interned[hash] = alike = new(1);
            }

            foreach (var reference in alike)
            {
                if (reference.TryGetTarget(out var known) && known.Kind == kind && known.Type == type &&
                    known.Arguments.AsSpan().SequenceEqual(arguments) &&
                    (bytes?.SameAs(ScalarValue.OfBoxed(known.Data!)) ?? Equals(known.Data, data)))
                {
                    return known;
                }
            }

            var term = new Term(kind, type, data, arguments);
            alike.RemoveAll(reference => !reference.TryGetTarget(out _));
            alike.Add(new(term));
            return term;
        }
    }

    /// <summary>Each distinct term under the roots, after its arguments.</summary>
    public static List<Term> Walk(params IEnumerable<Term> roots)
    {
        var (seen, order) = (new HashSet<Term>(), new List<Term>());
        foreach (var root in roots)
        {
            Visit(root);
        }

        return order;

        void Visit(Term term)
        {
            if (seen.Add(term))
            {
                Array.ForEach(term.Arguments, Visit);
                order.Add(term);
            }
        }
    }

    public bool Mentions(Predicate<Term> test) => Walk(this).Exists(test);

    /// <summary>Replaces the outermost terms that the function answers for, and simplifies what is above them.</summary>
    public Term Replace(Func<Term, Term?> replacement)
    {
        var done = new Dictionary<Term, Term>();
        return Visit(this);

        Term Visit(Term term) => done.TryGetValue(term, out var known)
            ? known
            : done[term] = replacement(term) ??
                (term.Arguments.Length == 0 ? term : Term.Rebuild(term, Array.ConvertAll(term.Arguments, Visit)));
    }

    /// <summary>Calls this term as an operator's body.</summary>
    public Term Apply(params Term[] arguments) => Replace(term => term.Kind == TermKind.Argument ? arguments[term.Number] : null);

    /// <summary>The terms whose conjunction this is.</summary>
    public List<Term> Conjuncts()
    {
        var (seen, all) = (new HashSet<Term> { this }, new List<Term> { this });
        for (var k = 0; k < all.Count; k++)
        {
            all.AddRange(all[k].Kind == TermKind.And ? all[k].Arguments.Where(seen.Add) : []);
        }

        return all.FindAll(term => term.Kind != TermKind.And);
    }

    private static int Hash(byte[]? bytes)
    {
        var hash = default(HashCode);
        hash.AddBytes(bytes);
        return hash.ToHashCode();
    }

    private static void Sweep()
    {
        if (Interned.Count > sweepAt)
        {
            foreach (var (hash, alike) in Interned)
            {
                if (!alike.Exists(reference => reference.TryGetTarget(out _)))
                {
                    Interned.Remove(hash);
                }
            }

            sweepAt = Math.Max(4096, 2 * Interned.Count);
        }
    }

    private bool MayThrowOrCost() => Kind switch
    {
        TermKind.Divide or TermKind.Modulo => !Types.IsFloat(Type),
        TermKind.Member => Data is PropertyInfo && !Types.IsComplex(Arguments[0].Type),
        TermKind.With => Data is PropertyInfo,
        TermKind.Call => !Types.IsCheap((MethodBase)Data!),
        TermKind.Convert => !Type.IsValueType,
        TermKind.ShortCircuit or TermKind.Routine => true,
        _ => false,
    };
}
