"""The three classes of problem, and the checks that their data make sense."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from kernelcheck.errors import InputError
from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.result import Array

INFINITE = 1e20  # a bound of this size is no bound, as in other solvers
MAX_ENTRY = 1e50
MAX_VARIABLES = 5_000_000  # LO: rows, and columns
MAX_SDO_ENTRIES = 25_000_000  # the squares of the blocks' orders, summed
MAX_SDO_CONSTRAINTS = 15_000


@dataclass(frozen=True, eq=False)
class Start:
    """A strictly feasible x and y, written like the problem's c and b. They fix the slack s."""

    x: Any
    y: ArrayLike
    s: Any = None  # if given, it is checked


@dataclass(frozen=True, eq=False, repr=False)
class LinearProblem:
    """min cᵀx + offset with row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper. See `lo_problem`."""

    name: str
    c: Array
    A: sparse.csr_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    offset: float = 0.0
    maximize: bool = False
    start: Start | None = None
    tau: float | None = None  # the threshold that its source uses, if not n

    @property
    def n(self) -> int:
        return len(self.c)

    def __repr__(self) -> str:
        return f"<LO problem {self.name}: {self.A.shape[0]} rows, {self.A.shape[1]} columns>"


@dataclass(frozen=True, eq=False, repr=False)
class SemidefiniteProblem:
    """min C•X + ½X•Ω(X) with Aᵢ•X = bᵢ and X ⪰ 0, flat as in `Cone`. See `sdo_problem`."""

    name: str
    cone: Cone
    c: Array
    A: sparse.csr_array
    b: Array
    H: tuple[Array, ...] = ()
    start: Start | None = None
    sdpa: bool = False  # report in terms of SDPA's pair, whose primal is our dual
    tau: float | None = None  # the threshold that its source uses, if not n

    @property
    def n(self) -> int:
        return self.cone.n

    def __repr__(self) -> str:
        kind = "CQSDO" if self.H else "SDO"
        return f"<{kind} problem {self.name}: {len(self.b)} constraints, order {self.cone.n}>"


Problem = LinearProblem | SemidefiniteProblem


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
    matrix = _matrix(A, "A")
    m, n = matrix.shape
    if not n:
        raise InputError("The problem has no variables.")
    if max(m, n) > MAX_VARIABLES:
        raise InputError(f"A is {m} by {n}; the limit is {MAX_VARIABLES:,} rows and columns.")
    rows = _bounds(row_lower, row_upper, m, "row_lower", "row_upper")
    if b is not None:
        if np.isfinite(rows).any():
            raise InputError("Give either b or the row bounds, not both.")
        rows = (vector(b, m, "b", "one for each row of A"),) * 2
    elif m and np.ndim(row_lower) == np.ndim(row_upper) == 0 and not np.isfinite(rows).any():
        raise InputError("Give b, or row_lower or row_upper.")
    cost = vector(c, n, "c", "one for each column of A")
    columns = _bounds(lower, upper, n, "lower", "upper")
    constant = float(vector([offset], 1, "offset", "a single number")[0])
    return LinearProblem(name, cost, matrix.tocsr(), *rows, *columns, constant, maximize, start)


def sdo_problem(
    C: Any, A: Sequence[Any], b: ArrayLike, *, start: Start | None = None, name: str = "sdo"
) -> SemidefiniteProblem:
    """min C•X with Aᵢ•X = bᵢ and X ⪰ 0.

    C and each Aᵢ is a symmetric matrix, dense or SciPy sparse, or a list of arrays: its blocks,
    where a vector is a diagonal block.
    """
    shapes = [_shape(block, "C") for block in _blocks(C)]
    cone = Cone([shape[0] if len(shape) == 2 else -shape[0] for shape in shapes])
    try:
        m = len(A)
    except TypeError:
        raise InputError("A must be a list of matrices, one for each constraint.") from None
    check_size(cone.blocks, m)
    rows = [_entries(matrix, cone, f"A[{i}]") for i, matrix in enumerate(A)]
    places = np.concatenate([np.zeros(0, int), *(row[0] for row in rows)])
    values = np.concatenate([np.zeros(0), *(row[1] for row in rows)])
    index = np.repeat(np.arange(m), [len(row[0]) for row in rows])
    matrix = sparse.csr_array((values, (index, places)), shape=(m, cone.size))
    right = vector(b, m, "b", "one for each matrix in A")
    return SemidefiniteProblem(name, cone, flatten(C, cone, "C"), matrix, right, start=start)


def cqsdo_problem(
    C: Any,
    A: Sequence[Any],
    b: ArrayLike,
    H: Sequence[Any],
    *,
    start: Start | None = None,
    name: str = "cqsdo",
) -> SemidefiniteProblem:
    """min C•X + ½X•Ω(X) with Aᵢ•X = bᵢ and X ⪰ 0, where Ω(X) = Σ HᵢᵀXHᵢ and X is one block."""
    from kernelcheck.ipm.newton.quadratic import check_operator

    base = sdo_problem(C, A, b)
    n = base.cone.n
    if base.cone.blocks != (n,):
        raise InputError("A CQSDO problem has one square block, but C is diagonal or has several.")
    several = _depth(H) > 2 or (isinstance(H, list | tuple) and not H)
    terms = tuple(_matrix(item, f"H[{i}]").toarray() for i, item in enumerate(H if several else [H]))
    for i, term in enumerate(terms):
        if term.shape != (n, n):
            raise InputError(f"H[{i}] is {term.shape[0]} by {term.shape[1]}, but C is {n} by {n}.")
    if terms:
        check_operator(terms, len(base.b))
    return SemidefiniteProblem(name, base.cone, base.c, base.A, base.b, terms, start)


def check_size(blocks: Sequence[int], m: int) -> None:
    """Refuse an SDO problem that is too large, before anything is allocated for it."""
    entries = sum(k * k if k > 0 else -k for k in blocks)
    if entries > MAX_SDO_ENTRIES:
        raise InputError(f"The blocks hold {entries:,} entries; the limit is {MAX_SDO_ENTRIES:,}.")
    if m > MAX_SDO_CONSTRAINTS:
        raise InputError(f"There are {m:,} constraints; the limit for SDO is {MAX_SDO_CONSTRAINTS:,}.")


def vector(data: Any, size: int, label: str, why: str) -> Array:
    values = _array(data, label)
    if values.ndim == 2 and 1 in values.shape:
        values = values.ravel()
    if values.shape != (size,):
        raise InputError(f"{label} has shape {values.shape}, but needs {size} entries: {why}.")
    if len(bad := np.flatnonzero(~(np.abs(values) <= MAX_ENTRY))):
        raise InputError(_not_a_number(f"{label}[{bad[0]}]", values[bad[0]]))
    return values


def flatten(matrix: Any, cone: Cone, label: str) -> Array:
    """A symmetric matrix, or its blocks, as an element of the cone's space."""
    return np.bincount(*_entries(matrix, cone, label), minlength=cone.size).astype(np.float64)


def _not_a_number(place: str, value: float) -> str:
    return f"{place} is {value}; entries must be finite, and at most {MAX_ENTRY:g} in size."


def _array(data: Any, label: str) -> Array:
    try:
        values = data.toarray() if sparse.issparse(data) else np.asarray(data)
        if np.iscomplexobj(values):
            raise TypeError
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{label} is not a rectangular array of real numbers.") from None


def _matrix(data: Any, label: str) -> sparse.coo_array:
    if not sparse.issparse(data) or np.iscomplexobj(data):
        data = _array(data, label)
    if data.ndim != 2:
        raise InputError(f"{label} must be a matrix, but has shape {data.shape}.")
    matrix = sparse.coo_array(data, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if len(bad := np.flatnonzero(~(np.abs(matrix.data) <= MAX_ENTRY))):
        k = bad[0]
        raise InputError(_not_a_number(f"{label}[{matrix.row[k]}, {matrix.col[k]}]", matrix.data[k]))
    return matrix


def _bounds(low: ArrayLike, high: ArrayLike, size: int, *labels: str) -> tuple[Array, Array]:
    sides = []
    for data, label, sign in zip((low, high), labels, (-1, 1), strict=True):
        values = _array(data, label)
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


def _blocks(matrix: Any) -> list[Any]:
    """A list of arrays is a list of blocks; nested lists of numbers are one matrix."""
    if isinstance(matrix, list | tuple) and any(getattr(b, "ndim", 0) or _depth(b) > 1 for b in matrix):
        return list(matrix)
    return [matrix]


def _depth(data: Any) -> int:
    """The number of dimensions, also of nested lists that are ragged."""
    if isinstance(data, list | tuple):
        return 1 + (_depth(data[0]) if data else 0)
    return int(getattr(data, "ndim", 0))


def _shape(block: Any, label: str) -> tuple[int, ...]:
    shape: tuple[int, ...] = (block if sparse.issparse(block) else _array(block, label)).shape
    if len(shape) not in (1, 2) or shape[0] != shape[-1] or not shape[0]:
        raise InputError(f"{label} has a block of shape {shape}; a block is a square matrix or a vector.")
    return shape


def _entries(matrix: Any, cone: Cone, label: str) -> tuple[Any, Array]:
    blocks = _blocks(matrix)
    if len(blocks) != len(cone.blocks):
        raise InputError(f"{label} has {len(blocks)} block(s), but C has {len(cone.blocks)}.")
    places, values = [], []
    for k, (block, order, offset) in enumerate(zip(blocks, cone.blocks, cone.offsets, strict=True)):
        name = label if len(blocks) == 1 else f"{label}[{k}]"
        shape, wanted = _shape(block, name), (order, order) if order > 0 else (-order,)
        if shape != wanted:
            raise InputError(f"{name} has shape {shape}, but that of C is {wanted}.")
        if order < 0:
            diagonal = vector(block, -order, name, "its diagonal")
            places.append(offset + np.flatnonzero(diagonal))
            values.append(diagonal[diagonal != 0])
            continue
        part = _matrix(block, name)
        skew = abs(part - part.T).tocoo()
        if skew.nnz and skew.data.max() > 1e-10 * np.abs(part.data).max():
            i, j = skew.row[skew.data.argmax()], skew.col[skew.data.argmax()]
            raise InputError(f"{name} is not symmetric: its entries [{i}, {j}] and [{j}, {i}] differ.")
        row, column = part.row.astype(np.int64), part.col.astype(np.int64)
        places += [offset + row * order + column, offset + column * order + row]
        values += [part.data / 2, part.data / 2]
    return np.concatenate(places), np.concatenate(values)
