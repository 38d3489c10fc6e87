"""F(t) = ∫ f from 1 to t for every positive float t, as a table of polynomials in u = log t.

The u-axis is cut into panels, and a panel is halved until the Chebyshev series of the integrand
converges on it. Each series is integrated exactly, and the panels are summed outwards from u = 0,
so that a steep barrier keeps its relative accuracy.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]

_NODES = 13
_MAX_PANELS = 30_000
_MAX_DEPTH = 40


class IntegralTable:
    """The integral over u of `integrand(exp(u))`: ±inf past an overflow, nan where it is unknown."""

    def __init__(self, integrand: Callable[[Array], Array]) -> None:
        with np.errstate(all="ignore"):
            left, half, series = _panels(integrand)
            error = half * np.abs(series[:, -2:]).sum(axis=1)
            overflow = ~np.isfinite(series).all(axis=1)
            areas = np.where(overflow, series[:, 0], 0.0)
            series[overflow] = 0.0
            primitive = chebyshev.chebint(series, axis=1) * half[:, None]
            at_left = primitive @ (-1.0) ** np.arange(_NODES + 1)
            at_right = primitive.sum(axis=1)
            areas += at_right - at_left

            k = int(np.searchsorted(left, 0.0))
            before = np.r_[0.0, np.cumsum(areas[k:])[:-1]]
            after = np.r_[0.0, np.cumsum(areas[:k][::-1])[:-1]][::-1]
            offset = np.r_[-after - at_right[:k], before - at_left[k:]]
            offset += np.where(overflow, np.sign(left + half) * areas, 0.0)
            offset[_outwards(error, k) > 1e-6 * _outwards(np.abs(areas), k) + 1e-250] = np.nan

            powers = primitive @ _to_powers(_NODES + 1)
            powers[:, 0] += offset
        self._edges, self._centre, self._scale = left[1:], left + half, 1 / half
        self._powers = np.ascontiguousarray(powers[:, ::-1].T)

    def __call__(self, t: Any) -> Any:
        u = np.log(t)
        panel = self._edges.searchsorted(u)
        z = (u - self._centre[panel]) * self._scale[panel]
        rows = self._powers.take(panel, axis=1)
        total = rows[0]
        for row in rows[1:]:
            total = total * z + row
        return total


def _outwards(values: Array, k: int) -> Array:
    """Running sums in both directions from index k."""
    sums: Array = np.r_[np.cumsum(values[:k][::-1])[::-1], np.cumsum(values[k:])]
    return sums


def _to_powers(size: int) -> Array:
    """Row k holds the coefficients of the Chebyshev polynomial of degree k."""
    matrix = np.eye(size)
    for k in range(2, size):
        matrix[k] = 2 * np.roll(matrix[k - 1], 1) - matrix[k - 2]
    return matrix


def _panels(integrand: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
    """Left ends, half widths and Chebyshev coefficients. A panel that overflows holds ±inf or nan."""
    nodes = chebyshev.chebpts1(_NODES)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)).T
    edges = np.r_[np.arange(-745.0, -8), np.arange(-8, 8, 1 / 16), np.arange(8.0, 710), 709.78]
    left, half = edges[:-1], np.diff(edges) / 2
    previous = np.full(len(left), np.inf)
    done: list[tuple[Array, Array, Array]] = []
    room, low, high = _MAX_PANELS, -np.inf, np.inf
    for depth in range(_MAX_DEPTH + 1):
        values = integrand(np.exp((left + half)[:, None] + half[:, None] * nodes))
        usable = np.abs(values) < 1e304
        series = values @ fit
        broken = ~usable.all(axis=1)
        series[broken] = (np.where(usable, 0.0, values)[broken].sum(axis=1) * np.inf)[:, None]
        tail = np.abs(series[:, -2:]).sum(axis=1) / (np.abs(values).max(axis=1) + 1e-280)
        noise = (tail < 1e-9) & (tail > previous / 8)  # halving no longer helps
        split = np.where(broken, usable.any(axis=1), (tail > 1e-13) & ~noise) & (depth < _MAX_DEPTH)
        lost = left[~usable.any(axis=1)]  # nothing beyond such a panel is read
        low, high = lost[lost < 0].max(initial=low), lost[lost >= 0].min(initial=high)
        split &= (low < left) & (left < high)
        # An integrand that oscillates for ever must not use up the panels that are needed near 1.
        wanted = np.flatnonzero(split)
        split[wanted[np.argsort(np.abs(left[wanted]), kind="stable")[room // 4 :]]] = False
        room -= int(split.sum())
        done.append((left[~split], half[~split], series[~split]))
        if not split.any():
            break
        left = np.r_[left[split], left[split] + half[split]]
        half, previous = np.tile(half[split] / 2, 2), np.tile(tail[split], 2)
    left, half, series = (np.concatenate(part) for part in zip(*done, strict=True))
    order = np.argsort(left)
    return left[order], half[order], series[order]
