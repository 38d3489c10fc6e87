"""The whole Newton system for a matrix Ω on nonnegative coordinates, as in CQP and LCP:

    [[I + Ω̄, Āᵀ], [Ā, 0]]·(dₓ, -Δy) = (g, r),    with Ω̄ = WΩW and Ā = AW.

It is scaled to a unit diagonal and unit rows, and a small negative corner makes it quasi-definite.
A long column is left out of the rows' lengths, and is scaled to length 1 itself. Otherwise one large w
would set the scale of every row, the corner would swamp the rest, and LU would pivot on that column's row.
"""

import math

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Point
from kernelcheck.ipm.newton.ldl import Factor, quasi_definite
from kernelcheck.ipm.newton.lu import LU
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.newton.symbolic import edges
from kernelcheck.ipm.newton.system import System, refine
from kernelcheck.ipm.result import Array, Index
from kernelcheck.support.errors import InputError

_CORNER, _CORNER_WITH_PIVOTING = 1e-11, 1e-15
_SHIFT = 1e-14  # of the unit diagonal, for a singular Ω next to which I is lost
_GOAL, _FAILURE = 1e-12, 1e-6  # errors in the first block, relative to g


class MatrixOmega(Omega):
    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix = matrix

    def __call__(self, x: Array) -> Array:
        return self._matrix @ x

    def sizes(self, columns: Array) -> Array:
        entries, largest = self._matrix.tocoo(), np.zeros(len(columns))
        for index in (entries.row, entries.col):
            np.maximum.at(largest, index, np.abs(entries.data) * columns[entries.row] * columns[entries.col])
        return largest

    def terms(self, sizes: Array) -> Array:
        return abs(self._matrix) @ sizes

    def roots(self) -> tuple[Index, Index, Array]:
        entries = self._matrix.tocoo()
        return entries.row, entries.col, np.sqrt(np.abs(entries.data))

    def embedded(self, columns: Array, factor: float) -> Omega:
        entries, size = self._matrix.tocoo(), len(columns) + 1
        values = factor * entries.data * (columns[entries.row] * columns[entries.col])
        return MatrixOmega(sparse.csr_array((values, (entries.row + 1, entries.col + 1)), (size, size)))

    def system(self, A: sparse.csr_array) -> System:
        return KKTSystem(A, self._matrix)

    def surer_system(self, A: sparse.csr_array) -> System | None:
        try:
            return KKTSystem(A, self._matrix, pivoting=True)
        except InputError:  # too large
            return None


class KKTSystem(System):
    def __init__(self, A: sparse.csr_array, omega: sparse.csr_array, pivoting: bool = False) -> None:
        super().__init__(A)
        m, n = A.shape
        self._n, self._curvature = n, np.abs(omega.diagonal())
        long = np.bincount(A.indices, minlength=n) > max(40, 2 * math.sqrt(m))
        self._long, self._short = np.flatnonzero(long), ~long
        self._squares = A.power(2)
        self._long_squares = self._squares[:, self._long]
        entries, diagonal = sparse.block_array([[omega, A.T], [A, None]], format="coo"), np.arange(n + m)
        places = np.r_[entries.row, diagonal], np.r_[entries.col, diagonal]
        self._matrix = sparse.csc_array((np.r_[entries.data, np.zeros(n + m)], places))
        self._values, self._row = self._matrix.data.copy(), self._matrix.indices.astype(np.intp)
        self._column = np.repeat(diagonal, np.diff(self._matrix.indptr))
        self._diagonal = np.flatnonzero(self._row == self._column)
        self._factor: Factor | LU
        if pivoting or (omega != omega.T).nnz:
            self._factor = LU(self._matrix, 0.01 if pivoting else 1e-4)
            self.work, self._corner = self._factor.work, _CORNER_WITH_PIVOTING
        else:
            upper = self._upper = np.flatnonzero(self._row <= self._column)
            self._factor, self.work = quasi_definite(self._row[upper], self._column[upper], edges(entries), n)
            self._corner = _CORNER

    def factor(self, point: Point) -> None:
        self.point, n = point, self._n
        self._columns = 1 / np.sqrt(1 + point.w**2 * self._curvature)
        weights, shrink = (point.w * self._columns) ** 2, np.ones(n)
        squares = self._squares @ (weights * self._short)
        if len(self._long):
            squares = np.where(squares > 0, squares, self._long_squares @ weights[self._long])
        self._rows = np.where(squares > 0, squares, 1.0) ** -0.5
        if len(self._long):
            shrink[self._long] = (
                np.maximum(self._rows**2 @ self._long_squares * weights[self._long], 1) ** -0.5
            )
            self._columns *= shrink
        scale = np.concatenate([point.w * self._columns, self._rows])
        self._matrix.data[:] = self._values * scale[self._row] * scale[self._column]
        self._matrix.data[self._diagonal[:n]] += self._columns**2
        shifted = self._matrix.copy()
        shifted.data[self._diagonal[:n]] += _SHIFT * shrink**2
        shifted.data[self._diagonal[n:]] = -self._corner
        if isinstance(self._factor, LU):
            self._factor.factor(shifted)
        else:
            self._factor.factor(shifted.data[self._upper])

    def inverse(self, r: Array) -> Array:
        return (
            -self._rows * self._factor.solve(np.concatenate([np.zeros(self._n), self._rows * r]))[self._n :]
        )

    def solve(self, r: Array, g: Array, tolerance: float) -> tuple[Array, Array, float]:
        n, right = self._n, np.concatenate([self._columns * g, self._rows * r])
        size, none = math.sqrt(right @ right), np.zeros(0)

        def correction(error: Array) -> tuple[Array, Array]:
            return none, self._factor.solve(error)

        z, _, _ = refine(self._matrix.dot, correction, right, self._factor.solve(right), none, _GOAL * size)
        error = right - self._matrix @ z
        usable = np.linalg.norm(error[:n]) <= _FAILURE * (size + np.linalg.norm(z[:n]))
        worst = float(np.linalg.norm(error[n:] / self._rows)) if usable else math.inf
        return self._columns * z[:n], -self._rows * z[n:], worst
