"""The worst case as n grows: the certified counts from both sides, and runs that attain the lower one."""

from dataclasses import dataclass

from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel
from kernelcheck.results.analysis import Request
from kernelcheck.results.parts import Bound
from kernelcheck.support.errors import InputError
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.predict import certified_from_both_sides

SIZES = (4, 16, 64, 256, 1024)
_MOST_STEPS = 20_000  # of all the runs together, which are made from the smallest n up


@dataclass(frozen=True)
class AtSize:
    bound: Bound
    run: Run | None  # on example:uniform:n, if it was made and ended


def across_sizes(kernel: Kernel, request: Request) -> tuple[AtSize, ...]:
    """θ, ε and τ/n are those of the request. A size at which no count is proved is left out."""
    found, steps_left = [], _MOST_STEPS
    for n in SIZES:
        setting = Setting(n, request.theta, request.tau * n / request.n, request.epsilon)
        try:
            bound = certified_from_both_sides(kernel, setting, request.effort)
        except InputError:  # a parameter that is tied to n is out of its range here
            continue
        if bound is None:
            continue
        run = _uniform_run(kernel, bound) if bound.lower is not None and bound.lower <= steps_left else None
        steps_left -= 0 if run is None else run.inner
        found.append(AtSize(bound, run))
    return tuple(found)


def _uniform_run(kernel: Kernel, bound: Bound) -> Run | None:
    from kernelcheck.ipm.problems.named import named_example
    from kernelcheck.ipm.solver import run

    made = run(
        named_example(f"example:uniform:{bound.n}"), kernel, theta=bound.theta, tau=bound.tau,
        epsilon=bound.epsilon, step="default", max_iterations=2 * _MOST_STEPS,
    )  # fmt: skip
    return made if made.solved else None
