using static Fusion.Planner.Tests.Operands;

namespace Fusion.Planner.Tests;

/// <summary>For each rule, programs that it must rewrite and programs that it must leave alone.</summary>
internal static class RuleCases
{
    public static readonly Dictionary<string, Func<Operands, Expr[]>> Fires = new()
    {
        ["common-subexpressions: a product written twice"] = o => [o.AB + o.AB],
        ["common-subexpressions: equal literals"] = o => [(o.U * 2) + (o.U * 2)],
        ["identities: an empty operand annihilates"] = o => [o.A.MxM(new Matrix<long>(Order, Order, o.Context), PlusTimes)],
        ["identities: an empty operand vanishes"] = o =>
            [(o.U * 2).EWiseAdd(new Vector<long>(Order, o.Context), BinaryOp.Plus<long>())],
        ["identities: an idempotent operator"] = o => [o.U.EWiseMult(o.U, BinaryOp.Min<long>()).Sum()],
        ["transpose-folding: into a reduction"] = o => [o.A.T.ReduceRows(Monoid.Plus<long>())],
        ["transpose-folding: out of a sum"] = o => [(o.A.T + o.B.T).Sum()],
        ["transpose-folding: out of a product"] = o => [o.A.T.MxM(o.B.T, Semiring.PlusFirst<long>())],
        ["implicit-kronecker: times a vector"] = o => [Kronecker(o, BinaryOp.Times<long>()).MxV(o.U, PlusTimes)],
        ["reassociation: a product times a vector"] = o => [o.AB.MxV(o.U, PlusTimes)],
        ["reassociation: a thin last factor"] = o => [o.AB.MxM(o.Sparse(Order, 1, 1), PlusTimes)],
        ["extract-first: through an apply"] = o => [(o.AB * 2).Extract(0..4, 8..16)],
        ["mask-first: a later mask"] = o => [(o.AB * 2).Mask(!o.C.Structure)],
        ["mask-first: an intersection"] = o => [(o.AB * o.C).Sum()],
        ["mask-first: a triangle"] = o => [o.AB.Tril(-1)],
        ["mask-first: the diagonal"] = o => [o.AB.Diagonal(0)],
        ["read-fusion: a scaled matrix read once"] = o => [(o.A * 2).MxV(o.U, PlusTimes)],
        ["read-fusion: a selected matrix"] = o => [o.U.VxM(o.A.Tril(), PlusTimes)],
        ["structure-only: an apply under a structural mask"] = o => [o.A.Mask((o.B * 2).Structure)],
        ["structure-only: a product that ignores values"] = o => [o.U.VxM(o.A, Semiring.PlusPair<long>())],
        ["early-exit: a terminal value"] = o => [o.A.MxV(o.U, Semiring.MinPlus<long>())],
        ["limit-first: a minimum below a limit"] = o => [o.U.VxM(o.A, Semiring.MinPlus<long>()).Select(x => x < 7)],
        ["product-fusion: apply and reduce rows"] = o => [(o.AB + 1).ReduceRows(Monoid.Max<long>())],
        ["product-fusion: a reduced Kronecker product"] = o => [Kronecker(o, BinaryOp.Plus<long>()).Max()],
        ["product-chains: three sparse factors"] = o => [o.AB.MxM(o.C, PlusTimes)],
        ["element-wise-fusion: two outputs and a reduction"] = o => o.U + o.V is var sum ? [sum * 2, sum * o.V, sum.Max()] : [],
        ["shared-sweeps: two reductions"] = o => [o.U.Min(), o.U.Max()],
        ["in-place-update: accumulate"] = o => [Updated(o.U, () => o.U.Assign(o.V, accumulate: BinaryOp.Plus<long>()))],
    };

    public static readonly Dictionary<string, Func<Operands, Expr[]>> Declines = new()
    {
        ["common-subexpressions: different literals"] = o => [(o.U * 2) + (o.U * 3)],
        ["common-subexpressions: operands exchanged"] = o => [(o.U - o.V) * (o.V - o.U)],
        ["identities: an operator that is not idempotent"] = o => [o.U.EWiseMult(o.U, BinaryOp.Plus<long>())],
        ["identities: zeros are entries"] = o => [o.U * 0],
        ["transpose-folding: one side only"] = o => [o.A.T + o.B],
        ["implicit-kronecker: another multiplication"] = o => [Kronecker(o, BinaryOp.Plus<long>()).MxV(o.U, PlusTimes)],
        ["reassociation: two semirings"] = o => [o.AB.MxV(o.U, Semiring.MinPlus<long>())],
        ["reassociation: no distributive law"] = o => [o.A.MxM(o.B, Semiring.PlusMin<long>()).MxV(o.U, Semiring.PlusMin<long>())],
        ["reassociation: the product is wanted too"] = o => o.AB is var ab ? [ab, ab.MxV(o.U, PlusTimes)] : [],
        ["extract-first: an operator that reads positions"] = o => [o.AB.Apply((a, i, j) => a + i).Extract(4..8, 8..16)],
        ["extract-first: most of the product"] = o => [o.AB.Extract(1..Order, 1..Order)],
        ["mask-first: the whole product is wanted too"] = o => o.AB is var ab ? [ab.Mask(o.C.Structure), ab.Sum()] : [],
        ["mask-first: a union"] = o => [o.AB + o.C],
        ["mask-first: a select by value"] = o => [o.AB.Select(a => a > 20)],
        ["read-fusion: entries read many times"] = o => [(o.A * 2).MxM(o.B, PlusTimes)],
        ["structure-only: a mask by value"] = o => [o.A.Mask((o.B - 5).Values)],
        ["early-exit: no terminal value"] = o => [o.A.MxV(o.U, PlusTimes)],
        ["limit-first: a sum"] = o => [o.U.VxM(o.A, PlusTimes).Select(x => x < 70)],
        ["limit-first: no comparison"] = o => [o.U.VxM(o.A, Semiring.MinPlus<long>()) * o.V],
        ["product-fusion: a consumer that needs all of it"] = o => [o.A.MxV(o.U, PlusTimes).Gather(o.V)],
        ["product-chains: the middle is wanted too"] = o => o.AB is var ab ? [ab, ab.MxM(o.C, PlusTimes)] : [],
        ["element-wise-fusion: a total is needed first"] = o => [o.U * o.U.Sum()],
        ["shared-sweeps: different operands"] = o => [o.U.Min(), o.V.Max()],
        ["in-place-update: read at other positions"] = o => [Updated(o.U, () => o.U.Assign(o.U.Gather(o.V)))],
    };

    public static string RuleOf(string name) => name.Split(':')[0];

    private static MatrixExpr<long> Kronecker(Operands o, BinaryOp<long> op) =>
        o.Sparse(6, 6, 3).Kronecker(o.Sparse(8, 8, 3), op);

    private static Vector<long> Updated(Vector<long> container, Action update)
    {
        update();
        return container;
    }
}
