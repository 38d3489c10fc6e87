"""A constant for a ratio in which t stands only as kt, where the scale k may come close to 0.

Take 1/t ≤ C·tan(π/(qt + 2))/tan(π/(q + 2)) for 0 < q ≤ 4. Boxes cannot reach q = 0, where both tangents have
a pole. But with z = qt, the ratio of the two sides is a product of two functions of one variable,

    1/(z·tan(π/(z + 2)))   and   q·tan(π/(q + 2)),

and each has a bound of its own.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.exact.ranges import range_of
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, ranges_of, substituted
from kernelcheck.proof.tactics.best_constant import simple_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.theory.search.scheme.groundwork import Groundwork, needed

_Z = sp.Symbol("_z", real=True)


def round_constant(
    groundwork: Groundwork, span: Span, small: sp.Expr, large: sp.Expr, power: int = 1
) -> sp.Expr:
    """A round C for which small ≤ C·large is proved on this span of t ≤ 1. Raises NoBound.

    For the power -1, what is proved is small/C ≤ large.
    """
    for scale, hull in _vanishing_scales(groundwork, small / large):
        with suppress(NoBound):
            C, ratio = _apart(groundwork, span, small / large, scale, hull)
            sides = (small, C * large) if power > 0 else (small / C, large)
            groundwork.chain(span).combine(*sides, [(sides[1] / C, Relation(ratio, "<=", C))])
            return C
    fit = simple_constant(groundwork.search, (*groundwork.free, span), small, large, power)
    if fit is None:
        raise NoBound("no constant was proved", Relation(small, "<=", groundwork.letter("C") * large))
    return fit.constant


def _vanishing_scales(groundwork: Groundwork, f: sp.Expr) -> Iterator[tuple[sp.Expr, Span]]:
    """Each k of a term kt inside a function in f that comes close to 0, with a span that holds kt."""
    terms = (term for call in f.atoms(sp.Function) for term in call.atoms(sp.Mul) if T in term.args)
    for scale in sorted({term / T for term in terms}, key=spelling):
        if symbols_of(scale) and T not in symbols_of(scale):
            with suppress(NotEnclosed):
                ends = range_of(scale, ranges_of(groundwork.free))
                if ends.lo == 0 and not ends.lo_closed and ends.hi != math.inf:
                    yield scale, Span(_Z, ZERO, sp.Rational(ends.hi), False, True)


def _apart(
    groundwork: Groundwork, span: Span, ratio: sp.Expr, k: sp.Expr, hull: Span
) -> tuple[sp.Expr, sp.Expr]:
    """C, and the ratio written as h(kt) times a factor without t, which is proved to be at most C."""
    search, chain = groundwork.search, groundwork.chain(span)
    factor, h = sp.factor_terms(put(ratio, {T: _Z / k})).as_independent(_Z, as_Add=False)
    if symbols_of(h) & symbols_of(k):
        raise NoBound("t does not stand only beside its scale")
    in_z = simple_constant(search, (*groundwork.free, hull), h, ONE)
    in_k = simple_constant(search, groundwork.free, factor, ONE)
    if in_z is None or in_k is None:
        raise NoBound("a part has no bound")
    general = Relation(h, "<=", in_z.constant)
    special = substituted(general, {_Z: k * T})
    goal = Statement(special, (*groundwork.free, span))
    needed(search.fresh(0.3).by("instance", goal, general=general, spans=(hull,), terms=(k * T,)))
    C, product = in_z.constant * in_k.constant, factor * special.lhs
    chain.combine(product, C, [(factor, special), (in_z.constant, Relation(factor, "<=", in_k.constant))])
    return C, product
