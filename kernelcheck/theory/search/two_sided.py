"""Where the two-sided step of `lemmas/steep.py` applies: the self-regular kernels, and others like them."""

from dataclasses import replace

import sympy as sp

from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.asymptotics.expansion import INFINITY
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, Domain, Span
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.samples import Point
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_ROOM = 5  # an unbounded degree of growth is cut at this multiple of its value


def two_sided(conditions: Conditions, least: sp.Expr = ONE) -> Groundwork | None:
    """The groundwork for that step, if ψ is exponentially convex and grows like t², or a higher power."""
    needed = ("11-a", "11-b", "e-convex")
    subject = conditions.subject
    groundwork = Groundwork(conditions.search, subject.definition, subject.goal.domain, (), least, True)
    return groundwork if groundwork.holds(*needed) and groundwork.growth is not None else None


def steep_part(family: Groundwork, values: Point) -> Domain | None:
    """The part of the ranges on which ψ′ grows as tᵖ with a bounded p ≥ 1. None unless the values are in it.

    The orders need that bound on p, since an update multiplies Ψ by up to (1 - θ)^(-(p+1)/2).
    """
    found = family.power_of(family.kernel.dpsi, INFINITY)
    if found is None or sign(put(found.exponent, values) - 1) not in (0, 1):
        return None
    p, domain = found.exponent, family.subject.goal.domain
    if not (supremum(family.free, p, ONE) > 1 or p == 1):
        return None
    return tuple(_cut(span, p, values) for span in domain)


def _cut(span: Span, p: sp.Expr, values: Point) -> Span:
    """The span of a parameter with which p rises in a line, without what gives p < 1 or an unbounded p."""
    x = span.variable
    slope = sp.diff(p, x)
    if span.is_point or x not in symbols_of(p):
        return span
    if span.hi == sp.oo:
        span = replace(span, hi=sp.ceiling(_ROOM * max(abs(values[x]), ONE)), hi_closed=True)
    if symbols_of(p) == {x} and slope.is_Rational and slope > 0:
        quadratic = sp.expand(x - (p - 1) / slope)
        if span.interior.contains(quadratic):
            span = replace(span, lo=quadratic, lo_closed=True)
    return span
