"""An LCP is the standard form with Ω = M, c = q and no rows in A."""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.kkt import MatrixOmega
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.backward import SIGNIFICANT, cleaned
from kernelcheck.ipm.problems.model import ComplementarityProblem, Start
from kernelcheck.ipm.problems.standard import Assessment, Refutation, StandardForm
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution


class ComplementarityForm(StandardForm):
    polyhedral = True

    def __init__(self, problem: ComplementarityProblem) -> None:
        self.cone, self.A, self.b = Cone([-problem.n]), sparse.csr_array((0, problem.n)), np.zeros(0)
        self.c, self.omega = problem.q, MatrixOmega(problem.M)
        self._M, self._sizes = problem.M, abs(problem.M)
        self._nonnegative = np.zeros(problem.n), np.full(problem.n, np.inf)

    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        n, why = self.cone.n, "one for each row of M"
        s = None if start.s is None else as_vector(start.s, n, "start.s", why)
        return as_vector(start.x, n, "start.x", why), self.b, s

    def assess(self, x: Array, y: Array) -> Assessment:
        """The objective is xᵀs, which is 0 at a solution."""
        s, terms = self._M @ x + self.c, self._sizes @ x
        primal = float((-s / (1 + terms)).max(initial=0.0))
        # Each product is also judged by its own terms, so that a large xᵢ hides no other.
        products = x * np.abs(s)
        each = products / (1 + x * (terms + np.abs(self.c)))
        gap = float(max(products.sum() / (1 + abs(self.c @ x)), each.max()))
        return Assessment(float(x @ s), Residuals(primal, 0.0, gap), Solution(x, y, s))

    def confirms(self, solution: Solution, tolerance: float) -> bool:
        rows = -self.c, self._nonnegative[1]
        return cleaned(self._M, solution.x, rows, self._nonnegative, tolerance) is not None

    def cleaned_ray(self, refutation: Refutation, tolerance: float) -> Refutation | None:
        u = cleaned(-self._M.T, refutation.certificate.ray, self._nonnegative, self._nonnegative, tolerance)
        if u is None or not -(self.c @ u) > SIGNIFICANT * (np.abs(self.c) @ u):
            return None
        return self.primal_ray(u)

    def dual_ray(self, y: Array) -> None:
        """There is no y."""

    def primal_ray(self, x: Array) -> Refutation:
        """With u ≥ 0, Mᵀu ≤ 0 and qᵀu = -1, uᵀ(Mx + q) is negative for every x ≥ 0."""
        u = x / -(self.c @ x)
        residual = float((u @ self._M).max(initial=0.0))
        return Refutation("primal_infeasible", Certificate(u, residual))
