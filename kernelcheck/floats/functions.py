"""A kernel in floating point: ψ, its derivatives, the inverses ρ and ϱ, and the decrease D.

These values drive the solver and the plots. They prove nothing.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebfit, chebpts1
from numpy.typing import ArrayLike

from kernelcheck.floats.compiled import Array, FloatFunction, Tape, compile_float
from kernelcheck.floats.inverse import Inverse
from kernelcheck.floats.peaks import Peaks
from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError


class KernelFunctions:
    """The functions of a kernel that has no free parameters, such as `kernel.at(n)`.

    Each takes a number or an array and returns the same. A value too large for a float is ±inf.
    """

    def __init__(self, kernel: Kernel) -> None:
        if free := kernel.formula.free_symbols - {T}:
            names = ", ".join(sorted(map(str, free)))
            raise InputError(f"The kernel {kernel.name} needs a value for {names}.")
        self.kernel = kernel
        self._psi, self._dpsi = compile_float(kernel.psi, T), compile_float(kernel.dpsi, T)
        self._d2psi = compile_float(kernel.d2psi, T)
        self._fast_psi, self._fast_dpsi = Tape([kernel.psi], T), Tape([kernel.dpsi], T)
        self._fast_slopes = Tape([kernel.dpsi, kernel.d2psi], T)

    def psi(self, t: ArrayLike) -> Any:
        return self._patched(t, self._psi, 0)

    def dpsi(self, t: ArrayLike) -> Any:
        return self._patched(t, self._dpsi, 1)

    def d2psi(self, t: ArrayLike) -> Any:
        return self._d2psi(t)[()]

    def d3psi(self, t: ArrayLike) -> Any:
        return self._d3psi(t)[()]

    def rho(self, s: ArrayLike) -> Any:
        """The t ≤ 1 with -ψ′(t)/2 = s. It is nan where a finite barrier is never that steep."""
        return self._rho(s)

    def varrho(self, s: ArrayLike) -> Any:
        """The t ≥ 1 with ψ(t) = s."""
        return self._varrho(s)

    def decrease(self, Psi: ArrayLike) -> Any:
        """D(Ψ) = ψ′(ϱ(Ψ))² / (4ψ″(ρ(ψ′(ϱ(Ψ))))), the least that an eligible kernel's step gains."""
        slope = self.dpsi(self.varrho(Psi))
        with np.errstate(all="ignore"):
            return slope * (slope / (4 * self.d2psi(self.rho(slope))))

    def psi0(self, n: int, theta: float, tau: float) -> float:
        """Ψ₀ = nψ(ϱ(τ/n)/√(1 - θ)), the most that Ψ can be after a μ-update."""
        return n * float(self.psi(self.varrho(tau / n) / math.sqrt(1 - theta)))

    # The next four are the solver's inner loop, which silences NumPy's warnings itself.

    def barrier(self, v: Array) -> float:
        """Ψ(v) = Σψ(vᵢ); inf if it overflows or is undefined."""
        total = float(self._fast_psi(v)[0].sum())
        if not 1e-3 < total < math.inf:
            total = float(self.psi(v).sum())
        return math.inf if math.isnan(total) else total

    def gradient(self, v: Array) -> tuple[Array, float]:
        """∇Ψ(v), and δ(v), which is half its norm."""
        slopes = self._fast_dpsi(v)[0]
        square = float(slopes @ slopes)
        if 1e-6 < square < math.inf:
            return slopes, math.sqrt(square) / 2
        slopes = self.dpsi(v)
        return slopes, math.hypot(*slopes) / 2

    def default_step(self, delta: float) -> float:
        """1/L, where L is the largest ψ″(t) with |ψ′(t)| ≤ 4δ. It is nan if ρ(2δ) does not exist."""
        usual = self._barrier_step(delta)
        if not self.two_sided or math.isnan(usual):
            return usual
        return min(usual, 1 / self._peaks.within(4 * delta))

    @cached_property
    def two_sided(self) -> bool:
        """Whether ψ″ is seen to rise again beyond some t ≤ 1. If it does not, L is ψ″(ρ(2δ))."""
        return self._peaks.rises_again

    @cached_property
    def _peaks(self) -> Peaks:
        return Peaks(self.dpsi, self.d2psi)

    def _barrier_step(self, delta: float) -> float:
        """1/ψ″(ρ(2δ))."""
        t = np.float64(self._rho.guess(2 * delta))
        for _ in range(4):
            slope, curvature = self._fast_slopes(t)
            if abs(slope + 4 * delta) <= 4e-12 * delta and curvature < math.inf and t <= 1:
                return float(1 / curvature)
            t = t - (slope + 4 * delta) / curvature
        return float(1 / self.d2psi(self.rho(2 * delta)))

    def guarantee(self, Psi: float) -> float:
        """D(Ψ) for one number, some ten times faster than `decrease`."""
        t = np.float64(self._varrho.guess(Psi))
        for _ in range(4):
            excess, slope = self._fast_psi(t)[0] - Psi, float(self._fast_dpsi(t)[0])
            if abs(excess) <= 1e-12 * Psi and 0 < slope < 1e150:
                return slope * slope / 4 * self._barrier_step(slope / 2)
            t = t - excess / slope
        return float(self.decrease(Psi))

    @cached_property
    def _d3psi(self) -> FloatFunction:
        return compile_float(self.kernel.d3psi, T)

    @cached_property
    def _rho(self) -> Inverse:
        return Inverse(lambda t: -self.dpsi(t) / 2, lambda t: -self.d2psi(t) / 2, side=-1)

    @cached_property
    def _varrho(self) -> Inverse:
        return Inverse(self.psi, self.dpsi, side=1)

    @cached_property
    def at_one(self) -> tuple[float, float]:
        """ψ(1) and ψ′(1). Exact cancellation that SymPy does not see still gives 0."""
        values = (value.evalf(20, maxn=200, chop=1e-100) for value in self.kernel.at_one())
        psi, dpsi = (float(value) if value.is_Number else math.nan for value in values)
        return psi, dpsi

    @cached_property
    def _near_one(self) -> tuple[float, tuple[Polynomial, Polynomial]]:
        """A radius, and ψ and ψ′ within it in powers of (t - 1)/radius, from ψ″ alone."""
        nodes = chebpts1(11)
        for radius in 2.0 ** -np.arange(5, 30, 3):
            values = self._d2psi(1 + radius * nodes)
            if not np.isfinite(values).all():
                continue
            fit = Chebyshev(chebfit(nodes, values, 10))
            if np.abs(fit.coef[-2:]).sum() <= 1e-13 * abs(fit.coef[0]):
                dpsi = radius * fit.convert(kind=Polynomial).integ() + self.at_one[1]
                return radius, (radius * dpsi.integ() + self.at_one[0], dpsi)
        return 0.0, (Polynomial([0]), Polynomial([0]))

    def _patched(self, points: ArrayLike, formula: FloatFunction, order: int) -> Any:
        t = np.asarray(points, dtype=np.float64)
        radius, series = self._near_one
        near = np.abs(t - 1) < radius  # where the formula cancels
        values = np.empty(t.shape) if near.all() else formula(t)
        if near.any():
            z = (t[near] - 1) / radius
            total = np.zeros_like(z)
            for coefficient in series[order].coef[::-1]:  # Horner's rule, in place
                total *= z
                total += coefficient
            values[near] = total
        lost = np.isnan(values) & (t > 0)
        if lost.any():  # inf - inf between two integrals, where ψ″ has overflowed too
            sign = np.sign(t[lost] - 1) ** order
            values[lost] = np.where(self._d2psi(t[lost]) > 1e290, sign * np.inf, np.nan)
        return values[()]
