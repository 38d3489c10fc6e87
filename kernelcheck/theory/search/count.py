"""The certified number of iterations at one n, θ, τ and ε."""

import heapq
from itertools import count
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import TAU, THETA, N
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import Interval, finite, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.counts import Decrease, Setting, decrease_of
from kernelcheck.theory.lemmas.steps import psi0_of
from kernelcheck.theory.search.scheme.derivation import Derivation
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_MOST_CELLS = 1500
_TOLERANCE = 0.01


def psi0_at(groundwork: Groundwork, setting: Setting) -> sp.Rational:
    """L(n, θ, τ), rounded up. Raises NotEnclosed if the numbers are out of reach."""
    with precision(setting.bits):
        return round_up(decrease_of(groundwork.kernel).psi0(setting) * (1 + 1e-15), 6)


def _fact(setting: Setting, psi0: sp.Expr, inner: int) -> Fact:
    """The fact that at this setting Ψ stays below `psi0`, with at most so many inner and outer iterations."""
    inputs = (sp.Integer(setting.n), setting.theta, setting.tau, setting.epsilon)
    return Fact("count", (*inputs, psi0, sp.Integer(inner), sp.Integer(setting.outer())))


def by_integral(groundwork: Groundwork, setting: Setting) -> Theorem:
    """Certifies the count by the integral of 1/D. It needs eligibility, or a finite barrier's requirement."""
    with precision(setting.bits):
        decrease = decrease_of(groundwork.kernel)
        cuts, total = _upper_sum(decrease, constant(setting.tau), decrease.psi0(setting))
        # The sum is good to about 1%: more digits would say nothing.
        inner = int(round_up(arb(max(1, ceiling(total * (1 + 1e-12)))), 4))
    return groundwork.by(
        "riemann_sum", _fact(setting, psi0_at(groundwork, setting), inner), cuts=cuts, cap=groundwork.cap
    )


class _Cell(NamedTuple):
    """One term of the upper sum, for lo ≤ ϱ(Ψ) ≤ hi. In a heap, the one with the most slack comes first."""

    minus_slack: arb  # the slack is its term in the upper sum, less that in the lower sum
    serial: int  # breaks ties
    lo: sp.Rational
    hi: sp.Rational
    area: arb


def _upper_sum(decrease: Decrease, tau: arb, psi0: arb) -> tuple[tuple[sp.Rational, ...], arb]:
    """Cuts in ϱ(Ψ), and the upper sum of 1/D on them. Cells are halved until the lower sum is close."""
    first = 1 + round_down(decrease.varrho.inverse(Interval.around(tau)).lo - 1 - arb(2) ** -100, 7)
    last = 1 + round_up(decrease.varrho.inverse(Interval.around(psi0)).hi - 1, 7)
    levels = {first: tau, last: psi0}
    cells: list[_Cell] = []
    serial = count()
    gap = total = arb(0)

    def add(a: sp.Rational, b: sp.Rational) -> None:
        nonlocal gap, total
        width, cost = levels[b] - levels[a], decrease.level(a).cost
        slack = (width * (cost - decrease.level(b).cost)).mid()
        heapq.heappush(cells, _Cell(-slack, next(serial), a, b, width.max(arb(0)) * cost))
        gap, total = gap + slack, total + (width * cost).mid()

    add(first, last)
    while gap > _TOLERANCE * (total - gap) + 0.02 and len(cells) < _MOST_CELLS:
        worst = cells[0]
        middle = 1 + round_down(constant((worst.lo - 1) * (worst.hi - 1)).sqrt().mid(), 7)
        if not worst.lo < middle < worst.hi:
            break
        heapq.heappop(cells)
        gap, total = gap + worst.minus_slack, total - worst.area.mid()
        levels[middle] = decrease.level(middle).psi
        add(worst.lo, middle)
        add(middle, worst.hi)
    return tuple(sorted(cell.lo for cell in cells)), arb(sum(cell.area for cell in cells)).upper()


def by_kappa(derivation: Derivation, setting: Setting) -> Theorem:
    """Certifies the count by steps 6 and 7, which need neither (14-d) nor (14-e)."""
    groundwork, inner, updates = derivation.groundwork, derivation.step(7), derivation.step(6)
    if not (inner and updates):
        raise NoBound("no κ, γ and Ψ₀ were found")
    at = {N: sp.Integer(setting.n), THETA: setting.theta, TAU: setting.tau}
    update = min(
        (theorem.data["terms"] for theorem in updates), key=lambda terms: as_float(put(psi0_of(*terms), at))
    )
    assert isinstance(claim := inner[0].statement.claim, Fact)
    bound, Psi0, least = claim.terms
    with precision(setting.bits):
        psi0 = max(least, round_up(constant(put(psi0_of(*update), at)) * (1 + 1e-15), 6))
        most = ceiling(constant(put(bound, {Psi0: psi0})))
    return groundwork.by(
        "count_by_kappa", _fact(setting, psi0, most), update=update, bound=bound, least=least
    )


def ceiling(ball: arb) -> int:
    """The least integer that is at least every number in the ball."""
    return int(finite(ball).upper().ceil().upper().unique_fmpz())
