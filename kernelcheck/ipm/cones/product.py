"""A product of cones, and where each lies in a flat vector.

The nonnegative coordinates come first, then the second-order cones, then each semidefinite block
in full. Blocks of one order lie side by side.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones.second_order import SecondOrderCones
from kernelcheck.ipm.cones.semidefinite import Stack
from kernelcheck.ipm.result import Array, Index


class Cone:
    """Blocks of the given orders, and second-order cones of dimension 2 or more.

    As in SDPA, -k stands for a diagonal block of order k. n is the rank, the number of eigenvalues.
    """

    def __init__(self, blocks: Sequence[int], second_order: Sequence[int] = ()) -> None:
        self.blocks = tuple(blocks)
        self.n = sum(map(abs, blocks)) + 2 * len(second_order)
        self.linear = sum(abs(k) for k in blocks if k <= 1)
        self.second_order = SecondOrderCones(self.linear, second_order)
        self.size = self.second_order.stop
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

    def widened(self) -> "Cone":
        """With one more nonnegative coordinate, in front."""
        return Cone([1, *self.blocks], self.second_order.dimensions.tolist())

    def split(self, z: Array) -> tuple[Array, ...]:
        """The blocks in their given order: matrices, and vectors for the diagonal ones."""
        return tuple(
            z[at : at + k * k].reshape(k, k) if k > 0 else z[at : at - k]
            for at, k in zip(self.offsets, self.blocks, strict=True)
        )

    @cached_property
    def axes(self) -> tuple[Index, Index]:
        """i and j for each coordinate, such that factors dᵢdⱼ > 0 map the cone onto itself.

        In a block they are the row and the column. A nonnegative coordinate has one axis, and so
        has a whole second-order cone.
        """
        return self._axes(shared_by_pairs=False)

    @cached_property
    def units(self) -> tuple[Index, Index]:
        """As `axes`, but a block of order 2 has one factor, like the second-order cone that it is."""
        return self._axes(shared_by_pairs=True)

    @cached_property
    def diagonal(self) -> Index:
        """For each axis, its first coordinate with i = j. In the cone, no other on the axis is larger."""
        i, j = self.axes
        own = np.flatnonzero(i == j)
        return own[np.unique(i[own], return_index=True)[1]]

    def entry_sizes(self, x: Array) -> Array:
        """The most that each entry can be in an element of the cone that has the `diagonal` of x."""
        (i, j), roots = self.axes, np.sqrt(np.abs(x[self.diagonal]))
        return np.asarray(roots[i] * roots[j])

    def on_axes(self, sizes: Array) -> Array:
        """For each axis, the sum of these sizes over its coordinates with i = j."""
        i, j = self.axes
        return np.bincount(i[i == j], sizes[i == j]).astype(np.float64)

    def _axes(self, shared_by_pairs: bool) -> tuple[Index, Index]:
        first = self.linear + self.second_order.count
        rows = [np.arange(self.linear), self.linear + self.second_order.owner]
        columns = rows.copy()
        for stack in self.stacks:
            k = stack.order
            sharing = 2 if shared_by_pairs and k == 2 else 1
            index = first + np.arange(stack.count * k).reshape(stack.count, 1, k) // sharing
            columns.append(np.repeat(index, k, axis=1).ravel())
            rows.append(np.repeat(index.ravel(), k))
            first = int(index.max()) + 1
        return np.concatenate(rows), np.concatenate(columns)

    def norms(self, z: Array) -> Array:
        """|z|, but a cone that has one factor in `units` has its norm in its first place."""
        if self._leader is None:
            return np.abs(z)
        return np.sqrt(np.bincount(self._leader, z * z, self.size))

    def norms_of_rows(self, A: sparse.csr_array) -> sparse.csr_array:
        """`norms` of each row, with no stored zeros."""
        sizes = abs(A)
        if self._leader is not None:
            sizes = sparse.csr_array((sizes.data**2, self._leader[sizes.indices], sizes.indptr), A.shape)
            sizes.sum_duplicates()
            sizes.data **= 0.5
        sizes.eliminate_zeros()
        return sizes

    @cached_property
    def _leader(self) -> Index | None:
        if not self.second_order.count and all(stack.order > 2 for stack in self.stacks):
            return None
        i, j = self.units
        begins = np.r_[True, (np.diff(i) != 0) | (np.diff(j) != 0)]
        return np.flatnonzero(begins)[np.cumsum(begins) - 1]

    def mirror(self) -> Index:
        """Where the transpose of each entry lies."""
        parts = [np.arange(self.second_order.stop)]
        for stack in self.stacks:
            parts.append(np.arange(stack.start, stack.stop).reshape(-1, stack.order, stack.order).mT.ravel())
        return np.concatenate(parts)

    def least_eigenvalue(self, z: Array) -> float:
        if not np.isfinite(z).all():
            return -math.inf
        least = [float(np.linalg.eigvalsh(stack.view(z)).min()) for stack in self.stacks]
        if (cones := self.second_order).count:
            least.append(cones.least_eigenvalue(z[cones.start : cones.stop]))
        return min([float(z[: self.linear].min(initial=math.inf)), *least])
