"""The cone of nonnegative vectors and semidefinite blocks, and a point in it with its scaling.

An element is one flat vector: the linear coordinates, then each block in full, row by row.
Blocks of one size lie side by side, so that NumPy handles them as one stack.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kernelcheck.ipm.result import Array, Index


@dataclass(frozen=True)
class Stack:
    """`count` blocks of one order, from `start` in the flat vector."""

    start: int
    count: int
    order: int

    @property
    def stop(self) -> int:
        return self.start + self.count * self.order**2

    def view(self, z: Array) -> Array:
        return z[..., self.start : self.stop].reshape(*z.shape[:-1], self.count, self.order, self.order)


class Cone:
    """Blocks of the given orders. As in SDPA, -k stands for a diagonal block of order k."""

    def __init__(self, blocks: Sequence[int]) -> None:
        self.blocks = tuple(blocks)
        self.n = sum(map(abs, blocks))
        self.linear = sum(abs(k) for k in blocks if k <= 1)
        self.size = self.linear
        stacks, free = [], {1: 0}
        for order, count in sorted(Counter(k for k in blocks if k > 1).items()):
            stacks.append(Stack(self.size, count, order))
            free[order], self.size = self.size, stacks[-1].stop
        self.stacks = tuple(stacks)
        offsets = []
        for k in blocks:
            offsets.append(free[max(k, 1)])
            free[max(k, 1)] += k * k if k > 0 else -k
        self.offsets = tuple(offsets)

    @cached_property
    def diagonal(self) -> Index:
        """Where the n diagonal entries lie."""
        parts = [np.arange(self.linear)]
        for stack in self.stacks:
            corners = np.arange(stack.start, stack.stop, stack.order**2)
            parts.append((corners[:, None] + (stack.order + 1) * np.arange(stack.order)).ravel())
        return np.concatenate(parts)

    def diag(self, values: Array) -> Array:
        """The element with these n values on its diagonal."""
        if not self.stacks:
            return values
        z = np.zeros(self.size)
        z[self.diagonal] = values
        return z

    def split(self, z: Array) -> tuple[Array, ...]:
        """The blocks in their given order: matrices, and vectors for the diagonal ones."""
        return tuple(
            z[at : at + k * k].reshape(k, k) if k > 0 else z[at : at - k]
            for at, k in zip(self.offsets, self.blocks, strict=True)
        )

    @cached_property
    def indices(self) -> tuple[Index, Index]:
        """The row and the column of each entry, in the block-diagonal matrix of order n."""
        rows, columns, first = [np.arange(self.linear)], [np.arange(self.linear)], self.linear
        for stack in self.stacks:
            index = first + np.arange(stack.count * stack.order).reshape(stack.count, 1, stack.order)
            columns.append(np.repeat(index, stack.order, axis=1).ravel())
            rows.append(np.repeat(index.ravel(), stack.order))
            first += index.size
        return np.concatenate(rows), np.concatenate(columns)

    def mirror(self) -> Index:
        """Where the transpose of each entry lies."""
        parts = [np.arange(self.linear)]
        for stack in self.stacks:
            parts.append(np.arange(stack.start, stack.stop).reshape(-1, stack.order, stack.order).mT.ravel())
        return np.concatenate(parts)

    def least_eigenvalue(self, z: Array) -> float:
        least = [np.linalg.eigvalsh(stack.view(z)).min() for stack in self.stacks]
        return float(min([z[: self.linear].min(initial=math.inf), *least]))


class Point:
    """A pair x, s inside the cone, held as its Nesterov-Todd scaling G and eigenvalues λ = √μ·v.

    x = Gλ and Gᵀs = λ. On a linear coordinate G is √(x/s); on a block it is Z ↦ RZRᵀ. A step
    updates R from the scaled directions, which stay well conditioned when X and S do not.
    S is never formed from R, which would lose digits: the path knows it from y.
    """

    def __init__(self, cone: Cone, lam: Array, w: Array, R: list[Array]) -> None:
        self.cone, self.lam, self.w, self.R = cone, lam, w, R
        self.centre = cone.diag(lam)

    @classmethod
    def at(cls, cone: Cone, x: Array | None = None, s: Array | None = None) -> "Point":
        """The point (x, s), or (e, e). Raises `LinAlgError` if it is not inside the cone."""
        eyes = [np.tile(np.eye(stack.order), (stack.count, 1, 1)) for stack in cone.stacks]
        unit = cls(cone, np.ones(cone.n), np.ones(cone.linear), eyes)
        return unit if x is None or s is None else unit.rescaled(x, s)

    @cached_property
    def x(self) -> Array:
        return self.unscale(self.centre)

    def unscale(self, d: Array) -> Array:
        """Gd: a scaled primal element in the problem's own space."""
        return self._congruence(d, self.w, self.R)

    def scale(self, z: Array) -> Array:
        """Gᵀz: a dual element, or each row of a matrix of them, in the scaled space."""
        return self._congruence(z, self.w, [R.mT for R in self.R])

    def _congruence(self, z: Array, w: Array, factors: list[Array]) -> Array:
        if not factors:
            return z * w
        out = np.empty(z.shape)
        out[..., : len(w)] = z[..., : len(w)] * w
        for stack, R in zip(self.cone.stacks, factors, strict=True):
            image = R @ stack.view(z) @ R.mT
            out[..., stack.start : stack.stop] = (image + image.mT).reshape(*z.shape[:-1], -1) / 2
        return out

    def rescaled(self, x: Array, s: Array) -> "Point":
        """The point whose coordinates in this point's scaled space are x and s."""
        k = self.cone.linear
        if k and not (x[:k].min() > 0 and s[:k].min() > 0):
            raise np.linalg.LinAlgError("outside the cone")
        lam, R = [np.sqrt(x[:k] * s[:k])], []
        for stack, old in zip(self.cone.stacks, self.R, strict=True):
            # X = LLᵀ and LᵀSL = QΛ²Qᵀ give R = LQΛ^(-1/2).
            L = np.linalg.cholesky(stack.view(x))
            squares, Q = np.linalg.eigh(L.mT @ stack.view(s) @ L)
            if not (squares[:, 0] > 1e-6 * squares[:, -1]).all():  # too far apart to be squared
                _, values, Qt = np.linalg.svd(np.linalg.cholesky(stack.view(s)).mT @ L)
                squares, Q = values**2, Qt.mT
            R.append(old @ (L @ Q) * squares[:, None] ** -0.25)
            lam.append(np.sqrt(squares).ravel())
        return Point(self.cone, np.concatenate(lam), self.w * np.sqrt(x[:k] / s[:k]), R)


@dataclass(frozen=True, eq=False)
class Direction:
    """A search direction from a point: √μ·dₓ and √μ·dₛ in its scaled space, and Δy."""

    point: Point
    dx: Array
    ds: Array
    dy: Array

    def boundary(self) -> float:
        """The step at which x or s reaches the boundary of the cone; inf if neither does."""
        cone, centre = self.point.cone, self.point.centre
        k = cone.linear
        least = float((np.minimum(self.dx[:k], self.ds[:k]) / centre[:k]).min(initial=0.0))
        for stack in cone.stacks:
            root = np.sqrt(np.diagonal(stack.view(centre), axis1=1, axis2=2))
            both = np.array([stack.view(self.dx), stack.view(self.ds)]) / (root[:, None] * root[:, :, None])
            least = min(least, float(np.linalg.eigvalsh(both).min()))
        return -1 / least if least < 0 else math.inf

    def eigenvalues(self, alpha: float) -> Array | None:
        """λ after a step, or None if it leaves the cone. This is cheaper than taking the step."""
        cone = self.point.cone
        x, s = self.point.centre + alpha * self.dx, self.point.centre + alpha * self.ds
        squares = np.maximum(x[: cone.linear], 0) * s[: cone.linear]
        for stack in cone.stacks:
            try:
                L = np.linalg.cholesky(stack.view(x))
            except np.linalg.LinAlgError:
                return None
            squares = np.append(squares, np.linalg.eigvalsh(L.mT @ stack.view(s) @ L))
        return np.sqrt(squares) if squares.min() > 0 else None

    def follow(self, alpha: float) -> Point:
        return self.point.rescaled(self.point.centre + alpha * self.dx, self.point.centre + alpha * self.ds)
