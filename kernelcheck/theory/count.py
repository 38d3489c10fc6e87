"""The certified number of iterations at one n, θ, τ and ε."""

import heapq
from itertools import count
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import RHO, VARRHO, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import Interval, finite, precision
from kernelcheck.numeric.rounding import float_above, round_up
from kernelcheck.proof.verdict import Status
from kernelcheck.theory.meaning import branch
from kernelcheck.theory.results import Bound

_MOST_CELLS = 1500


class Setting(NamedTuple):
    """The inputs of the algorithm, as exact numbers."""

    n: int
    theta: sp.Expr
    tau: sp.Expr
    epsilon: sp.Expr = sp.Rational(1, 10**8)

    @property
    def bits(self) -> int:
        """ψ(ϱ(τ/n)) cancels to about τ/n."""
        return 128 if self.n / self.tau < 10**15 else 512

    def outer(self) -> int:
        """⌊log(n/ε)/-log(1 - θ)⌋ + 1. A tie that the balls cannot settle counts upwards."""
        with precision(256):
            updates = finite(constant(self.n / self.epsilon).log() / -(-constant(self.theta)).log1p())
            return max(0, int(updates.upper().floor().unique_fmpz()) + 1)


class Decrease:
    """D and Ψ as functions of v = ϱ(Ψ), in which both are explicit apart from ρ. Use inside `precision()`."""

    def __init__(self, kernel: Kernel) -> None:
        self.psi, self.dpsi, self.d2psi = (program(f, T) for f in (kernel.psi, kernel.dpsi, kernel.d2psi))
        self.rho, self.varrho = branch(kernel, RHO), branch(kernel, VARRHO)

    def psi0(self, setting: Setting) -> arb:
        """An upper bound on L(n, θ, τ) = nψ(ϱ(τ/n)/√(1 - θ)), equation (17)."""
        v = self.varrho.at(setting.tau / setting.n).hi / constant(1 - setting.theta).sqrt()
        return (setting.n * self.psi.ball(v.upper())).upper()

    def reciprocal(self, v: arb) -> arb:
        """An upper bound on 1/D = 4ψ″(ρ(ψ′(v)))/ψ′(v)²; ψ″ falls by (14-c)."""
        slope = self.dpsi.ball(v)
        t = self.rho.inverse(Interval.around(slope.upper())).lo
        return finite(4 * self.d2psi.ball(t) / (slope * slope)).upper()

    def integral(self, tau: arb, psi0: arb, tolerance: float) -> arb:
        """An upper Riemann sum for ∫ dΨ/D from τ to Ψ₀, refined until the lower sum is close. D increases."""
        first, last = (
            self.varrho.inverse(Interval.around(tau)).lo,
            self.varrho.inverse(Interval.around(psi0)).hi,
        )
        serial = count()
        cells: list[tuple[arb, int, _Point, _Point]] = []
        gap = total = arb(0)

        def add(a: _Point, b: _Point) -> None:
            nonlocal gap, total
            slack = ((b.psi - a.psi) * (a.cost - b.cost)).mid()
            heapq.heappush(cells, (-slack, next(serial), a, b))
            gap, total = gap + slack, total + ((b.psi - a.psi) * a.cost).mid()

        add(_Point(first, tau, self.reciprocal(first)), _Point(last, psi0, self.reciprocal(last)))
        while gap > tolerance * (total - gap) + 0.02 and len(cells) < _MOST_CELLS:
            slack, _, a, b = heapq.heappop(cells)
            gap, total = gap + slack, total - ((b.psi - a.psi) * a.cost).mid()
            v = (1 + ((a.v - 1) * (b.v - 1)).sqrt()).mid()
            # Any level at or above ψ(v) may serve as the cut, since D is no smaller there.
            middle = _Point(v, self.psi.ball(v).upper(), self.reciprocal(v))
            add(a, middle)
            add(middle, b)
        return sum(((b.psi - a.psi).max(arb(0)) * a.cost for _, _, a, b in cells), arb(0)).upper()


class _Point(NamedTuple):
    v: arb
    psi: arb
    cost: arb


def certified_count(
    kernel: Kernel, setting: Setting, status: Status = "proved", tolerance: float = 0.01
) -> Bound:
    """For a kernel to which the scheme applies. Raises NotEnclosed if the numbers are out of reach.

    Each inner iteration but the last ends above τ and takes at least 1 off the integral of 1/D.
    """
    with precision(setting.bits):
        decrease = Decrease(kernel)
        psi0 = decrease.psi0(setting)
        inner = max(1, ceiling(decrease.integral(constant(setting.tau), psi0, tolerance)))
        inner = int(round_up(arb(inner), 4))  # the sum is good to about 1%: more digits would say nothing
        outer = setting.outer()
        theta, tau, epsilon = (float(x) for x in setting[1:])
        return Bound(
            setting.n, theta, tau, epsilon, float_above(psi0, 6), inner, outer, inner * outer, status
        )


def ceiling(ball: arb) -> int:
    return int(finite(ball).upper().ceil().upper().unique_fmpz())
