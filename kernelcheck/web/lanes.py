"""Worker processes, from the outside: a queue before a few of them, with a limit on each task's time."""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from kernelcheck.web.limits import Busy, Failure
from kernelcheck.web.worker import LENGTH, Progress, framed

Answer = TypeVar("Answer")

CANCELLED = Failure(410, "This was cancelled.")
_START = 120  # seconds for a worker to import the library, on a machine that is very busy
# Each thread and each arena reserves address space, which is what the limit on memory counts.
_JUST_ONE = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "MALLOC_ARENA_MAX")


class Lane:
    """Runs up to `workers` tasks at once, while up to `waiting` more stand in a queue.

    A task may take `seconds`, and `memory` bytes. A worker is started when it is first needed, and imports
    the `modules`. After `lifetime` tasks it is replaced, so that its caches do not grow for ever.
    """

    def __init__(
        self,
        workers: int,
        waiting: int,
        seconds: float,
        memory: int,
        modules: Sequence[str],
        lifetime: int = 20,
    ) -> None:
        self._places, self._seconds = workers + waiting, seconds
        self._program = f"from kernelcheck.web.worker import main; main({memory}, *{list(modules)})"
        self._lifetime = lifetime
        self._turn = asyncio.Semaphore(workers)
        self._idle: list[_Worker] = []
        self._admitted: set[asyncio.Task[Any]] = set()

    def check_room(self) -> None:
        if len(self._admitted) >= self._places:
            raise Busy

    def start(
        self, task: Callable[[Progress], Answer], progress: Progress = lambda message: None
    ) -> "asyncio.Task[Answer | Failure]":
        """Raises Busy. To cancel what is returned takes the task from the queue, or kills its worker."""
        self.check_room()
        running = asyncio.create_task(self._run(task, progress))
        self._admitted.add(running)
        running.add_done_callback(self._admitted.discard)
        return running

    async def close(self) -> None:
        self._places = 0
        for running in self._admitted:
            running.cancel()
        await asyncio.gather(*self._admitted, return_exceptions=True)
        while self._idle:
            await self._idle.pop().end()

    async def _run(self, task: Callable[[Progress], Answer], progress: Progress) -> Answer | Failure:
        async with self._turn:
            progress("Starting")
            try:
                worker = await self._worker()
            except OSError as error:
                return Failure(503, f"No worker process can be started: {error.strerror}.")
            is_sound = False
            try:
                answer: Answer | Failure = await worker.ask(task, self._seconds, progress)
                is_sound = not (isinstance(answer, Failure) and answer.status >= 500)
                return answer
            except TimeoutError:
                return Failure(422, f"This was stopped at the limit of {self._seconds:g} s.")
            except (EOFError, OSError):
                return Failure(
                    500, "The worker process died, perhaps for lack of memory. Nothing else is lost."
                )
            finally:
                if is_sound and worker.tasks < self._lifetime:
                    self._idle.append(worker)
                else:
                    await worker.end()

    async def _worker(self) -> "_Worker":
        while self._idle:
            if (worker := self._idle.pop()).alive:
                return worker
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", self._program),
            stdin=PIPE,
            stdout=PIPE,
            env={**os.environ, **dict.fromkeys(_JUST_ONE, "1"), "PYTHONPATH": path},
            start_new_session=True,  # it does not see Ctrl-C
        )
        return _Worker(process)


async def answer_of(running: "asyncio.Task[Answer | Failure]") -> Answer | Failure:
    """Waits for a task, which others may be waiting for too."""
    await asyncio.wait([running])
    return CANCELLED if running.cancelled() else running.result()


class _Worker:
    """The server's end of the pipes to one process. worker.py has the other end."""

    def __init__(self, process: Process) -> None:
        assert process.stdin and process.stdout
        self._process, self._requests, self._answers = process, process.stdin, process.stdout
        self.tasks = 0

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, task: Callable[[Progress], Any], seconds: float, progress: Progress) -> Any:
        if self.tasks == 0:
            async with asyncio.timeout(_START):
                await self._message()  # it is ready
        self.tasks += 1
        async with asyncio.timeout(seconds):
            self._requests.write(framed((task, seconds)))
            await self._requests.drain()
            while True:
                kind, content = await self._message()
                if kind == "answer":
                    return content
                progress(content)

    async def end(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()
        self._requests.close()
        await self._process.communicate()

    async def _message(self) -> tuple[str, Any]:
        (size,) = LENGTH.unpack(await self._answers.readexactly(LENGTH.size))
        return pickle.loads(await self._answers.readexactly(size))
