"""The generic primal-dual algorithm of Bai, El Ghami and Roos (Figure 1), for every cone."""

import math
import time
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.ipm.cones import Direction
from kernelcheck.ipm.corrector import Corrector
from kernelcheck.ipm.result import Array, Iteration, Status, StepRule, Trace
from kernelcheck.ipm.start.paths import Path
from kernelcheck.ipm.step_rules import boundary_step, search_step

Callback = Callable[[Iteration], object]
ROUNDING = 1e-9  # relative to Ψ
_ILL_CONDITIONED = "The Newton system became too ill-conditioned to solve."


class Stop(Exception):
    """The loop ends before nμ < ε."""

    def __init__(self, status: Status, message: str = "") -> None:
        self.status, self.message = status, message


@dataclass(frozen=True)
class Limits:
    iterations: float
    deadline: float  # on the clock of `time.perf_counter`


class Loop:
    """The algorithm and its counters. `watch` is called after each step and may raise `Stop`."""

    def __init__(
        self,
        path: Path,
        functions: KernelFunctions,
        theta: float,
        tau: float,
        step: StepRule,
        limits: Limits,
        callback: Callback | None,
    ) -> None:
        self._path, self._functions, self._limits, self._callback = path, functions, limits, callback
        self._theta, self._tau, self._step = theta, tau, step
        self._corrector = Corrector(path, functions, tau) if step == "corrector" else None
        self.n = path.point.cone.n
        self.mu, self.inner, self.outer = 1.0, 0, 0
        self.psi0 = functions.psi0(self.n, theta, tau)
        self.two_sided = functions.two_sided
        self.max_psi, self.exceeded_psi0 = 0.0, 0
        self.callback_seconds = 0.0
        self._rows = array("d")

    def run(self, epsilon: float, watch: Callable[[], None]) -> None:
        while self.n * self.mu >= epsilon:
            self._check_clock()
            self.mu *= 1 - self._theta
            self.outer += 1
            psi = self._barrier()
            self.max_psi = max(self.max_psi, psi)
            self.exceeded_psi0 += psi > self.psi0 * (1 + ROUNDING)
            while psi > self._tau:
                psi = self._iterate(psi)
                watch()

    def trace(self) -> Trace:
        """The iterations so far. Unless a callback needed it, D(Ψ) is computed here, all at once."""
        rows = np.array(self._rows).reshape(-1, 8)
        if self._callback is None and not self.two_sided:
            rows[:, 6] *= self._functions.decrease(rows[:, 3])
        return Trace(rows)

    def _barrier(self) -> float:
        return self._functions.barrier(self._path.point.lam / math.sqrt(self.mu))

    def _iterate(self, psi: float) -> float:
        if self.inner >= self._limits.iterations:
            raise Stop("iteration_limit", f"It reached the limit of {self.inner:,} inner iterations.")
        self._check_clock()
        path, root = self._path, math.sqrt(self.mu)
        gradient, delta = self._functions.gradient(path.point.lam / root)
        if not (psi < math.inf and 0 < delta < 1e150):
            raise Stop("stalled", "Ψ or its gradient is past the range of floats. Try a smaller θ or τ.")
        before = path.point, path.y
        try:
            direction, alpha, least = self._choose(-root * gradient, psi, delta)  # dₓ + dₛ = -∇Ψ(v)
        except np.linalg.LinAlgError:
            raise Stop("stalled", _ILL_CONDITIONED) from None
        try:
            path.move(direction, alpha)
            after = self._barrier()
        except np.linalg.LinAlgError:
            after = math.inf
        if not after < psi - least:
            path.point, path.y = before
            what = "left the cone" if after == math.inf else "did not lower Ψ"
            raise Stop(
                "stalled",
                _ILL_CONDITIONED if least else f"The step α = {alpha:.3g} {what}, at Ψ = {psi:.6g}.",
            )
        self.inner += 1
        guaranteed = 1 / (1 + 2 * path.handicap)  # as a share of D(Ψ)
        if self._callback is not None or self.two_sided:
            guaranteed *= self._guarantee(psi, delta)
        row = (self.inner, self.outer, self.mu, psi, delta, alpha, guaranteed, psi - after)
        self._rows.extend(row)
        if self._callback is not None:
            began = time.perf_counter()
            answer = self._callback(Iteration(*row))
            self.callback_seconds += time.perf_counter() - began
            if answer is True or answer is np.True_:
                raise Stop("stopped", "The callback asked to stop.")
        return after

    def _choose(self, target: Array, psi: float, delta: float) -> tuple[Direction, float, float]:
        """A direction, a step, and what that step must gain if rounding has cast doubt on it."""
        path, corrector, least = self._path, self._corrector, 0.0
        own = path.direction(target)
        corrected = corrector and corrector.step(own, self.mu, psi, self._beyond_default(delta))
        # The analysis rests on dₓᵀdₛ ≥ -4·handicap·δ², which rounding can spoil.
        if not own.dx @ own.ds >= -(0.05 + 4 * path.handicap) * self.mu * delta * delta:
            if corrected and corrected.ample and path.costly:  # it needs no analysis, and the cure is slow
                return corrected.direction, corrected.alpha, least
            if path.escalate():
                return self._choose(target, psi, delta)
            least = self._guarantee(psi, delta) / (1 + 2 * path.handicap)
            if not (least > 0 and np.isfinite(own.dx).all()):
                raise np.linalg.LinAlgError
        if corrector and corrected and corrected.ample and corrector.frugal:
            return corrected.direction, corrected.alpha, least
        alpha = self._step_size(own, psi, delta)
        if corrector and corrected and corrector.prefers(corrected, own.eigenvalues(alpha), self.mu):
            return corrected.direction, corrected.alpha, least
        return own, alpha, least

    def _guarantee(self, psi: float, delta: float) -> float:
        """D(Ψ). Where ψ″ rises again Theorem 4.9 fails, and the guarantee is δ² times the default step."""
        functions = self._functions
        return delta * delta * functions.default_step(delta) if self.two_sided else functions.guarantee(psi)

    def _beyond_default(self, delta: float) -> float:
        """Twice what the default step α would gain if Ψ kept its first slope, which is -2δ²."""
        return 4 * delta * delta * self._default_step(delta)

    def _merit(self, direction: Direction, alpha: float) -> float:
        """Ψ after a step; inf outside the cone."""
        lam = direction.eigenvalues(alpha)
        return math.inf if lam is None else self._functions.barrier(lam / math.sqrt(self.mu))

    def _default_step(self, delta: float) -> float:
        """1/(k·ψ″(ρ(cδ))), with k = 1 + 2·handicap and c = 1 + 1/√k; or its two-sided form."""
        k = 1 + 2 * self._path.handicap
        return self._functions.default_step(delta * (1 + k**-0.5) / 2) / k

    def _step_size(self, direction: Direction, psi: float, delta: float) -> float:
        merit = partial(self._merit, direction)
        if self._step == "boundary":
            return boundary_step(merit, psi, direction.boundary())
        default = self._default_step(delta)
        if self._step != "default":
            return search_step(merit, psi, delta, direction.boundary(), default)
        if self._path.handicap == math.inf:
            raise Stop("no_default_step", "The default step needs a finite handicap.")
        if math.isnan(default):
            raise Stop(
                "no_default_step",
                f"ρ(2δ) does not exist at δ = {delta:.4g}: -ψ′ never reaches 4δ on (0, 1]. "
                "Make the barrier steeper, lower θ or τ, or use the step `search`.",
            )
        return default

    def _check_clock(self) -> None:
        if time.perf_counter() > self._limits.deadline:
            raise Stop("time_limit", f"The time ran out after {self.inner:,} inner iterations.")
