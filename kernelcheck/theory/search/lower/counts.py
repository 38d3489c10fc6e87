"""The two counts between which the worst case lies, at one n, θ, τ and ε."""

import math
from contextlib import suppress

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.proof.theorem import Rejected, Theorem
from kernelcheck.theory.lemmas.counts import Decrease, Setting, decrease_of
from kernelcheck.theory.lemmas.lower_counts import UniformRun
from kernelcheck.theory.lemmas.sharp_counts import far_span, sharp_integral, steepens
from kernelcheck.theory.lemmas.subject import fact_of
from kernelcheck.theory.search.count import ceiling
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_SLACK = 0.025  # by how much ψ′, v and the step may vary together on one cell of the lower count
_MOST_CELLS = 250
_MOST_FACTOR = 1.75  # about the most that φ is for large δ: see `far_factor`
_PER_OCTAVE, _MOST_DELTAS = 160, 450  # cells of δ, which lose about half a percent


def worst_case(groundwork: Groundwork, setting: Setting, count: Theorem) -> tuple[Theorem, ...]:
    """The lower count, and a sharper one than `count`, as far as they are found."""
    sharp = sharp_count(groundwork, setting, count) if count.rule == "riemann_sum" else None
    return tuple(filter(None, (lower_count(groundwork, setting), sharp)))


def lower_count(groundwork: Groundwork, setting: Setting) -> Theorem | None:
    """The steps of the run on min eᵀx, x ≥ 0, rounded down to four digits."""
    with suppress(NoBound, NotEnclosed, Rejected):
        with precision(setting.bits):
            run = UniformRun(decrease_of(groundwork.kernel), setting)
            cuts = _cuts_of(run)
            steps = sp.floor(round_down(run.steps(cuts), 4))
        fact = Fact(
            "lower_count", (sp.Integer(setting.n), setting.theta, setting.tau, setting.epsilon, steps)
        )
        return groundwork.by("uniform_run", fact, cuts=cuts)
    return None


def _cuts_of(run: UniformRun) -> tuple[sp.Rational, ...]:
    """Values of v from v₀ to the largest, evenly spaced in log(v - 1)."""
    first, last = 1 + round_down((run.v0 - 1).lower(), 6), 1 + round_up(run.v1 - 1, 6)
    a, b = constant(first - 1), constant(last - 1)
    # Near 0 the step varies like a power of ψ′, which is the square at worst.
    slopes = run.decrease.dpsi.ball(b + 1) / run.decrease.dpsi.ball(a + 1)
    variation = float(3 * slopes.log() + ((b + 1) / (a + 1)).log())
    cells = max(1, min(_MOST_CELLS, math.ceil(variation / (2 * _SLACK)))) if math.isfinite(variation) else 1
    between = (1 + round_down((a * (b / a) ** (arb(k) / cells)).mid(), 6) for k in range(1, cells))
    return tuple(sorted({max(ONE, first), *between, last}))


def sharp_count(groundwork: Groundwork, setting: Setting, by_integral: Theorem) -> Theorem | None:
    """The count by E, on the cuts of the count by D. None unless it is smaller."""
    n, theta, tau, epsilon, psi0, by_D, outer = fact_of(by_integral.statement, "count").terms
    cuts = by_integral.data["cuts"]
    with suppress(NoBound, NotEnclosed, Rejected):
        with precision(setting.bits):
            decrease = decrease_of(groundwork.kernel)
            deltas, a = _cells(groundwork, decrease, cuts[0], decrease.varrho.at(psi0).hi)
            total = sharp_integral(decrease, setting, cuts, deltas, a)
            inner = round_up(arb(max(1, ceiling(total * (1 + 1e-12)))), 4)
        if inner < by_D:
            fact = Fact("count", (n, theta, tau, epsilon, psi0, inner, outer))
            return groundwork.by("sharp_sum", fact, cuts=cuts, deltas=deltas, a=a, cap=groundwork.cap)
    return None


def _cells(
    groundwork: Groundwork, decrease: Decrease, first: sp.Rational, last: arb
) -> tuple[tuple[sp.Rational, ...], sp.Rational]:
    """The δ that cut the cells, for ϱ(Ψ) from `first` to `last`, and the power a that serves beyond them.

    Where δ²α grows fast, the cells go on until it alone exceeds every E of the sum, and a is 0.
    """
    low, high = decrease.dpsi.ball(constant(first)) / 2, (decrease.dpsi.ball(last) / 2).mid()
    own, beyond = _grid(low, high)
    enough = _MOST_FACTOR * _gain(decrease, own[-1])
    further: list[sp.Rational] = []
    with suppress(NotEnclosed):  # a finite barrier's ρ ends
        grows_slowly = not (groundwork.cap or _gain(decrease, beyond[-1]) > enough)
        if grows_slowly and (a := _far_power(groundwork, far_span(decrease, own[-1]))) != 0:
            return tuple(own), a
        for delta in beyond:
            gain = _gain(decrease, delta)
            further.append(delta)
            if gain > enough:
                break
    return (*own, *further), ZERO


def _grid(low: arb, high: arb) -> tuple[list[sp.Rational], list[sp.Rational]]:
    """Points from `low` to `high`, and ever sparser ones to about three times that.

    Each octave has the same pattern, so that 2δ is often a point too, and one root serves both.
    """
    octaves = max(0.0, float((high / low).log_base(2)))
    fine = max(1, min(_PER_OCTAVE, int(_MOST_DELTAS / max(octaves, 1))))
    pattern = [round_down((low * arb(2) ** (arb(k) / fine)).lower(), 5) for k in range(fine)]

    def point(i: int) -> sp.Rational:
        return pattern[i % fine] * 2 ** (i // fine)

    last = math.ceil(octaves * fine) + 1
    further = sorted({math.ceil(fine * 1.6 / 1.4**k) for k in range(16)})
    return [point(i) for i in range(last + 1)], [point(last + i) for i in further]


def _gain(decrease: Decrease, delta: sp.Rational) -> arb:
    """About δ²α."""
    return constant(delta) ** 2 / decrease.d2psi.ball(decrease.rho.at(2 * delta).lo)


def _far_power(groundwork: Groundwork, far: Span) -> sp.Rational:
    """The largest a, in hundredths, that is proved for `steepens` on that span. 0 if there is none."""
    kernel, powers = groundwork.kernel, groundwork.asymptotics.curvature
    if powers is None:
        return ZERO
    worst = supremum((far,), kernel.d2psi**2, kernel.dpsi * kernel.d3psi, 12)
    best = min(as_float(powers[0]), 1 / worst if worst > 0 else 2, 2)
    for margin in (0.002, 0.1):
        a = sp.Rational(math.floor(100 * (best - margin)), 100)
        if 0 < a != 1 and groundwork.search.fresh(0.2).prove(groundwork.goal(steepens(a), far)):
            return a
    return ZERO
