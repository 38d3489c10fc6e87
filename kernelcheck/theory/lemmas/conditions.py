"""The conditions (11-a) to (14-e), and exponential convexity, as facts. Each includes that ψ is smooth."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, PSI, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.asymptotics.comparison import integral_diverges, trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, End, dominant_term
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.exact.polynomials import is_plainly_zero
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Fact,
    Fails,
    Span,
    Statement,
    gap,
    is_strict,
    negation,
    positive,
    substituted,
)
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel
from kernelcheck.theory.lemmas.subject import ABOVE_ONE, BELOW_ONE, POSITIVE, Subject, fact_of


class Inequality(NamedTuple):
    """A relation in t, and the span on which a condition asks for it."""

    relation: Relation
    span: Span


REQUIRED = ("11-a", "11-b", "11-c", "14-a", "14-c", "14-d", "14-e")
AT_ONE = (Relation(PSI(1), "==", ZERO), Relation(DPSI(1), "==", ZERO))
_CONVEXITY = T * D2PSI(T) + DPSI(T)
INEQUALITIES = {
    "11-b": Inequality(Relation(D2PSI(T), ">", ZERO), POSITIVE),
    "14-a": Inequality(Relation(_CONVEXITY, ">", ZERO), BELOW_ONE),
    "14-b": Inequality(Relation(T * D2PSI(T) - DPSI(T), ">", ZERO), ABOVE_ONE),
    "14-c": Inequality(Relation(D3PSI(T), "<", ZERO), POSITIVE),
    "14-d": Inequality(Relation(2 * D2PSI(T) ** 2 - DPSI(T) * D3PSI(T), ">", ZERO), BELOW_ONE),
    "e-convex": Inequality(Relation(_CONVEXITY, ">=", ZERO), POSITIVE),
}
IMPLIED = {
    "11-c": ("11-a", "11-b", "14-a"),
    "e-convex": ("11-a", "11-b", "14-a"),
    "14-e": ("11-a", "11-b", "14-b", "14-c"),
}
FALL = T * D2PSI(T) ** 2 - DPSI(T) * (D2PSI(T) + T * D3PSI(T))  # -g′ψ′², where g = tψ″/ψ′


def two_points(t: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """The left side of (14-e)."""
    return D2PSI(t) * DPSI(beta * t) - beta * DPSI(t) * D2PSI(beta * t)


def _name(goal: Statement, *names: str) -> str:
    """The name of the goal's condition, which must be one of these."""
    fact = fact_of(goal, *names)
    require(not fact.terms, "a condition has no terms")
    return fact.name


@rule
def condition(goal: Statement) -> Iterator[Statement]:
    """A condition is its inequality, or its two equations."""
    name, subject = _name(goal, "11-a", *INEQUALITIES), Subject(goal)
    yield from subject.facts("smooth")
    if name == "11-a":
        yield from map(subject.about, AT_ONE)
    else:
        relation, span = INEQUALITIES[name]
        yield subject.about(relation, span)


@rule
def implied(goal: Statement) -> Iterator[Statement]:
    """(14-e) is Lemma 2.4. Exponential convexity is (14-a) for t < 1, and has ψ″ > 0 and ψ′ ≥ 0 beyond.

    (11-c): ψ lies above its rising tangent at 2. And tψ′ increases on (0, 1), so ψ′(t) ≤ ψ′(1/2)/(2t) < 0
    for t ≤ 1/2, whose integral diverges.
    """
    yield from Subject(goal).facts(*IMPLIED[_name(goal, *IMPLIED)])


@rule
def falling_ratio(goal: Statement, side: int, at: sp.Expr | None) -> Iterator[Statement]:
    """(14-e) is ψ′(t)ψ′(βt)/t times g(t) - g(βt), where g = tψ″/ψ′.

    So it holds if ψ′ keeps its sign and g falls. g is analytic, so it falls strictly if g′ ≤ 0 throughout
    and g′ < 0 `at` one point.
    """
    subject = Subject(goal)
    require(_name(goal, "14-e") and side in (1, -1), "there is no sign")
    yield subject.about(positive(side * DPSI(T)), ABOVE_ONE)
    yield subject.about(positive(FALL, at is None), ABOVE_ONE)
    if at is not None:
        require(not isinstance(subject.kernel, RelaxedKernel), "ψ is not analytic")
        yield from map(subject.about, (Relation(at, ">", ONE), positive(FALL.xreplace({T: at}))))


@rule
def limits(goal: Statement, convex: bool) -> Iterator[Statement]:
    """(11-c), or that it fails, by the dominant terms. A `convex` kernel needs none at ∞."""
    subject, fails = Subject(goal), goal.claim == Fails(Fact("11-c"))
    require(fails or _name(goal, "11-c"), "the claim is not (11-c)")
    ends = (ORIGIN,) if convex else (ORIGIN, INFINITY)
    found = [tends_to_infinity(subject.kernel, end) for end in ends]
    require(False in found if fails else all(found), "the dominant terms do not show it")
    yield from subject.facts("smooth")
    if convex:
        yield from subject.facts("11-a", "11-b")


def tends_to_infinity(kernel: Kernel, end: End) -> bool | None:
    """Whether ψ → ∞ at that end, or None if the dominant terms do not tell.

    That of ψ′ tells by whether it is integrable. Otherwise that of ψ is tried.
    """
    require(symbols_of(kernel.formula) <= {T}, "the kernel has free parameters")
    slope = dominant_term(kernel.dpsi, T, end)
    if slope is not None and (diverges := integral_diverges(slope, end)) is not None:
        return diverges and slope.lead.size.sign != end.inward
    value = dominant_term(kernel.psi, T, end)
    return None if value is None else trend(value) > 0 and value.lead.size.sign > 0


@rule
def finite_at_zero(goal: Statement) -> Iterator[Statement]:
    """(11-c) fails if the formula for ψ is defined, and so continuous, down to t = 0."""
    subject = Subject(goal)
    require(goal.claim == Fails(Fact("11-c")), "the claim is not that (11-c) fails")
    yield from subject.facts("smooth")
    yield subject.down_to_zero(subject.kernel.psi)


@rule
def violation(goal: Statement, claim: int, point: tuple[sp.Expr, ...]) -> Iterator[Statement]:
    """A condition fails, as its inequality or one of its equations does. The point is t, or t and β."""
    subject, fails = Subject(goal), goal.claim
    assert isinstance(fails, Fails) and isinstance(fails.claim, Fact)
    require(fails == Fails(Fact(fails.claim.name)), "the claim is not that a condition fails")
    if fails.claim.name == "11-a":
        yield subject.about(positive(AT_ONE[claim].lhs ** 2))
    elif fails.claim.name == "14-e":
        yield from (subject.about(Relation(x, ">", ONE)) for x in point)
        yield subject.about(positive(-two_points(*point), False))
    else:
        relation, span = INEQUALITIES[fails.claim.name]
        (t,) = point
        yield from map(subject.about, span.relations(t))
        yield subject.about(negation(substituted(relation, {T: t})))


@rule
def refutation_refuted(goal: Statement) -> Iterator[Statement]:
    """The claim that a condition fails is false where the condition holds."""
    fails = goal.claim
    assert isinstance(fails, Fails) and isinstance(fails.claim, Fails)
    require(fails == Fails(Fails(fails.claim.claim)), "it has variables of its own")
    yield goal.that(fails.claim.claim)


@rule
def two_variables(goal: Statement, name: str, a: sp.Expr, b: sp.Expr) -> Iterator[Statement]:
    """Lemma 2.1, Lemma 2.2, or (14-e) itself, at the points a and b."""
    claim, subject = relation_of(goal), Subject(goal)
    known = in_two_variables(name, a, b)
    ratio = sp.cancel(gap(claim) / gap(known))  # the claim may be a multiple of the lemma
    require(claim.op != "==" and (is_strict(known) or not is_strict(claim)), "the lemma is not as strong")
    require(
        ratio.is_Rational and ratio > 0 and is_plainly_zero(gap(claim) - ratio * gap(known)),
        "it is not that lemma",
    )
    yield goal.that(is_defined(claim.lhs, claim.rhs))
    yield from (goal.that(Relation(x, ">", ONE if name == "14-e" else ZERO)) for x in (a, b))
    if name == "2.2":
        yield subject.about(positive(INEQUALITIES["14-b"].relation.lhs, False), POSITIVE)
    else:
        yield from subject.facts("e-convex" if name == "2.1" else "14-e")


def in_two_variables(name: str, a: sp.Expr, b: sp.Expr) -> Relation:
    if name == "14-e":
        return positive(two_points(a, b))
    mean = {"2.1": sp.sqrt(a * b), "2.2": sp.sqrt((a**2 + b**2) / 2)}[name]
    return Relation(PSI(mean), "<=", (PSI(a) + PSI(b)) / 2)
