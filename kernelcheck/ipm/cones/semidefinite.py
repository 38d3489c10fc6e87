"""Semidefinite blocks of one order, as one stack for NumPy. G is Z ↦ RZRᵀ, and λ is diagonal."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import lapack

from kernelcheck.ipm.cones.scaling import Scaling
from kernelcheck.ipm.result import Array

LARGE = 60  # from this order on, all the eigenvalues of a block cost more than the calls from Python
_LANCZOS_STEPS = 16
_RESIDUAL_SHARE = 0.2


@dataclass(frozen=True)
class Stack:
    """`count` blocks of one order, each in full, from `start` in the flat vector."""

    start: int
    count: int
    order: int

    @property
    def stop(self) -> int:
        return self.start + self.count * self.order**2

    def view(self, z: Array) -> Array:
        return z[..., self.start : self.stop].reshape(*z.shape[:-1], self.count, self.order, self.order)

    def unit(self) -> "SemidefiniteScaling":
        eyes = np.tile(np.eye(self.order), (self.count, 1, 1))
        return SemidefiniteScaling(np.ones(self.count * self.order), eyes)


class SemidefiniteScaling(Scaling):
    def __init__(self, lam: Array, R: Array) -> None:
        self.lam, self.R = lam, R

    def spectral(self, values: Array) -> Array:
        count, order, _ = self.R.shape
        z = np.zeros((count, order * order))
        z[:, :: order + 1] = values.reshape(count, order)
        return z.ravel()

    def unscale(self, d: Array) -> Array:
        return _congruence(self.R, d)

    def primal(self, centre: Array) -> Array:
        half = self.R * np.sqrt(self.lam).reshape(len(self.R), 1, -1)
        return np.asarray(half @ half.mT).ravel()

    def scale(self, z: Array) -> Array:
        return _congruence(self.R.mT, z)

    def rescaled(self, x: Array, s: Array) -> Self:
        # X = LLᵀ and LᵀSL = QΛ²Qᵀ give R = LQΛ^(-1/2).
        L, S = _cholesky(x.reshape(self.R.shape)), s.reshape(self.R.shape)
        squares, Q = _eigh(L.mT @ S @ L)
        if not (squares[:, 0] > 1e-6 * squares[:, -1]).all():  # too far apart to be squared
            _, values, Qt = np.linalg.svd(_cholesky(S).mT @ L)
            squares, Q = values**2, Qt.mT
        return type(self)(np.sqrt(squares).ravel(), self.R @ (L @ Q) * squares[:, None] ** -0.25)

    def squares(self, x: Array, s: Array) -> Array:
        try:
            L = _cholesky(x.reshape(self.R.shape))
            return np.asarray(np.linalg.eigvalsh(L.mT @ s.reshape(self.R.shape) @ L)).ravel()
        except np.linalg.LinAlgError:
            return np.zeros(1)

    def least_ratio(self, dx: Array, ds: Array) -> float:
        root = np.sqrt(self.lam).reshape(self.R.shape[:2])
        both = np.array([dx, ds]).reshape(2, *self.R.shape) / (root[:, None] * root[:, :, None])
        return float(np.linalg.eigvalsh(both).min())

    def rough_ratio(self, dx: Array, ds: Array) -> float:
        if self.R.shape[1] < LARGE:
            return self.least_ratio(dx, ds)
        weights = self.lam.reshape(self.R.shape[:2]) ** -0.5
        blocks = (zip(d.reshape(self.R.shape), weights, strict=True) for d in (dx, ds))
        return min(_lanczos(D, weight) for pairs in blocks for D, weight in pairs)

    def product(self, x: Array, s: Array) -> Array:
        XS = x.reshape(self.R.shape) @ s.reshape(self.R.shape)
        return (XS + XS.mT).ravel() / 2

    def divided(self, z: Array) -> Array:
        half = self.lam.reshape(self.R.shape[:2]) / 2
        return z / (half[:, None] + half[:, :, None]).ravel()

    def mapped(self, z: Array, function: Callable[[Array], Array]) -> Array:
        values, Q = _eigh(z.reshape(self.R.shape))
        return np.asarray(Q * function(values)[:, None] @ Q.mT).ravel()


def _congruence(R: Array, z: Array) -> Array:
    image = R @ z.reshape(*z.shape[:-1], *R.shape) @ R.mT
    return (image + image.mT).reshape(z.shape) / 2


def _lanczos(D: Array, weights: Array) -> float:
    """About the least eigenvalue of diag(weights)·D·diag(weights), from a few products with D."""
    basis = np.empty((_LANCZOS_STEPS, len(D)))
    diagonal, beside = np.zeros((2, _LANCZOS_STEPS))
    z = np.cos(np.arange(len(D)) ** 2.0) * weights  # any start without a pattern will do
    length = math.sqrt(z @ z)
    for k in range(_LANCZOS_STEPS):
        basis[k] = z / length
        z = weights * (D @ (weights * basis[k]))
        known = basis[: k + 1]
        shares = known @ z
        z -= shares @ known
        z -= (known @ z) @ known  # the first pass cancels, where the eigenvalues are close together
        length = math.sqrt(z @ z)
        diagonal[k], beside[k] = shares[k], length
        if not length > 1e-6 * abs(shares[k]):  # the products span no more
            break
    values, vectors, failure = lapack.dstev(diagonal[: k + 1], beside[: max(k, 1)])
    if failure:
        raise np.linalg.LinAlgError("no eigenvalues")
    # The true value is a little below, by no more than the residual, and as a rule by far less.
    return float(values[0] - _RESIDUAL_SHARE * length * abs(vectors[-1, 0]))


# On one small block, NumPy's handling of a stack costs more than LAPACK does.


def _cholesky(X: Array) -> Array:
    if len(X) > 1:
        return np.asarray(np.linalg.cholesky(X))
    U, failure = lapack.dpotrf(X[0].T)
    if failure:
        raise np.linalg.LinAlgError("outside the cone")
    return np.asarray(U.T[None])


def _eigh(X: Array) -> tuple[Array, Array]:
    if len(X) > 1:
        return np.linalg.eigh(X)
    values, Q, failure = lapack.dsyevd(X[0].T)
    if failure:
        raise np.linalg.LinAlgError("no eigenvalues")
    return values[None], Q[None]
