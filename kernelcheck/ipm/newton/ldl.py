"""LDLᵀ without pivoting for a symmetric matrix of fixed pattern, in the way that costs least."""

from typing import Protocol

import numpy as np
import qdldl
from scipy import sparse

from kernelcheck.ipm.newton.fronts import Multifrontal, front_cost, plan
from kernelcheck.ipm.newton.symbolic import check_factor, edges, eliminate, envelope_work, minimum_degree
from kernelcheck.ipm.result import Array, Index

_LITTLE_WORK = 8e6  # below this, fronts cannot pay for their planning
_THIN = 1000  # work for each row, in a factor whose fill needs no closer look
_FEW_ROWS = 1000  # whatever the fill, a trial factor is cheap


class Factor(Protocol):
    def factor(self, values: Array) -> None: ...

    def solve(self, r: Array) -> Array: ...


class Simplicial:
    """qdldl, which goes entry by entry in an order of its own. The upper triangle comes by columns."""

    def __init__(self, row: Index, column: Index, size: int) -> None:
        starts = np.searchsorted(column, np.arange(size + 1))
        self._matrix = sparse.csc_matrix(((row == column) * 1.0, row, starts), shape=(size, size))
        self._solver = qdldl.Solver(self._matrix, upper=True)

    def work(self) -> float:
        return float(np.square(np.diff(self._solver.factors()[0].indptr), dtype=np.float64).sum())

    def factor(self, values: Array) -> None:
        self._matrix.data[:] = values
        self._solver.update(self._matrix, upper=True)

    def solve(self, r: Array) -> Array:
        solution: Array = self._solver.solve(r)
        return solution


def quasi_definite(row: Index, column: Index, B: sparse.sparray, positive: int) -> tuple[Factor, float]:
    """A factor, and its work. Rows from `positive` on have negative pivots.

    The pattern is that of BBᵀ, with perhaps a dense border.
    """
    m, size = B.shape[0], int(column[-1]) + 1

    def simplicial_cost(work: float) -> float:
        return work / 2.3 + 15 * len(row)  # nanoseconds, as in `front_cost`

    whole = np.zeros(size, np.intp)
    dense = front_cost(size, 0) - front_cost(0, 0) / 2
    if dense <= simplicial_cost(len(row) ** 2 / size):
        check_factor(size * size)
        return Multifrontal(row, column, whole, positive), size**3 / 3
    simplicial = None
    if size <= _FEW_ROWS or envelope_work(row, column, size) <= max(4 * _LITTLE_WORK, _THIN * size):
        simplicial = Simplicial(row, column, size)
        work = simplicial.work()
        if work < _LITTLE_WORK and dense < simplicial_cost(work):
            return Multifrontal(row, column, whole, positive), work
        if work < max(_LITTLE_WORK, _THIN * size):
            return simplicial, work
    elimination = eliminate(row, column, np.r_[minimum_degree(B), m:size])
    check_factor(elimination.entries, elimination.work)
    if (work := elimination.work) > max(_LITTLE_WORK, _THIN * size):
        front, cost = plan(elimination)
        if cost < simplicial_cost(work):
            return Multifrontal(row, column, front[elimination.place], positive), work
    return simplicial or Simplicial(row, column, size), work


def survey(matrix: sparse.sparray) -> tuple[float, Index]:
    """The work to factorise this pattern with its transpose, and a good order. Too much fill is refused."""
    size = matrix.shape[0]
    if matrix.nnz > size * size / 4:
        check_factor(size * size / 2)
        return size**3 / 3, np.arange(size)
    upper = sparse.triu(abs(matrix) + abs(matrix.T), 1, format="coo")
    if (work := envelope_work(upper.row, upper.col, size)) <= _THIN * size:
        return work, np.arange(size)
    elimination = eliminate(upper.row, upper.col, minimum_degree(edges(matrix)))
    check_factor(2 * elimination.entries, 2 * elimination.work)  # for L and U
    return elimination.work, np.argsort(elimination.place)
