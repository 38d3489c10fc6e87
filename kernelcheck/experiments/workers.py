"""Three ways to run cells: here, in local processes, or on a Dask cluster.

Each yields (index, run) as cells finish, and stops its work when it is closed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Mapping
from contextlib import suppress

from kernelcheck.errors import InputError
from kernelcheck.experiments.cells import Cell, run_cell
from kernelcheck.ipm.run import Run

Results = Generator[tuple[int, Run], None, None]

_SERVE = "from kernelcheck.experiments.workers import serve; serve()"
_CONNECT_SECONDS = 10


def run_here(cells: Mapping[int, Cell]) -> Results:
    for index, cell in cells.items():
        yield index, run_cell(cell)


def run_in_processes(cells: Mapping[int, Cell], jobs: int) -> Results:
    """Unlike a pool of `multiprocessing`, this survives a worker's death and never imports `__main__`."""
    waiting = list(cells)[::-1]
    finished: queue.SimpleQueue[tuple[_Worker, int, Run | None]] = queue.SimpleQueue()
    workers: list[_Worker] = []

    def assign(worker: "_Worker | None") -> None:
        if worker is None:
            workers.append(worker := _Worker())
        index = waiting.pop()
        threading.Thread(
            target=lambda: finished.put((worker, index, worker.ask(cells[index]))), daemon=True
        ).start()

    try:
        for _ in range(min(jobs, len(cells))):
            assign(None)
        for _ in cells:
            worker, index, run = finished.get()
            if run is None:
                code = worker.end()
                run = cells[index].failed(f"The worker process died with code {code}; it may lack memory.")
            if waiting:
                assign(worker if worker.alive else None)
            yield index, run
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self) -> None:
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        # In its own session it does not see Ctrl-C: the parent ends it.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **threads, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, cell: Cell) -> Run | None:
        assert self._process.stdin and self._process.stdout
        try:
            message = pickle.dumps(cell)
        except Exception as error:
            return cell.failed(f"The run could not be sent to a worker: {error}")
        try:
            self._process.stdin.write(message)
            self._process.stdin.flush()
            run: Run = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        return run

    def end(self) -> int:
        self._process.kill()
        code = self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                if pipe:
                    pipe.close()
        return code


def serve() -> None:
    """A worker's life. It ends when its input closes, even in mid-run, so a killed parent leaves none."""
    cells: queue.SimpleQueue[Cell] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                cells.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what a library prints must not mix with the answers
        while True:
            answers.write(pickle.dumps(run_cell(cells.get())))
            answers.flush()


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
