"""`check`, `analyze` and `tune`: a kernel goes in, a search runs, and the reader builds one result."""

import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.metadata import version
from typing import Literal

from kernelcheck.experiments.runs import example_runs
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.files import Claims
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.model import Kernel
from kernelcheck.kernel.parameters import GivenValues as Parameters
from kernelcheck.kernel.relations import Assumptions
from kernelcheck.numeric.certain import certain
from kernelcheck.results.analysis import Analysis, Request
from kernelcheck.results.findings import Findings
from kernelcheck.results.parts import Tuning
from kernelcheck.results.read.analysis import read
from kernelcheck.results.settings import (
    Number,
    at_dimension,
    check_limits,
    handicap_beside,
    handicap_of,
    setting_of,
)
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.search.pipeline import Pipeline, Progress

_LIBRARIES = ("sympy", "python-flint", "numpy", "scipy")


@certain()
def check(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number = 100,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Prove or refute the conditions. `n` matters only to a parameter that is tied to it."""
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    request = Request(*setting_of(n, None, None, None), effort, timeout)
    return read(_pipeline("check", loaded, request).check(progress)).analysis


@certain()
def analyze(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    handicap: Number = 0,
    claims: Claims = (),
    run: bool = True,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """The conditions, the eight steps, the claims, and solver runs held against the bound.

    The count is for `n`, with θ = 1/2, τ = n and ε = 1e-8 unless given; each may be a formula in n.
    With a `handicap` K it is that of a P*(K) complementarity problem. `claims` adds to the kernel's own.
    `effort` multiplies the budget of every proof. After `timeout` seconds the finished parts are returned.
    """
    loaded = load_kernel(kernel, parameters=parameters, assume=assume, claims=claims)
    K = handicap_beside(handicap_of(handicap), (p.name for p in loaded.parameters))
    request = Request(*setting_of(n, theta, tau, epsilon), effort, timeout, K)
    runs = _example_runs(loaded, theta=theta, tau=tau, epsilon=epsilon) if run else None
    return read(_pipeline("analyze", loaded, request).analyze(runs, progress)).analysis


def _pipeline(command: Literal["check", "analyze"], kernel: Kernel, request: Request) -> Pipeline:
    check_limits(request.effort, request.timeout)
    versions = {"kernelcheck": version("kernelcheck-ipm"), "python": platform.python_version()}
    versions |= {name: version(name) for name in _LIBRARIES}
    return Pipeline(Findings(command, kernel, request, FrozenMap(versions)))


def _example_runs(kernel: Kernel, **given: Number | None) -> Iterator[Run]:
    def at(name: str) -> Callable[[int], float] | None:
        value = given[name]
        return None if value is None else lambda n: float(at_dimension(name, value, n))

    return example_runs(kernel, theta=at("theta"), tau=at("tau"), epsilon=at("epsilon"))


@certain()
def tune(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number | Sequence[Number] = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    over: str | Iterable[str] = (),
    effort: float = 1,
    progress: Progress | None = None,
) -> Tuning:
    """The values of the parameters that have a range with the least certified count, at each n.

    `over` may add "theta" and "tau". If it names parameters, the others are held at their values.
    """
    from kernelcheck.theory.search.tuning import tune_kernel

    check_limits(effort, None)
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    names = [
        name.strip()
        for text in ([over] if isinstance(over, str) else over)
        for name in text.split(",")
        if name.strip()
    ]
    sizes = list(n) if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    settings = sorted({setting_of(size, theta, tau, epsilon) for size in sizes}, key=lambda s: s.n)
    return tune_kernel(loaded, settings, names, effort, progress or (lambda _: None))
