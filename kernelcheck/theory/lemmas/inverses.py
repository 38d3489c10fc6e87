"""Steps 3 and 4 for a growth term of the degree p + 1, with 0 ≤ p ≤ 1. Our own, after Lemma 6.2."""

from collections.abc import Callable, Iterator

import sympy as sp

from kernelcheck.formula.symbols import DPSI, VARRHO, Relation, T
from kernelcheck.proof.guards import Need, Shown, calls_in
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, Statement, positive
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.subject import FROM_ONE, Subject


def slope_at_most(M: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(DPSI(T), "<=", M * T**p)


def slope_at_least(m: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(DPSI(T), ">=", m * (T - 1) * T ** (p - 1))


def varrho_below(s: sp.Expr, M: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(VARRHO(s), ">=", (1 + (p + 1) * s / M) ** (1 / (p + 1)))


def varrho_above(s: sp.Expr, m: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(VARRHO(s), "<=", 1 + sp.sqrt(2 * s / m) + (0 if p == 1 else (2 * s / m) ** (1 / (p + 1))))


def slope_above(Psi: sp.Expr, c: sp.Expr, m: sp.Expr, M: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(DPSI(VARRHO(Psi)) / 2, ">=", c * m / 2 * M ** (-p / (p + 1)) * Psi ** (p / (p + 1)))


def _shared(goal: Statement, claim: Relation, p: sp.Expr, *constants: sp.Expr) -> Iterator[Need]:
    """What each of these lemmas needs: a convex kernel, 0 ≤ p ≤ 1, and positive constants."""
    require(relation_of(goal) == claim, "the claim is not that of the lemma")
    subject = Subject(goal)
    yield from subject.facts("11-a", "11-b")
    yield Shown(calls_in(goal))  # ψ rises from 0 to ∞ on t ≥ 1, so ϱ takes every s ≥ 0
    yield subject.about(positive(p, strict=False))
    yield subject.about(Relation(p, "<=", ONE))
    for c in constants:
        yield subject.about(positive(c))


@rule
def varrho_lower(goal: Statement, s: sp.Expr, M: sp.Expr, p: sp.Expr) -> Iterator[Need]:
    """ψ′ ≤ Mtᵖ integrates to ψ ≤ M(t^(p+1) - 1)/(p + 1). Solve that for t."""
    yield from _shared(goal, varrho_below(s, M, p), p, M)
    yield goal.that(positive(s, False))
    yield _growth(goal, slope_at_most, M, p)


@rule
def varrho_upper(goal: Statement, s: sp.Expr, m: sp.Expr, p: sp.Expr) -> Iterator[Need]:
    """ψ′ ≥ m(t - 1)t^(p-1) integrates to ψ ≥ m(t - 1)²t^(p-1)/2, as t^(p-1) falls. That settles p = 1.

    Otherwise let x = t - 1 and a = 2s/m, so x² ≤ a(1 + x)^(1-p) ≤ a + a·x^(1-p). If x were above
    √a + a^(1/(p+1)), then x² would be above x√a + x·a^(1/(p+1)), and so above that sum.
    """
    yield from _shared(goal, varrho_above(s, m, p), p, m)
    yield goal.that(positive(s, False))
    yield _growth(goal, slope_at_least, m, p)


@rule
def slope_at_varrho(
    goal: Statement, Psi: sp.Expr, c: sp.Expr, m: sp.Expr, M: sp.Expr, p: sp.Expr
) -> Iterator[Need]:
    """ψ′(t) ≥ m·tᵖ(1 - 1/t) at t = ϱ(Ψ). By the lower bound on ϱ, t^(p+1) ≥ Ψ/M, and for Ψ ≥ 1 also
    t ≥ (1 + (p + 1)/M)^(1/(p+1)) ≥ √(1 + 2/M), since (1 + kx)^(1/k) falls with k.
    """
    yield from _shared(goal, slope_above(Psi, c, m, M, p), p, m, M)
    yield goal.that(Relation(Psi, ">=", ONE))
    yield Subject(goal).about(Relation(c, "<=", 1 - 1 / sp.sqrt(1 + 2 / M)))
    yield _growth(goal, slope_at_least, m, p)
    yield _growth(goal, slope_at_most, M, p)


def _growth(
    goal: Statement, bound: Callable[[sp.Expr, sp.Expr], Relation], c: sp.Expr, p: sp.Expr
) -> Statement:
    """That the bound on ψ′ holds for t ≥ 1."""
    return Subject(goal).on_t(bound(c, p), FROM_ONE, c, p)
