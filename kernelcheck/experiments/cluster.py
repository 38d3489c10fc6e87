"""Cells on a Dask cluster.

Dask waits for ever for workers that have gone, so the client lives in a thread of its own, where every
wait has a limit. That thread fetches each run as it finishes, whatever the caller is busy with.

Each cell is tied to one worker. If that worker dies or pauses, Dask would hold the cell for it for ever,
so the cell is taken back and handed out again here.
"""

import asyncio
import logging
import pickle
import queue
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from kernelcheck.experiments.cells import Cell, run_cell
from kernelcheck.experiments.release import release
from kernelcheck.experiments.workers import ClusterError, Results
from kernelcheck.ipm.result import Run
from kernelcheck.support.errors import InputError

# In seconds.
CONNECT = 10.0
FIRST_WORKER = 60.0  # a batch system may still be starting them
NEXT_WORKER = 20.0  # a worker that died may be restarted, and one that paused may resume
SILENCE = 30.0  # of a scheduler that has not closed the connection
_POLL = 0.25
_CLOSE = 3.0

MAX_DEATHS = 4  # of the workers that take one cell; then it has failed
_KILLS_WORKERS = "Each worker that took this run died; it may lack memory."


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


@dataclass(frozen=True)
class _Attempt:
    """A cell that was handed to a worker, and its name in Dask."""

    index: int
    worker: str
    key: str


@dataclass(frozen=True)
class _Workers:
    ready: Mapping[str, int]  # those that take work, each with its number of threads
    paused: set[str]  # those that take none, since they are short of memory
    finishing: set[str]  # the keys of the cells that a paused worker has begun, and so will finish


class _Session:
    def __init__(
        self, cells: Mapping[int, Cell], address: str, report: Callable[[tuple[int, Run] | Exception], None]
    ) -> None:
        self.stop = threading.Event()
        self._cells, self._address, self._report = cells, address, report
        self._waiting = deque(cells)
        self._running: dict[asyncio.Task[None], _Attempt] = {}
        self._deaths: Counter[int] = Counter()
        self._begun: set[str] = set()  # the keys of the cells that a paused worker was seen to run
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
        alive, began = time.monotonic(), False  # when a worker could last work, and whether one ever could
        while (self._waiting or self._running) and not self.stop.is_set():
            workers = await self._workers()
            self._take_back(workers)
            if workers.ready:
                if not began:
                    await self._check_releases()
                began = True
                self._hand_out(workers.ready)
            if workers.ready or self._running:
                alive = time.monotonic()
            elif time.monotonic() > alive + (NEXT_WORKER if began or workers.paused else FIRST_WORKER):
                raise self._without_workers(workers, began)
            if not self._running:
                await asyncio.sleep(_POLL)
                continue
            done, _ = await asyncio.wait(self._running, timeout=_POLL, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
                del self._running[task]

    async def _workers(self) -> _Workers:
        try:
            ready = await asyncio.wait_for(self._client.scheduler.ncores_running(), SILENCE)
            paused = (await asyncio.wait_for(self._client.nthreads(), SILENCE)).keys() - ready.keys()
        except Exception:
            raise self._lost() from None
        keys = {attempt.key for attempt in self._running.values() if attempt.worker in paused}
        if unknown := list(keys - self._begun):
            with suppress(Exception):  # a worker that does not answer may be at work
                stacks = await asyncio.wait_for(self._client.scheduler.call_stack(keys=unknown), SILENCE)
                self._begun.update(*stacks.values())
                keys &= self._begun
        return _Workers(ready, paused, keys)

    def _take_back(self, workers: _Workers) -> None:
        """Withdraw each cell whose worker has gone, or has paused before it began."""
        for task, attempt in list(self._running.items()):
            if task.done() or attempt.worker in workers.ready or attempt.key in workers.finishing:
                continue
            task.cancel()
            del self._running[task]
            self._deaths[attempt.index] += attempt.worker not in workers.paused
            if self._deaths[attempt.index] < MAX_DEATHS:
                self._waiting.appendleft(attempt.index)
            else:
                self._report((attempt.index, self._cells[attempt.index].failed(_KILLS_WORKERS)))

    def _without_workers(self, workers: _Workers, began: bool) -> ClusterError:
        if workers.paused:
            return ClusterError(
                f"Every worker of the Dask scheduler at {self._address} has paused for lack of memory, "
                f"such as the one at {min(workers.paused)}. Restart them with a larger --memory-limit."
            )
        lack = "no worker left" if began else "no workers"
        return ClusterError(f"The Dask scheduler at {self._address} has {lack}.")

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
        free = Counter(threads) - Counter(attempt.worker for attempt in self._running.values())
        for worker in list(free.elements())[: len(self._waiting)]:
            attempt = _Attempt(self._waiting.popleft(), worker, f"cell-{uuid.uuid4().hex}")
            self._running[asyncio.create_task(self._run(attempt))] = attempt

    async def _run(self, attempt: _Attempt) -> None:
        index, cell, future = attempt.index, self._cells[attempt.index], None
        try:
            # As bytes, so that Dask does not take them apart, and the scheduler needs no kernelcheck.
            rest = pickle.dumps({name: value for name, value in vars(cell).items() if name != "problem"})
            future = self._client.submit(
                self._run_there, self._release, self._problem(cell), rest,
                key=attempt.key, workers=[attempt.worker],
            )  # fmt: skip
            theirs, answer = await future
        except Exception as error:
            if self._client.status != "running" or (future is not None and future.cancelled()):
                raise self._lost() from None
            self._report((index, cell.failed(_why_lost(error))))
            return
        finally:
            if future is not None:
                future.release()  # or a worker that resumes would run a cell that was taken back
        if theirs != self._release:
            raise self._mismatch("A worker", theirs)
        self._report((index, pickle.loads(answer)))

    def _problem(self, cell: Cell) -> Any:
        """Sent once, as a task that any worker may run: scattered data would die with its worker."""
        import dask

        key = id(cell.problem)
        if key not in self._problems or self._problems[key].status == "error":
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._problems[key] = self._client.submit(bytes, pickle.dumps(cell.problem), pure=False)
        return self._problems[key]


def _why_lost(error: Exception) -> str:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return _KILLS_WORKERS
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
