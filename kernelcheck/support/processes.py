"""Tasks in local processes.

Unlike a pool of `multiprocessing`, this survives a worker's death, never imports `__main__`, and
leaves no process behind, however the parent ends.
"""

import gc
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_SERVE = "from kernelcheck.support.processes import prepare_for_sympy, serve; {}serve()"
_GRACE = 60  # seconds
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Lost:
    """In place of the answer to a task that raised an error or took its worker with it."""

    reason: str


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prepare_for_sympy() -> None:
    """In a process of our own, before SymPy is imported: keep what it builds, and seldom seek garbage."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
    gc.set_threshold(1_000_000, 10, 100)


@contextmanager
def last_resort(timeout: float | None) -> Iterator[None]:
    """End this process if the block runs far past its timeout, as it would inside one long call into C."""
    if not (isinstance(timeout, int | float) and 0 < timeout < 1e8 and hasattr(signal, "alarm")):
        yield
        return
    signal.alarm(int(2 * timeout) + _GRACE)
    try:
        yield
    finally:
        signal.alarm(0)


def in_processes(
    function: Callable[[Task], Answer], tasks: Mapping[int, Task], jobs: int, symbolic: bool = False
) -> Generator[tuple[int, Answer | Lost], None, None]:
    """Each task's key and answer, as it finishes. Closing the generator ends the workers.

    `symbolic` says that their work is mostly SymPy's.
    """
    waiting = list(tasks)[::-1]
    finished: queue.SimpleQueue[tuple[_Worker, int, Any]] = queue.SimpleQueue()
    workers: list[_Worker] = []

    def assign(worker: "_Worker | None") -> None:
        if worker is None:
            workers.append(worker := _Worker(symbolic))
        key = waiting.pop()
        threading.Thread(
            target=lambda: finished.put((worker, key, worker.ask(function, tasks[key]))), daemon=True
        ).start()

    try:
        for _ in range(min(jobs, len(tasks))):
            assign(None)
        for _ in tasks:
            worker, key, answer = finished.get()
            if waiting:
                assign(worker if worker.alive else None)
            yield key, answer
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self, symbolic: bool) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE.format("prepare_for_sympy(); " * symbolic)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **dict.fromkeys(_ONE_THREAD, "1"), "PYTHONPATH": path},
            start_new_session=True,  # it does not see Ctrl-C: the parent ends it
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, function: Callable[[Any], Any], task: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            # Pickled twice, so that what cannot be unpickled does not put the stream out of step.
            self._process.stdin.write(pickle.dumps(pickle.dumps((function, task))))
            self._process.stdin.flush()
            return pickle.loads(pickle.load(self._process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            return Lost(f"The worker process died with code {self.end()}; it may lack memory or time.")
        except Exception as error:
            return Lost(f"{type(error).__name__}: {error}")

    def end(self) -> int:
        self._process.kill()
        code = self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        return code


class _AsWritten(pickle.Pickler):
    """SymPy simplifies a formula as it unpickles it, and a proof must come back as it was checked."""

    def reducer_override(self, value: Any) -> Any:
        kinds = ("is_Add", "is_Mul", "is_Pow", "is_Function")
        if any(getattr(type(value), kind, False) is True for kind in kinds):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def _unevaluated(kind: type, parts: tuple[Any, ...]) -> Any:
    return kind(*parts, evaluate=False)


def pickled(value: Any) -> bytes:
    _AsWritten(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def serve() -> None:
    """A worker's life. It ends when its input closes, even in the middle of a task."""
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what a library prints must not mix with the answers
        while True:
            try:
                function, task = pickle.loads(messages.get())
                answer = pickled(function(task))
            except Exception as error:
                answer = pickle.dumps(Lost(f"{type(error).__name__}: {error}"))
            answers.write(pickle.dumps(answer))
            answers.flush()
