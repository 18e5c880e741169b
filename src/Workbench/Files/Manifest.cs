using Fusion.Codegen;
using Fusion.Planning;

namespace Fusion.Workbench;

/// <summary>
/// The JSON part of a workload's file. A number that refers to a type, term, operator, operand or node is a place in that list;
/// among types, terms and nodes it is always an earlier one. Enums are written by name. Any change here needs a new version of
/// the format.
/// </summary>
internal sealed record Manifest(
    string Name, List<SavedType> Types, List<SavedTerm> Terms, List<SavedOperator> Operators, List<SavedOperand> Operands,
    List<SavedNode[]> Waits);

internal sealed record SavedType(string Assembly, string Name, int[] Arguments);

/// <summary>A method, constructor, field or property, by its owner and how reflection spells its signature.</summary>
internal sealed record SavedMember(int Owner, string Signature, int[] TypeArguments);

/// <summary>
/// Besides its arguments, a term has at most one of: a constant's bytes, a number, a member, and a routine's body.
/// </summary>
internal sealed record SavedTerm(
    TermKind Kind, int Type, int[] Arguments, byte[]? Bytes = null, int? Number = null, SavedMember? Member = null,
    int? Body = null);

internal sealed record SavedFold(
    int Combine, int Start, bool Idempotent, bool StartIsNeutral, bool Commutes, int? Terminal = null);

internal sealed record SavedOperator(
    int Body, int[] Inputs, OperatorProperties Properties, string? Name = null, SavedFold? Fold = null, int? Neutral = null);

/// <summary>A range of positions, or a list.</summary>
internal sealed record SavedIndices(long Start, long Step, long Count, long[]? List = null);

/// <summary>At most one is given; none is an empty scalar.</summary>
internal sealed record SavedOperand(byte[]? Scalar = null, SavedIndices? Indices = null, SavedStore? Store = null);

/// <summary>Unless it is a stand-in, its entries follow the JSON.</summary>
internal sealed record SavedStore(int Type, StoreShape Shape, bool Symmetric, long CopiedByUpdates, StandIn? StandIn = null);

internal sealed record SavedNode(
    NodeKind Kind, int Type, int Rank, Marks Marks, long Rows, long Columns, int[] Inputs, bool IsResult = false,
    bool IsByColumn = false, bool IsExpendable = false, int? Operand = null, int? Operator = null, int? Monoid = null);
