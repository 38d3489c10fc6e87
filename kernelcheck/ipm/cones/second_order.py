"""Second-order cones x₀ ≥ ‖x̄‖, side by side in one flat vector.

The eigenvalues of x are (x₀ ± ‖x̄‖)/√2. Then xᵀs is the trace of the Jordan product, as X•S is,
and the cone of dimension 3 is that of the 2×2 matrices [[x₀ + x₁, x₂], [x₂, x₀ - x₁]]/√2.

G is ηH(w), where w₀² - ‖w̄‖² = 1 and H(w) is the hyperbolic rotation that takes (1, 0) to w:

    H(w)z = (w₀z₀ + w̄ᵀz̄,  z̄ + (z₀ + w̄ᵀz̄/(1 + w₀))·w̄).

A bar such as w̄ is stored at full length, with 0 in the place of w₀.
"""

import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from kernelcheck.ipm.cones.scaling import Scaling
from kernelcheck.ipm.result import Array

_ROOT2 = math.sqrt(2)


class SecondOrderCones:
    """Cones of these dimensions, from `start` in the flat vector."""

    def __init__(self, start: int, dimensions: Sequence[int]) -> None:
        self.dimensions = np.array(dimensions, dtype=np.intp)
        self.start, self.stop, self.count = start, start + sum(dimensions), len(dimensions)
        self.heads = np.cumsum(self.dimensions) - self.dimensions
        self.owner = np.repeat(np.arange(self.count), self.dimensions)

    def dot(self, x: Array, z: Array) -> Array:
        """xᵀz in each cone."""
        return np.add.reduceat(x * z, self.heads, axis=-1)

    def spread(self, values: Array) -> Array:
        """One value a cone, on each of its coordinates."""
        return values.take(self.owner, axis=-1)

    def parts(self, x: Array) -> tuple[Array, Array, Array]:
        """x₀, x̄ and ‖x̄‖."""
        bar = x.copy()
        bar[self.heads] = 0
        return x[self.heads], bar, np.sqrt(self.dot(bar, bar))

    def join(self, head: Array, bar: Array) -> Array:
        """The element (x₀, x̄), in the memory of x̄."""
        bar[..., self.heads] = head
        return bar

    def least_eigenvalue(self, x: Array) -> float:
        head, _, length = self.parts(x)
        return float((head - length).min()) / _ROOT2

    def unit(self) -> "SecondOrderScaling":
        zero = np.zeros(len(self.owner))
        return SecondOrderScaling(self, np.ones(2 * self.count), zero, np.ones(self.count), zero)


class SecondOrderScaling(Scaling):
    """`lam` holds the larger eigenvalue of each cone, then the smaller. `frame` is λ̄/‖λ̄‖."""

    def __init__(self, cones: SecondOrderCones, lam: Array, frame: Array, eta: Array, w: Array) -> None:
        self._cones, self.lam, self._frame, self._eta, self._w = cones, lam, frame, eta, w
        self._length = np.sqrt(cones.dot(w, w))
        self._w0, self.diagonal = np.hypot(1, self._length), cones.spread(eta)

    def spectral(self, values: Array) -> Array:
        larger, smaller = values.reshape(2, -1) / _ROOT2
        return self._cones.join(larger + smaller, self._cones.spread(larger - smaller) * self._frame)

    def unscale(self, d: Array) -> Array:
        return self.scale(d)

    def scale(self, z: Array) -> Array:
        return self._rotate(z) * self.diagonal

    def axes(self) -> tuple[Array, Array]:
        """The two eigenvectors of each H(w) whose eigenvalues are not 1, and those eigenvalues."""
        cones, stretch = self._cones, self._w0 + self._length
        axis = _unit(cones, self._w, self._length)
        return cones.join(np.ones(cones.count), np.array([axis, -axis])) / _ROOT2, np.r_[stretch, 1 / stretch]

    def low_rank(self) -> tuple[Array, Array]:
        """p and q with G² = η²I + ppᵀ - qqᵀ in each cone. η²I - qqᵀ is positive definite."""
        axes, stretch = self.axes()
        p, q = axes * self._cones.spread(self._eta * np.sqrt(2 * self._length * stretch.reshape(2, -1)))
        return p, q

    def rescaled(self, x: Array, s: Array) -> Self:
        cones = self._cones
        (x0, x_bar, x_size), (s0, s_bar, s_size) = self._normalised(x), self._normalised(s)
        gamma = np.sqrt((1 + x0 * s0 + cones.dot(x_bar, s_bar)) / 2)
        w0, w = (x0 + s0) / (2 * gamma), (x_bar - s_bar) / cones.spread(2 * gamma)
        total = x0 + s0 + 2 * gamma
        bar = cones.spread((gamma + s0) / total) * x_bar + cones.spread((gamma + x0) / total) * s_bar
        length = np.sqrt(cones.dot(bar, bar))
        lam = np.sqrt(x_size * s_size / 2) * np.array([gamma + length, 1 / (gamma + length)])
        frame = self._turned(_unit(cones, bar, length), w / cones.spread(1 + w0))
        w = cones.join(np.zeros(cones.count), self._rotate(cones.join(w0, w)))
        return type(self)(cones, lam.ravel(), frame, self._eta * np.sqrt(x_size / s_size), w)

    def squares(self, x: Array, s: Array) -> Array:
        (x0, _, x_length), (s0, _, s_length) = self._cones.parts(x), self._cones.parts(s)
        if not np.minimum(x0 - x_length, s0 - s_length).min() > 0:
            return np.zeros(1)
        half = self._cones.dot(x, s) / 2
        product = (x0 - x_length) * (x0 + x_length) * (s0 - s_length) * (s0 + s_length) / 4
        larger = half + np.sqrt(np.maximum(half * half - product, 0))
        return np.concatenate([larger, product / larger])

    def least_ratio(self, dx: Array, ds: Array) -> float:
        # In the frame of λ, d is like the matrix [[a, b], [b, c]], and λ is diagonal.
        larger, smaller = self.lam.reshape(2, -1)
        least = math.inf
        for d in (dx, ds):
            head, bar, length = self._cones.parts(d)
            along = self._cones.dot(bar, self._frame)
            a, c = (head + along) / larger, (head - along) / smaller
            across = np.maximum(length**2 - along**2, 0) / (larger * smaller)
            least = min(least, float((a + c - np.sqrt((a - c) ** 2 + 4 * across)).min()) / (2 * _ROOT2))
        return least

    def product(self, x: Array, s: Array) -> Array:
        cones = self._cones
        bar = cones.spread(x[cones.heads]) * s + cones.spread(s[cones.heads]) * x
        return cones.join(cones.dot(x, s), bar) / _ROOT2

    def divided(self, z: Array) -> Array:
        # In the frame of λ, z is like the matrix [[a, b], [b, c]], and λ is diagonal.
        cones, (larger, smaller) = self._cones, self.lam.reshape(2, -1)
        head, along, mean = z[cones.heads], cones.dot(z, self._frame), (larger + smaller) / 2
        a, c = (head + along) / larger, (head - along) / smaller
        bar = z / cones.spread(mean) + cones.spread((a - c) / 2 - along / mean) * self._frame
        return cones.join((a + c) / 2, bar)

    def mapped(self, z: Array, function: Callable[[Array], Array]) -> Array:
        cones, (head, bar, length) = self._cones, self._cones.parts(z)
        larger, smaller = function(np.array([head + length, head - length]) / _ROOT2) / _ROOT2
        return cones.join(larger + smaller, cones.spread(larger - smaller) * _unit(cones, bar, length))

    def _rotate(self, z: Array) -> Array:
        cones = self._cones
        head, along = z[..., cones.heads], cones.dot(z, self._w)
        return cones.join(self._w0 * head + along, z + cones.spread(head + along / (1 + self._w0)) * self._w)

    def _normalised(self, x: Array) -> tuple[Array, Array, Array]:
        """x₀ and x̄ divided by √(x₀² - ‖x̄‖²), and that root."""
        head, bar, length = self._cones.parts(x)
        if not (head - length).min() > 0:
            raise np.linalg.LinAlgError("outside the cone")
        size = np.sqrt((head - length) * (head + length))
        return head / size, bar / self._cones.spread(size), size

    def _turned(self, z: Array, q: Array) -> Array:
        """Tz, where H(w)H(u) = H(H(w)u)T and q = ū/(1 + u₀).

        With p = w̄/(1 + w₀), T is the Cayley transform of K = (pqᵀ - qpᵀ)/(1 + pᵀq).
        """
        dot, spread = self._cones.dot, self._cones.spread
        p = self._w / spread(1 + self._w0)
        pp, pq, qq, pz, qz = dot(p, p), dot(p, q), dot(q, q), dot(p, z), dot(q, z)
        half = (1 + 2 * pq + pp * qq) / 2
        return z + spread(((1 + 2 * pq) * qz - qq * pz) / half) * p - spread((pz + pp * qz) / half) * q


def _unit(cones: SecondOrderCones, bar: Array, length: Array) -> Array:
    return bar / cones.spread(np.where(length > 0, length, 1.0))
