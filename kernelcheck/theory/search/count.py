"""The certified number of iterations at one n, θ, τ and ε."""

import heapq
from itertools import count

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
    return Fact(
        "count", (sp.Integer(setting.n), *setting[1:], psi0, sp.Integer(inner), sp.Integer(setting.outer()))
    )


def by_integral(groundwork: Groundwork, setting: Setting) -> Theorem:
    """From the integral of 1/D. It needs eligibility, or a finite barrier's requirement."""
    with precision(setting.bits):
        decrease = decrease_of(groundwork.kernel)
        cuts, total = _upper_sum(decrease, constant(setting.tau), decrease.psi0(setting))
        # The sum is good to about 1%: more digits would say nothing.
        inner = int(round_up(arb(max(1, ceiling(total * (1 + 1e-12)))), 4))
    return groundwork.by(
        "riemann_sum", _fact(setting, psi0_at(groundwork, setting), inner), cuts=cuts, cap=groundwork.cap
    )


def _upper_sum(decrease: Decrease, tau: arb, psi0: arb) -> tuple[tuple[sp.Rational, ...], arb]:
    """Cuts in ϱ(Ψ), refined until the lower sum is close, and the upper sum on them."""
    first = 1 + round_down(decrease.varrho.inverse(Interval.around(tau)).lo - 1 - arb(2) ** -100, 7)
    last = 1 + round_up(decrease.varrho.inverse(Interval.around(psi0)).hi - 1, 7)
    levels = {first: tau, last: psi0}
    serial, cells = count(), []  # type: ignore[var-annotated]
    gap = total = arb(0)

    def add(a: sp.Rational, b: sp.Rational) -> None:
        nonlocal gap, total
        width, cost = levels[b] - levels[a], decrease.level(a).cost
        slack = (width * (cost - decrease.level(b).cost)).mid()
        heapq.heappush(cells, (-slack, next(serial), a, b, width.max(arb(0)) * cost))
        gap, total = gap + slack, total + (width * cost).mid()

    add(first, last)
    while gap > _TOLERANCE * (total - gap) + 0.02 and len(cells) < _MOST_CELLS:
        slack, _, a, b, area = cells[0]
        middle = 1 + round_down(constant((a - 1) * (b - 1)).sqrt().mid(), 7)
        if not a < middle < b:
            break
        heapq.heappop(cells)
        gap, total = gap + slack, total - area.mid()
        levels[middle] = decrease.level(middle).psi
        add(a, middle)
        add(middle, b)
    return tuple(sorted(cell[2] for cell in cells)), arb(sum(cell[4] for cell in cells)).upper()


def by_kappa(derivation: Derivation, setting: Setting) -> Theorem:
    """From steps 6 and 7, which need neither (14-d) nor (14-e)."""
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
    return int(finite(ball).upper().ceil().upper().unique_fmpz())
