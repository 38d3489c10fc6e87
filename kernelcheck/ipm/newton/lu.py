"""LU with pivoting, for matrices of one pattern that is nearly symmetric."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from kernelcheck.ipm.newton.fronts import front_cost
from kernelcheck.ipm.newton.ldl import survey
from kernelcheck.ipm.newton.symbolic import check_factor
from kernelcheck.ipm.result import Array, Index

_OFTEN = 0.01  # with this threshold, many pivots leave the diagonal
_BAND_PRICE = 30  # times the work without pivoting, that an order with a sure bound on the fill is worth
_NARROW = 40  # a band of this width is cheap in any case


class LU:
    """A pivot stays on the diagonal if it is `threshold` of the largest in its column."""

    def __init__(self, pattern: sparse.csc_array, threshold: float) -> None:
        self._threshold, size = threshold, pattern.shape[0]
        self.work, self._order = survey(pattern)
        self._dense = 2 * front_cost(size, 0) < 3e5 + self.work / 2 + 30 * pattern.nnz
        if self._dense:
            check_factor(size * size / 2)
        elif threshold >= _OFTEN:
            banded = _banded_order(pattern, max(_BAND_PRICE * self.work, _NARROW**2 * size))
            self._order = self._order if banded is None else banded

    def factor(self, matrix: sparse.csc_array) -> None:
        if self._dense:
            self._lu, self._pivots, singular = lapack.dgetrf(matrix.toarray(order="F"), overwrite_a=True)
            if singular:
                raise np.linalg.LinAlgError("the Newton system is singular")
            return
        ordered, options = matrix[:, self._order][self._order], {"SymmetricMode": True}
        try:
            self._lu = splu(ordered, "NATURAL", self._threshold, relax=1, panel_size=4, options=options)
        except (RuntimeError, MemoryError) as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, r: Array) -> Array:
        if self._dense:
            return np.asarray(lapack.dgetrs(self._lu, self._pivots, r)[0])
        solution = np.empty(len(r))
        solution[self._order] = self._lu.solve(r[self._order])
        return solution


def _banded_order(pattern: sparse.csc_array, most_work: float) -> Index | None:
    """An order that makes the matrix a narrow band, if there is one. No pivoting can fill more than that."""
    ones = sparse.csc_matrix((np.ones(pattern.nnz), pattern.indices, pattern.indptr), pattern.shape)
    order, entries = reverse_cuthill_mckee(ones).astype(np.intp), ones.tocoo()
    place = np.argsort(order)
    width = float(np.abs(place[entries.row] - place[entries.col]).max())
    return order if len(order) * width * width <= most_work else None
