"""Single runs, with their defaults and their predicted counts."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kernelcheck.ipm.checks import EPSILON, check_settings
from kernelcheck.ipm.result import Iteration, Run, StepRule
from kernelcheck.kernel.load import UNNAMED, KernelSource, load_kernel
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap

if TYPE_CHECKING:  # these bring in SciPy, which only a run needs
    from kernelcheck.ipm.files.load import ProblemSource
    from kernelcheck.ipm.problems import Problem, Start

BySize = float | Callable[[int], float] | None

SMALL = 200  # the largest n of an example that takes the default step unless told otherwise
LARGE_THETA = 0.9
CORRECTOR_THETA = 0.99  # a corrected step can gain two digits, and each μ-update takes a step at least
EXAMPLE_ITERATIONS = 50_000
EXAMPLE_SECONDS = 60.0

# The examples of each class, with the generator that stands in where a parameter needs a larger n.
_LO, _SDO, _CQSDO = ("box-lp:10", "box-lp"), ("sdp5", "random-sdp"), ("ncm3", "ncm")
_EXAMPLES = {
    "lo": (_LO,),
    "sdo": (_SDO,),
    "cqsdo": (_SDO, _CQSDO),
    "cqp": (("random-cqp:10", "random-cqp"),),
    "socp": (("random-socp:4", "random-socp"),),
    "lcp": (("murty:6", "murty"),),
    None: (_LO, _SDO),
}


def solve(
    problem: ProblemSource,
    kernel: KernelSource,
    *,
    parameters: Mapping[Any, Any] | None = None,
    theta: float | None = None,
    tau: float | None = None,
    epsilon: float | None = None,
    step: StepRule | None = None,
    start: Start | None = None,
    callback: Callable[[Iteration], object] | None = None,
    max_iterations: int | None = None,
    timeout: float | None = None,
) -> Run:
    """Solve a problem with a kernel, and give the certified bound on the count as `predicted`.

    A small example takes the default step with θ = 1/2; anything else takes the line search with
    θ = 0.9. The step `corrector` takes θ = 0.99. ε is 1e-8, and τ is n from a start and n/10 in the
    embedding. `callback` sees every inner iteration, and stops the run by returning True.
    A run that stops early is returned, with its reason and its last iterate.
    """
    from kernelcheck.ipm.problems import Problem
    from kernelcheck.ipm.solver import run

    check_settings(
        step, theta=theta, tau=tau, epsilon=epsilon, max_iterations=max_iterations, timeout=timeout
    )
    loaded = named_kernel(kernel, parameters)
    if not isinstance(problem, Problem):  # the examples of an analysis need no reader
        from kernelcheck.ipm.files.load import load_problem

        problem = load_problem(problem)
    step = step or usual_step([problem])
    result = run(
        problem, loaded, theta=theta or usual_theta(step), tau=tau, epsilon=epsilon, step=step,
        start=start, callback=callback, max_iterations=max_iterations, timeout=timeout,
    )  # fmt: skip
    return with_prediction(result, loaded)


def example_runs(
    kernel: Kernel,
    *,
    theta: BySize = None,
    tau: BySize = None,
    epsilon: BySize = None,
    timeout: float | None = None,
) -> Iterator[Run]:
    """Default-step runs on the examples of the kernel's class, or on an LO and an SDO one.

    θ, τ and ε may be functions of the example's n. A run is cut at 50,000 iterations, and all of
    them together at `timeout` seconds. They need no proofs: `with_prediction` adds the bound.
    """
    from kernelcheck.ipm.solver import run

    deadline = time.monotonic() + (EXAMPLE_SECONDS if timeout is None else timeout)
    examples = _EXAMPLES[kernel.problem]
    for k, names in enumerate(examples):
        problem = _example(kernel, *names)
        share = max((deadline - time.monotonic()) / (len(examples) - k), 1e-3)
        given: list[float | None] = [None, None, None]
        try:
            given = [value(problem.n) if callable(value) else value for value in (theta, tau, epsilon)]
            check_settings("default", theta=given[0], tau=given[1], epsilon=given[2])
            yield run(
                problem, kernel, theta=given[0] or usual_theta("default"), tau=given[1], epsilon=given[2],
                step="default", max_iterations=EXAMPLE_ITERATIONS, timeout=share,
            )  # fmt: skip
        except InputError as error:
            usual = given[0] or usual_theta("default")
            yield failed_run(problem, kernel, usual, given[1], given[2], "default", str(error))


def named_kernel(source: KernelSource, parameters: Mapping[Any, Any] | None) -> Kernel:
    """The kernel. One that was given as a formula is called by that formula."""
    kernel = load_kernel(source, parameters=parameters)
    if kernel.name == UNNAMED and not isinstance(source, Kernel):
        return replace(kernel, name=str(kernel.psi))
    return kernel


def usual_step(problems: Iterable[Problem]) -> StepRule:
    small = all(p.name.startswith("example:") and p.n <= SMALL for p in problems)
    return "default" if small else "search"


def usual_theta(step: StepRule) -> float:
    return {"default": 0.5, "corrector": CORRECTOR_THETA}.get(step, LARGE_THETA)


def with_prediction(run: Run, kernel: Kernel) -> Run:
    from kernelcheck.results.read.counts import has_bound, setting_of_run, with_bound
    from kernelcheck.theory.search.predict import certified

    bound = certified(kernel, setting_of_run(run)) if has_bound(run) else None
    return run if bound is None else with_bound(run, bound)


def failed_run(
    problem: Problem,
    kernel: Kernel,
    theta: float,
    tau: float | None,
    epsilon: float | None,
    step: StepRule,
    message: str,
) -> Run:
    """The record of a run that could not be made."""
    return Run(
        problem=problem.name, kernel=kernel.name, n=problem.n, theta=theta,
        tau=float(tau or problem.tau or problem.n), epsilon=epsilon or EPSILON, step=step,
        covered=step != "boundary", status="failed", message=message, objective=None,
        inner=0, outer=0, seconds=0.0, notes=problem.notes,
        parameters=FrozenMap((p.name, str(p.value)) for p in kernel.parameters),
    )  # fmt: skip


def _example(kernel: Kernel, name: str, generator: str) -> Problem:
    """The example, or a larger one if a parameter that is tied to n is out of its range there."""
    from kernelcheck.ipm.problems.named import named_example

    problem = named_example(f"example:{name}")
    for n in (problem.n, 8, 10, 20, 30, 60):
        try:
            kernel.at(n)
        except InputError:
            continue
        if n >= problem.n:
            return problem if n == problem.n else named_example(f"example:{generator}:{n}")
    return problem
