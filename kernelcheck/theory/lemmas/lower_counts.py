"""A number of default steps that some problem takes at least. Our own.

The fact `lower_count(n, θ, τ, ε, K)` says: on min eᵀx, x ≥ 0, from x = s = e, a run with the default step
that ends has at least K inner iterations. `lower_orders.py` has the recursion that such a run follows.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import Interval, finite, precision
from kernelcheck.proof.statement import Statement
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.counts import Decrease, Setting, decrease_of
from kernelcheck.theory.lemmas.subject import Subject, fact_of

MOST_CUTS = 1000


@rule
def uniform_run(goal: Statement, cuts: tuple[sp.Rational, ...]) -> Iterator[Statement]:
    """A step is taken only at a height w in (w₀, w₀ + ℓ], where w₀ = 2 log ϱ(τ/n), and takes -log(1 - r) off.

    The cuts are values of v that cover that range. On each cell between two, a bound on r is known.
    """
    n, theta, tau, epsilon, steps = terms = fact_of(goal, "lower_count").terms
    require(not any(map(symbols_of, terms)) and n.is_Integer and steps.is_Integer, "it is not in numbers")
    require(all(cut.is_Rational for cut in cuts) and 2 <= len(cuts) <= MOST_CUTS, "the cuts are not numbers")
    setting, subject = Setting(int(n), theta, tau, epsilon), Subject(goal)
    with precision(512):
        require(all(constant(x) > 0 for x in (n, theta, 1 - theta, tau, epsilon)), "the setting is not valid")
    with precision(setting.bits):
        least = UniformRun(decrease_of(subject.kernel), setting).steps(cuts)
        require(constant(steps) < least + 1, "the run may be shorter")  # as steps are whole
    yield from subject.facts("11-a", "11-b", "A")


class _Cell(NamedTuple):
    """Heights from `bottom` to `top`, and the most that one step takes off."""

    bottom: arb
    top: arb
    fall: arb


class UniformRun:
    """Use inside `precision()`. The methods raise NotEnclosed, or Rejected."""

    def __init__(self, decrease: Decrease, setting: Setting) -> None:
        self.decrease, self.setting = decrease, setting
        self.update = -(-constant(setting.theta)).log1p()  # ℓ
        self.v0 = decrease.varrho.at(setting.tau / setting.n).ball
        self.v1 = self.v0 * (self.update / 2).exp()  # the most that v can be
        self.w0 = 2 * self.v0.log()
        self._root_n = arb(setting.n).sqrt()

    def steps(self, cuts: Sequence[sp.Rational]) -> arb:
        """A lower bound on the number of steps: the better of two."""
        require(cuts[0] >= 1 and all(a < b for a, b in pairwise(cuts)), "the cuts do not rise from 1")
        require(constant(cuts[0]) <= self.v0 or cuts[0] == 1, "the cuts start too late")
        require(constant(cuts[-1]) >= self.v1, "the cuts end too early")
        cells = [self._cell(constant(a), constant(b)) for a, b in pairwise(cuts)]
        most, outer = max(cell.fall for cell in cells), self._outer()
        # In all the updates add Lℓ, and at most w₀ is left.
        in_all = (outer * self.update - self.w0) / most
        return finite(max(arb(0), in_all.lower(), self._by_outer_iteration(cells, most, outer).lower()))

    def _outer(self) -> arb:
        """At least ⌊log(n/ε)/ℓ⌋ + 1. A tie that the balls cannot settle counts downwards."""
        updates = constant(self.setting.n / self.setting.epsilon).log() / self.update
        return max(arb(0), (finite(updates).lower().floor() + 1).lower())

    def _cell(self, a: arb, b: arb) -> _Cell:
        """For a ≤ v ≤ b. ψ′ rises, and by A the step falls as δ rises."""
        t = self.decrease.rho.inverse(Interval.around((self._root_n * self.decrease.dpsi.ball(a)).lower())).hi
        r = self.decrease.dpsi.ball(b) / (a * self.decrease.d2psi.ball(min(t, arb(1))))
        r = min(finite(r).upper(), (1 / (2 * self._root_n)).upper())
        return _Cell(2 * a.log(), 2 * b.log(), (-(-r).log1p()).upper())

    def _by_outer_iteration(self, cells: list[_Cell], most: arb, outer: arb) -> arb:
        """The k-th outer iteration starts at kℓ if no step was taken yet, and else above w₀ - most + ℓ.

        Let G(w) bound the fall of every step that passes over w. Then each step takes at most 1 off the
        integral of 1/G from w₀ to the height, so that integral bounds the steps of the outer iteration.
        """
        passed = []
        for i, cell in enumerate(cells):
            reaching = (above.fall for above in cells[i:] if not above.bottom - above.fall >= cell.top)
            passed.append(cell._replace(fall=max(cell.fall, *reaching)))

        def steps_from(start: arb) -> arb:
            widths = (cell.top.min(start) - cell.bottom.max(self.w0) for cell in passed)
            return sum((w.max(arb(0)) / cell.fall for w, cell in zip(widths, passed, strict=True)), arb(0))

        settled = self.w0 - most + self.update
        first = (self.w0 / self.update).upper().ceil().upper().max(arb(1))  # from here on, kℓ ≥ w₀
        if not first <= outer:
            return arb(0)
        return steps_from(settled.min(first * self.update)) + (outer - first) * steps_from(settled)
