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

from kernelcheck.ipm.cones import Point
from kernelcheck.ipm.result import Array

SHIFT = 1e-15  # of M's diagonal, relative; it makes dependent rows harmless
_SHIFTS = (SHIFT, 3 * SHIFT, 1e-14, 1e-13, 1e-12, 1e-9, 1e-6)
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
        if not len(r):
            return self.unconstrained(g), r, 0.0
        return refine(self.apply, self.correction, r, *self._unrefined(r, g), tolerance)

    def _unrefined(self, r: Array, g: Array) -> tuple[Array, Array]:
        dx = self.unconstrained(g)
        dy, change = self.correction(r - self.apply(dx))
        return dx + change, dy


def refine(
    apply: Callable[[Array], Array],
    correction: Callable[[Array], tuple[Array, Array]],
    r: Array,
    dx: Array,
    dy: Array,
    tolerance: float,
    error: Array | None = None,
) -> tuple[Array, Array, float]:
    """Bring apply(dₓ) near r by the generalised conjugate residual method. Δy goes along.

    `error` is r - apply(dₓ), if that is known.
    """
    error = r - apply(dx) if error is None else error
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
    """The factor of a dense symmetric M, shifted until it has one.

    What failed at one point most likely fails at the next. `least` passes over the smaller shifts.
    """

    def __init__(self, M: Array, least: float = SHIFT) -> None:
        diagonal = M.diagonal()
        weights = np.where(diagonal > 0, diagonal, 1.0)
        for shift in (shift for shift in _SHIFTS if shift >= least):
            shifted = M.copy()
            shifted.flat[:: len(M) + 1] = weights * (1 + shift)
            self._factor, failure = lapack.dpotrf(shifted.T, lower=True, overwrite_a=True, clean=False)
            if not failure:
                self.shift = shift
                return
        raise np.linalg.LinAlgError("the Schur complement is not positive definite")

    def __call__(self, r: Array) -> Array:
        if r.ndim > 1:
            return np.asarray(lapack.dpotrs(self._factor, r, lower=True)[0])
        half = blas.dtrsv(self._factor, r, lower=1)
        return np.asarray(blas.dtrsv(self._factor, half, lower=1, trans=1, overwrite_x=1))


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
