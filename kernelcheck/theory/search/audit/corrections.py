"""For a false inequality: its sides at the witness, and a constant that mends it."""

from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Operator, Relation, T
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, put
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Fails, Span, Statement, gap
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.samples import as_float, has_interior, samples
from kernelcheck.proof.tactics.witnesses import crossing, sign_at
from kernelcheck.proof.theorem import Proof, Theorem
from kernelcheck.theory.lemmas.subject import Subject, branch, without_decrease
from kernelcheck.theory.search.prover import KernelProver, changes


def _refuted(proof: Proof) -> tuple[Statement, dict[sp.Symbol, sp.Expr]] | None:
    """The inequality or equation that a witness refutes, and that witness."""
    fails = proof.statement.claim
    if not isinstance(fails, Fails) or not isinstance(fails.claim, Relation):
        return None
    point = {span.variable: x for span, x in zip(fails.domain, proof.data["point"], strict=True)}
    return Statement(fails.claim, fails.domain, fails.given, proof.statement.kernel), point


def _explicit(goal: Statement, f: sp.Expr) -> sp.Expr:
    return f if goal.kernel is None else Subject(goal).meaning(f)


def about_failure(proof: Proof) -> dict[str, Any]:
    """The fields `failed`, `sides` and `crossing` of an audit."""
    if (refuted := _refuted(proof)) is None:
        return {}
    (goal, point), (x, there) = refuted, ([(T, ONE), *refuted[1].items()])[-1]
    claim, others = goal.claim, {name: value for name, value in point.items() if name != x}
    assert isinstance(claim, Relation)
    lhs, rhs = (put(_explicit(goal, side), others) for side in (claim.lhs, claim.rhs))
    single = bool(goal.domain) and all(span.is_point for span in goal.domain[:-1])
    edge = (
        _crossing(Relation(lhs, claim.op, rhs), goal.domain[-1].substitute(others), there) if single else None
    )
    return {"failed": claim, "sides": _told_apart(lhs, rhs, x, there), "crossing": edge}


def _crossing(relation: Relation, span: Span, witness: sp.Expr) -> str | None:
    if relation.op == "==" or not has_interior(span) or sign(witness) != 1:
        return None
    nearest = sorted((p for p in samples(span) if p > 0), key=lambda p: abs(as_float(sp.log(p / witness))))
    good = next((p for p in nearest[:8] if sign_at(gap(relation), span.variable, p) == 1), None)
    return None if good is None else f"{float(crossing(gap(relation), span.variable, good, witness)):.4g}"


def _told_apart(lhs: sp.Expr, rhs: sp.Expr, x: sp.Symbol, point: sp.Expr) -> tuple[str, str] | None:
    try:
        with precision(512):
            balls = [program(f, x).ball(constant(point)) for f in (lhs, rhs)]
    except NotEnclosed:
        return None
    known = max(4, min(80, *(ball.rel_accuracy_bits() * 3 // 10 for ball in balls if ball != 0), 80))
    for digits in range(4, known + 1):
        left, right = ("0" if ball.contains(0) else ball.mid().str(digits, radius=False) for ball in balls)
        if left != right or balls[0].overlaps(balls[1]):
            break
    return left, right


def corrected(search: KernelProver, refutation: Theorem) -> Theorem | None:
    """The inequality at the parameters' values, with the best factor on the varying part of its bound."""
    if (refuted := _refuted(refutation)) is None or not refuted[0].domain:
        return None
    goal, (*fixed, last) = refuted[0], refuted[0].domain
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
