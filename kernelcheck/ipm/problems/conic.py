"""The problems with Ax = b over cones: SDO, CQSDO and mixed cones, with their residuals."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.matrices import flatten
from kernelcheck.ipm.problems.model import ConicProblem, SemidefiniteProblem, Start
from kernelcheck.ipm.problems.standard import Assessment, Refutation, StandardForm, largest
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution
from kernelcheck.support.errors import InputError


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

    def assess(self, x: Array, y: Array) -> Assessment:
        quadratic = 0.0 if self.omega is None else float(x @ self.omega(x)) / 2
        value, bound = float(self.c @ x) + quadratic, float(self.b @ y) - quadratic
        s = self.slack(x, y)
        # x is inside the cone and s meets its equation by construction.
        sizes = np.minimum(self._sizes @ self.cone.norms(x), largest(self.b))  # a large bᵢ hides no other row
        primal = largest((self.A @ x - self.b) / (1 + sizes))
        dual = max(0.0, -self.cone.least_eigenvalue(s)) / (1 + largest(self.cone.norms(self.c)))
        gap = max(abs(value - bound), abs(float(x @ s))) / (1 + abs(value))
        solution = Solution(self._written(x), y, self._written(s, dual=True))
        return Assessment(value, Residuals(primal, dual, gap), solution)

    def dual_ray(self, y: Array) -> Refutation:
        y = y / (self.b @ y)
        residual = max(0.0, -self.cone.least_eigenvalue(-(y @ self.A)))
        return Refutation("primal_infeasible", Certificate(y, residual))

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

    def assess(self, x: Array, y: Array) -> Assessment:
        ours = super().assess(x, y)
        errors = Residuals(ours.residuals.dual, ours.residuals.primal, ours.residuals.gap)
        return Assessment(-float(self.b @ y), errors, Solution(-y, ours.solution.x, ours.solution.s))

    def dual_ray(self, y: Array) -> Refutation:
        ours = super().dual_ray(y).certificate
        return Refutation("dual_infeasible", Certificate(-ours.ray, ours.residual))

    def primal_ray(self, x: Array) -> Refutation:
        return Refutation("primal_infeasible", super().primal_ray(x).certificate)


class ConicForm(EqualityForm):
    """The user's x is Ez. E splits free variables, turns rotated cones and makes matrices symmetric."""

    def __init__(self, problem: ConicProblem) -> None:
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
        A = problem.A @ self._E
        A.sort_indices()
        super().__init__(cone, A, problem.b, problem.c @ self._E)

    def _read(self, data: Any, label: str) -> Array:
        if self._free:
            raise InputError("A problem with free variables takes no start. Leave it out: it needs none.")
        return as_vector(data, self._E.shape[0], label, "one for each column of A") @ self._E

    def _written(self, z: Array, dual: bool = False) -> Array:
        written = self._E @ z
        if dual:
            written[: self._free] /= 2
        return written
