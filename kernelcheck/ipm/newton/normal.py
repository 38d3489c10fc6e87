"""The normal equations M = AG²Aᵀ for nonnegative and second-order cones, as a sparse matrix.

G² is diagonal, but for ppᵀ - qqᵀ in each second-order cone. So M is a sum of terms ±uuᵀ, where u is
a scaled column of A, or Ap, or Aq. A long u would fill M. Such columns stay in the border of

    [[M₀, V, U], [Vᵀ, I, 0], [Uᵀ, 0, -I]],

which is quasi-definite, and whose Schur complement is M = M₀ - VVᵀ + UUᵀ.
"""

import math

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.newton.ldl import quasi_definite
from kernelcheck.ipm.newton.system import SHIFT, System
from kernelcheck.ipm.result import Array, Index
from kernelcheck.support.errors import InputError

MAX_PRODUCTS = 100_000_000  # pairs of entries that share a column
_BORDER_SHIFT = 1e-12  # M₀ may be singular where M is not


class ConeColumns:
    """For a vector p, the matrix with the column Ap for each second-order cone."""

    def __init__(self, A: sparse.csc_array, cone: Cone) -> None:
        cones, m = cone.second_order, A.shape[0]
        entries = A[:, cones.start : cones.stop].tocoo()
        keys, place = np.unique(cones.owner[entries.col] * m + entries.row, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(cones.count + 1) * m)
        self.pattern = sparse.csc_array((np.ones(len(keys)), keys % m, starts), shape=(m, cones.count))
        self.entries = sparse.csr_array((entries.data, (place, entries.col)), (len(keys), len(cones.owner)))

    def __call__(self, p: Array) -> sparse.csc_array:
        pattern = self.pattern
        return sparse.csc_array((self.entries @ p, pattern.indices, pattern.indptr), shape=pattern.shape)


class NormalSystem(System):
    def __init__(self, A: sparse.csr_array, cone: Cone) -> None:
        super().__init__(A)
        m, n = self._m, self._n = A.shape
        columns = A.tocsc()
        columns.sort_indices()
        self._cones = ConeColumns(columns, cone) if cone.second_order.count else None
        if self._cones:
            columns = sparse.hstack([columns, self._cones.pattern], format="csc")
        counts = np.diff(columns.indptr)
        heavy = counts > max(40, 2 * math.sqrt(m), min(10 * counts.mean(), m / 4))
        self._light = np.flatnonzero(~heavy[:n])
        light = columns[:, ~heavy] if heavy.any() else columns
        first, second, ends = _pairs(light)
        rows = light.indices.astype(np.intp)
        keys = (rows * m)[second]
        keys += rows[first]
        places, entry = _numbered(np.concatenate([keys, np.arange(m) * (m + 1)]), m * m)
        self._diagonal = entry[len(keys) :]

        # M₀ is linear in the squares of the diagonal of G. The cones' terms are added pair by pair.
        k = ends[len(self._light)]
        products = light.data[first[:k]] * light.data[second[:k]]
        shape = len(places), len(self._light)
        self._products = sparse.csc_array((products, entry[:k], ends[: shape[1] + 1]), shape)
        is_heavy = np.repeat(heavy, counts)
        in_cones = np.flatnonzero(~is_heavy) - A.nnz
        self._pairs = in_cones[first[k:]], in_cones[second[k:]], entry[k : len(keys)].copy()

        row, column = places % m, places // m
        self._width = int(heavy.sum() + heavy[n:].sum())
        if self._width:
            self._long = np.flatnonzero(is_heavy[A.nnz :])
            self._heavy = np.repeat(np.arange(n), counts[:n])[is_heavy[: A.nnz]]
            self._heavy_entries = columns.data[: A.nnz][is_heavy[: A.nnz]]
            border = columns[:, np.r_[n + np.flatnonzero(heavy[n:]), np.flatnonzero(heavy)]]
            self._border_rows, self._corners = border.indices, border.indptr[1:]
            self._signs = np.where(np.arange(self._width) < heavy[n:].sum(), 1.0, -1.0)
            added = m + np.arange(self._width)
            row = np.r_[row, np.insert(border.indices, self._corners, added)]
            column = np.r_[column, np.repeat(added, np.diff(border.indptr) + 1)]
        self._factor, self.work = quasi_definite(row, column, light, m + int(heavy[n:].sum()))

    def factor(self, point: Point) -> None:
        self.point, w = point, point.w
        p = q = np.zeros(0)
        if self._cones:
            w = np.concatenate([w, point.second_order.diagonal])
            p, q = (self._cones.entries @ u for u in point.second_order.low_rank())
        values = self._products @ (w[self._light] if self._width else w) ** 2
        diagonal = values[self._diagonal]
        if self._cones:
            first, second, entry = self._pairs
            values += np.bincount(entry, p[first] * p[second] - q[first] * q[second], len(values))
            diagonal = np.maximum(diagonal, values[self._diagonal])
        shift = 4 * SHIFT * diagonal
        if self._width:
            border = np.concatenate([q[self._long], self._heavy_entries * w[self._heavy], p[self._long]])
            shift = _BORDER_SHIFT * (diagonal + np.bincount(self._border_rows, border**2, self._m))
            values = np.concatenate([values, np.insert(border, self._corners, self._signs)])
        values[self._diagonal] += np.where(shift > 0, shift, 1.0)
        self._factor.factor(values)

    def inverse(self, r: Array) -> Array:
        padded = np.concatenate([r, np.zeros(self._width)]) if self._width else r
        return self._factor.solve(padded)[: self._m]


def _pairs(A: sparse.csc_array) -> tuple[Index, Index, Index]:
    """The places k ≤ l in `A.data` of two entries of one column, and where each column's pairs begin."""
    counts = np.diff(A.indptr).astype(np.int64)
    ends = np.concatenate([[0], np.cumsum(counts * (counts + 1) // 2)])
    if ends[-1] > MAX_PRODUCTS:
        raise InputError(f"Forming AAᵀ takes {ends[-1]:,} products; the limit is {MAX_PRODUCTS:,}.")
    places = np.arange(A.nnz)
    partners = np.repeat(A.indptr[1:], counts) - places
    second = np.arange(ends[-1]) - np.repeat(np.cumsum(partners) - partners - places, partners)
    return np.repeat(places, partners), second, ends


def _numbered(keys: Index, limit: int) -> tuple[Index, Index]:
    """The distinct keys, and the number of each key among them. A table is quicker than sorting."""
    if limit > min(20 * len(keys), 5e7):
        return np.unique(keys, return_inverse=True)
    seen, table = np.zeros(limit, bool), np.empty(limit, np.intp)
    seen[keys] = True
    places = np.flatnonzero(seen)
    table[places] = np.arange(len(places))
    return places, table[keys]
