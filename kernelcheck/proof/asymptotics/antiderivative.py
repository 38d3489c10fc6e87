"""The integral in y of an asymptotic series."""

import sympy as sp

from kernelcheck.numeric.intervals import Interval, NotEnclosed
from kernelcheck.proof.asymptotics.scales import LEVELS, ONE, Exponent, NoExpansion, Scale, tidy
from kernelcheck.proof.asymptotics.series import Arithmetic, Remainder, Series, Term


def integrate(arithmetic: Arithmetic, slope: Series, known: sp.Expr | Interval) -> Series:
    """F with dF/dy = slope. `known` is its exact limit at ∞, or an enclosure of F(y₀).

    Each term c·m is matched by a scale h with h′ ~ m, and the difference is integrated in turn.
    What is left, r(y)·m, is r̃(y)·h′ for another interval r̃; as h′ keeps its sign, the integral lies
    in r̃·(h(y) - h(y₀)).
    """
    tail = arithmetic.tail
    terms: list[Term] = []
    for _ in range(2 * arithmetic.length):
        if not slope.terms:
            break
        m, c = slope.terms[0]
        h, rise = _match(arithmetic, m)
        factor = tidy(c / rise.first_coefficient)
        terms.append((h, factor))
        slope = arithmetic.add(slope, arithmetic.shifted(rise, ONE, -factor))

    remainders: list[Remainder] = []
    for m, r in (*((m, tail.size(c)) for m, c in slope.terms), *slope.remainders):
        h, rise = _match(arithmetic, m)
        ratio = arithmetic.leading(rise).size
        if not ratio.sign:
            raise NotEnclosed
        remainders.append((h, r.times(ratio.power(-1))))

    if not isinstance(known, Interval):
        if any(tail.trend(h) >= 0 for h, _ in (*terms, *remainders)):
            raise NotEnclosed
        return arithmetic.series([(ONE, known), *terms], remainders)
    for h, size in (*((h, tail.size(c)) for h, c in terms), *remainders):
        known = known.plus(size.times(Interval.around(-tail.at_start(h))))
    return arithmetic.series(terms, [(ONE, known), *remainders])


def _match(arithmetic: Arithmetic, m: Scale) -> tuple[Scale, Series]:
    """A scale h, and h′, whose leading scale is m."""
    guesses = [m.times(_chain(k)) for k in range(LEVELS)]
    if m.exponents:
        guesses.insert(0, m.over(arithmetic.leading(_slope(arithmetic, m)).scale).times(m))
    for h in guesses:
        rise = _slope(arithmetic, h)
        first = rise.first_scale
        if first is not None and arithmetic.top(rise) == first and arithmetic.tail.compare(first, m) == 0:
            arithmetic.tail.levels(h)
            return h, rise
    raise NoExpansion


def _chain(k: int) -> Scale:
    """y·log y·…, up to the k-fold logarithm."""
    return Scale(tuple(sp.S.One if i <= k else sp.S.Zero for i in range(LEVELS)))


def _slope(arithmetic: Arithmetic, m: Scale) -> Series:
    return arithmetic.series(_derivative(m))


def _derivative(m: Scale) -> list[Term]:
    terms = [(m.over(_chain(k)), a) for k, a in enumerate(m.powers) if a != 0]
    for large, c in m.exponents:
        if isinstance(large, Exponent):
            raise NoExpansion
        terms += [(m.times(scale), tidy(c * d)) for scale, d in _derivative(large)]
    return terms
