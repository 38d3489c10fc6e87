"""An LO or CQP problem with any bounds, in standard form.

Each row gets a variable for its activity, Ax - r = 0, so rows and columns are bounded alike.
Then a fixed variable is put in, a bounded one is measured from a bound, a free one is split in two,
and each bound that is left becomes a row with a slack.

The split puts an LO problem within the theory. A CQP without a start is outside it anyway, so its free
variables stay whole, and come last.
"""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.backward import SIGNIFICANT, Bounds, cleaned, recession
from kernelcheck.ipm.problems.model import LinearProblem, Start
from kernelcheck.ipm.problems.standard import (
    FAR,
    ROUNDOFF,
    Assessment,
    Refutation,
    StandardForm,
    Units,
    largest,
)
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution
from kernelcheck.support.errors import InputError


class LinearForm(StandardForm):
    def __init__(self, problem: LinearProblem) -> None:
        self._problem = problem
        self._sense = -1.0 if problem.maximize else 1.0
        self._cost = self._sense * problem.c
        self._At, self._sizes = problem.A.T, abs(problem.A)
        self._sizes_t = self._sizes.T
        m, n = problem.A.shape
        lower = self._lower = np.concatenate([problem.lower, problem.row_lower])
        upper = self._upper = np.concatenate([problem.upper, problem.row_upper])
        is_row, unbounded = np.arange(n + m) >= n, np.isinf(lower) & np.isinf(upper)
        self._rows = np.flatnonzero(~unbounded[n:])
        used = (lower < upper) & ~(unbounded & is_row)
        # Measured from a far bound, a variable near 0 would lose its digits.
        free = (lower < -FAR) & (upper > FAR) & ~(is_row & (np.isinf(lower) | np.isinf(upper)))

        from_above = ~free & (np.abs(upper) < np.abs(lower))
        origin = np.where(free | unbounded, 0.0, np.where(from_above, upper, lower))
        kept, split = np.flatnonzero(used), np.flatnonzero(used & free)
        whole = split[:0]
        if problem.Q is not None:
            kept, split, whole = np.flatnonzero(used & ~free), whole, split
        tops = np.flatnonzero(used & np.isfinite(upper) & ~from_above)
        bottoms = np.flatnonzero(used & np.isfinite(lower) & (free | from_above))
        signs = np.concatenate([np.where(from_above[kept], -1.0, 1.0), -np.ones(len(split))])
        k = len(tops) + len(bottoms)
        size, self.free = len(signs) + k + len(whole), len(whole)

        # The rows Ax - r and the bounds, in the user's x and r and the bounds' slacks.
        ends = np.concatenate([problem.A.indptr, problem.A.nnz + 1 + np.arange(k)])
        indices = np.concatenate([problem.A.indices, tops, bottoms])
        values = np.concatenate([problem.A.data, np.ones(len(tops)), -np.ones(len(bottoms))])
        own = np.arange(m + k)
        rows = sparse.csr_array((values, indices, ends), shape=(m + k, n + m + k)) + sparse.csr_array(
            (np.where(own < m, -1.0, 1.0), n + own, np.arange(m + k + 1)), shape=(m + k, n + m + k)
        )
        if len(self._rows) < m:
            rows = rows[np.r_[self._rows, m : m + k]]
        places = np.concatenate([kept, split, n + m + np.arange(k), whole]), np.arange(size)
        expand = sparse.csr_array(
            (np.concatenate([signs, np.ones(k + self.free)]), places), shape=(n + m + k, size)
        )
        self._origin, self._expand = origin[:n], expand[:n]
        self.cone, self.A = Cone([-size]), rows @ expand
        self.A.sort_indices()
        self.b = np.concatenate([np.zeros(len(self._rows)), upper[tops], -lower[bottoms]])
        self.b -= rows @ np.concatenate([origin, np.zeros(k)])
        self.c = self._cost @ self._expand
        self._Q = None if problem.Q is None else self._sense * problem.Q
        if self._Q is not None:
            from kernelcheck.ipm.newton.kkt import MatrixOmega

            self.c += self._Q @ self._origin @ self._expand
            self.omega = MatrixOmega(sparse.csr_array(self._expand.T @ self._Q @ self._expand))

    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        problem, why = self._problem, "one for each column of A"
        plain = not problem.lower.any() and np.isinf(problem.upper).all()
        if not (plain and np.array_equal(problem.row_lower, problem.row_upper)):
            kind = "LO" if self._Q is None else "CQP"
            raise InputError(f"A start needs the form Ax = b, x ≥ 0. Leave it out: {kind} needs none.")
        x = as_vector(start.x, problem.n, "start.x", why)
        y = self._sense * as_vector(start.y, len(self.b), "start.y", "one for each constraint")
        return x, y, None if start.s is None else self._sense * as_vector(start.s, problem.n, "start.s", why)

    def assess(self, x: Array, y: Array, products: float) -> Assessment:
        problem, standard = self._problem, (x, y)
        x, y = self._origin + self._expand @ x, self._multipliers(y)
        s, terms = self._cost - self._At @ y, np.abs(self._cost) + self._sizes_t @ np.abs(y)
        objective = float(problem.c @ x) + problem.offset
        if self._Q is not None:
            slope = self._Q @ x
            s, terms = s + slope, terms + np.abs(slope)
            objective += self._sense * float(x @ slope) / 2
        values, prices = np.concatenate([x, problem.A @ x]), np.concatenate([s, y])
        # Each constraint is judged by the size of its own terms, so a large one hides no other.
        outside = np.maximum(self._lower - values, values - self._upper)
        primal = outside / (1 + np.concatenate([np.abs(x), self._sizes @ np.abs(x)]))
        bound, wrong = self._active(prices)
        dual = wrong / (1 + np.concatenate([terms, np.abs(y)]))
        # These terms add up to the duality gap. In absolute value they cannot cancel.
        gap = float(np.abs(prices * (values - bound)).sum())
        residuals = Residuals(float(primal.max(initial=0.0)), float(dual.max()), gap / (1 + abs(objective)))
        error = gap + ROUNDOFF * (float(np.abs(self._cost) @ np.abs(x)) + abs(objective))
        solution = Solution(x, self._sense * y, self._sense * s)
        return Assessment(objective, residuals, solution, error, abs(objective), *standard)

    def confirms(self, found: Assessment, units: Units, tolerance: float) -> bool:
        problem, n, solution = self._problem, self._problem.n, found.solution
        rows, columns = (problem.row_lower, problem.row_upper), (problem.lower, problem.upper)
        if cleaned(problem.A, solution.x, rows, columns, tolerance) is None:
            return False
        (low, high), columns = self._dual_bounds()
        B, z = self._At, self._sense * solution.y
        if self._Q is not None:
            B, z = sparse.hstack([B, -self._Q]), np.r_[z, solution.x]
            columns = np.r_[columns[0], np.full(n, -np.inf)], np.r_[columns[1], np.full(n, np.inf)]
        return cleaned(B, z, (self._cost + low, self._cost + high), columns, tolerance) is not None

    def cleaned_dual_ray(self, y: Array, units: Units, tolerance: float) -> Refutation | None:
        ray = cleaned(self._At, self._multipliers(y), *self._dual_bounds(), tolerance)
        return None if ray is None else self._as_dual_ray(ray, SIGNIFICANT)

    def cleaned_primal_ray(self, x: Array, units: Units, tolerance: float) -> Refutation | None:
        problem = self._problem
        B, rows = problem.A, recession((problem.row_lower, problem.row_upper))
        if self._Q is not None:
            zero = np.zeros(problem.n)
            B, rows = sparse.vstack([B, self._Q]), (np.r_[rows[0], zero], np.r_[rows[1], zero])
        ray = cleaned(B, self._expand @ x, rows, recession((problem.lower, problem.upper)), tolerance)
        return None if ray is None else self._as_primal_ray(ray, SIGNIFICANT)

    def dual_ray(self, y: Array) -> Refutation | None:
        return self._as_dual_ray(self._multipliers(y))

    def primal_ray(self, x: Array) -> Refutation | None:
        return self._as_primal_ray(self._expand @ x)

    def _as_dual_ray(self, y: Array, least: float = 1e-14) -> Refutation | None:
        prices = np.concatenate([-(self._At @ y), y])
        bound, wrong = self._active(prices)
        if not (gain := float(prices @ bound)) > least * np.abs(prices * bound).sum():
            return None
        return Refutation("primal_infeasible", Certificate(y / gain, float(wrong.max()) / gain))

    def _as_primal_ray(self, x: Array, least: float = 1e-14) -> Refutation | None:
        if not (gain := -float(self._cost @ x)) > least * np.abs(self._cost * x).sum():
            return None
        values = np.concatenate([x, self._problem.A @ x])
        blocked = np.isfinite(np.where(values > 0, self._upper, self._lower))
        residual = max(largest(values[blocked]), 0.0 if self._Q is None else largest(self._Q @ x))
        return Refutation("dual_infeasible", Certificate(x / gain, residual / gain))

    def _dual_bounds(self) -> tuple[Bounds, Bounds]:
        """On Aᵀy - c, and on y. A price is negative only under an upper bound, positive only over a lower."""
        n = self._problem.n
        low, high = np.where(np.isinf(self._upper), 0, -np.inf), np.where(np.isinf(self._lower), 0, np.inf)
        return (-high[:n], -low[:n]), (low[n:], high[n:])

    def _multipliers(self, y: Array) -> Array:
        multipliers = np.zeros(self._problem.A.shape[0])
        multipliers[self._rows] = y[: len(self._rows)]
        return multipliers

    def _active(self, prices: Array) -> tuple[Array, Array]:
        """The bound that each price stands for, and the prices whose bound does not exist."""
        bound = np.where(prices > 0, self._lower, self._upper)
        missing = np.isinf(bound)
        return np.where(missing, 0.0, bound), np.where(missing, np.abs(prices), 0.0)
