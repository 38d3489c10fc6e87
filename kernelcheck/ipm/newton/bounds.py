"""Rows a·xⱼ + b·z = u with a slack z of their own, such as upper bounds, eliminated by formula.

With p = a·wⱼ and q = b·w_z, the other rows see wⱼ·|q|/√(p² + q²) in the place of wⱼ. A factorisation
would find the same by subtraction, and lose every digit once xⱼ is at its bound.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.newton.system import System, quick
from kernelcheck.ipm.result import Array, Index

_FEW = 0.1  # a smaller share of the rows is not worth the extra calls


def without_bounds(A: sparse.csr_array, cone: Cone, build: Callable[[sparse.csr_array], System]) -> System:
    """The system that `build` makes of the other rows, with the bounds around it."""
    rows = np.flatnonzero(np.diff(A.indptr) == 2)
    counts = np.bincount(A.indices, minlength=A.shape[1])
    first = A.indptr[rows]
    swap = counts[A.indices[first]] == 1
    own, slack = first + swap, first + ~swap
    j, z = A.indices[own], A.indices[slack]
    fits = np.flatnonzero((counts[z] == 1) & (np.maximum(j, z) < cone.linear) & (A.data[slack] != 0))
    fits = fits[np.unique(j[fits], return_index=True)[1]][: A.shape[0] - 1]
    if not len(fits) > _FEW * A.shape[0]:
        return build(A)
    others = np.delete(np.arange(A.shape[0]), rows[fits])
    return BoundedSystem(A, build(A[others]), others, rows[fits], own[fits], slack[fits])


class BoundedSystem(System):
    """`own` and `slack` are the places in `A.data` of each bound's two entries."""

    def __init__(
        self, A: sparse.csr_array, inner: System, others: Index, rows: Index, own: Index, slack: Index
    ) -> None:
        super().__init__(A)
        self._inner, self._others, self._rows, self.work = inner, others, rows, inner.work
        self._j, self._z = A.indices[own].astype(np.intp), A.indices[slack].astype(np.intp)
        self._a, self._b = A.data[own], A.data[slack]
        self._columns = quick(inner.A[:, self._j])

    def factor(self, point: Point) -> None:
        self.point, w = point, point.w.copy()
        self._w = w[self._j]
        p, self._q = self._a * self._w, self._b * w[self._z]
        self._pivot = p * p + self._q * self._q
        self._share, self._shrink = p / self._pivot, np.abs(self._q) / np.sqrt(self._pivot)
        w[self._j] *= self._shrink
        self._inner.factor(point.with_w(w))

    def inverse(self, r: Array) -> Array:
        return self.correction(r)[0]

    def correction(self, r: Array) -> tuple[Array, Array]:
        dy, bounds = np.empty(len(r)), r[self._rows]
        direct = self._share * bounds
        dy[self._others], dx = self._inner.correction(r[self._others] - self._columns @ (self._w * direct))
        own = dx[self._j]
        dy[self._rows] = price = bounds / self._pivot - self._share * own / self._shrink
        dx[self._j], dx[self._z] = own * self._shrink + direct, self._q * price
        return dy, dx
