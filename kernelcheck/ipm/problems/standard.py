"""The form that the loop solves: Ax = b, s = c + Ωx - Aᵀy, x and s in a cone, and xᵀs = 0."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.problems.model import Start
from kernelcheck.ipm.result import Array, Certificate, Residuals, Solution, Status

FAR = 1e6  # a bound beyond this is seldom meant to be reached
ROUNDOFF = 4e-16  # of a sum, relative to its terms


@dataclass(frozen=True, eq=False)
class Assessment:
    """A point of the standard form, in the terms of the user's own problem."""

    objective: float
    residuals: Residuals
    solution: Solution
    error: float  # an estimate from above of |objective - optimum|
    size: float  # what that error is small or large beside: as a rule, |objective|
    x: Array  # the point in the standard form
    y: Array


@dataclass(frozen=True, eq=False)
class Refutation:
    """A ray that may show infeasibility."""

    status: Status
    certificate: Certificate


@dataclass(frozen=True, eq=False)
class Units:
    """The problem's own scale. A becomes diag(rows)·A·diag(columns); then b is divided by `primal`,
    and c by `cost`. The dual slack starts at `room` times that.
    """

    rows: Array
    columns: Array
    primal: float
    cost: float
    room: float = 1.0

    @property
    def dual(self) -> float:
        return self.cost * self.room

    def relative_error(self, found: Assessment, floor: float) -> float:
        """The objective's error over its size. An optimum of 0 has no size, so `floor` units are added."""
        share = found.error / (found.size + min(1.0, floor * self.primal * self.cost))
        return share if share >= 0 else math.inf


class StandardForm(ABC):
    """A user's problem in standard form, with the way back."""

    cone: Cone
    A: sparse.csr_array
    b: Array
    c: Array
    omega: Omega | None = None
    rescaled = False  # whether the loop sees an LCP with another M, and so another handicap
    free = 0  # the last coordinates of `cone`, if all are nonnegative, that may in fact have any sign

    def slack(self, x: Array, y: Array) -> Array:
        s = self.c - y @ self.A
        return s if self.omega is None else s + self.omega(x)

    @abstractmethod
    def read_start(self, start: Start) -> tuple[Array, Array, Array | None]:
        """The user's x, y and s in this form."""

    @abstractmethod
    def assess(self, x: Array, y: Array, products: float) -> Assessment:
        """How near (x, y) is to an optimum. `products` is xᵀs for the iterate's own s, inside the cone."""

    @abstractmethod
    def confirms(self, found: Assessment, units: Units, tolerance: float) -> bool:
        """Whether small residuals stand up to a test that no choice of units can pass for them."""

    @abstractmethod
    def cleaned_dual_ray(self, y: Array, units: Units, tolerance: float) -> Refutation | None:
        """The same test for `dual_ray`: what is left of y without its noise, if that still shows as much."""

    @abstractmethod
    def cleaned_primal_ray(self, x: Array, units: Units, tolerance: float) -> Refutation | None:
        """The same test for `primal_ray`."""

    @abstractmethod
    def dual_ray(self, y: Array) -> Refutation | None:
        """What a y with bᵀy > 0 and -Aᵀy in the cone shows."""

    @abstractmethod
    def primal_ray(self, x: Array) -> Refutation | None:
        """What an x in the cone with cᵀx < 0, Ax = 0 and Ωᵀx ≤ 0 shows."""


def largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))
