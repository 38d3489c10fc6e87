"""The cone x ≥ 0, where G is the diagonal matrix w = √(x/s)."""

from collections.abc import Callable
from typing import Self

import numpy as np

from kernelcheck.ipm.cones.scaling import Scaling
from kernelcheck.ipm.result import Array


class NonnegativeScaling(Scaling):
    def __init__(self, lam: Array, w: Array) -> None:
        self.lam, self.w = lam, w

    def spectral(self, values: Array) -> Array:
        return values

    def unscale(self, d: Array) -> Array:
        return d * self.w

    def scale(self, z: Array) -> Array:
        return z * self.w

    def rescaled(self, x: Array, s: Array) -> Self:
        if not np.minimum(x, s).min() > 0:
            raise np.linalg.LinAlgError("outside the cone")
        lam = np.sqrt(x * s)
        return type(self)(lam, self.w * (x / lam))

    def squares(self, x: Array, s: Array) -> Array:
        return np.maximum(x, 0) * s

    def least_ratio(self, dx: Array, ds: Array) -> float:
        return float((np.minimum(dx, ds) / self.lam).min())

    def product(self, x: Array, s: Array) -> Array:
        return x * s

    def divided(self, z: Array) -> Array:
        return z / self.lam

    def mapped(self, z: Array, function: Callable[[Array], Array]) -> Array:
        return function(z)
