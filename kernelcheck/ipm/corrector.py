"""Corrected directions: further candidates for a step, from the factors of the kernel's own direction.

A step α along (dₓ, dₛ) leads to the products

    (λ + αdₓ)∘(λ + αdₛ) = λ² + αλ∘(dₓ + dₛ) + α²dₓ∘dₛ.

Newton's method drops the last term, and the few products that come near 0 then cut the step short.
There are two cures, and each costs one more solve, but no factorisation:

1. The second-order correction takes dₓ∘dₛ from a first direction, and subtracts it from the right side.
   If that direction is soon blocked, it also aims above μ.
2. A centrality correction looks at a step that is a little too long. It moves only those products that
   are then far from their mean. It is repeated while it pays.

For instance, with λ = 1 and μ = 0.01, a direction may have dₓ = -1.5 and dₛ = 0.51 in one coordinate. It
leaves the cone at α = 2/3. The first correction asks for dₓ + dₛ = -0.99 + 0.77 there, in place of -0.99.

None of this needs a proof. The loop takes a corrected step only if it lowers Ψ by more than the default
step would, and the bound rests on nothing else.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.ipm.cones import Direction
from kernelcheck.ipm.cones.semidefinite import LARGE
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.paths import Path

_REACH = 0.99  # of the way to the boundary
_LEAST_REACH = 0.9  # in a matrix, a step that is soon blocked stays further inside
_ALIKE = 0.3  # the kernel's direction serves as the first, if its right side is this near to Newton's
_BAND = 0.3, 3.0  # a product is left alone between these multiples of the mean
_LAST_BAND = 0.7, 1.4  # and between these, if the step is to end near μ
_GAIN = 0.01  # a correction that gains a smaller share is the last
_MAX_CORRECTIONS = 5
_AMPLE = 0.01  # of Ψ
_INSIDE = 0.1  # of the mean: a point with no smaller product is well inside
_ACCURACY = 5e-2  # a step takes several solves, so each is refined less than the line search's
_LONG = 0.8  # where Ψ is costly, such a step is not worth a centrality correction


@dataclass(frozen=True)
class Step:
    direction: Direction
    alpha: float
    psi: float  # after it; inf outside the cone
    ample: bool = False  # whether it gains a fair share of Ψ, and far more than the default step


class Corrector:
    def __init__(self, path: Path, functions: KernelFunctions, tau: float) -> None:
        self._path, self._functions, self._tau = path, functions, tau
        path.accuracy = _ACCURACY
        stacks = path.point.cone.stacks
        self._least_reach = _LEAST_REACH if stacks else _REACH
        # Each value of Ψ takes the eigenvalues of every block. If that is costly, only one step is measured.
        self.frugal = sum(stack.count * stack.order**2 for stack in stacks) >= LARGE**2
        self._corrections = 1 if self.frugal else _MAX_CORRECTIONS

    def step(self, own: Direction, mu: float, psi: float, beyond_default: float) -> Step:
        """The best corrected step. `own` is the kernel's direction, whose factors the path still holds.

        `beyond_default` is a gain that the default step does not reach, or nan if there is no such step.
        """
        best = Step(own, 0.0, math.inf)
        with suppress(np.linalg.LinAlgError):  # a solve has lost its digits
            direction, aim = self._second_order(own, mu)
            best = self._along(direction, mu)
            for _ in range(self._corrections):
                if best.psi <= self._tau or (self.frugal and best.alpha > _LONG):
                    break
                last, step = best, self._along(self._centred(best, aim, mu), mu)
                gain = step.alpha / last.alpha - 1 if self.frugal else 1 - step.psi / last.psi
                best = step if gain > 0 else last
                if not gain > _GAIN:
                    break
        best = self._taken(best, mu) if self.frugal else best
        return replace(best, ample=psi - best.psi >= max(_AMPLE * psi, beyond_default))

    def prefers(self, corrected: Step, searched: Array | None, mu: float) -> bool:
        """Whether the corrected step is better than the line search, which leads to these eigenvalues.

        The search is greedy. Where it gains more by going near the boundary, it blocks the steps that
        follow. So an ample step yields only to a search that stays well inside.
        """
        if searched is None:
            return corrected.ample
        cramped = searched.min() ** 2 <= _INSIDE * np.mean(searched**2)
        return corrected.psi < self._barrier(searched, mu) or bool(corrected.ample and cramped)

    def _second_order(self, own: Direction, mu: float) -> tuple[Direction, float]:
        """The direction with the second-order correction, and the mean product that it aims at."""
        point, n = own.point, own.point.cone.n
        newton = point.spectral(mu / point.lam - point.lam)
        alike = np.linalg.norm(own.dx + own.ds - newton) <= _ALIKE * np.linalg.norm(newton)
        first = own if alike else self._path.another(newton)
        aim = max(mu, (1 - min(1.0, first.boundary(roughly=True))) ** 3 * point.gap / n)
        # With a quadratic term dₓᵀdₛ > 0. To take off more than the whole gap would overshoot.
        target = max(aim, float(first.dx @ first.ds) / n) / point.lam - point.lam
        g = point.spectral(target) - point.divided(point.product(first.dx, first.ds))
        return self._path.another(g), aim

    def _centred(self, step: Step, aim: float, mu: float) -> Direction:
        """The step's direction, with one more centrality correction."""
        direction, point = step.direction, step.direction.point
        longer = min(1.0, 1.5 * step.alpha + 0.1)
        mean = (1 - longer) * point.gap / point.cone.n + longer * aim
        low, high = (mean * end for end in (_LAST_BAND if mean < 2 * mu else _BAND))

        def into_band(products: Array) -> Array:
            return np.maximum(np.clip(products, low, high) - products, -_BAND[1] * mean)

        products = point.product(point.centre + longer * direction.dx, point.centre + longer * direction.ds)
        return direction.plus(self._path.another(point.divided(point.mapped(products, into_band)) / longer))

    def _along(self, direction: Direction, mu: float) -> Step:
        """The full step, or most of the way to the boundary."""
        boundary = direction.boundary(roughly=True)
        if not boundary > 0:
            raise np.linalg.LinAlgError("no step")
        reach = self._least_reach + (_REACH - self._least_reach) * min(1.0, boundary)
        alpha = min(1.0, reach * boundary)
        lam = None if self.frugal else direction.eigenvalues(alpha)
        return Step(direction, alpha, math.inf if lam is None else self._barrier(lam, mu))

    def _taken(self, step: Step, mu: float) -> Step:
        """The step with its Ψ, from the new point itself. A rough boundary may call for a shorter one."""
        for alpha in (step.alpha, 0.8 * step.alpha):
            with suppress(np.linalg.LinAlgError):
                return Step(step.direction, alpha, self._barrier(step.direction.follow(alpha).lam, mu))
        return step

    def _barrier(self, lam: Array, mu: float) -> float:
        return self._functions.barrier(lam / math.sqrt(mu))
