"""The operator Ω(X) = Σ HᵀXH of CQSDO, and the Newton system that holds it.

In the scaled space Ω̄(D) = Σ BᵀDB with B = RᵀHR. One symmetric H has a basis in which Ω̄ acts
entry by entry. Otherwise I + Ω̄ is factorised as a matrix of order n(n + 1)/2.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Point
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.newton.system import Cholesky, System
from kernelcheck.ipm.result import Array, Index
from kernelcheck.support.errors import InputError

MAX_GENERAL_ORDER = 80
MAX_ENTRIES = 50_000_000  # m·n²


def check_operator(H: Sequence[Array], m: int) -> None:
    """Refuse an Ω that is not self-adjoint and positive semidefinite, or is too large."""
    n = len(H[0])
    check_quadratic_size(n, m)
    if _is_single(H):
        values = np.linalg.eigvalsh(H[0])
        least, largest = values[0] * values[-1], np.abs(values).max() ** 2
    else:
        if n > MAX_GENERAL_ORDER:
            raise InputError(
                f"X has order {n}; the limit is {MAX_GENERAL_ORDER} unless Ω has a single symmetric H."
            )
        matrix = _as_matrix(H)
        largest = np.abs(matrix).max()
        if np.abs(matrix - matrix.T).max() > 1e-10 * largest:
            raise InputError(
                "Ω(X) = Σ HᵀXH is not self-adjoint for these H. It is if each H is symmetric, "
                "or comes with its transpose."
            )
        least = np.linalg.eigvalsh(matrix)[0]
    if least < -1e-10 * largest:
        raise InputError(
            f"Ω(X) = Σ HᵀXH has the eigenvalue {least:.3g}, so the problem is not convex. "
            "It is convex if each H is positive semidefinite."
        )


def check_quadratic_size(n: int, m: int) -> None:
    if m * n * n > MAX_ENTRIES:
        raise InputError(f"m·n² is {m * n * n:,}; the limit for CQSDO is {MAX_ENTRIES:,}.")


class CongruenceOmega(Omega):
    """X is the last n² coordinates. In the embedding, one more comes before them."""

    def __init__(self, H: Sequence[Array]) -> None:
        self._H, self._n = H, len(H[0])

    def __call__(self, x: Array) -> Array:
        n, total = self._n, np.zeros_like(x)
        total[-n * n :] = np.sum([H.T @ x[-n * n :].reshape(n, n) @ H for H in self._H], axis=0).ravel()
        return total

    def sizes(self, columns: Array) -> Array:
        largest = [np.abs(H).max(axis=0) for H in self._scaled(columns)]
        return np.sum([np.outer(row, row).ravel() for row in largest], axis=0)

    def terms(self, sizes: Array) -> Array:
        return CongruenceOmega([np.abs(H) for H in self._H])(sizes)

    def roots(self) -> tuple[Index, Index, Array]:
        sizes = np.abs(self._H).max(axis=0)
        i, j = np.nonzero(sizes)
        return i, j, sizes[i, j]

    def embedded(self, columns: Array, factor: float) -> Omega:
        return CongruenceOmega([math.sqrt(factor) * H for H in self._scaled(columns)])

    def system(self, A: sparse.csr_array) -> System:
        return QuadraticSystem(A, self._H)

    def _scaled(self, columns: Array) -> list[Array]:
        return [H * columns.reshape(H.shape) for H in self._H]


class QuadraticSystem(System):
    def __init__(self, A: sparse.csr_array, H: Sequence[Array]) -> None:
        super().__init__(A)
        self._H, self._n, self._single = H, len(H[0]), _is_single(H)
        self._dense = A.toarray()
        self._i, self._j, self._weights = _triangle(self._n)

    def factor(self, point: Point) -> None:
        self.point = point
        R = point.R[0][0] if point.R else np.sqrt(point.w[-1:])[None]
        B = [R.T @ H @ R for H in self._H]
        if self._single:
            values, self._basis = np.linalg.eigh(B[0])
            self._divisor = 1 + np.abs(np.outer(values, values))
        else:
            self._factor = Cholesky(np.eye(len(self._i)) + _as_matrix(B))
        if len(self._dense):
            self._scaled = point.scale(self._dense)
            self._images = self.unconstrained(self._scaled)
            self._cholesky = Cholesky(self._scaled @ self._images.T)

    def unconstrained(self, g: Array) -> Array:
        n, d = self._n, g.copy()
        d[..., -n * n :] = self._solved(g[..., -n * n :].reshape(-1, n, n)).reshape(*g.shape[:-1], -1)
        return d

    def _solved(self, G: Array) -> Array:
        if self._single:
            Q = self._basis
            D = Q @ (Q.T @ G @ Q / self._divisor) @ Q.T
            return (D + D.mT) / 2
        packed = self._factor((G[:, self._i, self._j] * self._weights).T)
        D = np.empty_like(G)
        D[:, self._i, self._j] = D[:, self._j, self._i] = packed.T / self._weights
        return D

    def inverse(self, r: Array) -> Array:
        return self._cholesky(r)

    def apply(self, dx: Array) -> Array:
        return self._scaled @ dx

    def correction(self, r: Array) -> tuple[Array, Array]:
        dy = self.inverse(r)
        return dy, dy @ self._images


def _is_single(H: Sequence[Array]) -> bool:
    return len(H) == 1 and bool(np.abs(H[0] - H[0].T).max() <= 1e-14 * np.abs(H[0]).max())


def _triangle(n: int) -> tuple[Index, Index, Array]:
    i, j = np.triu_indices(n)
    return i, j, np.where(i == j, 1.0, math.sqrt(2))


def _as_matrix(H: Sequence[Array]) -> Array:
    """X ↦ Σ HXHᵀ, the adjoint of Ω, in an orthonormal basis of the symmetric matrices."""
    i, j, weights = _triangle(len(H[0]))
    total = np.zeros((len(i), len(i)))
    for term in H:
        left, right = term[:, i], term[:, j]
        total += left[i] * right[j] + left[j] * right[i]
    return total * np.outer(weights, weights / 2)
