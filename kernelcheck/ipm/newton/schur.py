"""Mᵢⱼ = Aᵢ•WAⱼW for SDO, with W = RRᵀ, from the entries of the Aᵢ.

In each block the constraints are of two kinds. Sparse ones need only the entries of W ⊗ W between
the places that they use. For each of the others WAⱼW is formed, from the rows of Aⱼ that are not 0.
"""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.newton.normal import ConeColumns
from kernelcheck.ipm.newton.system import SHIFT, Cholesky, System, refine
from kernelcheck.ipm.result import Array, Index

_CHUNK = 250_000  # floats in a temporary array
_TO_SPARE = 1e-2  # of the tolerance


class SchurSystem(System):
    def __init__(self, A: sparse.csr_array, cone: Cone) -> None:
        super().__init__(A)
        # M has the sparsest constraints first, as each block wants them.
        self._order = np.argsort(np.diff(A.indptr), kind="stable")
        self._shift = SHIFT
        columns = A[self._order].tocsc()
        self._vectors = columns[:, : cone.second_order.stop]
        self._cones = ConeColumns(columns, cone) if cone.second_order.count else None
        self._blocks = [
            _Block(columns[:, at : at + stack.order**2].tocsr(), stack.order)
            for stack in cone.stacks
            for at in range(stack.start, stack.stop, stack.order**2)
        ]

    def factor(self, point: Point) -> None:
        self.point, self._ample = point, False
        w = np.concatenate([point.w, point.second_order.diagonal]) if self._cones else point.w
        M = np.zeros((self.A.shape[0],) * 2)
        _add_gram(M, self._vectors, w)
        if self._cones:
            for u, sign in zip(point.second_order.low_rank(), (1.0, -1.0), strict=True):
                _add_gram(M, self._cones(u), np.ones(point.cone.second_order.count), sign)
        for block, W in zip(self._blocks, (W for R in point.R for W in R @ R.mT), strict=True):
            block.add(W, M)
        self._cholesky = Cholesky(M, self._shift)
        self._shift = min(
            self._cholesky.shift, 3 * SHIFT
        )  # a larger one costs digits, so it must be needed anew

    def inverse(self, r: Array) -> Array:
        dy = np.empty(len(r))
        dy[self._order] = self._cholesky(r[self._order])
        return dy

    def solve(self, r: Array, g: Array, tolerance: float) -> tuple[Array, Array, float]:
        """To measure the error takes a third of a solve. So factors with digits to spare are trusted."""
        dx, dy = self._unrefined(r, g)
        if self._ample:
            return dx, dy, tolerance
        error = r - self.apply(dx)
        self._ample = bool(np.linalg.norm(error) <= _TO_SPARE * tolerance)
        return refine(self.apply, self.correction, r, dx, dy, tolerance, error)


def _add_gram(M: Array, A: sparse.csc_array, w: Array, sign: float = 1.0) -> None:
    """M += sign·(AW)(AW)ᵀ, with the long columns by BLAS."""
    if not A.nnz:
        return
    counts = np.diff(A.indptr)
    scaled = sparse.csc_array((A.data * np.repeat(w, counts), A.indices, A.indptr), shape=A.shape)
    if (long := counts > len(M) / 15).any():
        dense, scaled = scaled[:, long].toarray(), scaled[:, ~long]
        M += sign * (dense @ dense.T)
    product = (scaled @ scaled.T).tocoo()
    M[product.row, product.col] += sign * product.data


class _Block:
    """What one block adds to M."""

    def __init__(self, A: sparse.csr_array, n: int) -> None:
        counts = np.diff(A.indptr)
        order = np.argsort(counts, kind="stable")
        self._members = order[counts[order] > 0]
        A = A[self._members]
        entries = A.tocoo()
        i, j = np.divmod(entries.col, n)
        upper = i <= j
        row, weight = entries.row[upper], np.where(i == j, 1.0, 2.0)[upper] * entries.data[upper]
        # The places in order of first use, so that the sparsest constraints use a leading part.
        places, first, index = np.unique(entries.col[upper], return_index=True, return_inverse=True)
        by_use = np.argsort(first)
        self._places = places[by_use]
        self._all = sparse.csr_array((weight, (row, np.argsort(by_use)[index])), (A.shape[0], len(places)))

        # Rough times in nanoseconds decide how many constraints count as sparse.
        used = np.searchsorted(row[first[by_use]], np.arange(A.shape[0] + 1)).astype(np.float64)
        heights = np.bincount(np.unique(entries.row.astype(np.int64) * n + i) // n, minlength=A.shape[0])
        formed = 500 + n * n * (0.5 + heights / 10) + 2 * len(places) + len(weight) / 2
        cost = used * (6 * used + self._all.indptr) + np.r_[np.cumsum(formed[::-1])[::-1], 0.0]
        self._few = int(np.argmin(cost))
        self._i, self._j = np.divmod(self._places[: int(used[self._few])], n)
        self._sparse = self._all[: self._few, : len(self._i)]
        size = max(1, _CHUNK // (n * n))
        self._batches = [(at, *used_rows(A[at : at + size], n)) for at in range(self._few, A.shape[0], size)]
        self._whole = np.array_equal(self._members, np.arange(len(counts)))
        self._starts = self._members[:, None] * len(counts)

    def add(self, W: Array, M: Array) -> None:
        few, n = self._few, len(W)
        part = np.empty((len(self._members),) * 2)
        if few:
            images = np.empty((few, len(self._i)))
            size = max(1, _CHUNK // len(self._i))
            for at in range(0, len(self._i), size):
                Wi, Wj = W[:, self._i[at : at + size]], W[:, self._j[at : at + size]]
                images[:, at : at + size] = self._sparse @ (
                    Wi[self._i] * Wj[self._j] + Wi[self._j] * Wj[self._i]
                )
            part[:few, :few] = self._sparse @ (images.T / 2)
        for at, rows, values in self._batches:
            images = W[rows].mT @ (values @ W).reshape(*rows.shape, n)
            part[:, at : at + len(rows)] = self._all @ images.reshape(len(rows), -1).T[self._places]
        part[few:, :few] = part[:few, few:].T
        if self._whole:
            M += part
        else:
            np.add.at(M.ravel(), (self._starts + self._members).ravel(), part.ravel())


def used_rows(A: sparse.csr_array, n: int) -> tuple[Index, sparse.csr_array | Array]:
    """For each matrix in A, which rows are not 0, and those rows, padded to a common number."""
    entries = A.tocoo()
    i, j = np.divmod(entries.col, n)
    keys, index = np.unique(entries.row.astype(np.int64) * n + i, return_inverse=True)
    owner = keys // n
    rank = np.arange(len(keys)) - np.searchsorted(owner, owner)
    rows = np.zeros((A.shape[0], rank.max(initial=0) + 1), dtype=np.intp)
    rows[owner, rank] = keys % n
    values = sparse.csr_array((entries.data, ((owner * rows.shape[1] + rank)[index], j)), (rows.size, n))
    return rows, values.toarray() if values.nnz > rows.size * n / 10 else values
