"""The form that the loop solves, min cᵀx + ½xᵀΩx with Ax = b and x in a cone, and its scaling."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution, Status

FAR = 1e6  # a bound beyond this is seldom meant to be reached


@dataclass(frozen=True, eq=False)
class Assessment:
    """A point of the standard form, in the terms of the user's own problem."""

    objective: float
    residuals: Residuals
    solution: Solution


class StandardForm(ABC):
    """A user's problem in standard form, with the way back."""

    cone: Cone
    A: sparse.csr_array
    b: Array
    c: Array
    H: tuple[Array, ...] = ()

    def omega(self, x: Array) -> Array:
        """Ω(X) = Σ HᵀXH."""
        total = np.zeros_like(x)
        for H in self.H:
            total += (H.T @ x.reshape(H.shape) @ H).ravel()
        return total

    @abstractmethod
    def assess(self, x: Array, y: Array) -> Assessment:
        """How near (x, y) is to an optimum."""

    @abstractmethod
    def dual_ray(self, y: Array) -> tuple[Status, Certificate]:
        """What a y with bᵀy > 0 and -Aᵀy in the cone shows."""

    @abstractmethod
    def primal_ray(self, x: Array) -> tuple[Status, Certificate]:
        """What an x in the cone with cᵀx < 0 and Ax = 0 shows."""


def equilibrate(A: sparse.csr_array, cone: Cone) -> tuple[Array, Array]:
    """Factors for the rows and columns that bring the entries of A near 1.

    The entry (i, j) of a block gets the factor dᵢdⱼ, which keeps the cone as it is.
    """
    m, entries = A.shape[0], A.tocoo()
    row, size = entries.row, np.abs(entries.data)
    left, right = cone.indices
    i, j = left[entries.col], right[entries.col]

    def mean(index: Array, values: Array, length: int) -> Array:
        return np.bincount(index, values, length) / np.maximum(np.bincount(index, minlength=length), 1)

    def row_norms() -> Array:
        squares = np.bincount(row, (size * rows[row] * d[i] * d[j]) ** 2, m)
        return np.where(squares > 0, np.sqrt(squares), 1.0)

    logs, log_d = np.log(size), np.zeros(cone.n)
    for _ in range(8):  # geometric means undo a change of units
        log_rows = -mean(row, logs + log_d[i] + log_d[j], m)
        log_d -= mean(i, logs + log_rows[row] + log_d[i] + log_d[j], cone.n) / 2
    rows, d = np.exp(log_rows), np.exp(log_d)
    rows /= row_norms()
    for _ in range(4):  # Ruiz's iteration, on the largest entries
        largest = np.zeros(cone.n)
        np.maximum.at(largest, i, size * rows[row] * d[i] * d[j])
        d /= np.where(largest > 0, largest, 1.0) ** 0.25
        rows /= row_norms()
    return rows, d[left] * d[right]


def tame(form: StandardForm, rows: Array, columns: Array) -> tuple[Array, Array]:
    """The factors again, so that a huge bound does not set the scale of all else.

    Such a bᵢ most likely ends up in the row's slack, so the slack gets a larger unit.
    """
    sizes = np.abs(rows * form.b)
    if not sizes.any():
        return rows, columns
    A = form.A[:, : form.cone.linear].tocoo()
    alone = np.bincount(A.col, minlength=A.shape[1]) == 1
    slack = alone[A.col] & (form.c[A.col] == 0) & (A.data * form.b[A.row] > 0)
    modest = sizes[(sizes > 0) & (np.abs(form.b) <= FAR)]
    typical = np.quantile(modest if len(modest) else sizes[sizes > 0], 0.25)
    excess = np.maximum(sizes / (100 * np.delete(sizes, A.row[slack]).max(initial=typical)), 1)
    columns = columns.copy()
    columns[A.col[slack]] *= excess[A.row[slack]]
    return rows / excess, columns


def magnitude(values: Array) -> float:
    """A typical size of the entries that are not 0, or 1 if there are none."""
    sizes = np.abs(values[values != 0])
    return float(np.sqrt(np.mean(sizes**2))) if len(sizes) else 1.0
