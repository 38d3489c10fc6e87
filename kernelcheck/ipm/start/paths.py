"""The central path that the loop follows: the problem's own, from a strictly feasible start."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Direction, Point
from kernelcheck.ipm.newton.system import DenseSystem, OrthogonalSystem, System
from kernelcheck.ipm.problems.standard import Assessment, StandardForm
from kernelcheck.ipm.result import Array, Certificate, Status

_MAX_ORTHOGONAL_WORK = 5e10  # m²·(entries of x)
_MAX_ORTHOGONAL_ENTRIES = 2e7
_MAX_AUGMENTED_WORK = 3e8  # of the normal equations; LU takes some thirty times as long


class Path(ABC):
    """The current iterate, and the directions from it."""

    def __init__(self, A: sparse.csr_array, H: Sequence[Array], point: Point, y: Array) -> None:
        self.point, self.y = point, y
        self._system = _system(A, point.cone, H)
        self._can_escalate = not H

    @abstractmethod
    def direction(self, target: Array) -> Direction:
        """The direction whose scaled parts add up to the diagonal `target`, which is -√μ·∇Ψ(v)."""

    @abstractmethod
    def assess(self) -> Assessment:
        """The iterate as a solution of the user's problem."""

    def refute(self, tolerance: float) -> tuple[Status, Certificate] | None:
        """A certificate of infeasibility, if the iterate gives one."""
        return None

    def move(self, direction: Direction, alpha: float) -> None:
        self.point, self.y = direction.follow(alpha), self.y + alpha * direction.dy

    def _solve(
        self, sides: Sequence[tuple[Array, Array]], tolerance: float, limit: float
    ) -> list[tuple[Array, Array, float]]:
        """Solve for each (r, g). An error above `limit` calls for a surer factorisation."""
        try:
            self._system.factor(self.point)
        except np.linalg.LinAlgError:
            if not self.escalate():
                raise
            return self._solve(sides, tolerance, limit)
        solutions = [self._system.solve(r, g, tolerance) for r, g in sides]
        if not all(error <= limit for _, _, error in solutions) and self.escalate():
            return self._solve(sides, tolerance, limit)
        return solutions

    def escalate(self) -> bool:
        """Change to a slower, surer factorisation, if there is one that can be afforded."""
        A, cone, (m, size) = self._system.A, self.point.cone, self._system.A.shape
        if not self._can_escalate or not m:
            return False
        self._can_escalate = False
        if not cone.stacks and A.nnz < m * size / 4 and self._system.work <= _MAX_AUGMENTED_WORK:
            from kernelcheck.ipm.newton.normal import AugmentedSystem

            self._system = AugmentedSystem(A)
            return True
        if m * size > _MAX_ORTHOGONAL_ENTRIES or m * m * size > _MAX_ORTHOGONAL_WORK:
            return False
        self._system = OrthogonalSystem(A, cone)
        return True


class FeasiblePath(Path):
    """The papers' own setting: no embedding and no scaling."""

    def __init__(self, form: StandardForm, x: Array, y: Array, s: Array) -> None:
        super().__init__(form.A, form.H, Point.at(form.cone, x, s), y)
        self._form, self._zero = form, np.zeros(len(y))
        self._size = float(np.linalg.norm(abs(form.A) @ np.abs(x)))

    def direction(self, target: Array) -> Direction:
        g = self.point.cone.diag(target)
        # A steep kernel gives a long direction, of which only a short step is taken.
        size = self._size * max(1.0, math.sqrt((target @ target) / (self.point.lam @ self.point.lam)))
        [(dx, dy, _)] = self._solve([(self._zero, g)], 1e-14 * size, 1e-10 * size)
        return Direction(self.point, dx, g - dx, dy)

    def refresh(self) -> None:
        """Take s from y again. A step from very near the boundary lets the two drift apart."""
        form, x = self._form, self.point.x
        self.point = Point.at(form.cone, x, form.c + form.omega(x) - form.A.T @ self.y)

    def assess(self) -> Assessment:
        return self._form.assess(self.point.x, self.y)


def _system(A: sparse.csr_array, cone: Cone, H: Sequence[Array]) -> System:
    if H:
        from kernelcheck.ipm.newton.quadratic import QuadraticSystem

        return QuadraticSystem(A, H)
    m = A.shape[0]
    # Rough times in nanoseconds: the dense way against the overhead of the sparse ones.
    blocks = sum(stack.count for stack in cone.stacks)
    dense = m * (cone.size * (3 + m / 30) + sum(s.count * (200 + s.order**3 / 5) for s in cone.stacks))
    if dense <= 1e5 * (1 + blocks) or A.nnz > m * cone.size / 4:
        return DenseSystem(A)
    if cone.stacks:
        from kernelcheck.ipm.newton.schur import SchurSystem

        return SchurSystem(A, cone)
    from kernelcheck.ipm.newton.normal import NormalSystem

    return NormalSystem(A)
