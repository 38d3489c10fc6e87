"""Feasibility in a sense that does not depend on units.

A residual of 1e-9 says nothing if all the terms of its row are that small: so an unbounded problem
can look solved. Here each row must hold relative to its own terms, which means that it holds
exactly once each entry of the matrix has changed by that share (Oettli and Prager).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kernelcheck.ipm.result import Array

Bounds = tuple[Array, Array]
SIGNIFICANT = 1e-8  # the least gain of a cleaned ray, relative to its terms
_MAX_ROUNDS = 200


def cleaned(B: sparse.sparray, z: Array, rows: Bounds, columns: Bounds, tolerance: float) -> Array | None:
    """z with its noise set to 0, if it then lies within `columns` and puts Bz nearly within `rows`.

    An interior point has no exact zeros. A row that fails is taken to consist of such noise.
    """
    sizes, z, rest = abs(B), np.clip(z, *columns), np.clip(0.0, *columns)

    def fails(z: Array) -> NDArray[np.bool_]:
        values = B @ z
        return np.asarray(np.maximum(rows[0] - values, values - rows[1]) > tolerance * (sizes @ np.abs(z)))

    hopeless = fails(rest)
    for _ in range(_MAX_ROUNDS):
        if not (failing := fails(z)).any():
            return z
        if (failing & hopeless).any():
            break
        z = np.where(failing @ sizes > 0, rest, z)
    return None


def recession(bounds: Bounds) -> Bounds:
    """The directions in which the bounds let a point go on for ever."""
    return np.where(np.isinf(bounds[0]), -np.inf, 0), np.where(np.isinf(bounds[1]), np.inf, 0)
