"""The problems whose variable is a vector: LO, CQP, LCP and mixed cones."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from kernelcheck.ipm.problems.arrays import (
    MAX_VARIABLES,
    as_array,
    as_bounds,
    as_matrix,
    as_vector,
    check_symmetric,
)
from kernelcheck.ipm.problems.matrices import check_size
from kernelcheck.ipm.problems.model import ComplementarityProblem, ConicProblem, LinearProblem, Start
from kernelcheck.support.errors import InputError

MAX_HANDICAP = 1e12


def lo_problem(
    c: ArrayLike,
    A: Any,
    b: ArrayLike | None = None,
    *,
    row_lower: ArrayLike = -math.inf,
    row_upper: ArrayLike = math.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = math.inf,
    offset: float = 0.0,
    maximize: bool = False,
    start: Start | None = None,
    name: str = "lo",
) -> LinearProblem:
    """min cᵀx with Ax = b and x ≥ 0. Row bounds may stand in for b. A is dense or SciPy sparse."""
    matrix = as_matrix(A, "A")
    m, n = matrix.shape
    if not n:
        raise InputError("The problem has no variables.")
    if max(m, n) > MAX_VARIABLES:
        raise InputError(f"A is {m} by {n}; the limit is {MAX_VARIABLES:,} rows and columns.")
    rows = as_bounds(row_lower, row_upper, m, "row_lower", "row_upper")
    if b is not None:
        if np.isfinite(rows).any():
            raise InputError("Give either b or the row bounds, not both.")
        rows = (as_vector(b, m, "b", "one for each row of A"),) * 2
    elif m and np.ndim(row_lower) == np.ndim(row_upper) == 0 and not np.isfinite(rows).any():
        raise InputError("Give b, or row_lower or row_upper.")
    cost = as_vector(c, n, "c", "one for each column of A")
    columns = as_bounds(lower, upper, n, "lower", "upper")
    constant = float(as_vector([offset], 1, "offset", "a single number")[0])
    return LinearProblem(name, cost, matrix.tocsr(), *rows, *columns, constant, maximize, start)


def cqp_problem(
    c: ArrayLike,
    A: Any,
    b: ArrayLike | None,
    Q: Any,
    *,
    row_lower: ArrayLike = -math.inf,
    row_upper: ArrayLike = math.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = math.inf,
    offset: float = 0.0,
    maximize: bool = False,
    start: Start | None = None,
    name: str = "cqp",
) -> LinearProblem:
    """min cᵀx + ½xᵀQx, with the constraints of `lo_problem`. A and b may be None.

    Q is symmetric, and positive semidefinite; for a maximum, negative semidefinite. If it is so only up to
    the rounding of its digits, the problem's `notes` say that.
    """
    from kernelcheck.ipm.problems.convexity import check_convex

    square = _square(Q, "Q")
    n = square.shape[0]
    base = lo_problem(
        c, sparse.csr_array((0, n)) if A is None else A, b, row_lower=row_lower, row_upper=row_upper,
        lower=lower, upper=upper, offset=offset, maximize=maximize, start=start, name=name,
    )  # fmt: skip
    if base.n != n:
        raise InputError(f"Q is {n} by {n}, but A has {base.n} columns.")
    check_symmetric(square, "Q")
    if not square.nnz:
        return base
    symmetric = sparse.csr_array((square + square.T) / 2)
    return replace(base, Q=symmetric, notes=check_convex(symmetric, maximize))


def lcp_problem(
    M: Any, q: ArrayLike, *, handicap: float = 0, start: Start | None = None, name: str = "lcp"
) -> ComplementarityProblem:
    """Find x ≥ 0 with s = Mx + q ≥ 0 and xᵀs = 0, where M is a P*(κ) matrix with κ = `handicap`.

    M is dense or SciPy sparse. Handicap 0 means that xᵀMx ≥ 0 for every x.
    """
    matrix = _square(M, "M")
    if not (isinstance(handicap, Real) and 0 <= float(handicap) <= MAX_HANDICAP):
        raise InputError(f"The handicap must be a number from 0 to {MAX_HANDICAP:g}, but is {handicap!r}.")
    right = as_vector(q, matrix.shape[0], "q", "one for each row of M")
    return ComplementarityProblem(name, matrix.tocsr(), right, float(handicap), start)


def conic_problem(
    c: ArrayLike,
    A: Any,
    b: ArrayLike,
    *,
    free: int = 0,
    nonnegative: int = 0,
    second_order: Sequence[int] | int = (),
    rotated: Sequence[int] | int = (),
    semidefinite: Sequence[int] | int = (),
    start: Start | None = None,
    name: str = "conic",
) -> ConicProblem:
    """min cᵀx with Ax = b, where the coordinates of x are these, in this order, as in SeDuMi:

    - `free` of any sign, and `nonnegative` that are at least 0;
    - a cone x₁ ≥ ‖(x₂, …)‖ of each dimension in `second_order`;
    - a cone 2x₁x₂ ≥ ‖(x₃, …)‖² with x₁, x₂ ≥ 0 of each dimension in `rotated`;
    - a positive semidefinite matrix of each order in `semidefinite`, in full, column by column.
    """
    counts = sum(_sizes(free, "free")), sum(_sizes(nonnegative, "nonnegative"))
    cones = _sizes(second_order, "second_order"), _sizes(rotated, "rotated")
    orders = _sizes(semidefinite, "semidefinite")
    if 1 in cones[1]:
        raise InputError("A rotated cone needs a dimension of at least 2, but one has 1.")
    matrix = as_matrix(A, "A")
    m, n = matrix.shape
    vectors = sum(counts) + sum(map(sum, cones))
    if max(m, vectors) > MAX_VARIABLES:
        raise InputError(
            f"There are {m:,} rows and {vectors:,} coordinates outside matrices; "
            f"the limit is {MAX_VARIABLES:,} of each."
        )
    if orders:
        check_size(orders, m)
    if (size := vectors + sum(k * k for k in orders)) != n:
        raise InputError(f"A has {n} columns, but the cones have {size} coordinates in all.")
    if not n:
        raise InputError("The problem has no variables.")
    cost = as_vector(c, n, "c", "one for each column of A")
    right = as_vector(b, m, "b", "one for each row of A")
    return ConicProblem(name, cost, matrix.tocsr(), right, *counts, *cones, orders, start)


def _square(data: Any, label: str) -> sparse.coo_array:
    matrix = as_matrix(data, label)
    m, n = matrix.shape
    if m != n or not n:
        raise InputError(f"{label} must be square and not empty, but is {m} by {n}.")
    if n > MAX_VARIABLES:
        raise InputError(f"{label} is {n} by {n}; the limit is {MAX_VARIABLES:,} rows and columns.")
    return matrix


def _sizes(data: Any, label: str) -> tuple[int, ...]:
    """Sizes of cones, without the zeros that MATLAB files use for none."""
    values = as_array(data, label).ravel()
    if len(bad := values[~((values >= 0) & (values < 1e15) & (values == np.floor(values)))]):
        raise InputError(f"{label} takes whole numbers of at least 0, but has {bad[0]:g}.")
    return tuple(values[values > 0].astype(np.int64).tolist())
