using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using Fusion.Codegen;
using Fusion.Planning;
using Fusion.Runtime;

namespace Fusion.Workbench;

/// <summary>
/// Turns types, terms and operators into a manifest's lists, and back. Only what every installation has can be named: plain
/// structs and arithmetic of .NET and of Fusion. Anything else throws <see cref="NotSupportedException"/> with what it is.
/// </summary>
internal sealed class SavedTerms(Manifest manifest)
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;

    private static readonly Assembly[] Own = [typeof(Term).Assembly, typeof(Context).Assembly, typeof(Algorithms.Graph).Assembly];
    private static readonly Assembly[] Known = [typeof(int).Assembly, typeof(Complex).Assembly, .. Own];
    private static readonly Type[] Arithmetic =
        [typeof(Math), typeof(MathF), typeof(BitOperations), typeof(BitConverter), typeof(ValueTuple)];

    private readonly Dictionary<object, int> numbers = [];

    public List<Type> Types { get; } = [];

    public List<Term> Terms { get; } = [];

    public List<Operator> Operators { get; } = [];

    public static object Box(Type type, byte[] bytes) => bytes.Length == Codegen.Types.SizeOf(type)
        ? RuntimeHelpers.Box(ref bytes[0], type.TypeHandle)!
        : throw new InvalidDataException($"a {type.Name} has {bytes.Length} bytes");

    /// <summary>The type of an entry or a term, which must be plain data.</summary>
    public static Type Element(Type type) =>
        IsPlain(type) ? type : throw new NotSupportedException($"the type {Codegen.Types.Display(type)}");

    /// <summary>Fills the lists from the manifest's.</summary>
    public SavedTerms Read()
    {
        manifest.Types.ForEach(saved => Types.Add(Read(saved)));
        manifest.Terms.ForEach(saved => Terms.Add(Read(saved)));
        manifest.Operators.ForEach(saved => Operators.Add(Read(saved)));
        return this;
    }

    public int Write(Type type) => Number(type, manifest.Types, () =>
    {
        var named = type.IsGenericType ? type.GetGenericTypeDefinition() : type;
        return new(named.Assembly.GetName().Name!, named.FullName!, Array.ConvertAll(type.GenericTypeArguments, Write));
    });

    public int? Write(Operator? op) => op is null ? null : Number(op, manifest.Operators, () => new(
        Write(op.Body), [.. op.Inputs.Select(Element).Select(Write)], op.Properties, op.AsDefined.Name,
        op.Fold is not { } fold ? null : new(
            Write(fold.Combine), Write(fold.Start), fold.Idempotent, fold.StartIsNeutral, fold.Commutes, fold.Terminal is null
                ? null
                : Write(fold.Terminal)),
        op.Neutral is null ? null : Write(op.Neutral)));

    private static bool IsPlain(Type type) =>
        type.IsValueType && !type.IsByRefLike && Known.Contains(type.Assembly) && (type.IsPrimitive
        ? type != typeof(nint) && type != typeof(nuint)
        : type.GetFields(Declared & ~BindingFlags.Static).All(field => IsPlain(field.FieldType)));

    private static MemberInfo Allowed(MemberInfo member) =>
        member.DeclaringType is { } owner && (IsPlain(owner) || Arithmetic.Contains(owner) || Own.Contains(owner.Assembly))
            ? member
            : throw new NotSupportedException($"{Codegen.Types.Display(member.DeclaringType!)}.{member.Name}");

    private int Number<TSaved>(object item, List<TSaved> list, Func<TSaved> describe)
    {
        if (!numbers.TryGetValue(item, out var number))
        {
            list.Add(describe());
            number = numbers[item] = list.Count - 1;
        }

        return number;
    }

    /// <summary>Arguments come first, so a deep term needs no deep recursion.</summary>
    private int Write(Term root) =>
        Term.Walk(root).ConvertAll(term => Number(term, manifest.Terms, () => Describe(term)))[^1];

    private SavedTerm Describe(Term term)
    {
        var saved =
            new SavedTerm(term.Kind, Write(Element(term.Type)), Array.ConvertAll(term.Arguments, argument => numbers[argument]));
        return term.Data switch
        {
            { } value when term.Kind == TermKind.Constant => saved with { Bytes = ScalarValue.OfBoxed(value).Bytes },
            int number => saved with { Number = number },
            Term body => saved with { Body = Write(body) },
            MethodInfo { IsGenericMethod: true } method => saved with
            {
                Member = Describe(method.GetGenericMethodDefinition(), method.GetGenericArguments()),
            },
            MemberInfo member => saved with { Member = Describe(member, []) },
            _ => saved,
        };
    }

    private SavedMember Describe(MemberInfo member, Type[] typeArguments) =>
        new(Write(Allowed(member).DeclaringType!), member.ToString()!, [.. typeArguments.Select(Element).Select(Write)]);

    private Type Read(SavedType saved)
    {
        var named = Array.Find(Known, assembly => assembly.GetName().Name == saved.Assembly)?.GetType(saved.Name) ??
            throw new NotSupportedException($"the type {saved.Name}");
        return saved.Arguments.Length == 0
            ? named
            : named.MakeGenericType(Array.ConvertAll(saved.Arguments, number => Types[number]));
    }

    private Term Read(SavedTerm saved)
    {
        var type = Element(Types[saved.Type]);
        var data = saved switch
        {
            { Kind: TermKind.Present or TermKind.Value or TermKind.Admitted or TermKind.Position } =>
                throw new InvalidDataException($"an operator holds a {saved.Kind} term"),
            { Kind: TermKind.Constant } => Box(type, saved.Bytes ?? []),
            { Member: { } member } => Read(member),
            { Body: { } body } => Terms[body],
            _ => saved.Number,
        };
        return Term.Of(saved.Kind, type, data, Array.ConvertAll(saved.Arguments, number => Terms[number]));
    }

    private MemberInfo Read(SavedMember saved)
    {
        var member = Allowed(Array.Find(Types[saved.Owner].GetMembers(Declared), found => found.ToString() == saved.Signature) ??
            throw new NotSupportedException($"{saved.Signature} of {Types[saved.Owner].Name}"));
        return member is MethodInfo { IsGenericMethodDefinition: true } generic
            ? generic.MakeGenericMethod(Array.ConvertAll(saved.TypeArguments, number => Element(Types[number])))
            : member;
    }

    private Operator Read(SavedOperator saved)
    {
        Term? Optional(int? number) => number is { } given ? Terms[given] : null;
        var fold = saved.Fold is not { } own
            ? null
            : new Fold(Terms[own.Combine], Terms[own.Start], Optional(own.Terminal), own.Idempotent)
            {
                StartIsNeutral = own.StartIsNeutral,
                Commutes = own.Commutes,
            };
        var inputs = Array.ConvertAll(saved.Inputs, number => Element(Types[number]));
        return new(new(saved.Name, Terms[saved.Body], inputs, [], saved.Properties, fold, Optional(saved.Neutral)));
    }
}
