namespace Fusion.Codegen;

/// <summary>The scalar operations. Each means what it does in unchecked C#; GraphBLAS's own rules are built from them.</summary>
internal enum TermKind
{
    Constant,

    /// <summary>A parameter of an operator, by number.</summary>
    Argument,

    Row,
    Column,

    /// <summary>The index that a product sums over.</summary>
    Inner,

    /// <summary>Whether an operand has an entry here or, given an index, there.</summary>
    Present,

    /// <summary>An operand's value, likewise. Where there is no entry it is safe to read, and means nothing.</summary>
    Value,

    /// <summary>A product's mask. A traversal that applies the mask exactly makes it true; any other makes it the mask.</summary>
    Admitted,

    /// <summary>
    /// An index that the program computed, and so may be out of range. It is never folded away: a bare <see cref="Row"/> or
    /// <see cref="Column"/> as an index means that the shapes prove it in range.
    /// </summary>
    Position,

    Negate,
    Not,
    Convert,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,

    /// <summary>Evaluates only the branch it takes.</summary>
    Conditional,

    /// <summary>Its second term where the first holds. It makes a risky term safe to evaluate anywhere.</summary>
    Guard,

    /// <summary>A method, operator or constructor; an instance comes first.</summary>
    Call,

    /// <summary>A field or property of its term.</summary>
    Member,

    /// <summary>Its first term with one member set to its second.</summary>
    With,

    /// <summary>A struct's own &amp;&amp; or ||, which evaluates its second term only if its first does not decide.</summary>
    ShortCircuit,

    /// <summary>
    /// A lambda kept whole. Its data is a <see cref="Block"/> whose arguments are copies of its terms, and which may change them.
    /// </summary>
    Routine,

    /// <summary>In a routine: <see cref="Let"/> steps that run in order, and then the result.</summary>
    Block,

    /// <summary>In a routine: computes its term into a local, by number.</summary>
    Let,

    Local,
}
