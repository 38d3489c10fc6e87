"""When a run is over, and what came of it."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from kernelcheck.ipm.checks import EPSILON
from kernelcheck.ipm.loop import Loop, Stop
from kernelcheck.ipm.problems.standard import Assessment, Refutation
from kernelcheck.ipm.result import Certificate, Status
from kernelcheck.ipm.start.embedding import PLAUSIBLE, SURE, Embedding
from kernelcheck.ipm.start.paths import Path

ACCEPTABLE = 1e-6  # without a given ε, what is still optimal once rounding ends the progress
_OBJECTIVE = 10  # the objective's relative error may be this many times the tolerance of the residuals
_OBJECTIVE_OF_MATRICES = 100  # once rounding ends the progress; their optimum is often not attained
_NEAR_ZERO = 1e-3  # of its unit: a smaller objective may be on its way to 0
_KEPT = 3  # earlier iterates to fall back on, if the best is not confirmed
_NEAR = 1e-3
_SMALLEST_GAP = 1e-40
_SMALLEST_EPSILON = 1e-90


@dataclass(frozen=True)
class Outcome:
    status: Status
    message: str
    tolerance: float
    assessment: Assessment | None = None
    certificate: Certificate | None = None
    epsilon: float | None = None  # from a start: the ε at which the run ended


class Scrutiny(Enum):
    """How closely x itself is judged after a run from a start.

    Where xᵢ and sᵢ both tend to 0, the papers' rule leaves them near √μ. So a run that the papers would
    make cannot be held to the tolerance entry by entry.
    """

    NONE = auto()  # only by the objective's error
    LOOSE = auto()  # to the root of the tolerance
    FULL = auto()


def run_feasible(loop: Loop, path: Path, epsilon: float | None, scrutiny: Scrutiny) -> Outcome:
    """Until nμ < ε, as in the papers.

    That ε has units. If none was given, and 1e-8 is not small in the problem's own scale, the run goes on.
    """
    goal = epsilon or EPSILON
    tolerance = max(ACCEPTABLE, 100 * goal)  # xᵀs = μ‖v‖² is some multiple of nμ

    def needs_more(found: Assessment) -> bool:
        if found.residuals.worst > tolerance:
            return scrutiny is Scrutiny.FULL
        if path.units.relative_error(found, floor=1.0) > tolerance:
            return True
        share = SURE if scrutiny is Scrutiny.FULL else math.sqrt(tolerance)
        return scrutiny is not Scrutiny.NONE and not path.form.confirms(found, path.units, share)

    try:
        loop.run(goal, lambda: None)
        found = path.assess()
        first_gap, first_error = path.point.gap, found.error
        while needs_more(found):
            if epsilon is not None:
                message = "nμ < ε, but for the size of its data this problem needs a smaller ε."
                return Outcome("inaccurate", message, tolerance, found, epsilon=goal)
            # The error falls as the gap does, until rounding is all that is left of it.
            if found.error * first_gap > 1e3 * first_error * path.point.gap or goal < _SMALLEST_EPSILON:
                message = "Rounding ended the progress short of an optimum in the problem's own scale."
                return Outcome("inaccurate", message, tolerance, found, epsilon=goal)
            goal, scrutiny = float(f"{goal / 10:.0e}"), Scrutiny.FULL
            loop.run(goal, lambda: None)
            found = path.assess()
    except Stop as stop:
        return Outcome(stop.status, stop.message, tolerance, path.assess(), epsilon=goal)
    if found.residuals.worst <= tolerance:
        went_on = goal < (epsilon or EPSILON)
        message = f"For the size of its data, this problem needed ε = {goal:g}." if went_on else ""
        return Outcome("optimal", message, tolerance, found, epsilon=goal)
    message = f"nμ < ε, but the residuals are {found.residuals.worst:.2g}."
    if max(found.residuals.primal, found.residuals.dual) <= tolerance:
        message += " With this τ, the gap needs a smaller ε."
    return Outcome("inaccurate", message, tolerance, found, epsilon=goal)


def run_embedded(loop: Loop, path: Embedding, epsilon: float | None) -> Outcome:
    """Until the residuals are at most ε and the objective's error 10ε, or a ray shows infeasibility."""
    watch = _Watch(path, epsilon)
    try:
        watch.stop_if(path.contradiction(watch.strict))
        loop.run(_SMALLEST_GAP, watch)
        raise Stop("stalled", f"nμ fell below {_SMALLEST_GAP:g} without an answer.")
    except Stop as stop:
        return watch.outcome(stop)


def reached_epsilon(gap: float, theta: float) -> float:
    """A short number ε with nμ < ε < nμ/(1 - θ), at which the algorithm would have stopped here."""
    middle = gap / math.sqrt(1 - theta)
    for digits in range(16):
        unit = 10.0 ** (math.floor(math.log10(gap)) - digits)
        epsilon = float(f"{(math.floor(gap / unit * (1 + theta * 1e-3)) + 1) * unit:.{digits}e}")
        if gap < epsilon <= middle:
            return epsilon
    return middle


class _Watch:
    """Looks at the iterates of an embedding, keeps the best, and stops the loop."""

    def __init__(self, path: Embedding, epsilon: float | None) -> None:
        self._path, self._goal = path, epsilon or EPSILON
        self._acceptable = epsilon or ACCEPTABLE
        self.strict = min(self._goal, EPSILON)  # a loose ε must not make a feasible problem look infeasible
        self._best: list[tuple[float, float, Assessment]] = []  # error, gap and iterate; the last is best
        self._gap_due = math.inf
        self._refuted: Refutation | None = None
        self._doubted = False
        self._allowance = _OBJECTIVE_OF_MATRICES if path.form.cone.stacks else _OBJECTIVE

    def __call__(self) -> None:
        gap = self._path.point.gap
        if gap <= self._gap_due and self._look(gap):
            raise Stop("optimal")
        self.stop_if(self._path.refute(self.strict))
        over = self._path.slow or (self._best and gap < 1e-3 * self._best[-1][1])
        if over and self._settled() <= self._acceptable:
            raise Stop("stalled")
        self._path.good_enough = bool(self._best) and self._goal < self._best[-1][0] <= self._acceptable

    def stop_if(self, refuted: Refutation | None) -> None:
        if refuted:
            self._refuted = refuted
            raise Stop(refuted.status)

    def _look(self, gap: float) -> bool:
        """Whether the iterate is optimal."""
        found = self._path.assess()
        error = max(
            found.residuals.worst, self._path.units.relative_error(found, _NEAR_ZERO) / self._allowance
        )
        # The residuals fall about as the gap does, so far from the goal a look can wait.
        distance = error / self._acceptable
        self._gap_due = gap * (0.7 if distance < 10 else max(1e-3, min(0.1, 100 / distance)))
        # An objective that is clearly not 0 gets its own digits, however small it is beside its unit.
        has_digits = not _OBJECTIVE * self._goal * found.size < found.error < found.size / 3
        optimal = error <= self._goal and has_digits and self._confirms(found, SURE)
        if optimal or not self._best or error < self._best[-1][0]:
            self._best = [*self._best[:1], *self._best[1:][-_KEPT:]] if distance <= 1 else []
            self._best.append((error, gap, found))
        return optimal

    def _confirms(self, found: Assessment, share: float) -> bool:
        """In a curved cone each further digit is costly, so there a loose ε loosens this test too."""
        form = self._path.form
        curved = form.cone.linear < form.cone.size
        return form.confirms(found, self._path.units, max(share, self._goal) if curved else share)

    def _settled(self) -> float:
        """The least error, once the iterates that owe theirs to units alone are dropped."""
        while self._best:
            error, _, found = self._best[-1]
            if error > self._acceptable or self._confirms(found, PLAUSIBLE):
                return error
            self._best.pop()
            self._doubted = True
        return math.inf

    def outcome(self, stop: Stop) -> Outcome:
        path, acceptable = self._path, self._acceptable
        if self._refuted:
            return Outcome(stop.status, stop.message, self.strict, certificate=self._refuted.certificate)
        if stop.status not in ("optimal", "stalled"):
            return Outcome(stop.status, stop.message, self._goal, path.assess())
        if stop.status == "optimal" or self._look(0.0) or (error := self._settled()) <= self._goal:
            return Outcome("optimal", "", self._goal, self._best[-1][2])
        best = self._best[-1][2] if self._best else path.assess()
        if error <= acceptable:
            message = f"Rounding ended the progress at residuals of {best.residuals.worst:.2g}."
            return Outcome("optimal", message, acceptable, best)
        tolerance = acceptable if acceptable > self._goal else self.strict
        if refuted := path.refute(tolerance, last=True):
            return Outcome(refuted.status, "", tolerance, certificate=refuted.certificate)
        message = f"{stop.message} The best residuals were {best.residuals.worst:.2g}."
        if best.residuals.worst <= acceptable and not self._doubted:
            message += f" But the objective may be off by {best.error:.2g}."
        if self._doubted:
            message += " Some were small by their units alone: there may be no optimum."
        return Outcome("inaccurate" if error <= _NEAR else "stalled", message, acceptable, best)
