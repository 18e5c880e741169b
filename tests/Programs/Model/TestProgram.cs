namespace Fusion.Programs;

internal enum Verb
{
    Assign, AssignPart, SubAssign, AssignRow, AssignColumn,
    Set, Remove, Clear, Crop, Reformat,
    Keep, Wait, Let, WaitAll,
    Read, ReadCount, ReadEntry,
}

internal enum Layout { Automatic, Hypersparse, Sparse, Bitmap, Full }

/// <summary>
/// One step. Keep and Wait point a variable at a new container; Crop shrinks a container and grows it back; Let names an
/// expression for later steps.
/// </summary>
internal sealed record Statement(Verb Verb, Term? Target, params Term[] Values)
{
    public Term? Mask { get; init; }

    public Operator? Accumulate { get; init; }

    public bool Replace { get; init; }

    public Selection[] Parts { get; init; } = [];

    public (long Row, long Column) At { get; init; }

    public Layout Layout { get; init; }

    public bool ByColumn { get; init; }

    /// <summary>Whether Keep or Wait disposes the container that the variable held before.</summary>
    public bool Dispose { get; init; }

    public bool IsRead => Verb >= Verb.Read;

    public IEnumerable<Term> Terms => Values.Append(Mask).Append(Target).OfType<Term>().SelectMany(term => term.Walk());
}

/// <summary>A container and its first value.</summary>
internal sealed record Declaration(Term Variable, Table Entries, Layout Layout, bool ByColumn, bool Iso, bool Symmetric);

/// <summary>Every container is declared first, so a program stays valid whichever statements are dropped from it.</summary>
internal sealed record TestProgram(IReadOnlyList<Declaration> Declarations, IReadOnlyList<Statement> Statements)
{
    /// <summary>The relative error allowed in floats: none, unless the program calls a maths library.</summary>
    public double Tolerance { get; init; }

    /// <summary>A statement for which the reference needs more entries or products than this is dropped.</summary>
    public int MostWork { get; init; } = 300_000;

    public override string ToString() => Printer.Print(this);
}

/// <summary>The entries of a matrix, a vector or a scalar, with boxed values.</summary>
internal sealed class Table : Dictionary<(long Row, long Column), object>
{
    public static Table Of(object? value) => value is null ? [] : new() { [(0, 0)] = value };

    public static Table Of(IEnumerable<((long Row, long Column) At, object? Value)> entries)
    {
        var table = new Table();
        foreach (var (at, value) in entries.Where(entry => entry.Value is not null))
        {
            table.Add(at, value!);
        }

        return table;
    }

    /// <summary>The value of a scalar, or null.</summary>
    public object? Only => this.GetValueOrDefault((0, 0));

    /// <summary>A new table with each value changed; null leaves the entry out.</summary>
    public Table Map(Func<object, long, long, object?> change) =>
        Of(this.Select(entry => (entry.Key, change(entry.Value, entry.Key.Row, entry.Key.Column))));

    public Table Move(Func<long, long, (long, long)> move) =>
        Of(this.Select(entry => (move(entry.Key.Row, entry.Key.Column), (object?)entry.Value)));

    public Table Filter(Func<long, long, bool> keep) => Map((value, i, j) => keep(i, j) ? value : null);
}

/// <summary>Something that runs programs.</summary>
internal interface IMachine : IDisposable
{
    void Declare(Declaration declaration);

    /// <summary>Runs a statement, and gives what it read, if it is a read.</summary>
    Table? Execute(Statement statement);
}
