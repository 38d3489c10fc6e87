"""The central path that the loop follows: the problem's own, from a strictly feasible start."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Direction, Point
from kernelcheck.ipm.newton.choice import surer_system, surer_work, usual_system
from kernelcheck.ipm.newton.omega import Omega
from kernelcheck.ipm.problems.standard import Assessment, StandardForm, Units
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.units import rough_units

_COSTLY = 1.5e9  # operations in a step


class Path(ABC):
    """The current iterate, and the directions from it."""

    form: StandardForm
    units: Units
    handicap = 0.0  # every direction so far has dₓᵀdₛ ≥ -4·handicap·δ²
    good_enough = False  # set once an acceptable iterate is known: more digits are not worth much time
    accuracy = 1e-3  # of AΔx in an embedding, as a share of the residual
    costly: bool  # whether the surer factorisation would be
    slow = False  # whether it has changed to a costly factorisation

    def __init__(self, A: sparse.csr_array, omega: Omega | None, point: Point, y: Array) -> None:
        self.point, self.y, self._omega = point, y, omega
        self._system = usual_system(A, point.cone) if omega is None else omega.system(A)
        self._can_escalate, self.costly = True, surer_work(self._system, point.cone) > _COSTLY

    @abstractmethod
    def direction(self, target: Array) -> Direction:
        """The direction whose scaled parts add up to `target`, the eigenvalues of -√μ·∇Ψ(v)."""

    @abstractmethod
    def another(self, g: Array) -> Direction:
        """A direction whose scaled parts add up to the element g, by the factors that `direction` made."""

    @abstractmethod
    def assess(self) -> Assessment:
        """The iterate as a solution of the user's problem."""

    def needed_handicap(self) -> float | None:
        """A lower bound on the handicap of an LCP, if one was met that is above the given one."""
        return None

    def move(self, direction: Direction, alpha: float) -> None:
        self.point, self.y = direction.follow(alpha), self.y + alpha * direction.dy

    def _factor(self) -> None:
        self._system.factor(self.point)

    def _solve(
        self, sides: Sequence[tuple[Array, Array]], tolerance: float, limit: float
    ) -> list[tuple[Array, Array, float]]:
        """Solve for each (r, g). An error above `limit` calls for a surer factorisation."""
        try:
            self._factor()
        except np.linalg.LinAlgError:
            if not self.escalate():
                raise
            return self._solve(sides, tolerance, limit)
        solutions = [self._system.solve(r, g, tolerance) for r, g in sides]
        if not all(error <= limit for _, _, error in solutions) and self.escalate():
            return self._solve(sides, tolerance, limit)
        return solutions

    def _solve_again(self, r: Array, g: Array, tolerance: float, limit: float) -> tuple[Array, Array]:
        """dₓ and Δy by the factors at hand. An error above `limit` raises `LinAlgError`."""
        dx, dy, error = self._system.solve(r, g, tolerance)
        if not error <= limit:
            raise np.linalg.LinAlgError("the solve has lost its digits")
        return dx, dy

    def escalate(self) -> bool:
        """Change to a slower, surer factorisation, if there is one that can be afforded."""
        if not self._can_escalate or (self.good_enough and self.costly):
            return False
        self._can_escalate, usual, omega = False, self._system, self._omega
        surer = surer_system(usual, self.point.cone) if omega is None else omega.surer_system(usual.A)
        if surer is not None:
            self._system, self.slow = surer, self.costly
        return surer is not None


class FeasiblePath(Path):
    """The papers' own setting: no embedding and no scaling."""

    def __init__(self, form: StandardForm, x: Array, y: Array, s: Array) -> None:
        super().__init__(form.A, form.omega, Point.at(form.cone, x, s), y)
        self.form, self.units, self._zero = form, rough_units(form), np.zeros(len(y))
        self._size = float(np.linalg.norm(abs(form.A) @ np.abs(x)))

    def direction(self, target: Array) -> Direction:
        g = self.point.spectral(target)
        size = self._size_of(target)
        [(dx, dy, _)] = self._solve([(self._zero, g)], 1e-14 * size, 1e-10 * size)
        return Direction(self.point, dx, g - dx, dy)

    def another(self, g: Array) -> Direction:
        size = self._size_of(g)
        dx, dy = self._solve_again(self._zero, g, 1e-14 * size, 1e-10 * size)
        return Direction(self.point, dx, g - dx, dy)

    def _size_of(self, g: Array) -> float:
        """The size of the terms of AΔx. A steep kernel gives a long direction, and then a short step."""
        return self._size * max(1.0, math.sqrt((g @ g) / self.point.gap))

    def refresh(self) -> None:
        """Take s from y again. A step from very near the boundary lets the two drift apart."""
        x = self.point.x
        self.point = Point.at(self.form.cone, x, self.form.slack(x, self.y))

    def assess(self) -> Assessment:
        return self.form.assess(self.point.x, self.y, self.point.gap)
