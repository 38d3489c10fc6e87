"""Units for the rows, the columns and the two objectives, in which x = s = e is a good start."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.problems.fit import Terms, fitted_factors
from kernelcheck.ipm.problems.standard import FAR, StandardForm, Units
from kernelcheck.ipm.result import Array, Index

# An SDO starts with S this far beyond the size of C. Relaxations often have no interior X and no
# optimal y. The path then crawls until S is large, unless S was large to begin with.
# But the room costs digits of C, so a small problem, whose path is short, gets less.
_DUAL_ROOM = 1e3, 1e5
_PENALTY = 10  # a cost this many times the median is taken for a penalty
_STEEP = 100  # the most that a column of Ω may have, over the median
_CLEARLY = 3.0  # orders of magnitude by which other units must be better than the usual ones


def choose_units(form: StandardForm) -> Units:
    return _units(form, *_best_factors(form))


def rough_units(form: StandardForm) -> Units:
    """Units at less cost, for a run from a start. It scales nothing, and only judges its answer by them."""
    return _units(form, *_usual_factors(form))


def _units(form: StandardForm, rows: Array, columns: Array) -> Units:
    cone = form.cone
    size = _geometric if _is_linear(form) else _magnitude
    primal, cost, room = size(rows * form.b), size(cone.norms(columns * form.c)), 1.0
    if form.omega is not None and (curvature := _magnitude(form.omega.sizes(columns))):
        primal = primal or cost / curvature
        cost = max(cost, curvature * (primal or 1.0))
    elif any(stack.order > 2 for stack in cone.stacks):
        room = min(max(10 * cone.n**2, _DUAL_ROOM[0]), _DUAL_ROOM[1])
    return Units(rows, columns, primal or 1.0, cost or 1.0, room)


def _best_factors(form: StandardForm) -> tuple[Array, Array]:
    """The factors of the rows and the columns.

    As a rule the geometric means of A give them. But tiny entries mislead those, and A says nothing
    of parts that it does not link. Either leaves b or c spread over many orders of magnitude. Then
    the units as given are tried, and a fit to all the data.
    """
    cone, usual = form.cone, _usual_factors(form)
    if (spread := _spread(form, *usual)) <= _CLEARLY:
        return usual
    i, j = cone.axes
    curvature = None if form.omega is None else Terms(*form.omega.roots())
    d = fitted_factors(form.A, form.b, form.c, cone.axes, curvature)
    others = [_factors(form, d[i] * d[j], fitted=True), _factors(form, np.ones(cone.size), fitted=False)]
    spreads = [_spread(form, *factors) for factors in others]
    return others[int(np.argmin(spreads))] if min(spreads) < spread - _CLEARLY else usual


def _usual_factors(form: StandardForm) -> tuple[Array, Array]:
    return _factors(form, _geometric_means(form.A, form.cone), fitted=False)


def _factors(form: StandardForm, guess: Array, fitted: bool) -> tuple[Array, Array]:
    """The factors of the rows and the columns, from a guess at the latter. A fitted one allows for Ω."""
    A, cone = form.A, form.cone
    rows, columns = _ruiz(sparse.csr_array((A.data * guess[A.indices], A.indices, A.indptr), A.shape), cone)
    rows, columns = _tame(form, rows, columns * guess)
    if form.omega is not None and not (cone.stacks or fitted):
        columns = _balance(form.omega, columns, np.bincount(A.indices, minlength=cone.size) == 0)
    if form.omega is not None and not cone.stacks and len(rows):
        columns = _tame_curvature(columns, form.omega.sizes(columns))
    return rows, _tame_costs(columns, form.c) if _is_linear(form) else columns


def _is_linear(form: StandardForm) -> bool:
    return form.omega is None and form.cone.linear == form.cone.size


def _spread(form: StandardForm, rows: Array, columns: Array) -> float:
    """The orders of magnitude that b, c and the diagonal of Ω span in these units, added up."""
    parts = [np.abs(rows * form.b), form.cone.on_axes(np.abs(columns * form.c))]
    if form.omega is not None:
        parts.append(np.sqrt(form.omega.sizes(columns)[form.cone.diagonal]))
    total = sum(float(np.ptp(np.log10(sizes[sizes != 0]))) for sizes in parts if sizes.any())
    return total if total >= 0 else math.inf


def _geometric_means(A: sparse.csr_array, cone: Cone) -> Array:
    """Factors for the columns, with which the geometric mean of each row and column can be near 1."""
    m, (row, i, j, size) = A.shape[0], _entries(A, cone)
    per_row = np.maximum(np.bincount(row, minlength=m), 1)
    per_unit = np.maximum(np.bincount(i, minlength=cone.n), 1)
    scaled, log_d = np.log(size), np.zeros(cone.n)
    for _ in range(8):
        scaled -= (np.bincount(row, scaled, m) / per_row)[row]
        change = np.bincount(i, scaled, cone.n) / (2 * per_unit)
        log_d -= change
        scaled -= change[i] + change[j]
    d, (left, right) = np.exp(np.clip(log_d, -80, 80)), cone.units
    return np.asarray(d[left] * d[right])


def _ruiz(A: sparse.csr_array, cone: Cone) -> tuple[Array, Array]:
    """Ruiz's iteration: factors for rows of length 1, and for columns whose largest entry is near 1."""
    m, (row, i, j, size) = A.shape[0], _entries(A, cone)

    def row_factors(scaled: Array) -> Array:
        squares = np.bincount(row, scaled * scaled, m)
        return np.where(squares > 0, squares, 1.0) ** -0.5

    d, scaled = np.ones(cone.n), size
    for _ in range(4):
        largest = np.zeros(cone.n)
        np.maximum.at(largest, i, scaled * row_factors(scaled)[row])
        d /= np.where(largest > 0, largest, 1.0) ** 0.25
        scaled = size * d[i] * d[j]
    left, right = cone.units
    return row_factors(scaled), d[left] * d[right]


def _entries(A: sparse.csr_array, cone: Cone) -> tuple[Index, Index, Index, Array]:
    """For each entry of A: its row, its i and j as in `Cone.units`, and its size."""
    entries, (left, right) = cone.norms_of_rows(A), cone.units
    row = np.repeat(np.arange(A.shape[0]), np.diff(entries.indptr))
    return row, left[entries.indices], right[entries.indices], entries.data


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


def _tame_curvature(columns: Array, sizes: Array) -> Array:
    """Tiny entries in A give their column a huge unit. Its entries of Ω then get huge too."""
    if not sizes.any():
        return columns
    return np.asarray(columns / np.sqrt(np.maximum(sizes / (_STEEP * np.median(sizes[sizes > 0])), 1)))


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
