"""The Newton system in the scaled space, with Ā = AG:

    Ā dₓ = r,    Āᵀ Δy - Ω̄ dₓ + dₛ = 0,    dₓ + dₛ = g.

Eliminating dₓ and dₛ leaves the Schur complement M = Ā(I + Ω̄)⁻¹Āᵀ. Near the optimum M is close to
singular, so its factors are only a preconditioner. The last two equations hold by construction;
the error in the first is what the refinement drives down.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from kernelcheck.ipm.cones import Cone, Point
from kernelcheck.ipm.result import Array

SHIFT = 1e-15  # of M's diagonal, relative; it makes dependent rows harmless
_CHUNK = 100_000  # floats in a temporary array
_MAX_REFINEMENTS = 25
_PATIENCE, _STALL = 3, 0.7  # refinement ends when this many steps leave this share of the error


def quick(A: sparse.csr_array) -> sparse.csr_array | Array:
    """A, or its dense copy if that multiplies faster: a sparse product has a fixed cost."""
    return A.toarray() if A.shape[0] * A.shape[1] < 30_000 + 4 * A.nnz else A


class System(ABC):
    """One way to factorise M."""

    point: Point
    work = 0.0  # operations in a sparse factorisation, if it is one

    def __init__(self, A: sparse.csr_array) -> None:
        self.A = A

    @cached_property
    def _A(self) -> sparse.csr_array | Array:
        return quick(self.A)

    @cached_property
    def _At(self) -> sparse.csc_array | Array:
        return self._A.T

    @abstractmethod
    def factor(self, point: Point) -> None:
        """Move to this point. Raises `LinAlgError` if M cannot be factorised."""

    @abstractmethod
    def inverse(self, r: Array) -> Array:
        """Roughly M⁻¹r."""

    def unconstrained(self, g: Array) -> Array:
        """(I + Ω̄)⁻¹g."""
        return g

    def apply(self, dx: Array) -> Array:
        """Ādₓ."""
        return self._A @ self.point.unscale(dx)

    def correction(self, r: Array) -> tuple[Array, Array]:
        """Changes to Δy and dₓ that change Ādₓ by about r."""
        dy = self.inverse(r)
        return dy, self.point.scale(self._At @ dy)

    def solve(self, r: Array, g: Array, tolerance: float) -> tuple[Array, Array, float]:
        """dₓ, Δy and the norm of Ādₓ - r."""
        dx = self.unconstrained(g)
        if not len(r):
            return dx, r, 0.0
        dy, change = self.correction(r - self.apply(dx))
        return refine(self.apply, self.correction, r, dx + change, dy, tolerance)


def refine(
    apply: Callable[[Array], Array],
    correction: Callable[[Array], tuple[Array, Array]],
    r: Array,
    dx: Array,
    dy: Array,
    tolerance: float,
) -> tuple[Array, Array, float]:
    """Bring apply(dₓ) near r by the generalised conjugate residual method. Δy goes along."""
    error = r - apply(dx)
    sizes = [math.sqrt(error @ error)]
    basis: list[tuple[Array, Array, Array]] = []
    while sizes[-1] > tolerance and len(basis) < _MAX_REFINEMENTS:
        y, x = correction(error)
        image = apply(x)
        for old_y, old_x, old_image in basis:
            share = image @ old_image
            y, x, image = y - share * old_y, x - share * old_x, image - share * old_image
        length = math.sqrt(image @ image)
        if not 0 < length < math.inf:
            break
        basis.append((y / length, x / length, image / length))
        share = (error @ image) / length**2
        refined = dx + share * x
        left = r - apply(refined)
        if not (size := math.sqrt(left @ left)) < sizes[-1]:
            break
        dx, dy, error = refined, dy + share * y, left
        sizes.append(size)
        if len(sizes) > _PATIENCE and size > _STALL * sizes[-1 - _PATIENCE]:
            break
    return dx, dy, sizes[-1]


class Cholesky:
    """The factor of a dense M, of which the lower triangle is read, shifted until it has one."""

    def __init__(self, M: Array) -> None:
        diagonal = M.diagonal()
        weights = np.where(diagonal > 0, diagonal, 1.0)
        for shift in (SHIFT, 1e-14, 1e-12, 1e-9, 1e-6):
            shifted = M.copy()
            shifted.flat[:: len(M) + 1] = weights * (1 + shift)
            self._factor, failure = lapack.dpotrf(shifted.T, overwrite_a=True, clean=False)
            if not failure:
                return
        raise np.linalg.LinAlgError("the Schur complement is not positive definite")

    def __call__(self, r: Array) -> Array:
        solution: Array = lapack.dpotrs(self._factor, r)[0]
        return solution


class DenseSystem(System):
    """Forms Ā itself, which is the fastest way for a small problem."""

    def __init__(self, A: sparse.csr_array) -> None:
        super().__init__(A)
        self._dense = A.toarray()

    def factor(self, point: Point) -> None:
        self.point, self._scaled = point, point.scale(self._dense) if len(self._dense) else self._dense
        if len(self._dense):
            self._cholesky = Cholesky(self._scaled @ self._scaled.T)

    def inverse(self, r: Array) -> Array:
        return self._cholesky(r)

    def apply(self, dx: Array) -> Array:
        return self._scaled @ dx

    def correction(self, r: Array) -> tuple[Array, Array]:
        dy = self.inverse(r)
        return dy, dy @ self._scaled


class OrthogonalSystem(System):
    """Āᵀ = QR. It is slow, but never squares the condition number as M does."""

    def __init__(self, A: sparse.csr_array, cone: Cone) -> None:
        super().__init__(A)
        self._dense = A.toarray()
        self._mirror = cone.mirror()
        self._upper = np.flatnonzero(self._mirror >= np.arange(cone.size))
        self._weights = np.where(self._mirror[self._upper] == self._upper, 1.0, math.sqrt(2))

    def factor(self, point: Point) -> None:
        self.point = point
        m, size = len(self._dense), len(self._upper)
        shifted = np.zeros((m, size + m))
        chunk = max(1, _CHUNK // self._dense.shape[1])
        for at in range(0, m, chunk):
            rows = point.scale(self._dense[at : at + chunk])
            shifted[at : at + chunk, :size] = rows[:, self._upper] * self._weights
        norms = np.sqrt(np.einsum("ij,ij->i", shifted, shifted))
        shifted[np.arange(m), size + np.arange(m)] = np.where(norms > 0, 1e-13 * norms, 1.0)
        self._V, self._T, _ = lapack.dgeqrt(min(m, 64), shifted.T, overwrite_a=True)  # Q, as reflections
        self._R = np.asfortranarray(self._V[:m])

    def inverse(self, r: Array) -> Array:
        return self.correction(r)[0]

    def correction(self, r: Array) -> tuple[Array, Array]:
        z = np.zeros((len(self._V), 1))
        z[: len(r), 0] = blas.dtrsv(self._R, r, trans=1)
        image = lapack.dgemqrt(self._V, self._T, z)[0][: len(self._upper), 0]
        dx = np.empty(len(self._mirror))
        dx[self._upper] = dx[self._mirror[self._upper]] = image / self._weights
        return blas.dtrsv(self._R, z[: len(r), 0]), dx
