"""The user's numbers as arrays, or an error that names the entry at fault."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from kernelcheck.ipm.result import Array
from kernelcheck.support.errors import InputError

INFINITE = 1e20  # a bound of this size is no bound, as in other solvers
MAX_ENTRY = 1e50
MAX_VARIABLES = 5_000_000  # rows, and columns


def as_vector(data: Any, size: int, label: str, why: str) -> Array:
    if sparse.issparse(data) and math.prod(data.shape) != size:  # before it is made dense
        raise InputError(f"{label} has shape {data.shape}, but needs {size} entries: {why}.")
    values = as_array(data, label)
    if values.ndim == 2 and 1 in values.shape:
        values = values.ravel()
    if values.shape != (size,):
        raise InputError(f"{label} has shape {values.shape}, but needs {size} entries: {why}.")
    if len(bad := np.flatnonzero(~(np.abs(values) <= MAX_ENTRY))):
        raise InputError(_not_a_number(f"{label}[{bad[0]}]", values[bad[0]]))
    return values


def _not_a_number(place: str, value: float) -> str:
    return f"{place} is {value}; entries must be finite, and at most {MAX_ENTRY:g} in size."


def as_array(data: Any, label: str) -> Array:
    cause = ""
    try:
        values = data.toarray() if sparse.issparse(data) else np.asarray(data)
        if not np.iscomplexobj(values):
            return np.array(values, dtype=np.float64)
        cause = ": it has complex entries"
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{label} is not a rectangular array of real numbers{cause}.")


def as_matrix(data: Any, label: str) -> sparse.coo_array:
    if not sparse.issparse(data):
        data = as_array(data, label)
    elif np.iscomplexobj(data):
        raise InputError(f"{label} is not a rectangular array of real numbers: it has complex entries.")
    if data.ndim != 2:
        raise InputError(f"{label} must be a matrix, but has shape {data.shape}.")
    matrix = sparse.coo_array(data, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if len(bad := np.flatnonzero(~(np.abs(matrix.data) <= MAX_ENTRY))):
        k = bad[0]
        raise InputError(_not_a_number(f"{label}[{matrix.row[k]}, {matrix.col[k]}]", matrix.data[k]))
    return matrix


def as_bounds(low: ArrayLike, high: ArrayLike, size: int, *labels: str) -> tuple[Array, Array]:
    sides = []
    for data, label, sign in zip((low, high), labels, (-1, 1), strict=True):
        values = as_array(data, label)
        if values.shape not in ((), (size,)):
            raise InputError(f"{label} has shape {values.shape}, but needs one number or {size}.")
        values = np.broadcast_to(values, size)
        if len(bad := np.flatnonzero(~(sign * values > -INFINITE))):
            raise InputError(f"{label}[{bad[0]}] is {values[bad[0]]}, which no number satisfies.")
        sides.append(np.where(sign * values >= INFINITE, sign * math.inf, values))
    if len(bad := np.flatnonzero(sides[0] > sides[1])):
        k = bad[0]
        raise InputError(f"{labels[0]}[{k}] = {sides[0][k]:g} is above {labels[1]}[{k}] = {sides[1][k]:g}.")
    return sides[0], sides[1]


def check_symmetric(matrix: sparse.coo_array, label: str) -> None:
    skew = abs(matrix - matrix.T).tocoo()
    if skew.nnz and skew.data.max() > 1e-10 * np.abs(matrix.data).max():
        i, j = skew.row[skew.data.argmax()], skew.col[skew.data.argmax()]
        raise InputError(f"{label} is not symmetric: its entries [{i}, {j}] and [{j}, {i}] differ.")
