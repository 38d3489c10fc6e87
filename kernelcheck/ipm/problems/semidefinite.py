"""An SDO or CQSDO problem, which is in standard form already, and its residuals."""

import numpy as np

from kernelcheck.ipm.problems import SemidefiniteProblem
from kernelcheck.ipm.problems.standard import Assessment, StandardForm
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution, Status


class SemidefiniteForm(StandardForm):
    def __init__(self, problem: SemidefiniteProblem) -> None:
        self.cone, self.A, self.b, self.c, self.H = problem.cone, problem.A, problem.b, problem.c, problem.H
        self._sdpa, self._sizes = problem.sdpa, abs(problem.A)

    def assess(self, x: Array, y: Array) -> Assessment:
        curvature = self.omega(x)
        quadratic = float(x @ curvature) / 2
        value, bound = float(self.c @ x) + quadratic, float(self.b @ y) - quadratic
        s = self.c + curvature - self.A.T @ y
        # X is positive definite and S meets its equation by construction.
        sizes = np.minimum(self._sizes @ np.abs(x), _largest(self.b))  # a large bᵢ hides no other row
        primal = _largest((self.A @ x - self.b) / (1 + sizes))
        dual = max(0.0, -self.cone.least_eigenvalue(s)) / (1 + _largest(self.c))
        gap = max(abs(value - bound), abs(float(x @ s))) / (1 + abs(value))
        X, S = self.cone.split(x), self.cone.split(s)
        if self._sdpa:
            return Assessment(-bound, Residuals(dual, primal, gap), Solution(-y, X, S))
        return Assessment(value, Residuals(primal, dual, gap), Solution(X, y, S))

    def dual_ray(self, y: Array) -> tuple[Status, Certificate]:
        y = y / (self.b @ y)
        residual = max(0.0, -self.cone.least_eigenvalue(-(self.A.T @ y)))
        if self._sdpa:
            return "dual_infeasible", Certificate(-y, residual)
        return "primal_infeasible", Certificate(y, residual)

    def primal_ray(self, x: Array) -> tuple[Status, Certificate]:
        x = x / -(self.c @ x)
        certificate = Certificate(self.cone.split(x), _largest(self.A @ x))
        return "primal_infeasible" if self._sdpa else "dual_infeasible", certificate


def _largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))
