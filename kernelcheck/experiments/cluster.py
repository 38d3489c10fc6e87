"""Cells on a Dask cluster.

Dask waits for ever for workers that have gone, so the client lives in a thread of its own, where every
wait has a limit. That thread fetches each run as it finishes, whatever the caller is busy with.
"""

import asyncio
import logging
import pickle
import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from kernelcheck.experiments.cells import Cell, run_cell
from kernelcheck.experiments.release import release
from kernelcheck.experiments.workers import ClusterError, Results
from kernelcheck.ipm.result import Run
from kernelcheck.support.errors import InputError

# In seconds.
CONNECT = 10.0
FIRST_WORKER = 60.0  # a batch system may still be starting them
NEXT_WORKER = 20.0  # a worker that died may be restarted
SILENCE = 30.0  # of a scheduler that has not closed the connection
_POLL = 0.25
_CLOSE = 3.0


def run_on_cluster(cells: Mapping[int, Cell], address: str) -> Results:
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError("A scheduler needs Dask: install kernelcheck with its `cluster` extra.") from None
    news: queue.SimpleQueue[tuple[int, Run] | BaseException] = queue.SimpleQueue()
    session = _Session(cells, address, news.put)

    def serve() -> None:
        try:
            with _without_logs():
                asyncio.run(session.run())
        except BaseException as error:
            news.put(error)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        for _ in cells:
            if isinstance(item := news.get(), BaseException):
                raise item
            yield item
    finally:
        session.stop.set()
        thread.join(_CLOSE)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a lost connection with a traceback. In this thread, our own error says it instead."""
    ours = threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != ours

    loggers = [logging.getLogger(name) for name in ("distributed.client", "distributed.batched", "asyncio")]
    for logger in loggers:
        logger.addFilter(from_elsewhere)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(from_elsewhere)


class _Session:
    def __init__(
        self, cells: Mapping[int, Cell], address: str, report: Callable[[tuple[int, Run] | Exception], None]
    ) -> None:
        self.stop = threading.Event()
        self._cells, self._address, self._report = cells, address, report
        self._waiting = deque(cells)
        self._running: dict[asyncio.Task[None], str] = {}  # each with the worker that it was meant for
        self._problems: dict[int, Any] = {}  # the future that holds each problem, by the problem's id
        self._release = release()
        self._installed, self._run_there = _portable_functions()

    async def run(self) -> None:
        from distributed import Client

        try:
            self._client = Client(self._address, timeout=CONNECT, set_as_default=False, asynchronous=True)
            await asyncio.wait_for(self._client, 2 * CONNECT)
        except Exception as error:
            cause = str(error).rstrip(".") or "it is silent"
            raise ClusterError(f"No Dask scheduler answers at {self._address}: {cause}.") from None
        try:
            await self._work()
        except ClusterError as error:
            self._report(error)  # now, since closing may be slow
        finally:
            for task in self._running:
                task.cancel()
            await asyncio.gather(*self._running, return_exceptions=True)
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _CLOSE)

    async def _work(self) -> None:
        due, began = time.monotonic() + FIRST_WORKER, False
        while (self._waiting or self._running) and not self.stop.is_set():
            if threads := await self._workers():
                if not began:
                    await self._check_releases()
                due, began = time.monotonic() + NEXT_WORKER, True
                self._hand_out(threads)
            elif time.monotonic() > due:
                lack = "no worker left" if began else "no workers"
                raise ClusterError(f"The Dask scheduler at {self._address} has {lack}.")
            if not self._running:
                await asyncio.sleep(_POLL)
                continue
            done, _ = await asyncio.wait(self._running, timeout=_POLL, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
                del self._running[task]

    async def _workers(self) -> dict[str, int]:
        """Each worker's number of threads."""
        try:
            return await asyncio.wait_for(self._client.nthreads(), SILENCE)
        except Exception:
            raise self._lost() from None

    def _lost(self) -> ClusterError:
        return ClusterError(f"The Dask scheduler at {self._address} has gone, or has dropped the work.")

    async def _check_releases(self) -> None:
        """A worker that does not answer here, or joins later, is checked with each of its runs."""
        found = {}
        with suppress(Exception):
            found = await asyncio.wait_for(self._client.run(self._installed, on_error="ignore"), SILENCE)
        for worker, theirs in sorted(found.items()):
            if theirs != self._release:
                raise self._mismatch(f"The worker at {worker}", theirs)

    def _mismatch(self, who: str, theirs: str) -> ClusterError:
        return ClusterError(
            f"{who} has {theirs}, but this is {self._release}. "
            "Install the same version on every worker, and restart them."
        )

    def _hand_out(self, threads: Mapping[str, int]) -> None:
        """One cell a thread: Dask blames a worker's death on every task that it was given."""
        free = Counter(threads) - Counter(self._running.values())
        room = min(len(self._waiting), sum(threads.values()) - len(self._running))
        for worker in list(free.elements())[: max(room, 0)]:
            self._running[asyncio.create_task(self._run(self._waiting.popleft(), worker))] = worker

    async def _run(self, index: int, worker: str) -> None:
        cell, future = self._cells[index], None
        try:
            # As bytes, so that Dask does not take them apart, and the scheduler needs no kernelcheck.
            rest = pickle.dumps({name: value for name, value in vars(cell).items() if name != "problem"})
            future = self._client.submit(
                self._run_there, self._release, self._problem(cell, worker), rest,
                pure=False, workers=[worker], allow_other_workers=True,
            )  # fmt: skip
            theirs, answer = await future
        except Exception as error:
            if self._client.status != "running" or (future is not None and future.cancelled()):
                raise self._lost() from None
            self._report((index, cell.failed(_why_lost(error))))
            return
        if theirs != self._release:
            raise self._mismatch("A worker", theirs)
        self._report((index, pickle.loads(answer)))

    def _problem(self, cell: Cell, worker: str) -> Any:
        """Sent once, as a task: scattered data would die with the worker that holds it."""
        import dask

        key = id(cell.problem)
        if key not in self._problems or self._problems[key].status == "error":
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._problems[key] = self._client.submit(
                    bytes, pickle.dumps(cell.problem), pure=False, workers=[worker], allow_other_workers=True
                )
        return self._problems[key]


def _why_lost(error: Exception) -> str:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return "Each worker that took this run died; it may lack memory."
    return f"The cluster lost this run: {type(error).__name__}: {error}"


def _portable_functions() -> tuple[Callable[[], str], Callable[[str, bytes, bytes], tuple[str, bytes]]]:
    """Nested functions travel as code, so they also run where kernelcheck is old or missing."""

    def installed() -> str:
        try:
            import kernelcheck
        except ImportError:
            return "no kernelcheck"
        try:
            from kernelcheck.experiments import release as there

            return there.release()
        except ImportError:
            return f"another kernelcheck ({getattr(kernelcheck, '__version__', 'of unknown version')})"

    def run_there(wanted: str, problem: bytes, rest: bytes) -> tuple[str, bytes]:
        if (found := installed()) != wanted:
            return found, b""
        from kernelcheck.experiments import cluster

        return found, cluster.run_pickled(problem, rest)

    return installed, run_there


def run_pickled(problem: bytes, rest: bytes) -> bytes:
    return pickle.dumps(run_cell(Cell(problem=pickle.loads(problem), **pickle.loads(rest))))
