"""The work that the server has taken on, and the results that it keeps. All of it is in memory."""

import asyncio
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO

from kernelcheck.web import tasks
from kernelcheck.web.form import Form
from kernelcheck.web.lanes import Lane, answer_of
from kernelcheck.web.limits import Failure, Limits
from kernelcheck.web.tasks import Outcome
from kernelcheck.web.worker import Progress

# The second brings Matplotlib, whose first import on a machine looks through every font.
_MODULES = ("kernelcheck.web.tasks", "kernelcheck.report.writers.html")


@dataclass
class Job:
    """An analysis of a form, or, without one, the verification of an upload."""

    form: Form | None
    running: "asyncio.Task[Outcome | Failure]" = field(init=False)
    progress: str = "Waiting for a turn"
    began: float = field(default_factory=time.monotonic)
    downloads: "dict[str, asyncio.Task[bytes | Failure]]" = field(default_factory=dict)  # by suffix

    @property
    def is_working(self) -> bool:
        return not all(task.done() for task in (self.running, *self.downloads.values()))

    @property
    def size(self) -> int:
        """In bytes, of what is finished."""
        made = (_result(task) for task in self.downloads.values())
        size = sum(len(content) for content in made if isinstance(content, bytes))
        if isinstance(outcome := _result(self.running), Outcome):
            size += len(outcome.report) + len(outcome.saved or b"")
        return size


def _result(task: "asyncio.Task[object]") -> object:
    return task.result() if task.done() and not task.cancelled() else None


class Jobs:
    """All the jobs. Forms and downloads have a lane each, so that neither waits behind the analyses."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        seconds = limits.timeout + limits.grace
        self._forms = Lane(1, limits.waiting_forms, limits.reading, limits.memory, _MODULES, lifetime=500)
        self._analyses = Lane(limits.jobs, limits.waiting, seconds, limits.memory, _MODULES)
        self._downloads = Lane(1, limits.waiting, seconds, limits.memory, _MODULES)
        self._jobs: dict[str, Job] = {}  # by key, the oldest first

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def warm_up(self) -> None:
        """So that the first preview does not wait for a worker to start."""
        self._forms.start(partial(tasks.preview, Form("logarithmic")))

    async def preview(self, form: Form) -> str | Failure:
        return await answer_of(self._forms.start(partial(tasks.preview, form)))

    async def analyze(self, form: Form) -> str | Failure:
        """The key of the new job, or why the form cannot be read. Raises Busy."""
        self._analyses.check_room()
        if isinstance(read := await self.preview(form), Failure):
            return read
        return self._start(Job(form), partial(tasks.analysis, form, self.limits))

    async def verify(self, upload: BinaryIO) -> str:
        """The key of the new job. The upload waits on disk, under a name of ours. Raises Busy."""
        self._analyses.check_room()
        folder = tempfile.TemporaryDirectory(prefix="kernelcheck-", ignore_cleanup_errors=True)
        path, job = Path(folder.name, "upload.json"), Job(None)
        try:
            with path.open("wb") as file:
                await asyncio.to_thread(shutil.copyfileobj, upload, file)
            key = self._start(job, partial(tasks.verification, path, self.limits))
        except BaseException:
            folder.cleanup()
            raise
        job.running.add_done_callback(lambda _: folder.cleanup())
        return key

    async def download(self, job: Job, saved: bytes, suffix: str) -> bytes | Failure:
        """A file is made when it is first asked for, and then kept. Raises Busy."""
        if suffix not in job.downloads:
            task = partial(tasks.download, saved, suffix, self.limits)
            job.downloads[suffix] = self._downloads.start(task)
        answer = await answer_of(job.downloads[suffix])
        if isinstance(answer, Failure) and answer.status >= 500:  # another try may succeed
            job.downloads.pop(suffix, None)
        self._forget_the_oldest()
        return answer

    async def close(self) -> None:
        await asyncio.gather(*(lane.close() for lane in (self._forms, self._analyses, self._downloads)))

    def _start(self, job: Job, task: Callable[[Progress], Outcome | Failure]) -> str:
        job.running = self._analyses.start(task, partial(setattr, job, "progress"))
        key = secrets.token_hex(16)
        self._jobs[key] = job
        job.running.add_done_callback(lambda _: self._keep_as_newest(key))
        return key

    def _keep_as_newest(self, key: str) -> None:
        """A result's age counts from its end, or a slow analysis could be dropped before anyone saw it."""
        if key in self._jobs:
            self._jobs[key] = self._jobs.pop(key)
        self._forget_the_oldest()

    def _forget_the_oldest(self) -> None:
        """Drops finished jobs until the rest are within the limits on their number and their size."""
        sizes = {key: job.size for key, job in self._jobs.items() if not job.is_working}
        while len(sizes) > self.limits.results or sum(sizes.values()) > self.limits.kept:
            oldest = next(iter(sizes))
            del sizes[oldest], self._jobs[oldest]
