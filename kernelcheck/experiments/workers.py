"""Three ways to run cells: here, in local processes, or on a Dask cluster.

Each yields (index, run) as cells finish, and stops its work when it is closed.
"""

import pickle
from collections.abc import Generator, Mapping
from contextlib import closing

from kernelcheck.errors import InputError
from kernelcheck.experiments.cells import Cell, run_cell
from kernelcheck.ipm.result import Run
from kernelcheck.processes import Lost, in_processes

Results = Generator[tuple[int, Run], None, None]

_CONNECT_SECONDS = 10


def run_here(cells: Mapping[int, Cell]) -> Results:
    for index, cell in cells.items():
        yield index, run_cell(cell)


def run_in_processes(cells: Mapping[int, Cell], jobs: int) -> Results:
    with closing(in_processes(run_cell, cells, jobs)) as answers:
        for index, answer in answers:
            yield index, cells[index].failed(answer.reason) if isinstance(answer, Lost) else answer


def run_on_cluster(cells: Mapping[int, Cell], address: str) -> Results:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("A scheduler needs Dask: install kernelcheck with its `cluster` extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:  # closing it cancels what has not begun
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        # As bytes, so that Dask does not take the cell apart.
        futures = {
            client.submit(_run_pickled, pickle.dumps(cell), pure=False): index
            for index, cell in cells.items()
        }
        for future in as_completed(futures, loop=client.loop):
            index = futures[future]
            try:
                run = future.result()
            except Exception as error:
                run = cells[index].failed(f"The cluster lost this run: {type(error).__name__}: {error}")
            yield index, run


def _run_pickled(cell: bytes) -> Run:
    return run_cell(pickle.loads(cell))
