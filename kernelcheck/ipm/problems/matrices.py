"""SDO and CQSDO problems from their matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.problems.arrays import as_array, as_matrix, as_vector, check_symmetric
from kernelcheck.ipm.problems.model import SemidefiniteProblem, Start
from kernelcheck.ipm.result import Array
from kernelcheck.support.errors import InputError

MAX_SDO_ENTRIES = 25_000_000  # the squares of the blocks' orders, summed
MAX_SDO_CONSTRAINTS = 15_000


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
    right = as_vector(b, m, "b", "one for each matrix in A")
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
    terms = tuple(as_matrix(item, f"H[{i}]").toarray() for i, item in enumerate(H if several else [H]))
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


def flatten(matrix: Any, cone: Cone, label: str) -> Array:
    """A symmetric matrix, or its blocks, as an element of the cone's space."""
    return np.bincount(*_entries(matrix, cone, label), minlength=cone.size).astype(np.float64)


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
    shape: tuple[int, ...] = (block if sparse.issparse(block) else as_array(block, label)).shape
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
            diagonal = as_vector(block, -order, name, "its diagonal")
            places.append(offset + np.flatnonzero(diagonal))
            values.append(diagonal[diagonal != 0])
            continue
        part = as_matrix(block, name)
        check_symmetric(part, name)
        row, column = part.row.astype(np.int64), part.col.astype(np.int64)
        places += [offset + row * order + column, offset + column * order + row]
        values += [part.data / 2, part.data / 2]
    return np.concatenate(places), np.concatenate(values)
