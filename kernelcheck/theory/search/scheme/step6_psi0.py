"""Step 6: after a μ-update, Ψ ≤ Ψ₀ = (√(aτ) + √(bθʲn/2))²/(1 - θ).

j = 1 suits large updates, and j = 2 small ones.
"""

from collections.abc import Iterator
from contextlib import suppress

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
from kernelcheck.theory.lemmas.steps import AFTER_UPDATE, SETTINGS, psi0_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_LONG = 12  # operations


def bound_psi0(groundwork: Groundwork) -> Iterator[Theorem]:
    """The bounds on Ψ₀ that can be proved: for j = 1 from ψ′ ≤ bt, and for j = 2 from ψ″ ≤ b, on t ≥ 1.

    With (14-c), a = 1. Without it ψ″ ≥ m is needed, and a = b/m.
    """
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
        terms = (a, b, sp.Integer(j))
        with suppress(NoBound):
            groundwork.by("update", Fact("update", terms), m=m)
            claim = Relation(AFTER_UPDATE, "<=", psi0_of(*terms))
            yield groundwork.by("worst_vector", claim, *SETTINGS, name="update", terms=terms, cap=())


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
