"""Units for the rows, the columns and the two objectives, in which x = s = e is a good start."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.problems.standard import FAR, StandardForm
from kernelcheck.ipm.result import Array

# An SDO starts with S this far beyond the size of C. Relaxations often have no interior X and no
# optimal y. The path then crawls until S is large, unless S was large to begin with.
# But the room costs digits of C, so a small problem, whose path is short, gets less.
_DUAL_ROOM = 1e3, 1e5
_PENALTY = 10  # a cost this many times the median is taken for a penalty


@dataclass(frozen=True, eq=False)
class Units:
    """A becomes diag(rows)·A·diag(columns); then b is divided by `primal`, and c by `dual`."""

    rows: Array
    columns: Array
    primal: float
    dual: float


def choose_units(form: StandardForm) -> Units:
    cone = form.cone
    rows, columns = _tame(form, *_equilibrate(form.A, cone))
    if form.omega is not None and not cone.stacks:
        columns = _balance(form.omega, columns, np.bincount(form.A.indices, minlength=cone.size) == 0)
    size = _magnitude
    if form.omega is None and cone.linear == cone.size:
        size, columns = _geometric, _tame_costs(columns, form.c)
    primal, dual = size(rows * form.b), size(cone.norms(columns * form.c))
    if form.omega is not None and (curvature := _magnitude(form.omega.sizes(columns))):
        primal = primal or dual / curvature
        dual = max(dual, curvature * (primal or 1.0))
    elif any(stack.order > 2 for stack in cone.stacks):
        dual = (dual or 1.0) * min(max(10 * cone.n**2, _DUAL_ROOM[0]), _DUAL_ROOM[1])
    return Units(rows, columns, (primal or 1.0), (dual or 1.0))


def _equilibrate(A: sparse.csr_array, cone: Cone) -> tuple[Array, Array]:
    """Factors for the rows and columns that bring the entries of A near 1, and keep the cone."""
    m, entries = A.shape[0], cone.norms_of_rows(A)
    row, size = np.repeat(np.arange(m), np.diff(entries.indptr)), entries.data
    left, right = cone.units
    i, j = left[entries.indices], right[entries.indices]
    per_row, per_unit = (
        np.maximum(np.bincount(row, minlength=m), 1),
        np.maximum(np.bincount(i, minlength=cone.n), 1),
    )

    def row_factors(scaled: Array) -> Array:
        squares = np.bincount(row, scaled * scaled, m)
        return np.where(squares > 0, squares, 1.0) ** -0.5

    scaled, log_d = np.log(size), np.zeros(cone.n)
    for _ in range(8):  # geometric means undo a change of units
        scaled -= (np.bincount(row, scaled, m) / per_row)[row]
        change = np.bincount(i, scaled, cone.n) / (2 * per_unit)
        log_d -= change
        scaled -= change[i] + change[j]
    d = np.exp(log_d)
    scaled = size * d[i] * d[j]
    for _ in range(4):  # Ruiz's iteration, on the largest entries
        largest = np.zeros(cone.n)
        np.maximum.at(largest, i, scaled * row_factors(scaled)[row])
        d /= np.where(largest > 0, largest, 1.0) ** 0.25
        scaled = size * d[i] * d[j]
    return row_factors(scaled), d[left] * d[right]


def _tame(form: StandardForm, rows: Array, columns: Array) -> tuple[Array, Array]:
    """The factors again, so that a huge bound does not set the scale of all else.

    Such a bᵢ most likely ends up in the row's slack, so the slack gets a larger unit.
    """
    sizes = np.abs(rows * form.b)
    if not sizes.any():
        return rows, columns
    A = form.A.tocoo()
    alone = np.bincount(A.col, minlength=A.shape[1]) == 1
    slack = alone[A.col] & (A.col < form.cone.linear) & (form.c[A.col] == 0) & (A.data * form.b[A.row] > 0)
    modest = sizes[(sizes > 0) & (np.abs(form.b) <= FAR)]
    modest = np.sort(modest if len(modest) else sizes[sizes > 0])
    others = np.delete(sizes, A.row[slack]).max(initial=modest[(len(modest) - 1) // 4])
    excess = np.maximum(sizes / (100 * others), 1)
    columns = columns.copy()
    columns[A.col[slack]] *= excess[A.row[slack]]
    return rows / excess, columns


def _tame_costs(columns: Array, c: Array) -> Array:
    """A huge cost is most likely a penalty, whose variable ends at 0. So it gets a smaller unit."""
    costs = columns * c
    if not (costs > 0).any():
        return columns
    return columns / np.maximum(costs / (_PENALTY * np.median(np.abs(costs[costs != 0]))), 1)


def _balance(omega: Omega, columns: Array, idle: NDArray[np.bool_]) -> Array:
    """The columns that A leaves `idle` take their units from Ω, by Ruiz's iteration."""
    for _ in range(8 if idle.any() else 0):
        sizes = omega.sizes(columns)
        columns = np.where(
            idle & (sizes > 0), columns * np.sqrt((_magnitude(sizes[~idle]) or 1) / sizes), columns
        )
    return columns


def _geometric(values: Array) -> float:
    """As `_magnitude`, but a few penalty terms do not set it. On LO this saves a tenth of the steps."""
    sizes = np.maximum(np.abs(values[values != 0]), 1e-4 * _magnitude(values))
    return float(np.exp(np.log(sizes).mean())) if len(sizes) else 0.0


def _magnitude(values: Array) -> float:
    """A typical size of the entries that are not 0, or 0 if there are none."""
    sizes = values[values != 0]
    return float(np.sqrt(np.mean(sizes**2))) if len(sizes) else 0.0
