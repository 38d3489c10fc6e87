"""A proof that our order is at most a claimed one, factor by factor."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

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
    """Proves the order W·claimed from ours. W holds none of the `uniform` variables. Raises NoBound."""
    known = theorem.statement
    assert isinstance(known.claim, Fact)
    F, *rest = known.claim.terms
    ties = ties_of(known.domain)
    free = tuple(span.substitute(ties) for span in known.domain if not span.is_point)
    ours, theirs = put(F, ties), put(claimed, ties)
    if not any(N in span.depends_on for span in free):  # n goes last, as the prover's main variable
        span_of_n, *parameters = free
        free = (*parameters, span_of_n)
    chain = Magnitudes(search, Statement(positive(ONE), free), N)

    # ours/theirs = ratio ≤ alike ≤ separated = constant·varying, where only `varying` holds n.
    ratio = joined([ours, raised(theirs, -ONE)])
    only_n = symbols_of(ratio) == {N}
    alike = _by_factors(chain, ratio, None if only_n else _in_like_terms)
    separated = _by_factors(chain, alike, None if only_n else _apart)
    constant, varying = separated.as_independent(N, as_Add=False)
    if symbols_of(varying) - {N}:
        raise NoBound("the two could not be compared")

    # constant ≤ fit·W, and varying ≤ C for large n.
    W = sp.Mul(*(g for g in sp.Mul.make_args(constant) if symbols_of(g) and not symbols_of(g) & uniform))
    W = _with_others(chain, constant, W, uniform)
    fit = simple_constant(search, chain.context.domain, constant, W)
    C, sizes = eventually(search, varying, ONE)
    if fit is None:
        raise NoBound(
            "the constant in it is not shown to be bounded over the parameters that the claim names"
        )
    sizes = replace(sizes, lo=max(sizes.lo, known.span(N).lo))
    chain = Magnitudes(search, chain.context.on(sizes), N)
    top = chain.monotone(separated, fit.constant * C * W, "Mul", (constant, fit.constant * W), (varying, C))
    chain.through(ratio, alike, separated, top)
    chain.combine(ours, fit.constant * C * W * theirs, [(theirs, Relation(ratio, "<=", top))])
    goal = known.on(sizes).that(Fact(known.claim.name, (W * claimed, *rest)))
    return needed(search.fresh().by("at_most", goal, partial(_at_ties, search), better=F, C=fit.constant * C))


def _by_factors(
    chain: Magnitudes, f: sp.Expr, bound: Callable[[Magnitudes, sp.Expr], sp.Expr] | None
) -> sp.Expr:
    """An upper bound on a product, with equal bases joined. `bound`, if given, bounds each factor with n."""
    factors = sp.Mul.make_args(f)
    bounds = [bound(chain, factor) if bound and N in symbols_of(factor) else factor for factor in factors]
    return chain.monotone(f, joined(bounds), "Mul", *zip(factors, bounds, strict=True))


def _at_ties(search: Search, goal: Statement) -> Result:
    """Puts the ties into both sides as they stand, so that what was proved above is found."""
    tie = next((span for span in goal.domain if span.is_point), None)
    if tie is None or not isinstance(goal.claim, Relation):
        return search.fresh(0.3).prove(goal)
    goal = replace(goal, kernel=None)
    search.by("hypothesis", goal.that(Relation(tie.variable, "==", tie.lo)))
    return search.by("value", goal, partial(_at_ties, search), variable=tie.variable, point=tie.lo)


def _with_others(chain: Magnitudes, constant: sp.Expr, W: sp.Expr, named: frozenset[sp.Symbol]) -> sp.Expr:
    """W, times what each large factor of the constant leaves to it: 1 + p of p + q, if only q is named."""
    ones = dict.fromkeys(named, ONE)
    mixed = (g for g in sp.Mul.make_args(constant) if symbols_of(g) & named and symbols_of(g) - named)
    return W * sp.Mul(*(put(g, ones) for g in mixed if supremum(chain.context.domain, g, ONE) > 100))


def _in_like_terms(chain: Magnitudes, factor: sp.Expr) -> sp.Expr:
    """Bounds a divisor such as (2 + log n)ᵉ by the short form that ours has, so that it may cancel."""
    base, e = factor.as_base_exp()
    if base == N or not supremum(chain.context.domain, e, ONE) <= 0:
        return factor
    with suppress(NoBound):
        _, short = chain.split(base)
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
    """Bounds a factor by a formula in the parameters times one in n. Raises NoBound."""
    base, e = factor.as_base_exp()
    if symbols_of(factor) == {N}:
        return factor
    # Shifted, since `supremum` passes over the samples at which its numerator is 0.
    largest = supremum(chain.context.domain, e + 100, ONE, 12) - 100
    if not abs(largest) < 50:
        raise NoBound("an exponent is not shown to be bounded")
    top = sp.Rational(largest).limit_denominator(60)
    if symbols_of(base) == {N}:
        return chain.monotone(factor, base**top, "Pow", (base, base), (e, top))
    if top <= 0:
        return chain.monotone(factor, ONE, "reciprocal", (ONE, base), (e, e))
    at_one = base.xreplace({sp.log(N): ONE})
    for weight, k, j in product((ONE, at_one), range(4), range(3)):
        size = weight * sp.log(sp.log(N)) ** j * sp.log(N) ** k
        if chain.is_bounded(base, size) and (
            fit := simple_constant(chain.search, chain.context.domain, base, size)
        ):
            larger = joined([fit.constant, size])
            return chain.monotone(factor, raised(larger, top), "Pow", (base, fit.constant * size), (e, top))
    raise NoBound("the two could not be compared")
