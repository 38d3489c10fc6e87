"""A point inside a product of cones, and a direction from it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kernelcheck.ipm.cones.nonnegative import NonnegativeScaling
from kernelcheck.ipm.cones.product import Cone
from kernelcheck.ipm.cones.scaling import Scaling
from kernelcheck.ipm.cones.second_order import SecondOrderScaling
from kernelcheck.ipm.cones.semidefinite import SemidefiniteScaling
from kernelcheck.ipm.result import Array

Part = tuple[slice, Scaling]  # a kind of cone: where it lies in the flat vector, and its scaling


class Point:
    """A pair x, s with x = Gλ and Gᵀs = λ, as in `Scaling`.

    s is never formed from G, which would lose digits: the path knows it from y.
    """

    def __init__(self, cone: Cone, parts: Sequence[Part]) -> None:
        self.cone, self.parts = cone, parts
        self.lam = _joined([scaling.lam for _, scaling in parts])
        self.centre = self.spectral(self.lam)  # λ itself

    @classmethod
    def at(cls, cone: Cone, x: Array | None = None, s: Array | None = None) -> "Point":
        """The point (x, s), or (e, e). Raises `LinAlgError` if it is not inside the cone."""
        ones, cones = np.ones(cone.linear), cone.second_order
        parts: list[Part] = [(slice(cone.linear), NonnegativeScaling(ones, ones))] if cone.linear else []
        parts += [(slice(cones.start, cones.stop), cones.unit())] if cones.count else []
        parts += [(slice(stack.start, stack.stop), stack.unit()) for stack in cone.stacks]
        return cls(cone, parts) if x is None or s is None else cls(cone, parts).rescaled(x, s)

    @cached_property
    def x(self) -> Array:
        return _joined([scaling.primal(self.centre[where]) for where, scaling in self.parts])

    @property
    def gap(self) -> float:
        """xᵀs."""
        return float(self.lam @ self.lam)

    @property
    def w(self) -> Array:
        """G on the nonnegative coordinates."""
        first = self.parts[0][1]
        return first.w if isinstance(first, NonnegativeScaling) else np.zeros(0)

    @property
    def second_order(self) -> SecondOrderScaling:
        return next(scaling for _, scaling in self.parts if isinstance(scaling, SecondOrderScaling))

    @property
    def R(self) -> list[Array]:
        """The factors of G on each stack of blocks."""
        return [scaling.R for _, scaling in self.parts if isinstance(scaling, SemidefiniteScaling)]

    def with_w(self, w: Array) -> "Point":
        """The same λ, with another G on the nonnegative coordinates."""
        (where, first), *others = self.parts
        return Point(self.cone, [(where, NonnegativeScaling(first.lam, w)), *others])

    def spectral(self, values: Array) -> Array:
        """The element with the eigenvectors of λ and these n eigenvalues."""
        if len(self.parts) == 1:
            return self.parts[0][1].spectral(values)
        pieces, at = [], 0
        for _, scaling in self.parts:
            pieces.append(scaling.spectral(values[at : at + len(scaling.lam)]))
            at += len(scaling.lam)
        return _joined(pieces)

    def unscale(self, d: Array) -> Array:
        """Gd: a scaled primal element in the problem's own space."""
        return _joined([scaling.unscale(d[where]) for where, scaling in self.parts])

    def scale(self, z: Array) -> Array:
        """Gᵀz: a dual element, or each row of a matrix of them, in the scaled space."""
        return _joined([scaling.scale(z[..., where]) for where, scaling in self.parts])

    def product(self, x: Array, s: Array) -> Array:
        """The Jordan product x∘s."""
        return _joined([scaling.product(x[at], s[at]) for at, scaling in self.parts])

    def divided(self, z: Array) -> Array:
        """The u with λ∘u = z."""
        return _joined([scaling.divided(z[at]) for at, scaling in self.parts])

    def mapped(self, z: Array, function: Callable[[Array], Array]) -> Array:
        """The element with the eigenvectors of z, and this function of its eigenvalues."""
        return _joined([scaling.mapped(z[at], function) for at, scaling in self.parts])

    def rescaled(self, x: Array, s: Array) -> "Point":
        """The point whose coordinates in this point's scaled space are x and s."""
        return Point(self.cone, [(at, scaling.rescaled(x[at], s[at])) for at, scaling in self.parts])


@dataclass(frozen=True, eq=False)
class Direction:
    """A search direction from a point: √μ·dₓ and √μ·dₛ in its scaled space, and Δy."""

    point: Point
    dx: Array
    ds: Array
    dy: Array
    _reached: dict[float, Point] = field(default_factory=dict, init=False, repr=False)  # by the step

    def boundary(self, roughly: bool = False) -> float:
        """The step at which x or s reaches the boundary of the cone; inf if neither does."""
        least = min(
            (scaling.rough_ratio if roughly else scaling.least_ratio)(self.dx[at], self.ds[at])
            for at, scaling in self.point.parts
        )
        return -1 / least if least < 0 else math.inf

    def eigenvalues(self, alpha: float) -> Array | None:
        """λ after a step, or None if it leaves the cone. This is cheaper than taking the step."""
        x, s = self.point.centre + alpha * self.dx, self.point.centre + alpha * self.ds
        squares = _joined([scaling.squares(x[at], s[at]) for at, scaling in self.point.parts])
        return np.sqrt(squares) if squares.min() > 0 else None

    def plus(self, other: "Direction") -> "Direction":
        """The Newton system is linear, so this is a direction too."""
        return Direction(self.point, self.dx + other.dx, self.ds + other.ds, self.dy + other.dy)

    def follow(self, alpha: float) -> Point:
        """The point after a step. Outside the cone, `LinAlgError`."""
        if alpha not in self._reached:
            centre = self.point.centre
            self._reached[alpha] = self.point.rescaled(centre + alpha * self.dx, centre + alpha * self.ds)
        return self._reached[alpha]


def _joined(pieces: list[Array]) -> Array:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=-1)
