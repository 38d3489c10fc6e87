"""A sharper count, from the decrease E. Our own: Lemma 4.5 of the framework paper gives away up to half.

Lemma 4.1 bounds f₁″(α) by 2δ²ψ″(ρ(δ) - 2αδ). Integrating that twice, from (19), shows that the default step
α = 1/ψ″(ρ(2δ)) lowers Ψ by at least

    E(δ) = 4δ²α - (ψ(ρ(δ) - 2δα) - ψ(ρ(δ)))/2 = φ(δ)·δ²α,

    φ(δ) = 2 - 2α·∫ (1 - u)ψ″(ρ(δ) - 2δαu) du,   over 0 ≤ u ≤ 1.

As ψ″ is at most 1/α there, φ lies between 1 and 2. The paper takes φ = 1.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, Relation, T
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import Interval, finite, precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span, Statement
from kernelcheck.proof.theorem import require, rule
from kernelcheck.support.memo import memo
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.counts import Decrease, Setting, _counted, decrease_of
from kernelcheck.theory.lemmas.steps import Cap
from kernelcheck.theory.lemmas.subject import Subject

_PANELS = 6


@rule
def sharp_sum(
    goal: Statement, cuts: tuple[sp.Rational, ...], deltas: tuple[sp.Rational, ...], a: sp.Rational, cap: Cap
) -> Iterator[Statement]:
    """As `riemann_sum`, with the least E over all the δ that Theorem 4.9 allows in place of D.

    That least value rises with Ψ, as the argument needs. `deltas` cut the δ into cells, with a bound on φ for
    each. Beyond the last, `far_factor` bounds φ, and δ²α rises by Lemma 4.7.
    """
    (setting, Psi0, inner), subject = _counted(goal), Subject(goal)
    require(all(x.is_Rational for x in (*cuts, *deltas, a)), "the cuts are not numbers")
    with precision(setting.bits):
        decrease = decrease_of(subject.kernel)
        require(decrease.psi0(setting) <= constant(Psi0), "Ψ₀ is larger")
        require(sharp_integral(decrease, setting, cuts, deltas, a) <= constant(inner), "the sum is larger")
        far = far_span(decrease, deltas[-1])
    if a != 0:
        yield subject.about(steepens(a), far)
    yield from subject.facts("11-a", "11-b", "14-c", "14-e")
    yield subject.about(Fact("step", cap))
    if cap:
        most_psi, threshold = cap
        yield goal.that(Relation(Psi0, "<=", most_psi))
        yield subject.on_t(INEQUALITIES["14-d"][0], Span(T, threshold, ONE, True), threshold)
    else:
        yield from subject.facts("14-d")


def sharp_integral(
    decrease: Decrease,
    setting: Setting,
    cuts: Sequence[sp.Rational],
    deltas: Sequence[sp.Rational],
    a: sp.Rational,
) -> arb:
    """An upper sum for the integral of 1/E from τ to Ψ₀. The cuts are values of ϱ(Ψ). Raises Rejected."""
    require(deltas[0] > 0 and all(x < y for x, y in pairwise(deltas)), "the δ do not rise from 0")
    require(all(cut > 1 for cut in cuts), "a cut is not above 1")
    require(decrease.level(cuts[0]).psi <= constant(setting.tau), "the sum starts too late")
    ends = [constant(delta) for delta in deltas]
    points = [_at(decrease, delta, setting.bits) for delta in deltas]
    factors = [*(_factor(decrease, left, right) for left, right in pairwise(points)), far_factor(a)]
    on_cell = [(phi * p.delta**2 * p.step.lo).lower() for phi, p in zip(factors, points, strict=True)]
    require(all(least > 0 for least in on_cell), "a decrease is not positive")
    from_cell = list(accumulate(reversed(on_cell), min))[::-1]  # the least E on a cell and all after it

    def cost(cut: sp.Rational) -> arb:
        """At least 1/E, for every δ ≥ ψ′(cut)/2."""
        delta, by_D = decrease.dpsi.ball(constant(cut)) / 2, decrease.level(cut).cost
        cell = bisect_right(ends, False, key=lambda end: not end <= delta) - 1
        if cell < 0:
            return by_D
        later = (1 / from_cell[cell + 1]).upper() if cell + 1 < len(deltas) else arb(0)
        return min(by_D, max((by_D / factors[cell]).upper(), later))

    levels = [constant(setting.tau), *(decrease.level(cut).psi for cut in cuts[1:]), decrease.psi0(setting)]
    widths = ((upper - lower).max(arb(0)) for lower, upper in pairwise(levels))
    return finite(sum((width * cost(cut) for width, cut in zip(widths, cuts, strict=True)), arb(0)))


def steepens(a: sp.Expr) -> Relation:
    """That ψ″ grows at least as the power a of y = -ψ′."""
    return Relation(DPSI(T) * D3PSI(T), ">=", a * D2PSI(T) ** 2)


def far_span(decrease: Decrease, delta: sp.Rational) -> Span:
    """The t at which a step looks, for this δ and all larger ones."""
    return Span(T, ZERO, min(ONE, round_up(decrease.rho.at(delta).hi, 4)), False, True)


def far_factor(a: sp.Rational) -> arb:
    """A lower bound on φ where ψ″ `steepens` with 0 ≤ a < 2. For a = 0 that is (14-c), and gives 1.

    Let Y(u) = -ψ′(ρ(δ) - 2δαu)/(4δ), so that φ = 4∫(1 - Y) du. Then Y(0) = 1/2 and Y′ = αψ″/2 ≤ Yᵃ/2. So Y
    stays below the solution of Y′ = Yᵃ/2, whose integral is 2(Y(1)^(2-a) - Y(0)^(2-a))/(2 - a).
    """
    require(0 <= a < 2 and a != 1, "the power is out of range")
    power, half = constant(a), arb(1) / 2
    end = (half ** (1 - power) + (1 - power) / 2) ** (1 / (1 - power))
    integral = 2 * (end ** (2 - power) - half ** (2 - power)) / (2 - power)
    return max(arb(1), finite(4 * (1 - integral)).lower())


class _Point(NamedTuple):
    delta: arb
    least_entry: arb  # at most ρ(δ)
    step: Interval  # α


@memo(4096)  # the search has just computed them
def _at(decrease: Decrease, delta: sp.Rational, _bits: int) -> _Point:
    curvature = decrease.d2psi.ball(_rho(decrease, 2 * delta, _bits).ball)
    require(curvature > 0 and 1 / curvature > 0, "ψ″ is not positive")
    return _Point(constant(delta), _rho(decrease, delta, _bits).lo, Interval.around(1 / curvature))


@memo(8192)  # the ρ(2δ) of one point is often the ρ(δ) of another
def _rho(decrease: Decrease, s: sp.Rational, _bits: int) -> Interval:
    return decrease.rho.at(s)


def _factor(decrease: Decrease, a: _Point, b: _Point) -> arb:
    """A lower bound on φ between two points. By (14-c), α falls, and ψ″ is largest at the least entry.

    With h = 2δα, the integral in φ is that of ψ′(ρ) - ψ′(ρ - z) over 0 ≤ z ≤ h, divided by h². This function
    is convex in z, so the trapezoidal rule gives too much.
    """
    alpha, start = a.step.hi, b.least_entry
    reach = (2 * b.delta * alpha).upper()
    if not reach < start:
        return arb(1)
    slopes = [decrease.dpsi.ball(start - reach * k / _PANELS) for k in range(_PANELS + 1)]
    rises = [slopes[0] - slope for slope in slopes]
    integral = (sum(rises) - rises[-1] / 2) / (_PANELS * reach)
    return max(arb(1), finite(2 - 2 * alpha * integral).lower())
