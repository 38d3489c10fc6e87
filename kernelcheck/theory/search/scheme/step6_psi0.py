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
    growth, falls = groundwork.growth, groundwork.holds("14-c")
    if not falls and not (growth and growth.convex):
        raise NoBound("it needs (14-c), or ψ″ ≥ m > 0")
    m = None if falls or growth is None else growth.m
    for j, b in ((1, growth and growth.M), (2, _curvature_at_one(groundwork))):
        with suppress(NoBound):
            if b is not None:
                terms = (ONE if m is None else sp.cancel(b / m), b, sp.Integer(j))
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
