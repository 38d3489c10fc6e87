"""The result of `compare`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from kernelcheck.experiments.standings import Measure, Standing, standing
from kernelcheck.ipm.result import Run, StepRule
from kernelcheck.support.display import Displayed
from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class Grid(Displayed):
    """One run for each kernel, problem and θ, all with one step rule.

    Its runs keep a thinned trace and no solution. A cell that could not be run has the status
    `failed`, and its message says why.
    """

    kernels: tuple[str, ...]  # distinct labels, with the parameters' values: `bai-3 (q = 2)`
    problems: tuple[str, ...]  # distinct names
    thetas: tuple[float, ...]
    step: StepRule
    runs: tuple[Run, ...]  # by kernel, then by problem, then by θ

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def run(self, kernel: str, problem: str, theta: float) -> Run:
        row = self.kernels.index(kernel) * len(self.problems) + self.problems.index(problem)
        return self.runs[row * len(self.thetas) + self.thetas.index(theta)]

    def best(self, problem: str, theta: float) -> tuple[str, ...]:
        """The kernels that solved this problem in the fewest inner iterations."""
        runs = {kernel: self.run(kernel, problem, theta) for kernel in self.kernels}
        least = min((run.inner for run in runs.values() if run.solved), default=None)
        return tuple(kernel for kernel, run in runs.items() if run.solved and run.inner == least)

    def standings(self, measure: Measure = "inner") -> tuple[Standing, ...]:
        """Each later kernel against the first: wins, ties, losses, and the mean ratio with an interval."""
        if measure not in get_args(Measure):
            raise InputError(f"There is no measure {measure!r}. Choose from {', '.join(get_args(Measure))}.")
        first, *others = self.kernels

        def pairs(kernel: str, problem: str) -> list[tuple[Run, Run]]:
            return [(self.run(kernel, problem, t), self.run(first, problem, t)) for t in self.thetas]

        return tuple(standing(k, [pairs(k, problem) for problem in self.problems], measure) for k in others)
