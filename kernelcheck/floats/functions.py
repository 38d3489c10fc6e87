"""A kernel in floating point: ψ, its derivatives, the inverses ρ and ϱ, and the decrease D.

These values drive the solver and the plots. They prove nothing.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebfit, chebpts1
from numpy.typing import ArrayLike

from kernelcheck.floats.compiled import Array, FloatFunction, Tape, compile_float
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
        """D(Ψ) = ψ′(ϱ(Ψ))² / (4ψ″(ρ(ψ′(ϱ(Ψ))))), the least that a default step takes off Ψ."""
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
        """1/ψ″(ρ(2δ)), or nan if ρ(2δ) does not exist."""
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
                return slope * slope / 4 * self.default_step(slope / 2)
            t = t - excess / slope
        return float(self.decrease(Psi))

    @cached_property
    def _d3psi(self) -> FloatFunction:
        return compile_float(self.kernel.d3psi, T)

    @cached_property
    def _rho(self) -> "_Inverse":
        return _Inverse(lambda t: -self.dpsi(t) / 2, lambda t: -self.d2psi(t) / 2, side=-1)

    @cached_property
    def _varrho(self) -> "_Inverse":
        return _Inverse(self.psi, self.dpsi, side=1)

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


class _Inverse:
    """The inverse of an f that grows from f(1) = 0 as t moves away from 1 to one side."""

    def __init__(self, f: Callable[[Array], Array], df: Callable[[Array], Array], side: int) -> None:
        self._f, self._df = f, df
        distance = np.r_[0.0, np.geomspace(1e-15, 1e-2, 200, endpoint=False), np.geomspace(1e-2, 708, 2000)]
        self._t = np.exp(side * distance)
        self._values = np.fmax.accumulate(np.r_[0.0, f(self._t[1:])])
        self._nodes, self._levels = self._t.tolist(), self._values.tolist()

    def guess(self, s: float) -> float:
        k = bisect_left(self._levels, s)
        if not 0 < k < len(self._levels):
            return math.nan
        share = (s - self._levels[k - 1]) / (self._levels[k] - self._levels[k - 1])
        return float(self._nodes[k - 1] + share * (self._nodes[k] - self._nodes[k - 1]))

    def __call__(self, levels: ArrayLike) -> Any:
        s = np.asarray(levels, dtype=np.float64).ravel()
        result = np.where(s == 0, 1.0, np.nan)
        todo = np.flatnonzero((s > 0) & (s <= self._values[-1]) & np.isfinite(s))
        s = s[todo]
        k = np.searchsorted(self._values, s)
        near, far = self._t[k - 1], self._t[k]
        t = (near + far) / 2
        with np.errstate(all="ignore"):
            for _ in range(100):  # Newton's method on log f, inside a shrinking bracket
                value = self._f(t)
                near, far = np.where(value < s, t, near), np.where(value < s, far, t)
                slope = self._df(t)
                step = np.where(np.isfinite(slope), np.log(value / s) * (value / slope), np.nan)
                inside = (t - step >= np.minimum(near, far)) & (t - step <= np.maximum(near, far))
                result[todo] = following = np.where(inside, t - step, (near + far) / 2)
                busy = np.abs(following - t) > np.maximum(1e-15 * t, 1e-13 * np.minimum(t, np.abs(t - 1)))
                if not busy.any():
                    break
                todo, s, t, near, far = (a[busy] for a in (todo, s, following, near, far))
        return result.reshape(np.shape(levels))[()]
