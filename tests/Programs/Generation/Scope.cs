namespace Fusion.Programs;

/// <summary>
/// What a program under construction can use: its dimensions, types, operators, containers and named expressions. Choices
/// that shape kernels come from <see cref="Form"/> and never depend on <see cref="Data"/>, so new data reuses the kernels.
/// </summary>
internal sealed class Scope
{
    private readonly List<Term> _named = [];
    private readonly int _isoPercent;

    public Scope(Suite suite, int form, int data, int extent)
    {
        Suite = suite;
        Form = new(1, ((long)suite.Seed << 24) + form);
        Data = new(((((long)suite.Seed << 24) + form) << 16) + data, suite.Scale);
        var dimensions = Data.Dimensions(suite.Scale, extent);
        Dimensions = Form.Chance(40) ? [Form.Pick(dimensions[1], dimensions[2])] : dimensions;
        Types = [.. Enumerable.Range(0, suite.Cases == Cases.Chains ? 1 : Form.Pick(1, 1, 2, 2, 3)).Select(
            _ => Form.Pick(suite.Types))];

        // Shortcuts for equal values need all the operands to have them.
        _isoPercent = suite.Hostile && Form.Chance(20) ? 90 : 15;

        // The struct has no casts, so it has a program to itself.
        Types = suite.Hostile && Form.Chance(20) ? [typeof(Twist)] : Types;
    }

    public Suite Suite { get; }

    public Dice Form { get; }

    public Sampler Data { get; }

    public Dim[] Dimensions { get; }

    public Type[] Types { get; }

    public List<Declaration> Declarations { get; } = [];

    /// <summary>Whether to keep to what the C API has.</summary>
    public bool Standard => Suite.AgainstSuiteSparse;

    public Dim AnyDim() => Form.Pick(Dimensions);

    public Type AnyType() => Form.Pick(Types);

    /// <summary>Mostly the given type.</summary>
    public Type Near(Type type) => Form.Chance(70) ? type : AnyType();

    public Shape AnyShape() => Form.Chance(50) ? Shape.Of(AnyDim()) : Shape.Of(AnyDim(), AnyDim());

    public Term Constant(Type type) => Term.Constant(Data.Value(type));

    /// <summary>One of the named operators that gives <paramref name="result"/>, or null if a few tries find none.</summary>
    public Operator? Operator(IReadOnlyList<string> names, Type result, bool monoid = false) =>
        Enumerable.Range(0, 40).Select(_ => new Operator(Form.Pick(names), Near(result)))
            .FirstOrDefault(op => (monoid ? op.IsMonoid : op.Exists) && op.Result == result && !op.IsInexact
                && (op.Name != "Any" || Form.Chance(20)));

    public Operator Binary(Type result, bool positional = true) =>
        Hostile(Programs.Operator.HostileBinary, result) ?? Predefined(result, positional);

    public Operator Predefined(Type result, bool positional = true) => Operator(
        Form.Chance(50) ? ["Plus", "Minus", "Times", "Min", "Max"]
        : positional ? Programs.Operator.Binary : [.. Programs.Operator.Binary.Except(Programs.Operator.Positional)],
        result) ?? new("Plus", result);

    public Operator Monoid(Type type) => Hostile(Programs.Operator.LambdaMonoids, type, 15) ??
        Operator(Form.Chance(50) ? ["Plus", "Min", "Max"] : Programs.Operator.Monoids, type, monoid: true) ?? new("Plus", type);

    /// <summary>One of some hostile lambdas, now and then, if the suite has them and the type can.</summary>
    public Operator? Hostile(IReadOnlyList<string> names, Type type, int percent = 30) =>
        Suite.Hostile && Form.Chance(percent) && names.Where(name => new Operator(name, type).Exists).ToList() is [_, ..] possible
            ? new(Form.Pick(possible), type, Witness.NewSite())
            : null;

    /// <summary>A lambda on the type, now and then, where there can be one.</summary>
    public Operator? Lambda(string name, Type type, int percent = 30) =>
        !Standard && new Operator(name, type) is { Exists: true } op && Form.Chance(percent)
            ? op with { Argument = Arithmetic.Cast(Data.Between(-2, 3), type) }
            : null;

    public Selection Select(Dim part, Dim whole) =>
        part == whole && Form.Chance(50) ? Selection.All(whole) : Data.Select(part, whole, Form.Chance(40));

    /// <summary>Usually a container that is already there, so that operands alias each other and the output.</summary>
    public Term Variable(Type type, Shape shape)
    {
        var fitting = Declarations.Select(d => d.Variable).Where(v => v.Type == type && v.Shape == shape).ToList();
        return Form.Chance(fitting.Count switch { 0 => 0, 1 => 35, 2 => 65, _ => 90 }) ? Form.Pick(fitting)
            : Declare(type, shape);
    }

    public Term Declare(Type type, Shape shape, Func<object>? draw = null, Layout? wanted = null)
    {
        var matrix = shape.Rank == 2;
        var variable = new Term(Op.Variable, type, shape) { Name = (matrix ? "A" : "v") + Printer.Literal(Declarations.Count) };
        var layout = wanted ?? Form.Pick(Layout.Automatic, Layout.Sparse, Layout.Sparse, Layout.Bitmap, Layout.Full,
            matrix ? Layout.Hypersparse : Layout.Bitmap);
        var symmetric = matrix && shape.Rows == shape.Columns && Form.Chance(15);
        Declarations.Add(Data.Declare(variable, layout, matrix && Form.Chance(25), Form.Chance(_isoPercent), symmetric, draw));
        return variable;
    }

    public Term Name(Term value)
    {
        var name = new Term(Op.Named, value.Type, value.Shape) { Name = "e" + Printer.Literal(Definitions.Count) };
        Definitions.Add(name.Name, value);
        _named.Add(name);
        return name;
    }

    /// <summary>A named expression that cannot be stale, or null.</summary>
    public Term? Named(Func<Term, bool> fits)
    {
        var fitting = _named.Where(fits).ToList();
        if (fitting.Count == 0)
        {
            return null;
        }

        var name = Form.Pick(fitting);
        Used.Add(name.Name!);
        if (Outdated.Contains(name.Name!))
        {
            _named.Remove(name);
        }

        return name;
    }

    /// <summary>
    /// Notes that a container changes. An expression on it that was used already may now be stale, and is withdrawn; one that
    /// was never used must still give the old values, once.
    /// </summary>
    public void Change(Term variable)
    {
        foreach (var name in _named.Where(name => name.Shape.Rank > 0 && Reads(name, variable)).ToList())
        {
            Outdated.Add(name.Name!);
            if (Used.Contains(name.Name!) || Definitions[name.Name!].Walk().Any(term => term.Op == Op.Named))
            {
                _named.Remove(name);
            }
        }
    }

    /// <summary>Whether an expression holds a named one that is good for only one use.</summary>
    public bool HoldsOutdated(Term term) => term.Walk().Any(part => part.Op == Op.Named && Outdated.Contains(part.Name!));

    private Dictionary<string, Term> Definitions { get; } = [];

    private HashSet<string> Used { get; } = [];

    private HashSet<string> Outdated { get; } = [];

    private bool Reads(Term term, Term variable) =>
        term.Walk().Any(part => part.Op == Op.Named ? Reads(Definitions[part.Name!], variable) : part.Name == variable.Name);
}
