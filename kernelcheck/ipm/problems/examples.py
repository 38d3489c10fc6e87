"""The small examples and the seeded generators. Examples carry a strictly feasible start."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kernelcheck.errors import InputError
from kernelcheck.ipm.newton.quadratic import MAX_GENERAL_ORDER, check_quadratic_size
from kernelcheck.ipm.problems import (
    MAX_VARIABLES,
    ComplementarityProblem,
    ConicProblem,
    LinearProblem,
    SemidefiniteProblem,
    Start,
    check_size,
    conic_problem,
    cqp_problem,
    cqsdo_problem,
    lcp_problem,
    lo_problem,
    sdo_problem,
)
from kernelcheck.ipm.result import Array, Index


def sdp5() -> SemidefiniteProblem:
    """Section 7 of Peyghami and Fathi Hafshejani (2017)."""
    A = [
        [[0, 1, 0, 0, 0], [1, 2, 0, 0, -1], [0, 0, 0, 0, 1], [0, 0, 0, -2, -1], [0, -1, 1, -1, -2]],
        [[0, 0, -2, 2, 0], [0, 2, 1, 0, 2], [-2, 1, -2, 0, 1], [2, 0, 0, 0, 0], [0, 2, 1, 0, 2]],
        [[2, 2, -1, -1, 1], [2, 0, 2, 1, 1], [-1, 2, 0, 1, 0], [-1, 1, 1, -2, 0], [1, 1, 0, 0, -2]],
    ]
    C = [[3, 3, -3, 1, 1], [3, 5, 3, 1, 2], [-3, 3, -1, 1, 2], [1, 1, 1, -3, -1], [1, 2, 2, -1, -1]]
    return replace(sdo_problem(C, A, [-2, 2, -2], start=Start(np.eye(5), np.ones(3))), tau=15.0)


def ncm3() -> SemidefiniteProblem:
    return _nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]), -2.0)


def box_lp(n: int) -> LinearProblem:
    """A = [I I], b = 2, c = (-1, 0), with optimum -n."""
    _check(n, 2, MAX_VARIABLES, even=True)
    m = n // 2
    A = sparse.hstack([sparse.eye_array(m)] * 2)
    return lo_problem(np.repeat([-1.0, 0.0], m), A, np.full(m, 2), start=Start(np.ones(n), np.full(m, -2)))


def uniform(n: int) -> LinearProblem:
    """min eᵀx with x ≥ 0, from x = s = e: the problem of the lower bound on the count.

    It has no equations, so s stays e and dₛ = 0. All coordinates of v stay equal, and a default step
    maps v² to v²·(1 - α·ψ′(v)/v).
    """
    _check(n, 1, MAX_VARIABLES)
    e = np.ones(n)
    return lo_problem(e, sparse.csr_array((0, n)), np.zeros(0), start=Start(e))


def random_lp(n: int, seed: int) -> LinearProblem:
    """n variables and n/2 equations, with about four entries a column."""
    _check(n, 2, 20_000)
    rng, m = np.random.default_rng(seed), n // 2
    rows = np.r_[np.arange(n) % m, rng.integers(m, size=3 * n)]
    return _centred_lp(rng, rows, np.tile(np.arange(n), 4), m, n)


def banded_lp(n: int, seed: int) -> LinearProblem:
    """n variables and n/2 equations, with five neighbouring entries a column."""
    _check(n, 2, MAX_VARIABLES)
    m = n // 2
    columns = np.repeat(np.arange(n), 5)
    rows = columns // 2 + np.tile(np.arange(-2, 3), n)
    inside = (rows >= 0) & (rows < m)
    return _centred_lp(np.random.default_rng(seed), rows[inside], columns[inside], m, n)


def random_sdp(n: int, seed: int) -> SemidefiniteProblem:
    """One block of order n and n constraints."""
    _check(n, 2, 2000)
    C, A, b, start = _centred_sdp(np.random.default_rng(seed), n)
    return sdo_problem(C, A, b, start=start)


def random_cqsdp(n: int, seed: int) -> SemidefiniteProblem:
    """As `random_sdp`, with two positive semidefinite H."""
    _check(n, 2, MAX_GENERAL_ORDER)
    rng = np.random.default_rng(seed)
    C, A, b, start = _centred_sdp(rng, n)
    H = [B @ B.T / n for B in rng.standard_normal((2, n, n))]
    return cqsdo_problem(C - sum(h @ h for h in H), A, b, H, start=start)


def random_ncm(n: int, seed: int) -> SemidefiniteProblem:
    """The correlation matrix nearest to a random symmetric G with unit diagonal."""
    _check(n, 2, MAX_VARIABLES)
    check_size([n], n)
    check_quadratic_size(n, n)
    upper = np.triu(np.random.default_rng(seed).uniform(-1, 1, (n, n)), 1)
    return _nearest_correlation(np.eye(n) + upper + upper.T, -1 - np.linalg.eigvalsh(upper + upper.T)[-1])


def murty(n: int) -> ComplementarityProblem:
    """M has 1 on the diagonal and 2 above it, so M + Mᵀ = 2eeᵀ and the handicap is 0."""
    _check(n, 1, 3000)
    return _centred_lcp(np.eye(n) + 2 * np.triu(np.ones((n, n)), 1), 0)


def handicap_lcp(n: int, handicap: float) -> ComplementarityProblem:
    """Diagonal blocks [[0, 1 + 4κ], [-1, 0]], whose handicap is exactly κ."""
    _check(n, 2, MAX_VARIABLES, even=True)
    block = sparse.coo_array(np.array([[0, 1 + 4 * handicap], [-1, 0]]))
    return _centred_lcp(sparse.kron(sparse.eye_array(n // 2), block, format="csr"), handicap)


def random_lcp(n: int, seed: int) -> ComplementarityProblem:
    """A dense monotone M = BBᵀ + C - Cᵀ, where B has n/2 columns."""
    _check(n, 2, 3000)
    rng = np.random.default_rng(seed)
    B, C = rng.standard_normal((n, n // 2)) / n**0.5, rng.standard_normal((n, n)) / n**0.5
    return _centred_lcp(B @ B.T + C - C.T, 0)


def banded_lcp(n: int, seed: int) -> ComplementarityProblem:
    """As `random_lcp`, with five diagonals."""
    _check(n, 3, MAX_VARIABLES)
    rng = np.random.default_rng(seed)
    B, C = _band(rng, n), _band(rng, n)
    return _centred_lcp(B @ B.T + C - C.T, 0)


def random_cqp(n: int, seed: int) -> LinearProblem:
    """The constraints of `random_lp`, with a Q of five diagonals."""
    base, B = random_lp(n, seed), _band(np.random.default_rng([seed, 1]), n)
    Q = B @ B.T
    return cqp_problem(base.c - Q @ np.ones(n), base.A, base.row_lower, Q, start=base.start)


def random_socp(n: int, seed: int) -> ConicProblem:
    """n second-order cones of dimension 3, under the equations of `random_lp`."""
    _check(n, 1, 6000)
    A, e = random_lp(3 * n, seed).A, np.tile([2**0.5, 0, 0], n)
    y = np.random.default_rng([seed, 1]).standard_normal(A.shape[0])
    return conic_problem(y @ A + e, A, A @ e, second_order=[3] * n, start=Start(e, y))


def _band(rng: np.random.Generator, n: int) -> sparse.csr_array:
    """Random entries on the diagonal and the two above it."""
    return sparse.dia_array((rng.standard_normal((3, n)), [0, 1, 2]), shape=(n, n)).tocsr()


def _centred_lcp(M: Array | sparse.csr_array, handicap: float) -> ComplementarityProblem:
    """With q = e - Me, so that x = s = e is feasible."""
    e = np.ones(M.shape[0])
    return lcp_problem(M, e - M @ e, handicap=handicap, start=Start(e))


def _check(n: int, least: int, most: int, even: bool = False) -> None:
    if not least <= n <= most:
        raise InputError(f"The size must be from {least} to {most:,}, but is {n}.")
    if even and n % 2:
        raise InputError(f"The size must be even, but is {n}.")


def _nearest_correlation(G: Array, y: float) -> SemidefiniteProblem:
    """min ½X•X - G•X with diag X = 1."""
    n = len(G)
    A = [sparse.coo_array(([1.0], ([i], [i])), shape=(n, n)) for i in range(n)]
    return cqsdo_problem(-G, A, np.ones(n), [np.eye(n)], start=Start(np.eye(n), np.full(n, y)))


def _centred_lp(rng: np.random.Generator, rows: Index, columns: Index, m: int, n: int) -> LinearProblem:
    """Random entries at these places, with b and c such that x = s = e is feasible."""
    A = sparse.csr_array((rng.standard_normal(len(rows)), (rows, columns)), shape=(m, n))
    y = rng.standard_normal(m)
    return lo_problem(A.T @ y + 1, A, A @ np.ones(n), start=Start(np.ones(n), y))


def _centred_sdp(rng: np.random.Generator, n: int) -> tuple[Array, list[sparse.coo_array], Array, Start]:
    """Random Aᵢ with about 2n entries, and b and C such that X = S = I is feasible."""
    A = []
    for i in range(n):
        rows, columns = np.c_[[i, i], rng.integers(n, size=(2, n))]
        half = sparse.coo_array((rng.standard_normal(n + 1), (rows, columns)), shape=(n, n))
        A.append(half + half.T)
    y = rng.standard_normal(n)
    C = np.eye(n) + sum(weight * matrix for weight, matrix in zip(y, A, strict=True))
    return C, A, np.array([matrix.trace() for matrix in A]), Start(np.eye(n), y)
