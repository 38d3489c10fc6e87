"""An LO problem with any bounds, in standard form.

Each row gets a variable for its activity, Ax - r = 0, so rows and columns are bounded alike.
Then a fixed variable is put in, a bounded one is measured from a bound, a free one is split in two,
and each bound that is left becomes a row with a slack.
"""

import math

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.problems import LinearProblem
from kernelcheck.ipm.problems.standard import FAR, Assessment, StandardForm
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution, Status


class LinearForm(StandardForm):
    def __init__(self, problem: LinearProblem) -> None:
        self._problem = problem
        self._sense = -1.0 if problem.maximize else 1.0
        self._cost = self._sense * problem.c
        self._At, self._sizes = problem.A.T.tocsr(), abs(problem.A)
        self._sizes_t = self._sizes.T
        m, n = problem.A.shape
        lower = self._lower = np.r_[problem.lower, problem.row_lower]
        upper = self._upper = np.r_[problem.upper, problem.row_upper]
        is_row, unbounded = np.arange(n + m) >= n, np.isinf(lower) & np.isinf(upper)
        self._rows = np.flatnonzero(~unbounded[n:])
        used = (lower < upper) & ~(unbounded & is_row)
        # Measured from a far bound, a variable near 0 would lose its digits.
        free = (lower < -FAR) & (upper > FAR) & ~(is_row & (np.isinf(lower) | np.isinf(upper)))

        from_above = ~free & (np.abs(upper) < np.abs(lower))
        origin = np.where(free | unbounded, 0.0, np.where(from_above, upper, lower))
        kept, split = np.flatnonzero(used), np.flatnonzero(used & free)
        tops = np.flatnonzero(used & np.isfinite(upper) & ~from_above)
        bottoms = np.flatnonzero(used & np.isfinite(lower) & (free | from_above))
        signs = np.r_[np.where(from_above[kept], -1.0, 1.0), -np.ones(len(split))]
        k = len(tops) + len(bottoms)
        size = len(signs) + k
        expand = sparse.csr_array((signs, (np.r_[kept, split], np.arange(len(signs)))), shape=(n + m, size))
        rows = sparse.hstack([problem.A, -sparse.eye_array(m)], format="csr")[self._rows]
        limits = sparse.vstack([expand[tops], -expand[bottoms]]) + sparse.eye_array(k, size, k=len(signs))
        self._origin, self._expand = origin[:n], expand[:n]
        self.cone = Cone([-size])
        self.A = sparse.vstack([rows @ expand, limits], format="csr")
        self.b = np.r_[-(rows @ origin), (upper - origin)[tops], (origin - lower)[bottoms]]
        self.c = self._expand.T @ self._cost

    def assess(self, x: Array, y: Array) -> Assessment:
        problem = self._problem
        x, y = self._origin + self._expand @ x, self._multipliers(y)
        s = self._cost - self._At @ y
        values, prices = np.concatenate([x, problem.A @ x]), np.concatenate([s, y])
        # Each constraint is judged by the size of its own terms, so a large one hides no other.
        outside = np.maximum(self._lower - values, values - self._upper)
        primal = outside / (1 + np.concatenate([np.abs(x), self._sizes @ np.abs(x)]))
        bound, wrong = self._active(prices)
        dual = wrong / (1 + np.concatenate([np.abs(self._cost) + self._sizes_t @ np.abs(y), np.abs(y)]))
        objective = float(problem.c @ x) + problem.offset
        # These terms add up to the duality gap. In absolute value they cannot cancel.
        gap = float(np.abs(prices * (values - bound)).sum()) / (1 + abs(objective))
        residuals = Residuals(float(primal.max(initial=0.0)), float(dual.max()), gap)
        return Assessment(objective, residuals, Solution(x, self._sense * y, self._sense * s))

    def dual_ray(self, y: Array) -> tuple[Status, Certificate]:
        y = self._multipliers(y)
        prices = np.r_[-(self._At @ y), y]
        bound, wrong = self._active(prices)
        gain = float(prices @ bound)
        if not gain > 0:
            return "primal_infeasible", Certificate(y, math.inf)
        return "primal_infeasible", Certificate(y / gain, float(wrong.max()) / gain)

    def primal_ray(self, x: Array) -> tuple[Status, Certificate]:
        x = self._expand @ x
        x /= -(self._cost @ x)
        values = np.r_[x, self._problem.A @ x]
        blocked = np.isfinite(np.where(values > 0, self._upper, self._lower))
        return "dual_infeasible", Certificate(x, float(np.abs(values[blocked]).max(initial=0.0)))

    def _multipliers(self, y: Array) -> Array:
        multipliers = np.zeros(self._problem.A.shape[0])
        multipliers[self._rows] = y[: len(self._rows)]
        return multipliers

    def _active(self, prices: Array) -> tuple[Array, Array]:
        """The bound that each price stands for, and the prices whose bound does not exist."""
        bound = np.where(prices > 0, self._lower, self._upper)
        missing = np.isinf(bound)
        return np.where(missing, 0.0, bound), np.where(missing, np.abs(prices), 0.0)
