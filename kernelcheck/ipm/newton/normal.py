"""M = ADAᵀ for LO, sparse where that is faster.

A dense column would fill M. Such columns U stay outside it, in the quasi-definite matrix
[[M₀, U], [Uᵀ, -I]], whose Schur complement is M = M₀ + UUᵀ.
"""

import math

import numpy as np
import qdldl
from scipy import sparse

from kernelcheck.errors import InputError
from kernelcheck.ipm.cones import Point
from kernelcheck.ipm.newton.system import SHIFT, Cholesky, System
from kernelcheck.ipm.result import Array, Index

MAX_PRODUCTS = 100_000_000  # pairs of entries that share a column
_MAX_DENSE = 12_000
_BORDER_SHIFT = 1e-12  # M₀ may be singular where M is not
_PIVOT = 1e-6  # near the least singular value of Ā, so that LU pivots on Ā where it matters


class NormalSystem(System):
    def __init__(self, A: sparse.csr_array) -> None:
        super().__init__(A)
        m = self._m = A.shape[0]
        columns = A.tocsc()
        columns.sort_indices()
        counts = np.diff(columns.indptr)
        heavy = counts > max(40, 2 * math.sqrt(m), min(10 * counts.mean(), m / 4))
        self._heavy, self._light = np.flatnonzero(heavy), np.flatnonzero(~heavy)
        self._border = columns[:, self._heavy]
        self._squares = self._border.power(2)
        self._row, self._column, self._products = _products(columns[:, self._light])
        self._diagonal = np.flatnonzero(self._row == self._column)
        self._ldl, self.work = None, m**3 / 3
        dense_cost = m**3 / 60 + m * m * (3 + len(self._heavy) / 20)  # in the sparse code's operations
        if m > _MAX_DENSE or len(self._row) + self._border.nnz < m * m / 5:
            self._matrix, self._slots = self._bordered()
            self._fill(np.ones(A.shape[1]), 1e-6)
            self._ldl = qdldl.Solver(self._matrix, upper=True)
            fill = np.diff(self._ldl.factors()[0].indptr).astype(np.float64)
            self.work = float(fill @ fill)
            if m <= _MAX_DENSE and self.work > 2 * dense_cost:
                self._ldl = None

    def factor(self, point: Point) -> None:
        self.point = point
        if self._ldl is not None:
            self._fill(point.w, _BORDER_SHIFT if len(self._heavy) else 4 * SHIFT)
            self._ldl.update(self._matrix, upper=True)
            return
        M = np.zeros((self._m, self._m))
        if len(self._heavy):
            border = self._border.toarray() * point.w[self._heavy]
            M = border @ border.T
        M[self._column, self._row] += self._products @ point.w[self._light] ** 2
        self._cholesky = Cholesky(M)

    def inverse(self, r: Array) -> Array:
        if self._ldl is None:
            return self._cholesky(r)
        padded = np.concatenate([r, np.zeros(len(self._heavy))]) if len(self._heavy) else r
        solution: Array = self._ldl.solve(padded)[: self._m]
        return solution

    def _bordered(self) -> tuple[sparse.csc_matrix, Index]:
        """The upper triangle's pattern, and where the entries of U lie in it."""
        size = self._m + len(self._heavy)
        corner = sparse.vstack([self._border, -sparse.eye_array(len(self._heavy))], format="csc")
        corner.sort_indices()
        starts = np.searchsorted(self._column, np.arange(self._m))
        data = np.r_[np.zeros(len(self._row)), corner.data]
        indices, indptr = np.r_[self._row, corner.indices], np.r_[starts, len(self._row) + corner.indptr]
        slots = len(self._row) + np.flatnonzero(corner.indices < self._m)
        return sparse.csc_matrix((data, indices, indptr), shape=(size, size)), slots

    def _fill(self, w: Array, shift: float) -> None:
        data = self._matrix.data
        data[: len(self._row)] = self._products @ w[self._light] ** 2
        diagonal = data[self._diagonal]
        if len(self._heavy):
            diagonal += self._squares @ w[self._heavy] ** 2
            data[self._slots] = self._border.data * np.repeat(w[self._heavy], np.diff(self._border.indptr))
        data[self._diagonal] += np.where(diagonal > 0, shift * diagonal, 1.0)


class AugmentedSystem(System):
    """[[εI, Āᵀ], [Ā, 0]] by LU with pivoting. It is slower, but does not square the condition number."""

    def factor(self, point: Point) -> None:
        from scipy.sparse.linalg import splu

        self.point = point
        scaled = (self.A * point.w).tocsr()
        norms = np.sqrt(scaled.power(2).sum(axis=1))
        self._rows = 1 / np.where(norms > 0, norms, 1.0)
        scaled = sparse.diags_array(self._rows) @ scaled
        m, n = scaled.shape
        corners = _PIVOT * sparse.eye_array(n), -1e-30 / _PIVOT * sparse.eye_array(m)
        matrix = sparse.block_array([[corners[0], scaled.T], [scaled, corners[1]]], format="csc")
        try:
            self._lu = splu(matrix, diag_pivot_thresh=0.1)
        except (RuntimeError, MemoryError) as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def inverse(self, r: Array) -> Array:
        return self.correction(r)[0]

    def correction(self, r: Array) -> tuple[Array, Array]:
        n = self.A.shape[1]
        solution = self._lu.solve(np.concatenate([np.zeros(n), self._rows * r]))
        return -self._rows * solution[n:] / _PIVOT, solution[:n]


def _products(A: sparse.csc_array) -> tuple[Index, Index, sparse.csc_array]:
    """The rows and columns of the upper triangle of ADAᵀ, and the matrix that maps d to its entries."""
    m, n = A.shape
    counts = np.diff(A.indptr).astype(np.int64)
    ends = np.r_[0, np.cumsum(counts * (counts + 1) // 2)]
    if ends[-1] > MAX_PRODUCTS:
        raise InputError(f"Forming AAᵀ takes {ends[-1]:,} products; the limit is {MAX_PRODUCTS:,}.")
    partners = np.repeat(A.indptr[1:], counts) - np.arange(A.nnz)
    first = np.repeat(np.arange(A.nnz), partners)
    second = first + np.arange(len(first)) - np.repeat(np.cumsum(partners) - partners, partners)
    keys = A.indices[second].astype(np.int64) * m + A.indices[first]
    places, entry = np.unique(np.r_[keys, np.arange(m) * (m + 1)], return_inverse=True)
    products = A.data[first] * A.data[second]
    return places % m, places // m, sparse.csc_array((products, entry[: len(keys)], ends), (len(places), n))
