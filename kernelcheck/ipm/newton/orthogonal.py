"""Āᵀ = QR. It is slow, but never squares the condition number as M does.

Of a symmetric block only the upper triangle is kept, with the weight √2 off the diagonal.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.cones.semidefinite import LARGE, SemidefiniteScaling
from kernelcheck.ipm.newton.schur import used_rows
from kernelcheck.ipm.newton.system import System
from kernelcheck.ipm.result import Array

_CHUNK = 100_000  # floats in a temporary array


class OrthogonalSystem(System):
    def __init__(self, A: sparse.csr_array, cone: Cone) -> None:
        super().__init__(A)
        self._mirror = cone.mirror()
        self._upper = np.flatnonzero(self._mirror >= np.arange(cone.size))
        self._weights = np.where(self._mirror[self._upper] == self._upper, 1.0, math.sqrt(2))
        self._chunk = max(1, _CHUNK // cone.size)
        # A large block that is alone in its stack is scaled from those rows of each Aᵢ that are not 0.
        large = [stack for stack in cone.stacks if stack.count == 1 and stack.order >= LARGE]
        self._pieces = [A[at : at + self._chunk] for at in range(0, A.shape[0], self._chunk)]
        self._rows = {
            stack.start: [
                used_rows(piece[:, stack.start : stack.stop], stack.order) for piece in self._pieces
            ]
            for stack in large
        }

    def factor(self, point: Point) -> None:
        self.point = point
        m, size = self.A.shape[0], len(self._upper)
        shifted = np.zeros((m, size + m))
        for k in range(len(self._pieces)):
            rows, at = np.hstack(list(self._scaled(k))), k * self._chunk
            shifted[at : at + self._chunk, :size] = rows.take(self._upper, axis=1) * self._weights
        norms = np.sqrt(np.einsum("ij,ij->i", shifted, shifted))
        shifted[np.arange(m), size + np.arange(m)] = np.where(norms > 0, 1e-13 * norms, 1.0)
        self._V, self._T, _ = lapack.dgeqrt(min(m, 64), shifted.T, overwrite_a=True)  # Q, as reflections
        self._R = np.asfortranarray(self._V[:m])

    def _scaled(self, k: int) -> Iterator[Array]:
        """The k-th piece of Ā, for each kind of cone."""
        dense = None
        for where, scaling in self.point.parts:
            if isinstance(scaling, SemidefiniteScaling) and where.start in self._rows:
                (rows, values), R = self._rows[where.start][k], scaling.R[0]
                yield (R[rows].mT @ (values @ R).reshape(*rows.shape, len(R))).reshape(len(rows), -1)
            else:
                dense = self._pieces[k].toarray() if dense is None else dense
                yield scaling.scale(dense[:, where])

    def inverse(self, r: Array) -> Array:
        return self.correction(r)[0]

    def correction(self, r: Array) -> tuple[Array, Array]:
        z = np.zeros((len(self._V), 1))
        z[: len(r), 0] = blas.dtrsv(self._R, r, trans=1)
        image = lapack.dgemqrt(self._V, self._T, z)[0][: len(self._upper), 0]
        dx = np.empty(len(self._mirror))
        dx[self._upper] = dx[self._mirror[self._upper]] = image / self._weights
        return blas.dtrsv(self._R, z[: len(r), 0]), dx
