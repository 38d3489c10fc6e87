"""Two ways to run cells on this machine: here, or in local processes.

Each yields (index, run) as cells finish, and stops its work when it is closed.
"""

from collections.abc import Generator, Mapping
from contextlib import closing

from kernelcheck.experiments.cells import Cell, run_cell
from kernelcheck.experiments.grid import Grid
from kernelcheck.ipm.result import Run
from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import Lost, in_processes

Results = Generator[tuple[int, Run], None, None]


class ClusterError(InputError):
    """The cluster cannot go on. From `compare`, `grid` holds the finished runs, the rest as `failed`."""

    grid: Grid | None = None


def run_here(cells: Mapping[int, Cell]) -> Results:
    for index, cell in cells.items():
        yield index, run_cell(cell)


def run_in_processes(cells: Mapping[int, Cell], jobs: int) -> Results:
    with closing(in_processes(run_cell, cells, jobs)) as answers:
        for index, answer in answers:
            yield index, cells[index].failed(answer.reason) if isinstance(answer, Lost) else answer
