"""For a false inequality: where its sides cross, and a constant that mends it."""

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Operator, Relation, T
from kernelcheck.numeric.exact import has, put
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ZERO, Statement, gap
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.samples import as_float, has_interior, samples
from kernelcheck.proof.tactics.witnesses import crossing, sign_at
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.read.witnesses import Failure
from kernelcheck.theory.lemmas.subject import Subject, branch, without_decrease
from kernelcheck.theory.search.prover import KernelProver, changes


def _explicit(goal: Statement, f: sp.Expr) -> sp.Expr:
    return f if goal.kernel is None else Subject(goal).meaning(f)


def crossing_of(refutation: Theorem) -> str | None:
    """About where the sides change places next to the witness, if the claim has one free variable."""
    failure = Failure.of(refutation)
    if failure is None or failure.along.op == "==" or not all(s.is_point for s in failure.goal.domain[:-1]):
        return None
    f, x, witness = gap(failure.along), failure.span.variable, failure.witness
    if not has_interior(failure.span) or sign(witness) != 1 or sign_at(f, x, witness, hard=True) != -1:
        return None
    positives = (point for point in samples(failure.span) if point > 0)
    nearest = sorted(positives, key=lambda point: abs(as_float(sp.log(point / witness))))
    good = next((point for point in nearest[:8] if sign_at(f, x, point) == 1), None)
    if good is None:
        return None
    # From the witness, so that a point at which the sides only touch is passed over.
    near = f"{float(crossing(-f, x, witness, good)):.4g}"
    return near if failure.meeting(near) == "cross" else None


def corrected(search: KernelProver, refutation: Theorem) -> Theorem | None:
    """The inequality at the parameters' values, with the best factor on the varying part of its bound."""
    if (failure := Failure.of(refutation)) is None or not failure.goal.domain:
        return None
    goal = failure.goal
    *fixed, last = goal.domain
    claim, values = goal.claim, {s.variable: s.lo for s in fixed}
    assert isinstance(claim, Relation)
    if (
        claim.op == "=="
        or not all(s.is_point for s in fixed)
        or not has_interior(span := last.substitute(values))
    ):
        return None
    on_left = has(claim.rhs, *KERNEL_FUNCTIONS) and not has(claim.lhs, *KERNEL_FUNCTIONS)
    bound, other = (claim.lhs, claim.rhs) if on_left else (claim.rhs, claim.lhs)
    rest, part = bound.as_independent(span.variable, as_Add=True)
    upper, change = (
        ("<" in claim.op) != on_left,
        next(changes(Subject(goal), gap(claim)), None) if goal.kernel else None,
    )
    op: Operator = "<=" if "<" in claim.op else ">="

    def in_one_variable(f: sp.Expr) -> sp.Expr:
        if change is None:
            return put(_explicit(goal, f), values)
        call, x, new = change
        key = put(branch(Subject(goal).kernel, call.func).key * x / call.args[0], {T: new.variable})
        return put(put(_explicit(goal, without_decrease(f).xreplace({call: new.variable})), {x: key}), values)

    # A factor on a sum's varying part alone, or on the whole side.
    for kept, scaled in dict.fromkeys(((rest, part) if part != 0 else (ZERO, bound), (ZERO, bound))):
        scaled = scaled.as_independent(span.variable, as_Add=False)[1]

        def mended(C: sp.Expr, kept: sp.Expr = kept, scaled: sp.Expr = scaled) -> Statement:
            better = kept + (C if upper else 1 / C) * scaled
            return goal.that(Relation(better, op, other) if on_left else Relation(other, op, better))

        small, large = (in_one_variable(other - kept), in_one_variable(scaled))[:: 1 if upper else -1]
        stretch = span if change is None else change[2]
        fit = least_constant(
            search,
            small,
            large,
            stretch,
            lambda inner, C: inner.prove(mended(C)),
            1 if upper else -1,
            sharp=True,
        )
        if fit is not None:
            return fit.theorem
    return None
