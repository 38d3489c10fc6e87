"""[[εI, Āᵀ], [Ā, 0]] by LU with pivoting. It is slow, but does not square the condition number.

In a second-order cone, G = ηI + ffᵀ - ggᵀ. Each of the two terms gets a pair of unknowns of its
own, so that a large cone leaves the matrix sparse.
"""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.newton.lu import LU
from kernelcheck.ipm.newton.system import System
from kernelcheck.ipm.result import Array

_SHIFT, _LEAST_SHIFT = 1e-22, 1e-30  # of M: the first stops y drifting along dependent rows
_PIVOT = 1e-6  # near the least singular value of Ā, so that LU pivots on Ā where it matters


class AugmentedSystem(System):
    def __init__(self, A: sparse.csr_array, cone: Cone) -> None:
        super().__init__(A)
        self._cones = cone.second_order
        self._shift = _SHIFT
        self._lu: LU | None = None

    def factor(self, point: Point) -> None:
        self.point = point
        (m, n), cones = self.A.shape, self._cones
        w = np.concatenate([point.w, point.second_order.diagonal]) if cones.count else point.w
        scaled = (self.A * w).tocsr()
        squares = scaled.power(2).sum(axis=1)
        if cones.count:
            axes, stretch = point.second_order.axes()
            places = np.tile(np.arange(cones.start, n), 2), np.r_[cones.owner, cones.count + cones.owner]
            F = sparse.csc_array((axes.ravel(), places), shape=(n, 2 * cones.count))
            images = (scaled @ F * (stretch - 1)).tocsr()  # Ā = scaled + images·Fᵀ
            squares = squares + images.power(2).sum(axis=1)
        self._rows = 1 / np.where(squares > 0, np.sqrt(squares), 1.0)
        rows = sparse.diags_array(self._rows)
        scaled = rows @ scaled
        blocks = [
            [_PIVOT * sparse.eye_array(n), scaled.T],
            [scaled, -self._shift / _PIVOT * sparse.eye_array(m)],
        ]
        if cones.count:
            images, minus = rows @ images, -sparse.eye_array(2 * cones.count)
            blocks = [[*blocks[0], F, None], [*blocks[1], None, images]]
            blocks += [[F.T, None, None, minus], [None, images.T, minus, None]]
        matrix = sparse.block_array(blocks, format="csc")
        self._lu = self._lu or LU(matrix, 0.01)
        self._lu.factor(matrix)
        self._solve, self._size = self._lu.solve, matrix.shape[0]

    def solve(self, r: Array, g: Array, tolerance: float) -> tuple[Array, Array, float]:
        solution = super().solve(r, g, tolerance)
        if (
            solution[2] > 30 * tolerance and self._shift > _LEAST_SHIFT
        ):  # it hides rows that are not dependent
            self._shift = _LEAST_SHIFT
            self.factor(self.point)
            return super().solve(r, g, tolerance)
        return solution

    def inverse(self, r: Array) -> Array:
        return self.correction(r)[0]

    def correction(self, r: Array) -> tuple[Array, Array]:
        m, n = self.A.shape
        right = np.zeros(self._size)
        right[n : n + m] = self._rows * r
        solution = self._solve(right)
        return -self._rows * solution[n : n + m] / _PIVOT, solution[:n]
