"""The problems with Ax = b over cones: SDO, CQSDO and mixed cones, with their residuals."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.problems import curved
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.fit import fitted_factors
from kernelcheck.ipm.problems.matrices import flatten
from kernelcheck.ipm.problems.model import ConicProblem, SemidefiniteProblem, Start
from kernelcheck.ipm.problems.standard import ROUNDOFF, Assessment, Refutation, StandardForm, Units, largest
from kernelcheck.ipm.result import Array, Certificate, Index, Residuals, Solution
from kernelcheck.support.errors import InputError

_LOPSIDED = 100  # a rotated cone whose first two coordinates have units further apart is balanced


class EqualityForm(StandardForm):
    """A problem that is in standard form, but for the way in which its elements are written."""

    def __init__(self, cone: Cone, A: sparse.csr_array, b: Array, c: Array) -> None:
        self.cone, self.A, self.b, self.c = cone, A, b, c
        self._sizes = cone.norms_of_rows(A)

    @abstractmethod
    def _read(self, data: Any, label: str) -> Array: ...

    @abstractmethod
    def _written(self, z: Array, dual: bool = False) -> Any: ...

    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        x = self._read(start.x, "start.x")
        y = as_vector(start.y, len(self.b), "start.y", "one for each constraint")
        return x, y, None if start.s is None else self._read(start.s, "start.s")

    def assess(self, x: Array, y: Array, products: float) -> Assessment:
        quadratic = 0.0 if self.omega is None else float(x @ self.omega(x)) / 2
        value, bound = float(self.c @ x) + quadratic, float(self.b @ y) - quadratic
        s = self.slack(x, y)
        # x is inside the cone and s meets its equation by construction.
        sizes = np.minimum(self._sizes @ self.cone.norms(x), largest(self.b))  # a large bᵢ hides no other row
        misses = self.A @ x - self.b
        primal = largest(misses / (1 + sizes))
        dual = max(0.0, -self.cone.least_eigenvalue(s)) / (1 + largest(self.cone.norms(self.c)))
        gap = max(abs(value - bound), abs(float(x @ s))) / (1 + abs(value))
        solution = Solution(self._written(x), y, self._written(s, dual=True))
        # For an optimal y* and s*, value - optimum is s*ᵀx + y*ᵀ(Ax - b). The iterate stands in for them.
        # The gap alone says less: it is the sum of such terms, which cancel.
        rounding = ROUNDOFF * float(np.abs(self.c) @ np.abs(x) + np.abs(y) @ (abs(self.A) @ np.abs(x)))
        error = max(products + float(np.abs(y) @ np.abs(misses)), abs(value - bound)) + rounding
        return Assessment(value, Residuals(primal, dual, gap), solution, error, abs(value), x, y)

    def confirms(self, found: Assessment, units: Units, tolerance: float) -> bool:
        return curved.is_feasible(self, self._netted(found.x), found.y, units, tolerance)

    def cleaned_dual_ray(self, y: Array, units: Units, tolerance: float) -> Refutation | None:
        ray = curved.cleaned_dual_ray(self, y, units, tolerance)
        return None if ray is None else self.dual_ray(ray)

    def cleaned_primal_ray(self, x: Array, units: Units, tolerance: float) -> Refutation | None:
        ray = curved.cleaned_primal_ray(self, self._netted(x), units, tolerance)
        return None if ray is None else self.primal_ray(ray)

    def _netted(self, x: Array) -> Array:
        """x without what the two parts of a free variable have in common."""
        return x

    def _violation(self, s: Array) -> float:
        """How far a dual element lies outside the user's cone."""
        return max(0.0, -self.cone.least_eigenvalue(s))

    def dual_ray(self, y: Array) -> Refutation:
        y = y / (self.b @ y)
        return Refutation("primal_infeasible", Certificate(y, self._violation(-(y @ self.A))))

    def primal_ray(self, x: Array) -> Refutation:
        x = x / -(self.c @ x)
        residual = max(largest(self.A @ x), 0.0 if self.omega is None else largest(self.omega(x)))
        return Refutation("dual_infeasible", Certificate(self._written(x), residual))


class SemidefiniteForm(EqualityForm):
    def __init__(self, problem: SemidefiniteProblem) -> None:
        super().__init__(problem.cone, problem.A, problem.b, problem.c)
        if problem.H:
            from kernelcheck.ipm.newton.quadratic import CongruenceOmega

            self.omega = CongruenceOmega(problem.H)

    def _read(self, data: Any, label: str) -> Array:
        return flatten(data, self.cone, label)

    def _written(self, z: Array, dual: bool = False) -> tuple[Array, ...]:
        return self.cone.split(z)


class SDPAForm(SemidefiniteForm):
    """Reports in terms of SDPA's pair, whose primal is our dual."""

    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        raise InputError("A problem from an SDPA file takes no start. Leave it out: SDO needs none.")

    def assess(self, x: Array, y: Array, products: float) -> Assessment:
        ours, objective = super().assess(x, y, products), -float(self.b @ y)
        errors = Residuals(ours.residuals.dual, ours.residuals.primal, ours.residuals.gap)
        solution = Solution(-y, ours.solution.x, ours.solution.s)
        error = ours.error + abs(objective + ours.objective)
        return replace(ours, objective=objective, residuals=errors, solution=solution, error=error)

    def dual_ray(self, y: Array) -> Refutation:
        ours = super().dual_ray(y).certificate
        return Refutation("dual_infeasible", Certificate(-ours.ray, ours.residual))

    def primal_ray(self, x: Array) -> Refutation:
        return Refutation("primal_infeasible", super().primal_ray(x).certificate)


class ConicForm(EqualityForm):
    """The user's x is DEz. E splits free variables, turns rotated cones and makes matrices symmetric.

    Turning adds x₁ to x₂, which loses the smaller if they are far apart. So unless a start is given,
    the diagonal D first brings them together.
    """

    def __init__(self, problem: ConicProblem, balance: bool) -> None:
        free, orders = problem.free, problem.semidefinite
        dimensions = np.array(problem.second_order + problem.rotated, dtype=np.intp)
        heads = free + problem.nonnegative + np.cumsum(dimensions) - dimensions
        vectors = free + problem.nonnegative + int(dimensions.sum())
        linear = np.r_[:free, : free + problem.nonnegative, heads[dimensions == 1]]
        cone = Cone([-len(linear), *orders], dimensions[dimensions > 1].tolist())

        source = np.empty(cone.size, np.intp)  # the user's coordinate for each of ours
        source[: len(linear)] = linear
        source[cone.linear : cone.second_order.stop] = np.delete(np.arange(vectors), linear)
        for order, offset in zip(orders, cone.offsets[1:], strict=True):
            source[offset : offset + order**2] = vectors + np.arange(order**2)
            vectors += order**2
        partner = source[cone.mirror()]
        own, other = np.full(cone.size, 0.5), np.full(cone.size, 0.5)
        own[:free] = other[:free] = -0.5
        # 2x₁x₂ = z₁² - z₂² for x₁ = (z₁ + z₂)/√2 and x₂ = (z₁ - z₂)/√2.
        first = cone.linear + cone.second_order.heads[cone.second_order.count - len(problem.rotated) :]
        partner[first], partner[first + 1] = source[first + 1], source[first]
        own[first] = other[first] = other[first + 1] = math.sqrt(0.5)
        own[first + 1] = -math.sqrt(0.5)
        places = np.r_[source, partner], np.tile(np.arange(cone.size), 2)
        self._E, self._free = sparse.csr_array((np.r_[own, other], places), (vectors, cone.size)), free
        self._D = _balancing(problem, heads) if balance and problem.rotated else np.ones(vectors)
        A = problem.A @ (sparse.diags_array(self._D) @ self._E)
        A.sort_indices()
        super().__init__(cone, A, problem.b, (problem.c * self._D) @ self._E)

    def _read(self, data: Any, label: str) -> Array:
        if self._free:
            raise InputError("A problem with free variables takes no start. Leave it out: it needs none.")
        return as_vector(data, self._E.shape[0], label, "one for each column of A") @ self._E

    def _written(self, z: Array, dual: bool = False) -> Array:
        if not dual:
            return np.asarray(self._D * (self._E @ z))
        written = self._E @ z / self._D
        written[: self._free] /= 2
        return np.asarray(written)

    def _netted(self, x: Array) -> Array:
        netted, parts = x.copy(), x[: 2 * self._free].reshape(2, -1)
        netted[: 2 * self._free] -= np.tile(parts.min(axis=0), 2)
        return netted

    def _violation(self, s: Array) -> float:
        return super()._violation(self._written(s, dual=True) @ self._E)


def _balancing(problem: ConicProblem, heads: Index) -> Array:
    """Factors β and 1/β for x₁ and x₂ of each lopsided rotated cone, and 1 elsewhere.

    `heads` are the first coordinates of the second-order and the rotated cones. A rotated cone is like
    the matrix [[x₁, x₃], [x₃, x₂]]: it has two axes, and its other coordinates lie on both.
    """
    dimensions = problem.second_order + problem.rotated
    i = np.arange(len(problem.c))
    at = heads[0] + sum(dimensions)
    i[heads[0] : at] = np.repeat(heads, dimensions)
    j, first = i.copy(), heads[len(problem.second_order) :]
    j[first[0] : at] += 1
    i[first + 1], j[first] = first + 1, first
    for order in problem.semidefinite:
        block = slice(at, at + order**2)
        i[block], j[block] = at + np.indices((order, order)).reshape(2, -1)
        at = block.stop
    d = fitted_factors(problem.A, problem.b, problem.c, (i, j))
    beta, factors = d[first] / d[first + 1], np.ones(len(i))
    factors[first] = np.where(np.maximum(beta, 1 / beta) ** 2 > _LOPSIDED, beta, 1.0)
    factors[first + 1] = 1 / factors[first]
    return factors
