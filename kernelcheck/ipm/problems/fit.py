"""Units that bring all the data of a problem near 1 together: A, b, c and the quadratic term.

An entry a in row r, whose coordinate lies on the axes i and j of the cone, becomes a·ρᵣ·dᵢ·dⱼ.
The logarithms of ρ and d are fitted by least squares. So the scaled data are the same in
whatever units the problem was written.

An entry such as 1e-100 would pull the fit far away, though it changes no sum. So the first fit trusts b and c
most, and each later one gives little weight to the entries that the last has left far below their neighbours.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.result import Array, Index

_FIRST_WEIGHT = 1e-3  # of an entry of A in the first fit, where one of b or c has 1
_REFITS = 2
_SHORTFALL = np.log(30.0)  # an entry that is this far below its neighbours has half the weight
_MAX_STEPS = 40
_SETTLED = 1e-2  # a change of a logarithm that is not worth another step


@dataclass(frozen=True, eq=False)
class Terms:
    """Entries that should have one size once each is multiplied by dᵢ·dⱼ."""

    i: Index
    j: Index
    sizes: Array


def fitted_factors(
    A: sparse.sparray, b: Array, c: Array, axes: tuple[Index, Index], curvature: Terms | None = None
) -> Array:
    """The factor d of each axis. `axes` gives i and j for each column of A."""
    (m, _), (left, right), entries = A.shape, axes, A.tocoo()
    count = int(max(left.max(), right.max())) + 1
    sides, costs = np.flatnonzero(b), np.flatnonzero(c)
    # b is one more column, with an axis of its own. c and the curvature are two more rows.
    own_axis = np.full(len(sides), count)
    groups = [
        (entries.row, Terms(left[entries.col], right[entries.col], entries.data)),
        (sides, Terms(own_axis, own_axis, b[sides])),
        (np.full(len(costs), m), Terms(left[costs], right[costs], c[costs])),
    ]
    if curvature is not None:
        groups.append((np.full(len(curvature.sizes), m + 1), curvature))
    row, i, j, sizes = map(np.concatenate, zip(*((r, t.i, t.j, t.sizes) for r, t in groups), strict=True))
    weights = np.where((row < m) & (i < count) | (row > m) & (i != j), _FIRST_WEIGHT, 1.0)

    used = sizes != 0
    places = np.column_stack([count + 1 + row, i, j])[used]  # the three unknowns of each entry
    logs, weights, unknowns = np.log(np.abs(sizes[used])), weights[used], np.zeros(count + m + 3)
    sums = sparse.csr_array(
        (np.ones(places.size), places.ravel(), 3 * np.arange(len(logs) + 1)), (len(logs), len(unknowns))
    )
    for _ in range(1 + _REFITS):
        unknowns += _least_squares(sums, -(logs + sums @ unknowns), weights)
        weights = _weights(logs + sums @ unknowns, places, len(unknowns))
    return np.exp(np.clip(unknowns[:count], -80, 80))


def mirroring_factors(M: sparse.csr_array) -> Array:
    """Factors r for the rows of a square M, such that rᵢMᵢⱼ and rⱼMⱼᵢ are of about one size."""
    sizes = abs(M)
    pairs = sparse.triu(sizes.multiply(sizes.T), 1, format="coo")
    pairs.eliminate_zeros()
    i, j, count = pairs.row, pairs.col, pairs.nnz
    if not count:
        return np.ones(M.shape[0])
    places = np.tile(np.arange(count), 2), np.r_[i, j]
    differences = sparse.csr_array((np.repeat([1.0, -1.0], count), places), (count, M.shape[0]))
    logs = _least_squares(differences, np.log(sizes[j, i]) - np.log(sizes[i, j]), np.ones(count))
    return np.exp(np.clip(logs, -80, 80))


def _weights(logs: Array, places: Index, count: int) -> Array:
    """Near 0 for an entry that is far below the largest of its row, and of its axes too."""
    largest = np.full(count, -np.inf)
    for place in places.T:
        np.maximum.at(largest, place, logs)
    shortfall = np.minimum.reduce([largest[place] for place in places.T]) - logs
    return np.asarray(1 / (1 + (shortfall / _SHORTFALL) ** 4))


def _least_squares(B: sparse.csr_array, target: Array, weights: Array) -> Array:
    """Roughly the z that minimises Σ weights·(Bz - target)², by conjugate gradients. B has entries ±1."""
    Bt = B.T
    diagonal = np.maximum(np.bincount(B.indices, np.repeat(weights, np.diff(B.indptr)), B.shape[1]), 1e-100)
    z, residual = np.zeros(B.shape[1]), Bt @ (weights * target)
    direction = residual / diagonal
    size = residual @ direction
    for _ in range(_MAX_STEPS):
        if not np.abs(residual / diagonal).max() > _SETTLED:
            break
        image = Bt @ (weights * (B @ direction))
        step = size / (direction @ image)
        z, residual = z + step * direction, residual - step * image
        size, last = residual @ (residual / diagonal), size
        direction = residual / diagonal + size / last * direction
    return z
