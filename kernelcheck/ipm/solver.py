"""One run: set the problem up, follow the path, and say what came of it."""

import math
import time
from dataclasses import dataclass

import numpy as np
from threadpoolctl import ThreadpoolController

from kernelcheck.errors import InputError
from kernelcheck.frozen import FrozenMap
from kernelcheck.ipm.checks import EPSILON, check_outer, check_settings, usable_functions
from kernelcheck.ipm.loop import ROUNDING, Callback, Limits, Loop, Stop
from kernelcheck.ipm.problems import LinearProblem, Problem, SemidefiniteProblem, Start
from kernelcheck.ipm.problems.linear import LinearForm
from kernelcheck.ipm.problems.semidefinite import SemidefiniteForm
from kernelcheck.ipm.problems.standard import Assessment, StandardForm
from kernelcheck.ipm.result import Certificate, Run, Status, StepRule
from kernelcheck.ipm.start.embedding import Embedding
from kernelcheck.ipm.start.given import centre, check_start
from kernelcheck.ipm.start.paths import FeasiblePath, Path
from kernelcheck.ipm.start.phase_one import find_start
from kernelcheck.kernel.model import Kernel

ACCEPTABLE = 1e-6  # without a given ε, what is still optimal once rounding ends the progress
_NEAR = 1e-3
_SMALLEST_GAP = 1e-40
_BLAS = ThreadpoolController()  # finding the libraries takes longer than a small run


@dataclass(frozen=True)
class _Outcome:
    status: Status
    message: str
    tolerance: float
    assessment: Assessment | None = None
    certificate: Certificate | None = None


def run(
    problem: Problem,
    kernel: Kernel,
    *,
    theta: float,
    tau: float | None = None,
    epsilon: float | None = None,
    step: StepRule = "default",
    start: Start | None = None,
    callback: Callback | None = None,
    max_iterations: int | None = None,
    timeout: float | None = None,
) -> Run:
    """The generic algorithm with this kernel.

    From a start, given here or carried by the problem, it runs until nμ < ε. Without one, LO and
    SDO are embedded, and it runs until the residuals are at most ε. By default τ is n with a start
    and n/10, but at least 1, without. `callback` sees every inner
    iteration and stops the run by returning True.
    """
    check_settings(
        step, theta=theta, tau=tau, epsilon=epsilon, max_iterations=max_iterations, timeout=timeout
    )
    theta, goal = float(theta), EPSILON if epsilon is None else float(epsilon)
    began = time.perf_counter()
    with _BLAS.limit(limits=_threads(problem)), np.errstate(all="ignore"):
        path = _path(problem, problem.start if start is None else start)
        n = path.point.cone.n
        tau = float(tau or problem.tau or (max(1, n / 10) if isinstance(path, Embedding) else n))
        check_outer(n, theta, goal)
        paused = time.perf_counter()
        functions = usable_functions(kernel.at(n))
        began += time.perf_counter() - paused
        limits = Limits(
            math.inf if max_iterations is None else max_iterations,
            math.inf if timeout is None else began + timeout,
        )
        loop = Loop(path, functions, theta, tau, step, limits, callback)
        if isinstance(path, Embedding):
            centring = 0
            outcome = _run_embedded(loop, path, goal, ACCEPTABLE if epsilon is None else goal)
            goal = _reached(n * loop.mu, theta)
        else:
            centring = centre(path, functions, tau)
            outcome = _run_feasible(loop, path, goal)
        seconds = time.perf_counter() - began - loop.callback_seconds
        trace = loop.trace()
    shortfall = trace.column("guaranteed") - trace.column("actual")
    found = outcome.assessment
    return Run(
        problem=problem.name,
        kernel=kernel.name,
        parameters=FrozenMap((p.name, str(p.value)) for p in kernel.parameters),
        n=n,
        theta=theta,
        tau=tau,
        epsilon=goal,
        step=step,
        covered=step != "boundary",
        status=outcome.status,
        message=outcome.message,
        notes=problem.notes,
        objective=found.objective if found and math.isfinite(found.objective) else None,
        inner=loop.inner,
        outer=loop.outer,
        seconds=seconds,
        embedded=isinstance(path, Embedding),
        centring=centring,
        max_inner=int(np.unique(trace.column("outer"), return_counts=True)[1].max(initial=0)),
        max_psi=loop.max_psi if loop.outer else None,
        psi0=loop.psi0 if math.isfinite(loop.psi0) else None,
        missed_decrease=int((shortfall > ROUNDING * trace.column("psi")).sum()),
        exceeded_psi0=loop.exceeded_psi0,
        tolerance=outcome.tolerance,
        residuals=found.residuals if found else None,
        solution=found.solution if found else None,
        certificate=outcome.certificate,
        trace=trace,
    )


def _threads(problem: Problem) -> int | None:
    """On small matrices BLAS threads cost more than they gain."""
    if not isinstance(problem, SemidefiniteProblem):
        return 1
    return None if max(len(problem.b) // 2, *problem.cone.blocks) > 1000 else 1


def _path(problem: Problem, start: Start | None) -> FeasiblePath | Embedding:
    form: StandardForm
    if (
        not isinstance(problem, LinearProblem | SemidefiniteProblem)
        or getattr(problem, "Q", None) is not None
    ):
        raise InputError(f"The solver does not take {problem!r} yet.")
    form = LinearForm(problem) if isinstance(problem, LinearProblem) else SemidefiniteForm(problem)
    if start is not None:
        return FeasiblePath(form, *check_start(problem, form, start))
    if isinstance(problem, SemidefiniteProblem) and problem.H:
        return FeasiblePath(form, *find_start(problem))
    return Embedding(form)


def _run_feasible(loop: Loop, path: Path, epsilon: float) -> _Outcome:
    tolerance = max(ACCEPTABLE, 100 * epsilon)  # xᵀs = μ‖v‖² is some multiple of nμ
    try:
        loop.run(epsilon, lambda: None)
    except Stop as stop:
        return _Outcome(stop.status, stop.message, tolerance, path.assess())
    found = path.assess()
    if found.residuals.worst <= tolerance:
        return _Outcome("optimal", "", tolerance, found)
    message = f"nμ < ε, but the residuals are {found.residuals.worst:.2g}."
    if max(found.residuals.primal, found.residuals.dual) <= tolerance:
        message += " With this τ, the gap needs a smaller ε."
    return _Outcome("inaccurate", message, tolerance, found)


def _run_embedded(loop: Loop, path: Embedding, goal: float, acceptable: float) -> _Outcome:
    acceptable = max(goal, acceptable)
    strict = min(goal, EPSILON)  # a loose ε must not make a feasible problem look infeasible
    best, refuted = path.assess(), path.contradiction(strict)
    gap_at_best = gap_due = float(loop.n)

    def watch() -> None:
        nonlocal best, gap_at_best, gap_due, refuted
        gap = float(path.point.lam @ path.point.lam)
        if gap <= gap_due:
            found = path.assess()
            # The residuals fall about as the gap does, so far from the goal a look can wait.
            gap_due = gap * (0.7 if found.residuals.worst < 1e4 * acceptable else 0.05)
            if found.residuals.worst < best.residuals.worst:
                best, gap_at_best = found, gap
        if best.residuals.worst <= goal:
            raise Stop("optimal")
        if refuted := path.refute(strict):
            raise Stop(refuted[0])
        if best.residuals.worst <= acceptable and gap < 1e-3 * gap_at_best:
            raise Stop("stalled")

    try:
        if refuted:
            raise Stop(refuted[0])
        loop.run(_SMALLEST_GAP, watch)
        raise Stop("stalled", f"nμ fell below {_SMALLEST_GAP:g} without an answer.")
    except Stop as stop:
        status, message = stop.status, stop.message
    if refuted:
        return _Outcome(status, message, strict, certificate=refuted[1])
    if status == "optimal":
        return _Outcome(status, message, goal, best)
    last = path.assess()
    if status != "stalled":
        return _Outcome(status, message, goal, last)
    best = min(best, last, key=lambda found: found.residuals.worst)
    error = best.residuals.worst
    if error <= acceptable:
        return _Outcome(
            "optimal", f"Rounding ended the progress at residuals of {error:.2g}.", acceptable, best
        )
    if acceptable > goal and (refuted := path.refute(acceptable)):
        return _Outcome(refuted[0], "", acceptable, certificate=refuted[1])
    status = "inaccurate" if error <= _NEAR else "stalled"
    return _Outcome(status, f"{message} The best residuals were {error:.2g}.", acceptable, best)


def _reached(gap: float, theta: float) -> float:
    """A short number ε with nμ < ε < nμ/(1 - θ), at which the algorithm would have stopped here."""
    middle = gap / math.sqrt(1 - theta)
    for digits in range(16):
        unit = 10.0 ** (math.floor(math.log10(gap)) - digits)
        epsilon = float(f"{(math.floor(gap / unit * (1 + theta * 1e-3)) + 1) * unit:.{digits}e}")
        if gap < epsilon <= middle:
            return epsilon
    return middle
