"""The form that the loop solves: Ax = b, s = c + Ωx - Aᵀy, x and s in a cone, and xᵀs = 0."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.problems.model import Start
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution, Status

FAR = 1e6  # a bound beyond this is seldom meant to be reached


@dataclass(frozen=True, eq=False)
class Assessment:
    """A point of the standard form, in the terms of the user's own problem."""

    objective: float
    residuals: Residuals
    solution: Solution


@dataclass(frozen=True, eq=False)
class Refutation:
    """A ray that may show infeasibility."""

    status: Status
    certificate: Certificate


class StandardForm(ABC):
    """A user's problem in standard form, with the way back."""

    cone: Cone
    A: sparse.csr_array
    b: Array
    c: Array
    omega: Omega | None = None
    polyhedral = False  # whether `confirms` and `cleaned_ray` can test anything

    def slack(self, x: Array, y: Array) -> Array:
        s = self.c - y @ self.A
        return s if self.omega is None else s + self.omega(x)

    @abstractmethod
    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        """The user's x, y and s in this form."""

    @abstractmethod
    def assess(self, x: Array, y: Array) -> Assessment:
        """How near (x, y) is to an optimum."""

    def confirms(self, solution: Solution, tolerance: float) -> bool:
        """Whether small residuals stand up to a test that no choice of units can pass for them."""
        return True

    def cleaned_ray(self, refutation: Refutation, tolerance: float) -> Refutation | None:
        """The same test for a ray: what is left of it without its noise, if that still shows as much."""
        return refutation

    @abstractmethod
    def dual_ray(self, y: Array) -> Refutation | None:
        """What a y with bᵀy > 0 and -Aᵀy in the cone shows."""

    @abstractmethod
    def primal_ray(self, x: Array) -> Refutation | None:
        """What an x in the cone with cᵀx < 0, Ax = 0 and Ωᵀx ≤ 0 shows."""


def largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))
