namespace Fusion.Programs;

/// <summary>What each case of a <see cref="Suite"/> is.</summary>
public enum Cases
{
    /// <summary>Several statements, with nested expressions and reads between them.</summary>
    Programs,

    /// <summary>A chain of operations that some rewrite or kernel looks for, with random operands.</summary>
    Chains,

    /// <summary>
    /// Dozens of rounds with few reads. They spread values over every position, so they are for non-blocking mode.
    /// </summary>
    Loops,

    /// <summary>Repeated products of one skewed graph of medium size.</summary>
    Graphs,

    /// <summary>One call of the C API with a random mask, accumulator, descriptor and formats.</summary>
    Operations,

    /// <summary>Every predefined operator, monoid, semiring and cast on every type. Sets the number of forms itself.</summary>
    Operators,
}

/// <summary>The sizes that a <see cref="Suite"/> draws.</summary>
public enum Scale
{
    /// <summary>Dimensions from 0 to about 10, and now and then to 70.</summary>
    Small,

    /// <summary>Dimensions up to 260 and hundreds of entries: enough for every kernel, under lowered thresholds.</summary>
    Medium,

    /// <summary>Tens of thousands of positions and entries: several tasks, push and pull, cached views.</summary>
    Large,

    /// <summary>Dimensions up to 2^58 with a few entries.</summary>
    Vast,
}

/// <summary>
/// A seeded batch of random cases. A form fixes a program's operations, types and formats, and so its kernels; each form runs
/// on several sets of data. The time goes into compiling, so it grows with <see cref="Forms"/>.
/// </summary>
/// <example><c>new Suite(seed) { Forms = 20 }.Check(fused, blocking);</c></example>
public sealed record Suite(int Seed)
{
    public Cases Cases { get; init; }

    public Scale Scale { get; init; }

    public int FirstForm { get; init; }

    public int Forms { get; init; } = 10;

    public int DataSets { get; init; } = 5;

    public int MostOperations { get; init; } = 30;

    public IReadOnlyList<Type> Types { get; init; } = Operator.Types;

    /// <summary>Adds a lawless struct, lambdas that throw, watch or mutate, and computed positions. It is for the host.</summary>
    public bool Hostile { get; init; }

    /// <summary>Keeps to the C API, and requires SuiteSparse to agree as well as the reference.</summary>
    public bool AgainstSuiteSparse { get; init; }

    /// <summary>Runs every case in every context, and throws with a shrunk program at the first disagreement.</summary>
    /// <returns>The number of cases that read something.</returns>
    public int Check(params IReadOnlyList<Context> contexts)
    {
        var checker = new Checker(AgainstSuiteSparse, contexts);
        var count = 0;
        foreach (var (form, generate) in Generators())
        {
            for (var data = 0; data < DataSets; data++)
            {
                var extent = Cases == Cases.Operators || data % 5 == 4 ? 70 : 10;
                var (ran, failure) = checker.Run(generate(data, extent), explains: data == 0);
                if (failure is not null)
                {
                    var shrunk = new Shrinker(checker, failure).Shrink(generate, Scale == Scale.Small ? extent : 0);
                    throw new InvalidOperationException($"{Cases}, {Scale}, seed {Seed}, form {form}, data {data}:\n{shrunk}");
                }

                count += ran ? 1 : 0;
            }
        }

        return count;
    }

    /// <summary>A suite for each form in which a rule is likely to fire. Finding them plans, but compiles nothing.</summary>
    public IEnumerable<Suite> WhereRuleFires(string rule, Context context)
    {
        foreach (var (form, generate) in Generators())
        {
            var program = ReferenceMachine.Settle(generate(0, 10)).Program;
            using var machine = new FusionMachine(context, explains: false);
            program.Declarations.ToList().ForEach(machine.Declare);
            if (program.Statements.Any(statement => machine.Rehearse(statement).Contains(rule)))
            {
                yield return this with { FirstForm = form, Forms = 1 };
            }
        }
    }

    internal IEnumerable<(int Form, Func<int, int, TestProgram> Generate)> Generators()
    {
        var operators = Cases == Cases.Operators ? Types.SelectMany(OperatorPrograms.On).ToList() : null;
        TestProgram Generate(int form, Scope scope) => Cases switch
        {
            Cases.Programs => new ProgramGenerator(scope).Program(),
            Cases.Chains => new ChainGenerator(scope).Program(form),
            Cases.Loops => new LoopGenerator(scope).Program(),
            Cases.Graphs => new GraphGenerator(scope).Program(form),
            Cases.Operations => new ProgramGenerator(scope).Operation(form),
            _ => ReadOnce(scope, operators![form](scope)),
        };
        return Enumerable.Range(operators is null ? FirstForm : 0, operators?.Count ?? Forms)
            .Select(
                form => (form, (Func<int, int, TestProgram>)((data, extent) => Generate(form, new(this, form, data, extent)))));
    }

    private static TestProgram ReadOnce(Scope scope, Term term) => new(scope.Declarations, [new(Verb.Read, null, term)])
    {
        Tolerance = term.Operator is { IsInexact: true } ? term.Type == typeof(float) ? 1e-6 : 1e-14 : 0,
    };
}
