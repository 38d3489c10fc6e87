"""The self-dual embedding, which needs no start.

With the homogenising variable h and its slack k, the residuals

    r_p = bh - Ax,    r_d = ch + Ωx - Aᵀy - s,    r_g = k + cᵀx - bᵀy + xᵀΩx/h

are ν times their values at x = s = e, h = k = 1, y = 0, where v = e. For Ω = 0 this system is
skew-symmetric, so dₓ and dₛ are orthogonal and the analysis holds with n + 1 for n. Skew-symmetry
also gives ν = (xᵀs + hk)/(n + 1), so ν needs no equation: a direction that takes the share η off the
gap takes the same share off the residuals. Where they can be, these are computed afresh, so that
rounding does not pile up.

With a monotone Ω this is the homogeneous model of Andersen and Ye. Its linearisation has dₓᵀdₛ ≥ 0,
so each step lowers Ψ as guaranteed. But r_g is not linear, and the papers' bound does not cover it.
That model also takes free variables as they are, with s = 0. Split in two, each would hold a share of
the iterate that never falls, and h would shrink in proportion to their number.

In the limit either h > 0 and (x, y, s)/h is optimal, or k > 0 and x or y shows infeasibility.
The pair (h, k) is the first linear coordinate of the cone, with an empty column in A.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Direction, Point
from kernelcheck.ipm.cones.nonnegative import NonnegativeScaling
from kernelcheck.ipm.newton.system import quick
from kernelcheck.ipm.problems.standard import Assessment, Refutation, StandardForm, Units, largest
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.paths import Path
from kernelcheck.ipm.start.units import choose_units

SURE = 1e-6  # a tolerance for `StandardForm.confirms` that lets a run end
PLAUSIBLE = 1e-4  # the same, once rounding ends the progress
_EXACT = 1e-10  # a ray whose rows hold to this share of their terms needs no small residual
_NEARLY_EXACT = 1e-8  # the same, once rounding ends the progress
_TROUBLE = 0.5  # an error in AΔx of this share of the residual keeps the residual from falling
_FREE = 100  # at first, the w of a free variable over that of a nonnegative one of its size
_LAG = 3  # where the cure is costly, wait until the error is this many times what the residual should be

_Reading = Callable[[Array], Refutation | None]
_Cleaning = Callable[[Array, Units, float], Refutation | None]


@dataclass(frozen=True, eq=False)
class _Shared:
    """What all the directions from one point have in common: its residuals, and u₂."""

    r_p: Array
    r_d: Array  # in the scaled space
    tolerance: float  # of a solve
    limit: float  # on the error of a further solve
    x2: Array
    y2: Array


class Embedding(Path):
    _scaling: Point
    _shared: _Shared

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.units = units = choose_units(form)
        self._x_unit, self._y_unit = units.primal * units.columns, units.dual * units.rows
        A, (m, size) = form.A, form.A.shape
        values = A.data * np.repeat(units.rows, np.diff(A.indptr)) * units.columns[A.indices]
        A = sparse.csr_array((values, A.indices + 1, A.indptr), (m, size + 1))
        self._A, self._norms = quick(A), np.sqrt(np.bincount(A.indices, values**2, size + 1))
        self._At = self._A.T
        self._b = units.rows * form.b / units.primal
        self._c = np.concatenate([[0.0], units.columns * form.c / units.dual])
        omega = form.omega and form.omega.embedded(units.columns, units.primal / units.dual)
        cone = Cone([-(1 + size - form.free)]) if form.free else form.cone.widened()
        super().__init__(A, omega, Point.at(cone), np.zeros(m + form.free))
        x = self._x
        self._first_r_d = self._c - x + (omega(x) if omega else 0.0)  # as s = x
        self._first_r_p = float(np.linalg.norm(self._b - self._A @ x))
        self._nu = 1.0

    @property
    def _x(self) -> Array:
        """h, the cone's own coordinates, and the free variables. `y` holds those after the multipliers."""
        return np.concatenate([self.point.x, self.y[len(self._b) :]]) if self.form.free else self.point.x

    @property
    def _y(self) -> Array:
        return self.y[: len(self._b)]

    def _padded(self, z: Array) -> Array:
        """An element of the cone's space, with a 0 for each free variable."""
        return np.concatenate([z, np.zeros(self.form.free)]) if self.form.free else z

    def _factor(self) -> None:
        self._system.factor(self._scaling)

    def _scaling_with_free(self) -> Point:
        """The point as the Newton system sees it. A free variable has λ = 0 and a large w.

        That damps its step a little, which keeps the system quasi-definite. At first it may have far to
        go, so w is larger still. Near the end that would only cost digits.
        """
        point = self.point
        if not self.form.free:
            return point
        mu, h, k = point.gap / point.cone.n, point.x[0], point.lam[0] / point.w[0]
        size = np.hypot(self.y[len(self._b) :], max(h, k))
        factor = max(1.0, _FREE * min(1.0, mu / max(h, k) ** 2) ** 0.25)
        w = np.concatenate([point.w, factor * size / math.sqrt(mu)])
        return Point(point.cone, [(slice(len(w)), NonnegativeScaling(self._padded(point.lam), w))])

    def move(self, direction: Direction, alpha: float) -> None:
        eta = self._share(direction.dx + direction.ds)
        super().move(direction, alpha)
        self._nu *= 1 - alpha * eta

    def _dual_residual(self) -> Array:
        point, k = self.point, self.point.cone.linear + self.form.free
        r_d = self._nu * self._first_r_d  # outside the nonnegative coordinates, this defines s
        r_d[:k] = point.x[0] * self._c[:k] - (self._At @ self._y)[:k]
        r_d[: len(point.w)] -= point.lam[: len(point.w)] / point.w
        if self._omega:
            r_d[:k] += self._omega(self._x)[:k]
        r_d[0] = 0.0
        return r_d

    def direction(self, target: Array) -> Direction:
        point, gap, x = self.point, self.point.gap, self._x
        self._scaling = self._scaling_with_free()
        r_p = x[0] * self._b - self._A @ x
        r_d = self._scaling.scale(self._dual_residual())
        length = math.sqrt((target @ target) / gap)  # solve at the size of λ, however steep ψ is
        g = point.spectral(target) / length
        eta = self._share(g)

        # With σ = Δh/h, write Δx = Δx′ + σx, and so for y and s. That keeps b and c, which are
        # huge in the scaled space, out of the system. The primed parts are u₁ + σu₂.
        terms = self._norms * x
        floor = 2e-15 * math.sqrt(terms @ terms)
        size = max(math.sqrt(r_p @ r_p), gap / point.cone.n)
        sides = [(eta * r_p, self._padded(g) - eta * r_d), (r_p, -2 * self._scaling.centre - r_d)]
        lag = _LAG * (abs(self._nu) * self._first_r_p + gap / point.cone.n) if self.costly else 0.0
        tolerance, limit = self.accuracy * size + floor, max(_TROUBLE * size, lag) + 100 * floor
        (x1, y1, error), (x2, y2, _) = self._solve(sides, tolerance, limit)
        self._shared = _Shared(r_p, r_d, tolerance, max(limit, 10 * error), x2, y2)
        return self._completed(g, x1, y1, length)

    def another(self, g: Array) -> Direction:
        shared, eta = self._shared, self._share(g)
        side = eta * shared.r_p, self._padded(g) - eta * shared.r_d
        x1, y1 = self._solve_again(*side, shared.tolerance, shared.limit)
        return self._completed(g, x1, y1, 1.0)

    def _share(self, g: Array) -> float:
        """η: the share of the gap that a full step with dₓ + dₛ = g takes off."""
        return -float(self.point.centre @ g) / self.point.gap

    def _completed(self, g: Array, x1: Array, y1: Array, length: float) -> Direction:
        """`length` times the direction for g, from its u₁."""
        point, lam, eta = self._scaling, self._scaling.centre, self._share(g)
        x2, y2 = self._shared.x2, self._shared.y2
        s1, s2 = self._padded(g) - x1, -2 * lam - x2

        # The equation for r_g, rewritten with the others, gives σ without cancellation.
        p = x2 + lam
        above, below = x2 @ s1 + s2 @ x1 - eta * (x2 @ s2), p @ p
        if self._omega:
            u1, u2 = point.unscale(x1), point.unscale(x2)
            image = self._omega(u2)
            above += eta * (u2 @ image) - u1 @ image - u2 @ self._omega(u1)
            below += u2 @ image
        sigma = above / below
        dx = x1 + sigma * p
        dx[0] = sigma * lam[0]
        dy = y1 + sigma * y2
        if self.form.free:
            dx, dy = dx[: len(g)], np.concatenate([dy, point.unscale(dx)[len(g) :]])
        return Direction(self.point, length * dx, length * (g - dx), length * (dy + sigma * self.y))

    def assess(self) -> Assessment:
        x, h = self._x[1:], self.point.x[0]
        products = (self.point.lam[1:] @ self.point.lam[1:]) * self.units.primal * self.units.dual / h**2
        return self.form.assess(x * self._x_unit / h, self._y * self._y_unit / h, float(products))

    def refute(self, tolerance: float, last: bool = False) -> Refutation | None:
        """A certificate of infeasibility, if the iterate gives one. Less is asked of the `last` iterate.

        Units alone can make a residual small. So a ray must also hold in the scaled problem, and
        relative to its own terms.
        """
        if (ratio := self.point.w[0] ** 2) > 1:  # h/k
            return None
        x, y, form = self._x, self._y, self.form
        rays: list[tuple[bool, _Reading, _Cleaning, Array]] = []
        if (gain := float(self._b @ y)) > 0:
            s, free = np.split(-(self._At @ y), [self.point.cone.size])
            holds = max(-self.point.cone.least_eigenvalue(s), largest(free)) < tolerance * gain
            rays.append((holds, form.dual_ray, form.cleaned_dual_ray, y * self._y_unit))
        if (gain := -float(self._c @ x)) > 0:
            flat = not self._omega or float(x @ self._omega(x)) <= tolerance * gain**2
            holds = flat and largest(self._A @ x) < tolerance * gain
            rays.append((holds, form.primal_ray, form.cleaned_primal_ray, x[1:] * self._x_unit))
        for holds, read, clean, ray in rays:
            found = read(ray) if holds else None
            small = found and found.certificate.residual <= tolerance
            if small and clean(ray, self.units, PLAUSIBLE if last else SURE):
                return found
            if ratio < 1e-6 and (found := clean(ray, self.units, _NEARLY_EXACT if last else _EXACT)):
                return found
        return None

    def contradiction(self, tolerance: float) -> Refutation | None:
        """A certificate if dependent rows contradict each other, which leaves M nothing to solve."""
        if not self._b.any():
            return None
        self._system.factor(self._scaling_with_free())
        dx, _, error = self._system.solve(self._b, np.zeros(len(self._c)), 1e-12)
        if error <= tolerance:
            return None
        y = self._b - self._A @ dx
        for _ in range(4):  # inverse iteration sharpens what is left of b into a null vector of Aᵀ
            y *= np.sign(self._b @ y) / np.linalg.norm(y)
            if np.abs(self._At @ y).max() < tolerance * (self._b @ y):
                ray = y * self._y_unit
                refuted = self.form.dual_ray(ray)
                small = refuted and refuted.certificate.residual <= tolerance
                if small and self.form.cleaned_dual_ray(ray, self.units, SURE):
                    return refuted
                if refuted := self.form.cleaned_dual_ray(ray, self.units, _EXACT):
                    return refuted
            y = self._system.inverse(y)
        return None
