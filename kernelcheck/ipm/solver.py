"""One run: set the problem up, follow the path, and say what came of it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np
from threadpoolctl import ThreadpoolController

from kernelcheck.ipm.checks import EPSILON, check_outer, check_settings, usable_functions
from kernelcheck.ipm.ending import Outcome, Scrutiny, reached_epsilon, run_embedded, run_feasible
from kernelcheck.ipm.loop import ROUNDING, Callback, Limits, Loop
from kernelcheck.ipm.problems import ComplementarityProblem, ConicProblem, Problem, SemidefiniteProblem, Start
from kernelcheck.ipm.result import Residuals, Run, Solution, StepRule
from kernelcheck.ipm.start.choice import choose_path, needs_phase_one, starts_at_e
from kernelcheck.ipm.start.embedding import Embedding
from kernelcheck.ipm.start.given import centre
from kernelcheck.ipm.start.paths import Path
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap

EMBEDDED_TAU = 0.1  # the default τ in the embedding, over n
_BLAS = ThreadpoolController()  # finding the libraries takes longer than a small run
_ZERO = "q ≥ 0, so x = 0 is a solution."
_NOT_LINEAR = (
    "Without a start, this class runs in a homogeneous model that is not linear. "
    "That is outside the theory, so there is no bound. A strictly feasible start gives one."
)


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

    From a start, given here or carried by the problem, it runs until nμ < ε. Without one, the
    problem is embedded, and it runs until the residuals are at most ε. By default τ is n with a start
    and n/10, but at least 1, without. `callback` sees every inner
    iteration and stops the run by returning True.
    """
    check_settings(
        step, theta=theta, tau=tau, epsilon=epsilon, max_iterations=max_iterations, timeout=timeout
    )
    theta, goal = float(theta), EPSILON if epsilon is None else float(epsilon)
    start = problem.start if start is None else start
    zero_solves = False
    if start is None and isinstance(problem, ComplementarityProblem):
        zero_solves = problem.q.min() >= 0
        # Any other run is still made, since its count may be what is wanted.
        if zero_solves and needs_phase_one(problem):
            return _solved_by_zero(problem, kernel, theta, tau, goal, step)
    began = time.perf_counter()
    with _BLAS.limit(limits=_threads(problem)), np.errstate(all="ignore"), _enough_memory(problem):
        path = choose_path(problem, start)
        n = path.point.cone.n
        tau = float(tau or problem.tau or (max(1, n * EMBEDDED_TAU) if isinstance(path, Embedding) else n))
        check_outer(n, theta, goal)
        paused = time.perf_counter()
        functions = usable_functions(kernel, n)
        began += time.perf_counter() - paused
        limits = Limits(
            math.inf if max_iterations is None else max_iterations,
            math.inf if timeout is None else began + timeout,
        )
        loop = Loop(path, functions, theta, tau, step, limits, callback)
        if isinstance(path, Embedding):
            centring = 0
            outcome = run_embedded(loop, path, None if epsilon is None else goal)
            goal = reached_epsilon(n * loop.mu, theta)
        else:
            centring = centre(path, functions, tau)
            outcome = run_feasible(
                loop, path, None if epsilon is None else goal, _scrutiny(problem, start, epsilon)
            )
            goal = outcome.epsilon or goal
        if zero_solves and outcome.status in ("optimal", "inaccurate", "stalled"):
            outcome = Outcome(
                "optimal", _ZERO, outcome.tolerance, path.form.assess(np.zeros(problem.n), path.y, 0.0)
            )
        seconds = time.perf_counter() - began - loop.callback_seconds
        trace = loop.trace()
    shortfall = trace.column("guaranteed") - trace.column("actual")
    found, needed = outcome.assessment, None if path.form.rescaled else path.needed_handicap()
    outside = _outside(problem, path, needed)
    return Run(
        problem=problem.name,
        kernel=kernel.name,
        parameters=_values(kernel),
        n=n,
        theta=theta,
        tau=tau,
        epsilon=goal,
        step=step,
        covered=step != "boundary" and not outside,
        outside=outside,
        handicap=problem.handicap if isinstance(problem, ComplementarityProblem) else None,
        needed_handicap=None if needed == math.inf else needed,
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
        two_sided_step=loop.two_sided,
        tolerance=outcome.tolerance,
        residuals=found.residuals if found else None,
        objective_error=found.error if found and math.isfinite(found.error) else None,
        solution=found.solution if found else None,
        certificate=outcome.certificate,
        trace=trace,
    )


def _solved_by_zero(
    problem: ComplementarityProblem,
    kernel: Kernel,
    theta: float,
    tau: float | None,
    epsilon: float,
    step: StepRule,
) -> Run:
    """An LCP with q ≥ 0 needs no start and no run, whatever its M."""
    usable_functions(kernel, problem.n)
    return Run(
        problem=problem.name, kernel=kernel.name, parameters=_values(kernel), n=problem.n,
        theta=theta, tau=float(tau or problem.tau or problem.n), epsilon=epsilon, step=step,
        covered=False, outside="No run was needed, so there is no bound.", handicap=problem.handicap,
        status="optimal", message=_ZERO, notes=problem.notes,
        objective=0.0, objective_error=0.0, inner=0, outer=0, seconds=0.0, tolerance=epsilon,
        residuals=Residuals(0.0, 0.0, 0.0),
        solution=Solution(np.zeros(problem.n), np.zeros(0), problem.q.copy()),
    )  # fmt: skip


def _scrutiny(problem: Problem, start: Start | None, epsilon: float | None) -> Scrutiny:
    """The more of an LCP's run is the papers' own, the less is asked beyond their rule."""
    if not isinstance(problem, ComplementarityProblem):
        return Scrutiny.LOOSE
    if start is None and not starts_at_e(problem):
        return Scrutiny.FULL if epsilon is None else Scrutiny.LOOSE
    return Scrutiny.LOOSE if start is None and epsilon is None else Scrutiny.NONE


def _values(kernel: Kernel) -> FrozenMap[str, str]:
    return FrozenMap((p.name, str(p.value)) for p in kernel.parameters)


@contextmanager
def _enough_memory(problem: Problem) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"There is not enough memory to solve {problem.name}.") from None


def _threads(problem: Problem) -> int | None:
    """On small matrices BLAS threads cost more than they gain."""
    if isinstance(problem, SemidefiniteProblem):
        orders = problem.cone.blocks
    elif isinstance(problem, ConicProblem) and problem.semidefinite:
        orders = problem.semidefinite
    else:
        return 1
    return None if max(len(problem.b) // 2, *orders) > 1000 else 1


def _outside(problem: Problem, path: Path, needed: float | None) -> str:
    if isinstance(path, Embedding):
        return _NOT_LINEAR if path.form.omega or isinstance(problem, ComplementarityProblem) else ""
    if path.form.rescaled:
        return "The rows of M have very different units and were rescaled, so there is no bound."
    if needed is None or not isinstance(problem, ComplementarityProblem):
        return ""
    disproved = f"A direction disproves the handicap {problem.handicap:.12g}, so there is no bound"
    if needed == math.inf:
        return f"{disproved}. No handicap will do: M is not a sufficient matrix."
    least = float(Context(prec=6, rounding=ROUND_FLOOR).plus(Decimal(needed)))
    return f"{disproved}. M needs a handicap of at least {least if least > problem.handicap else needed}."
