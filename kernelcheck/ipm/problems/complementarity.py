"""An LCP is the standard form with Ω = M, c = q and no rows in A."""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.kkt import MatrixOmega
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.backward import SIGNIFICANT, cleaned
from kernelcheck.ipm.problems.model import ComplementarityProblem, Start
from kernelcheck.ipm.problems.standard import Assessment, Refutation, StandardForm, Units
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution


class ComplementarityForm(StandardForm):
    """With `rows`, the loop sees each row of M and q times its factor. That leaves the solutions x."""

    def __init__(self, problem: ComplementarityProblem, rows: Array | None = None) -> None:
        self.cone, self.A, self.b = Cone([-problem.n]), sparse.csr_array((0, problem.n)), np.zeros(0)
        self.rescaled, self.matrix, self.c = rows is not None, problem.M, problem.q
        if rows is not None:
            self.matrix, self.c = sparse.csr_array(sparse.diags_array(rows) @ problem.M), rows * problem.q
        self.omega = MatrixOmega(self.matrix)
        self._M, self._q, self._sizes = problem.M, problem.q, abs(problem.M)
        self._nonnegative = np.zeros(problem.n), np.full(problem.n, np.inf)

    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        n, why = self.cone.n, "one for each row of M"
        s = None if start.s is None else as_vector(start.s, n, "start.s", why)
        return as_vector(start.x, n, "start.x", why), self.b, s

    def assess(self, x: Array, y: Array, products: float) -> Assessment:
        """The objective is xᵀs, which is 0 at a solution."""
        s, terms = self._M @ x + self._q, self._sizes @ x
        primal = float((-s / (1 + terms)).max(initial=0.0))
        # Each product is also judged by its own terms, so that a large xᵢ hides no other.
        error = float(x @ np.abs(s))
        each = x * np.abs(s) / (1 + x * (terms + np.abs(self._q)))
        gap = float(max(error / (1 + abs(self._q @ x)), each.max()))
        size = float(np.abs(self._q) @ x)
        return Assessment(float(x @ s), Residuals(primal, 0.0, gap), Solution(x, y, s), error, size, x, y)

    def confirms(self, found: Assessment, units: Units, tolerance: float) -> bool:
        """Whether x, with its noise set to 0, solves an LCP whose entries are within this share of ours.

        An xᵢ is noise if sᵢ is clearly positive, or if it is a term of a row that is clearly negative.
        No row with a qᵢ may feel its loss.
        """
        x, rows = found.x, (-self._q, self._nonnegative[1])
        while (feasible := cleaned(self._M, x, rows, self._nonnegative, tolerance)) is not None:
            noise = (feasible > 0) & (self._M @ feasible + self._q > tolerance * (self._sizes @ feasible))
            if not noise.any():
                dropped, terms = self._sizes @ (found.x - feasible), self._sizes @ found.x + np.abs(self._q)
                return bool((dropped <= tolerance * terms)[self._q != 0].all())
            sure = noise & (self._q != 0)  # without a qᵢ, sᵢ may itself be made of noise
            x = np.where(sure if sure.any() else noise, 0.0, feasible)
        return False

    def cleaned_dual_ray(self, y: Array, units: Units, tolerance: float) -> None:
        """There is no y."""

    def cleaned_primal_ray(self, x: Array, units: Units, tolerance: float) -> Refutation | None:
        u = cleaned(-self._M.T, x, self._nonnegative, self._nonnegative, tolerance)
        if u is None or not -(self._q @ u) > SIGNIFICANT * (np.abs(self._q) @ u):
            return None
        return self.primal_ray(u)

    def dual_ray(self, y: Array) -> None:
        """There is no y."""

    def primal_ray(self, x: Array) -> Refutation:
        """With u ≥ 0, Mᵀu ≤ 0 and qᵀu = -1, uᵀ(Mx + q) is negative for every x ≥ 0."""
        u = x / -(self._q @ x)
        residual = float((u @ self._M).max(initial=0.0))
        return Refutation("primal_infeasible", Certificate(u, residual))
