"""An upper bound on ψ″(t) for t ≤ 1, in terms of y = -ψ′(t), with the parameters free.

A term b of the barrier adds b·(-b′/b) to ψ″. `barrier.py` has b ≤ c + y. The logarithmic derivative -b′/b
is a sum of products, in which the parameters stand apart as factors. Each product is bounded by the bound
on 1/t and by the tower of b, and so is what the rest of ψ′ adds.

For -ψ′(t) = t^(-q) - t and y = 4δ, this reads ψ″(t) = 1 + t^(-q)·q/t ≤ 1 + (1 + 4δ)·q(1 + 4δ)^(1/q):

>>> from kernelcheck.proof.statement import Span
>>> q, delta = sp.symbols("q delta", real=True)
>>> psi = (T**2 - 1) / 2 + (T ** (1 - q) - 1) / (q - 1)
>>> curvature(Barrier(Groundwork.of(psi, Span(q, ONE)), delta, 4))
q*(4*delta + 1)**((q + 1)/q) + 1
"""

from contextlib import suppress

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import differentiate, symbols_of, value_at
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.statement import ONE, ZERO
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.estimates import NoBound, tidied
from kernelcheck.theory.search.scheme.barrier import Barrier
from kernelcheck.theory.search.scheme.barrier_terms import (
    Term,
    exp_of,
    logarithmic_derivative,
    rise_of,
    taken_apart,
)
from kernelcheck.theory.search.scheme.groundwork import Groundwork, Power
from kernelcheck.theory.search.scheme.scaled import round_constant


def curvature(barrier: Barrier) -> sp.Expr:
    """An upper bound G on ψ″(t), whose theorem is left with the search. Raises NoBound."""
    d2psi = barrier.groundwork.kernel.d2psi
    # If the exponents are all numbers, the bound on 1/t serves for every term of ψ″.
    terms = barrier.terms if barrier.terms and barrier.terms[0].exponent else []
    known: list[tuple[sp.Expr, Relation]] = []
    bounds = []
    for term in terms:
        pieces = [-logarithmic_derivative(term.g, T)]
        pieces += [-rate * differentiate(key, T) for key, rate in term.exponent.items()]
        above = [bound_product(barrier, piece, term) for piece in pieces]
        for piece, bound in zip(pieces, above, strict=True):
            known.append((term.whole, Relation(piece, "<=", bound)))
        known.append((sp.Add(*above), Relation(term.whole, "<=", barrier.total)))
        bounds += [times(barrier.total, bound) for bound in above]
    rest_of_slope = barrier.slope - sp.Add(*(term.whole for term in terms))
    rest = -differentiate(distribute(rest_of_slope), T) if terms else d2psi
    for piece in sp.Add.make_args(rest):
        bound = bound_product(barrier, piece, None)
        bounds.append(bound)
        known.append((ONE, Relation(piece, "<=", bound)))
    G = sp.Add(*bounds)
    barrier.chain.combine(d2psi, G, known)
    return G


def bound_product(barrier: Barrier, f: sp.Expr, owner: Term | None) -> sp.Expr:
    """An upper bound on a product f, free of t. `owner` is the term of the barrier that f comes from.

    Write f = g·steep, where steep has the exponentials that the owner's tower bounds, and g ≤ c·t^-r.
    """
    if not f.has(T):
        if supremum(barrier.domain, f, ONE) > 0:
            return f
        barrier.plain.prove(f, ZERO)
        return ZERO
    if supremum(barrier.domain, f, ONE) <= 0 and barrier.proves(f, ZERO):
        return ZERO
    term = taken_apart(barrier.groundwork, f)
    tower = barrier.tower(owner) if owner is not None and term.exponent else {}
    if not set(term.exponent) <= set(tower):
        term = Term(f, f, {})
    rates = term.exponent.items()
    steep = [exp_of(rate, rise_of(key)) for key, rate in rates]
    above = [barrier.bound_exponential(key, rate, tower[key]) for key, rate in rates]
    g = term.g * sp.Mul(*(exp_of(rate, value_at(key, T, ONE)) for key, rate in rates))
    c, r = _power_above(barrier, g)
    bound = ONE if r == 0 else barrier.chain.power(T**-r, 1 / T, barrier.reach, r)
    small, large = sp.Mul(c, T**-r, *steep), times(c, bound, *above)
    barrier.chain.monotone(small, large, "Mul", (c, c), (T**-r, bound), *zip(steep, above, strict=True))
    known = [(sp.Mul(*steep), Relation(g, "<=", c * T**-r)), (ONE, Relation(small, "<=", large))]
    barrier.chain.combine(f, large, known)
    return large


def _power_above(barrier: Barrier, g: sp.Expr) -> Power:
    """A c and an r ≥ 0 for which g ≤ c·t^-r is proved. c may hold parameters."""
    groundwork, domain = barrier.groundwork, barrier.domain
    factor, varying = g.as_independent(T, as_Add=False)
    side = 1 if supremum(domain, factor, ONE) > 0 else -1
    factor, varying = side * factor, side * varying
    pole = _pole_above(groundwork, varying)
    has_pole = supremum(domain, pole.exponent, ONE) > 0 and not groundwork.local  # which keeps t from 0
    r = pole.exponent if has_pole else ZERO
    unbounded = [s.variable for s in groundwork.free if s.variable in symbols_of(varying) and s.hi == sp.oo]
    failure = NoBound("no bound was proved", Relation(varying, "<=", groundwork.letter("C") * T**-r))
    # The ways in which c may grow with the parameters, the plainest first.
    for size in dict.fromkeys((ONE, pole.in_parameters, *unbounded, sp.Add(1, *unbounded) ** 2)):
        shape = size * T**-r
        far, near = (supremum(domain, varying, shape, reach) for reach in (8, 3))
        if not far <= 2 * near:  # the ratio seems to be unbounded
            continue
        with suppress(NoBound):
            C = round_constant(groundwork, barrier.span, varying, shape)
            c = groundwork.signed(groundwork.plain(factor)) * C * size
            barrier.plain.combine(g, c * T**-r, [(factor, Relation(varying, "<=", C * shape))])
            return Power(c, r)
    raise failure


def _pole_above(groundwork: Groundwork, f: sp.Expr) -> Power:
    """A guess at a power of 1/t that keeps up with f as t → 0: f's own, or else the next whole one."""
    if (pole := groundwork.power_of(f, ORIGIN)) is not None:
        return pole
    found = groundwork.dominant(f, ORIGIN)
    if found is None or trend(found) <= 0:
        return Power(ONE, ZERO)
    return Power(ONE, sp.floor(found.lead.scale.powers[0]) + 1)


def times(*factors: sp.Expr) -> sp.Expr:
    """The product, with the exponents of equal bases added, and no number multiplied into a sum."""
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in (g for f in factors for g in sp.Mul.make_args(f)):
        base, e = (factor, ONE) if factor.is_Rational else factor.as_base_exp()
        powers[base] = powers.get(base, ZERO) + e
    return sp.Mul(*(base ** tidied(e) for base, e in powers.items()))
