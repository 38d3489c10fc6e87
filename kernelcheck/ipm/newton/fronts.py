"""A multifrontal Cholesky factorisation, so that LAPACK does the work where the factor is dense.

The pivots are cut into fronts. A front gathers its entries of the matrix and the updates of its
children in a dense [[F₁₁, ·], [F₂₁, F₂₂]], eliminates F₁₁, and hands the rest to its parent.
Each front costs some calls from Python, so small ones are merged even at the price of many zeros.
The matrix may be quasi-definite: the negative pivots of a front then form a second one.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import blas, lapack

from kernelcheck.ipm.newton.symbolic import Elimination
from kernelcheck.ipm.result import Array, Index

_SHIFTS = (0.0, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-5)  # of the diagonal, relative
_CALLS = 70_000  # nanoseconds of Python for one front, in a factorisation and its solves
_BUNDLE = 200  # small siblings share a front until it has about this many rows


def front_cost(width: float, below: float) -> float:
    """Rough nanoseconds for a front with this many pivots, and rows below them."""
    return _CALLS + 2 * below * below + _pivots_cost(width, below)


def _pivots_cost(width: float, below: float) -> float:
    flops = width * (width * width / 3 + below * (width + below))
    return flops / 25 + 3 * width * (width + below)


def plan(elimination: Elimination) -> tuple[Index, float]:
    """The front of each pivot, numbered from the leaves up, and the rough cost of them all."""
    parent, below = elimination.parent.tolist(), elimination.below.tolist()
    m = len(parent)
    width, top = [1] * m, list(range(m + 1))
    # A long chain is cut into pieces first: pivot by pivot, each merge would look cheap.
    for cautious in (True, False):
        for child in [node for node in range(m) if top[node] == node and parent[node] < m]:
            above, w, r = top[parent[child]], width[child], below[child]
            saved = front_cost(0, r) - _CALLS * max(0, 1 - (w + r) / _BUNDLE)
            waste = _pivots_cost(w, width[above] + below[above]) - _pivots_cost(w, r)
            if waste * (max(1, w / width[above]) if cautious else 1) <= saved:
                width[above] += w
                top[child] = above
        for node in range(m - 1, -1, -1):
            top[node] = top[top[node]]
    cost, bundles = 0.0, dict[int, tuple[int, int]]()
    for node in range(m - 1, -1, -1):
        if top[node] != node:
            top[node] = top[top[node]]
            continue
        key, size = top[parent[node]], width[node] + below[node]
        leader, rows = bundles.get(key, (node, 0))
        if rows + size > _BUNDLE:
            leader, rows = node, 0
        top[node] = leader
        if size <= _BUNDLE:
            bundles[key] = leader, rows + size
        cost += front_cost(width[node], below[node]) if leader == node else 2 * size * (2 * rows + size)
    return np.unique(top[:m], return_inverse=True)[1], cost


@dataclass(eq=False)
class _Front:
    pivots: slice
    rows: Index  # below the pivots
    sign: float
    source: Index  # its entries of the matrix, and where they go
    target: Index
    children: list[tuple[int, Index]]  # each with where its packed update goes
    L11: Array = field(init=False)
    L21: Array = field(init=False)


class Multifrontal:
    """The factor of a matrix with one triangle at (row, column), whose first rows are `positive`."""

    def __init__(self, row: Index, column: Index, front: Index, positive: int) -> None:
        m = len(front)
        front = np.unique(2 * front + (np.arange(m) >= positive), return_inverse=True)[1]
        self._order = np.argsort(front, kind="stable")
        self._place = np.argsort(self._order)
        i, j = self._place[row], self._place[column]
        i, j = np.maximum(i, j), np.minimum(i, j)
        self._diagonal = np.flatnonzero(i == j)[np.argsort(i[i == j])]
        owner, stops = front[self._order], np.cumsum(np.bincount(front)).tolist()
        groups = np.split(np.argsort(owner[j], kind="stable"), np.cumsum(np.bincount(owner[j]))[:-1])
        self._fronts: list[_Front] = []
        children: list[list[int]] = [[] for _ in stops]
        local = np.empty(m, np.intp)
        for k, (start, stop, source) in enumerate(zip([0, *stops], stops, groups, strict=False)):
            rows = np.concatenate([i[source], *(self._fronts[child].rows for child in children[k])])
            rows = np.unique(rows[rows >= stop])
            width = stop - start
            local[start:stop], local[rows] = np.arange(width), width + np.arange(len(rows))
            updates = []
            for child in children[k]:
                at = local[self._fronts[child].rows]
                square = _address(at[None, :], at[:, None], width, len(rows))
                updates.append((child, square[np.tri(len(at), dtype=bool).T]))
            target = _address(local[i[source]], local[j[source]], width, len(rows))
            sign = 1.0 if self._order[start] < positive else -1.0
            self._fronts.append(_Front(slice(start, stop), rows, sign, source, target, updates))
            if len(rows):
                children[owner[rows[0]]].append(k)
        # One array serves every front: fresh memory of this size is slow to come by.
        sizes = [(front.pivots.stop - front.pivots.start, len(front.rows)) for front in self._fronts]
        self._workspace = np.empty(max(w * (w + r) + r * r for w, r in sizes))
        self._signs = np.where(self._order < positive, 1.0, -1.0)

    def factor(self, values: Array) -> None:
        updates: dict[int, Array] = {}
        diagonal = np.abs(values[self._diagonal])
        for k, front in enumerate(self._fronts):
            w, r = front.pivots.stop - front.pivots.start, len(front.rows)
            F = self._workspace[: w * (w + r) + r * r]
            F[:] = 0
            F[front.target] = values[front.source]
            for child, target in front.children:
                np.add.at(F, target, updates.pop(child))
            F11 = F[: w * w].reshape(w, w).T
            front.L11 = _cholesky(F11 if front.sign > 0 else -F11, diagonal[front.pivots])
            if r:
                F21, F22 = F[w * w : -r * r].reshape(w, r).T, F[-r * r :].reshape(r, r).T
                front.L21 = blas.dtrsm(front.sign, front.L11, F21, side=1, lower=1, trans_a=1)
                F22 = blas.dsyrk(-front.sign, front.L21, 1.0, F22, lower=1, overwrite_c=1)
                updates[k] = lapack.dtrttp(F22, uplo="L")[0]

    def solve(self, r: Array) -> Array:
        z = r[self._order]
        for front in self._fronts:
            z[front.pivots] = part = blas.dtrsv(front.L11, z[front.pivots], lower=1)
            if len(front.rows):
                z[front.rows] -= front.L21 @ part
        z *= self._signs
        for front in reversed(self._fronts):
            part = z[front.pivots] - z[front.rows] @ front.L21 if len(front.rows) else z[front.pivots]
            z[front.pivots] = blas.dtrsv(front.L11, part, lower=1, trans=1)
        return z[self._place]


def _address(i: Index, j: Index, w: int, r: int) -> Index:
    """Where the entry i ≥ j lies in a front that holds F₁₁, F₂₁ and F₂₂ in turn, by columns."""
    return i + np.where(i < w, j * w, w * w - w + j * r)


def _cholesky(F: Array, diagonal: Array) -> Array:
    """The factor of F, shifted until it has one."""
    for shift in _SHIFTS:
        shifted = F.copy(order="F")
        if shift:
            shifted.T.flat[:: len(F) + 1] += shift * np.maximum(diagonal, F.diagonal())
        L, failure = lapack.dpotrf(shifted, lower=1, overwrite_a=1, clean=0)
        if not failure:
            return np.asarray(L)
    raise np.linalg.LinAlgError("the Schur complement is not positive definite")
