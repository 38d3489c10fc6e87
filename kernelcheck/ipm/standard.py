"""The form that the loop solves, min cᵀx + ½xᵀΩx with Ax = b and x in a cone, and its scaling."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.run import Array, Certificate, Residuals, Solution, Status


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
    def assess(self, x: Array, y: Array, s: Array) -> Assessment:
        """How near (x, y, s) is to an optimum."""

    @abstractmethod
    def dual_ray(self, y: Array) -> tuple[Status, Certificate]:
        """What a y with bᵀy > 0 and -Aᵀy in the cone shows."""

    @abstractmethod
    def primal_ray(self, x: Array) -> tuple[Status, Certificate]:
        """What an x in the cone with cᵀx < 0 and Ax = 0 shows."""


def equilibrate(A: sparse.csr_array, cone: Cone) -> tuple[Array, Array]:
    """Factors for the rows and columns that bring the entries of A near 1.

    All the entries of a block share one factor, which keeps the cone as it is.
    """
    m = A.shape[0]
    sizes = [stack.order**2 for stack in cone.stacks for _ in range(stack.count)]
    lengths = np.array([1] * cone.linear + sizes, dtype=np.intp)
    entries = A.tocoo()
    row, group = entries.row, np.searchsorted(np.cumsum(lengths), entries.col, side="right")
    size = np.abs(entries.data)
    rows, groups = np.ones(m), np.ones(len(lengths))

    def mean(index: Array, values: Array, length: int) -> Array:
        return np.bincount(index, values, length) / np.maximum(np.bincount(index, minlength=length), 1)

    def norm(index: Array, length: int) -> Array:
        squares = np.bincount(index, (size * rows[row] * groups[group]) ** 2, length)
        return np.where(squares > 0, np.sqrt(squares), 1.0)

    if not cone.stacks:  # geometric means undo a change of units
        logs, log_groups = np.log(size), np.zeros(len(lengths))
        for _ in range(8):
            log_rows = -mean(row, logs + log_groups[group], m)
            log_groups = -mean(group, logs + log_rows[row], len(lengths))
        rows, groups = np.exp(log_rows), np.exp(log_groups)
    rows /= norm(row, m)
    for _ in range(4):  # Ruiz's iteration, on the largest entries
        largest = np.zeros(len(lengths))
        np.maximum.at(largest, group, size * rows[row] * groups[group])
        groups /= np.sqrt(np.where(largest > 0, largest, 1.0))
        rows /= norm(row, m)
    return rows, np.repeat(groups, lengths)


def magnitude(values: Array) -> float:
    """A typical size of the entries that are not 0, or 1 if there are none."""
    sizes = np.abs(values[values != 0])
    return float(np.sqrt(np.mean(sizes**2))) if len(sizes) else 1.0
