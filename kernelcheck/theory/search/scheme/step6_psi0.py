"""Step 6: after a μ-update, Ψ ≤ Ψ₀ = (√(aτ) + √(bθʲn/2))²/(1 - θ).

j = 1 suits large updates, and j = 2 small ones. For growth above t², the denominator is (1 - θ)^((p+1)/2).
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, Relation
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.statement import ONE, Fact
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.magnitude import Magnitudes
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.steep import least_a
from kernelcheck.theory.lemmas.steps import AFTER_UPDATE, SETTINGS, psi0_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_LONG = 12  # operations


class _Guess(NamedTuple):
    """The terms of a fact `update`, with the rule that should give it and that rule's m."""

    rule: str
    terms: tuple[sp.Expr, ...]
    m: sp.Expr | None


def bound_psi0(groundwork: Groundwork) -> Iterator[Theorem]:
    """The bounds on Ψ₀ that can be proved: for j = 1 from ψ′ ≤ bt, and for j = 2 from ψ″ ≤ b, on t ≥ 1."""
    bounds = _steep(groundwork) if groundwork.two_sided else _up_to_quadratic(groundwork)
    for rule, terms, m in bounds:
        with suppress(NoBound):
            groundwork.by(rule, Fact("update", terms), m=m)
            claim = Relation(AFTER_UPDATE, "<=", psi0_of(*terms))
            yield groundwork.by("worst_vector", claim, *SETTINGS, name="update", terms=terms, cap=())


def _steep(groundwork: Groundwork) -> Iterator[_Guess]:
    b, m, p = groundwork.steep_growth
    assert groundwork.growth is not None
    M = groundwork.growth.M
    a = M * p * (p + 1) / (2 * m) if symbols_of(p) else least_a(M, ONE, m, p)  # as 2p ≥ p + 1
    yield _Guess("steep_update", (_under_root(a), M, ONE, p), m)
    yield _Guess("steep_update", (_under_root(b / m), b, 2 * ONE, p), m)


def _under_root(a: sp.Expr) -> sp.Expr:
    """In a form whose root SymPy writes without an absolute value."""
    factored = sp.factor(a)
    return sp.expand(a) if sp.sqrt(factored).has(sp.Abs) else factored


def _up_to_quadratic(groundwork: Groundwork) -> Iterator[_Guess]:
    """With (14-c), a = 1. Without it ψ″ ≥ m is needed, and a = b/m."""
    growth = groundwork.growth
    if groundwork.holds("14-c"):
        m = None
    elif growth is not None and growth.convex:
        m = growth.m
    else:
        raise NoBound("it needs (14-c), or ψ″ ≥ m > 0")
    b_for = {1: None if growth is None else growth.M, 2: _curvature_at_one(groundwork)}
    for j, b in b_for.items():
        if b is None:
            continue
        a = ONE if m is None else sp.cancel(b / m)
        yield _Guess("update", (a, b, sp.Integer(j)), m)


def _curvature_at_one(groundwork: Groundwork) -> sp.Expr:
    """ψ″(1), or a short upper bound on it."""
    exact = groundwork.subject.meaning(D2PSI(1))
    b = groundwork.plain(exact)
    if not symbols_of(b):
        with precision():
            return b if b.is_Rational and b.q < 100 else round_up(constant(b), 4)
    if sp.count_ops(b) > _LONG or b.has(sp.Function):
        with suppress(NoBound):
            magnitudes = Magnitudes(groundwork.search, groundwork.chain().context)
            short = magnitudes.proved_bound(b)
            magnitudes.combine(exact, short, [(ONE, Relation(b, "<=", short))])
            return short
    return b
