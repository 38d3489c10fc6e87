"""A proof that our order is at most a claimed one, factor by factor."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.statement import ONE, Fact, Statement, positive
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound, raised
from kernelcheck.proof.tactics.magnitude import Magnitudes, joined
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.goals.claimed_orders import ties_of
from kernelcheck.theory.search.scheme.groundwork import needed
from kernelcheck.theory.search.scheme.step8_orders import eventually


def dominated(search: Search, theorem: Theorem, claimed: sp.Expr, uniform: frozenset[sp.Symbol]) -> Theorem:
    """The order W·claimed, where W holds none of the variables in which it is `uniform`. Raises NoBound."""
    known = theorem.statement
    assert isinstance(known.claim, Fact)
    (F, *rest), ties = known.claim.terms, ties_of(known.domain)
    free = tuple(span.substitute(ties) for span in known.domain if not span.is_point)
    ours, theirs = put(F, ties), put(claimed, ties)
    chain = Magnitudes(
        search,
        Statement(positive(ONE), (*free[1:], free[0]) if not any(N in s.depends_on for s in free) else free),
        N,
    )
    ratios = [joined([ours, raised(theirs, -ONE)])]
    for bound in (_in_like_terms, _apart):
        factors = sp.Mul.make_args(ratios[-1])
        bounds = [
            bound(chain, factor) if N in symbols_of(factor) and symbols_of(ratios[0]) != {N} else factor
            for factor in factors
        ]
        ratios.append(chain.monotone(ratios[-1], joined(bounds), "Mul", *zip(factors, bounds, strict=True)))
    constant, varying = ratios[-1].as_independent(N, as_Add=False)
    if symbols_of(varying) - {N}:
        raise NoBound("the two could not be compared")
    W = sp.Mul(*(g for g in sp.Mul.make_args(constant) if symbols_of(g) and not symbols_of(g) & uniform))
    W = _with_others(chain, constant, W, uniform)
    fit, (C, sizes) = (
        simple_constant(search, chain.context.domain, constant, W),
        eventually(search, varying, ONE),
    )
    if fit is None:
        raise NoBound(
            "the constant in it is not shown to be bounded over the parameters that the claim names"
        )
    sizes = replace(sizes, lo=max(sizes.lo, known.span(N).lo))
    chain = Magnitudes(search, chain.context.on(sizes), N)
    top = chain.monotone(ratios[-1], fit.constant * C * W, "Mul", (constant, fit.constant * W), (varying, C))
    chain.through(*ratios, top)
    chain.combine(ours, fit.constant * C * W * theirs, [(theirs, Relation(ratios[0], "<=", top))])
    goal = known.on(sizes).that(Fact(known.claim.name, (W * claimed, *rest)))
    return needed(search.fresh().by("at_most", goal, partial(_at_ties, search), better=F, C=fit.constant * C))


def _at_ties(search: Search, goal: Statement) -> Result:
    """Puts the ties into both sides as they stand, so that what was proved above is found."""
    tie = next((span for span in goal.domain if span.is_point), None)
    if tie is None or not isinstance(goal.claim, Relation):
        return search.fresh(0.3).prove(goal)
    goal = replace(goal, kernel=None)
    search.by("hypothesis", goal.that(Relation(tie.variable, "==", tie.lo)))
    return search.by("value", goal, partial(_at_ties, search), variable=tie.variable, point=tie.lo)


def _with_others(chain: Magnitudes, constant: sp.Expr, W: sp.Expr, named: frozenset[sp.Symbol]) -> sp.Expr:
    """A factor such as p + q, with only q named, leaves 1 + p to W."""
    ones = dict.fromkeys(named, ONE)
    mixed = (g for g in sp.Mul.make_args(constant) if symbols_of(g) & named and symbols_of(g) - named)
    return W * sp.Mul(*(put(g, ones) for g in mixed if supremum(chain.context.domain, g, ONE) > 100))


def _in_like_terms(chain: Magnitudes, factor: sp.Expr) -> sp.Expr:
    """A divisor such as (2 + log n)ᵉ in the short form that ours has, so that it may cancel."""
    base, e = factor.as_base_exp()
    if base == N or not supremum(chain.context.domain, e, ONE) <= 0:
        return factor
    with suppress(NoBound):
        short = chain.split(base)[1]
        if short != base and (fit := simple_constant(chain.search, chain.context.domain, short, base, -1)):
            return chain.monotone(
                factor,
                raised(short, e) * fit.constant**-e,
                "reciprocal",
                (short / fit.constant, base),
                (e, e),
            )
    return factor


def _apart(chain: Magnitudes, factor: sp.Expr) -> sp.Expr:
    """A bound on a factor that is a formula in the parameters times one in n."""
    base, e = factor.as_base_exp()
    if symbols_of(factor) == {N}:
        return factor
    largest = supremum(chain.context.domain, e + 100, ONE, 12) - 100
    if not abs(largest) < 50:
        raise NoBound("an exponent is not shown to be bounded")
    top = sp.Rational(largest).limit_denominator(60)
    if symbols_of(base) == {N}:
        return chain.monotone(factor, base**top, "Pow", (base, base), (e, top))
    if top <= 0:
        return chain.monotone(factor, ONE, "reciprocal", (ONE, base), (e, e))
    at_one = base.xreplace({sp.log(N): ONE})
    for size in (
        size * sp.log(sp.log(N)) ** j * sp.log(N) ** k
        for size in (ONE, at_one)
        for k in range(4)
        for j in range(3)
    ):
        if chain.is_bounded(base, size) and (
            fit := simple_constant(chain.search, chain.context.domain, base, size)
        ):
            larger = joined([fit.constant, size])
            return chain.monotone(factor, raised(larger, top), "Pow", (base, fit.constant * size), (e, top))
    raise NoBound("the two could not be compared")
