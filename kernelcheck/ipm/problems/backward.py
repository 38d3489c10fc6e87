"""Feasibility in a sense that does not depend on units.

A residual of 1e-9 says nothing if all the terms of its row are that small: so an unbounded problem
can look solved. Here each row must hold relative to its own terms, which means that it holds
exactly once each entry of the matrix has changed by that share (Oettli and Prager).
"""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.result import Array

Bounds = tuple[Array, Array]
_MAX_ROUNDS = 200


def nearly_feasible(B: sparse.sparray, z: Array, rows: Bounds, columns: Bounds, tolerance: float) -> bool:
    """Whether z, with its noise set to 0, lies within `columns` and puts Bz nearly within `rows`.

    An interior point has no exact zeros. A row that fails is taken to consist of such noise.
    """
    sizes, z, rest = abs(B), np.clip(z, *columns), np.clip(0.0, *columns)
    for _ in range(_MAX_ROUNDS):
        values, terms = B @ z, sizes @ np.abs(z)
        failing = np.maximum(rows[0] - values, values - rows[1]) > tolerance * terms
        if not failing.any():
            return True
        at_rest = (B @ rest)[failing]
        excess = np.maximum(rows[0][failing] - at_rest, at_rest - rows[1][failing])
        if (excess > tolerance * (sizes @ np.abs(rest))[failing]).any():
            return False
        z = np.where(failing @ sizes > 0, rest, z)
    return False
