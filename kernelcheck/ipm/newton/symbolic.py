"""Where a sparse Cholesky factor has its entries, found before any is computed.

The counts are those of Gilbert, Ng and Peyton: row i of the factor is the subtree of the
elimination tree that the entries of row i of the matrix span.
"""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from kernelcheck.ipm.result import Index
from kernelcheck.support.errors import InputError

MAX_WORK = 1e13  # some minutes for one step
_USUAL_MEMORY = 16e9  # where the system does not say


@dataclass(frozen=True, eq=False)
class Elimination:
    """An order of the pivots in which each subtree is a range that ends in its root."""

    place: Index  # of each row of the matrix in that order
    parent: Index  # a root has the number of pivots
    below: Index  # the entries under each pivot

    @property
    def entries(self) -> int:
        return int(self.below.sum()) + len(self.below)

    @property
    def work(self) -> float:
        return float(np.square(self.below, dtype=np.float64).sum())


def minimum_degree(B: sparse.sparray) -> Index:
    """For each row of BBᵀ, its place in an order that keeps the fill low."""
    from scipy.sparse.linalg import spilu

    # SciPy gives COLAMD only with a factor. This one is triangular and keeps no entry.
    (m, n), entries = B.shape, B.tocoo()
    diagonal = np.arange(m + n)
    places = np.r_[diagonal, m + entries.col], np.r_[diagonal, entries.row]
    matrix = sparse.csc_matrix((np.r_[np.ones(m + n), np.full(entries.nnz, 1e-3)], places))
    options = {"SymmetricMode": True, "Equil": False}
    factor = spilu(matrix, 1e30, 1, None, "COLAMD", 0, relax=1, panel_size=1, options=options)
    return np.argsort(np.argsort(factor.perm_c[:m]))


def edges(matrix: sparse.sparray) -> sparse.coo_array:
    """A B for which BBᵀ has the pattern of the matrix and its transpose."""
    upper = sparse.triu(abs(matrix) + abs(matrix.T), 1, format="coo")
    places = np.r_[upper.row, upper.col], np.tile(np.arange(upper.nnz), 2)
    return sparse.coo_array((np.ones(2 * upper.nnz), places), shape=(matrix.shape[0], upper.nnz))


def envelope_work(row: Index, column: Index, m: int) -> float:
    """A quick upper bound on the work in the given order, from the upper triangle."""
    first = np.arange(m)
    np.minimum.at(first, column, row)
    active = np.cumsum(np.bincount(first, minlength=m) - 1.0)
    return float(active @ active)


def check_factor(entries: float, work: float = 0) -> None:
    """Refuse a factor that cannot be held or computed. With its index and a copy, an entry is 24 bytes."""
    if 24 * entries > (memory := available_memory()):
        raise InputError(
            f"The factor of the Newton system would have {entries:.2g} entries and need about "
            f"{24e-9 * entries:,.0f} GB; this process can have {1e-9 * memory:,.0f} GB."
        )
    if work > MAX_WORK:
        raise InputError(
            f"The factor of the Newton system would have {entries:.2g} entries and take {work:.2g} "
            f"operations at every step; the limit is {MAX_WORK:g}."
        )


def available_memory() -> float:
    """The least of the machine's memory and the limits on this process, in bytes."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min((limit for limit in limits if limit > 0), default=_USUAL_MEMORY)


def eliminate(row: Index, column: Index, place: Index) -> Elimination:
    """The tree and the counts for a symmetric pattern, of which one triangle is given."""
    m, off = len(place), row != column
    i, j = place[row[off]], place[column[off]]
    high, low = np.maximum(i, j), np.minimum(i, j)
    parent = _tree(high, low, m)
    rank = _postorder(parent)
    parent[rank[:m]] = rank[parent]
    rows = sparse.csr_array((np.ones(len(high), bool), (rank[high], rank[low])), shape=(m, m))
    rows = rows + sparse.eye_array(m, dtype=bool, format="csr")
    rows.sort_indices()
    # Each row counts 1 on its subtree: +1 at each entry, -1 where two paths meet, -1 above its root.
    follows = np.ones(rows.nnz, bool)
    follows[rows.indptr[:-1]] = False
    meetings = _range_maxima(parent, rows.indices[np.flatnonzero(follows) - 1], rows.indices[follows])
    counts = np.bincount(rows.indices, minlength=m + 1)
    counts -= np.bincount(np.r_[meetings, parent], minlength=m + 1)
    totals = counts.tolist()
    for child, above in enumerate(parent.tolist()):
        totals[above] += totals[child]
    return Elimination(rank[place], parent, np.array(totals[:m]) - 1)


def _tree(high: Index, low: Index, m: int) -> Index:
    """Each pivot becomes the parent of the earlier subtrees that it touches."""
    # A spanning forest that prefers early pivots joins the same subtrees with m edges.
    forest = csgraph.minimum_spanning_tree(sparse.csr_matrix((high + 1.0, (high, low)), (m, m))).tocoo()
    high, low = np.maximum(forest.row, forest.col), np.minimum(forest.row, forest.col)
    order = np.argsort(high)
    parent, root = [m] * m, list(range(m))
    for i, j in zip(high[order].tolist(), low[order].tolist(), strict=True):
        while root[j] != j:
            root[j] = root[root[j]]
            j = root[j]
        parent[j] = root[j] = i
    return np.array(parent, dtype=np.intp)


def _postorder(parent: Index) -> Index:
    """A new number for each node and for the root above all, by the sizes of the subtrees."""
    m, above = len(parent), parent.tolist()
    size = [1] * (m + 1)
    for node in range(m):
        size[above[node]] += size[node]
    rank, unused = [m] * (m + 1), [m] * (m + 1)
    for node in range(m - 1, -1, -1):
        rank[node] = unused[node] = unused[above[node]] - 1
        unused[above[node]] -= size[node]
    return np.array(rank, dtype=np.intp)


def _range_maxima(values: Index, starts: Index, stops: Index) -> Index:
    """The largest of values[start:stop]. Of the parents in postorder, it is where the two ends meet."""
    level = np.frexp(stops - starts)[1] - 1
    result = np.empty(len(starts), np.intp)
    for k in range(level.max(initial=-1) + 1):
        here = np.flatnonzero(level == k)
        result[here] = np.maximum(values[starts[here]], values[stops[here] - 2**k])
        values = np.maximum(values[: -(2**k)], values[2**k :])
    return result
