"""From statements on ψ, ρ, ϱ and D to statements on explicit formulas."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import (
    DECREASE,
    DPSI,
    KERNEL_FUNCTIONS,
    PSI,
    RHO,
    VARRHO,
    Operation,
    Relation,
    T,
    X,
)
from kernelcheck.numeric.exact import has, symbols_of, value_at
from kernelcheck.proof.definedness import KERNEL_CALLS, in_turn, is_defined
from kernelcheck.proof.guards import Need, Shown
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, ZERO, Defined, Span, Statement, expressions, positive
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.subject import (
    POSITIVE,
    Subject,
    fact_of,
    parameters_of,
    without_decrease,
)


@rule
def smooth(goal: Statement) -> Iterator[Statement]:
    """The fact `smooth`: ψ, as it was typed, is defined, real and smooth for t > 0."""
    require(not fact_of(goal, "smooth").terms, "it has terms")
    subject = Subject(goal)
    domain = (*subject.parameters, POSITIVE)
    yield Statement(is_defined(subject.definition.formula, smooth_in=T), domain)
    for operation in in_turn(subject.definition.cancelled):
        inside = any(X in symbols_of(argument) for argument in operation.arguments)  # of an integral
        yield Statement(Defined(frozenset({operation})), (*domain, *[Span(X, ZERO)] * inside))


@rule
def calls(goal: Statement, steepest: sp.Expr | None) -> Iterator[Statement]:
    """ψ and its derivatives take t > 0. With (11-a) and (11-b), ϱ takes s ≥ 0, and so does ρ if (11-c) holds.

    Otherwise ρ takes s up to -ψ′/2 at a `steepest` t in (0, 1], or below its limit if that t is 0.
    """
    claim, subject = goal.claim, Subject(goal)
    assert isinstance(claim, Defined)
    require(not claim.smooth_in, "it asks for smoothness")
    own = frozenset(operation for operation in claim.operations if operation.name in KERNEL_CALLS)
    for operation in in_turn(own):
        name, (u,) = operation.name, operation.arguments
        yield from subject.facts(*(("smooth",) if "psi" in name else ("11-a", "11-b")))
        yield goal.that(positive(u, "psi" in name))
        if name in (RHO.__name__, DECREASE.__name__):
            yield from _reached(subject, u if name == RHO.__name__ else DPSI(VARRHO(u)), steepest)
    if rest := claim.operations - own:
        yield goal.that(Defined(rest))


def _reached(subject: Subject, s: sp.Expr, steepest: sp.Expr | None) -> Iterator[Statement]:
    if steepest is None:
        yield from subject.facts("11-c")
    elif steepest == 0:
        yield subject.down_to_zero(subject.kernel.dpsi)
        yield subject.goal.that(Relation(s, "<", -value_at(subject.kernel.dpsi, T, ZERO) / 2))
    else:
        yield subject.goal.that(Relation(steepest, "<=", ONE))
        yield subject.goal.that(Relation(s, "<=", -DPSI(steepest) / 2))


@rule
def unfold(goal: Statement) -> Iterator[Statement]:
    """Put in the formulas of ψ and of its derivatives. An inverse function stays as a root to be found."""
    claim = relation_of(goal)
    yield goal.that(is_defined(*expressions(claim)))
    yield Subject(goal).explicit(claim)


@rule
def inverse(goal: Statement, call: sp.Expr, variable: sp.Symbol, span: Span) -> Iterator[Statement]:
    """Take ρ(kx) or ϱ(kx) as the new variable of `span`, in terms of which x is explicit.

    As -ψ′/2 and ψ grow away from 1, an end of the span is right if their value there bounds kx.
    """
    claim, subject, t = relation_of(goal), Subject(goal), span.variable
    require(
        call.func in (RHO, VARRHO) and t.is_positive and not has(call.args[0], *KERNEL_FUNCTIONS), "no call"
    )
    (u,), side = call.args, 1 if call.func == VARRHO else -1
    k, key = u / variable, PSI if side > 0 else lambda x: -DPSI(x) / 2
    require(variable not in symbols_of(k) | parameters_of(subject.definition), "the argument is not kx")
    yield goal.that(is_defined(*expressions(claim), call))
    yield goal.that(positive(k))
    (near, far), (with_near, with_far) = span.ends[::side], (span.lo_closed, span.hi_closed)[::side]
    for end, closed, natural in (
        (near, with_near, ONE if with_near else None),
        (far, with_far, ZERO if side < 0 else sp.oo),
    ):
        if end.point != natural:
            small, large = (key(end.point), u) if end is near else (u, key(end.point))
            yield goal.that(positive(side * (end.point - 1), False))
            yield goal.that(Relation(small, "<=" if closed else "<", large))
    lhs, rhs = (without_decrease(f).xreplace({call: t}) for f in (claim.lhs, claim.rhs))
    yield subject.explicit(Relation(lhs, claim.op, rhs), span, given=(Relation(variable, "==", key(t) / k),))


@rule
def solution(goal: Statement) -> Iterator[Need]:
    """ρ(s) or ϱ(s) is a formula that solves its equation, and lies on the right side of 1."""
    claim = relation_of(goal)
    call, t = (claim.lhs, claim.rhs) if claim.lhs.func in (RHO, VARRHO) else (claim.rhs, claim.lhs)
    require(claim.op == "==" and call.func in (RHO, VARRHO), "the claim is not an equation for ρ or ϱ")
    yield from Subject(goal).facts("11-a", "11-b")
    yield goal.that(Relation(-DPSI(t) / 2 if call.func == RHO else PSI(t), "==", call.args[0]))
    yield goal.that(Relation(t, "<=" if call.func == RHO else ">=", ONE))
    yield Shown(frozenset({Operation(call.name, call.args)}))  # the formula is its value
