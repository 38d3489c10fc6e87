"""Work that needs no proofs, done meanwhile on a spare core by a copy of this process.

Only the command allows it, and only on Linux: a library must not fork a program that it does not own.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count, islice
from multiprocessing import get_context, parent_process
from multiprocessing.connection import Connection
from typing import TypeVar

from kernelcheck.processes import cores

Item = TypeVar("Item")
_ALLOWED: ContextVar[bool] = ContextVar("may fork", default=False)


@contextmanager
def with_a_spare_core() -> Iterator[None]:
    token = _ALLOWED.set(sys.platform == "linux" and cores() > 1)
    try:
        yield
    finally:
        _ALLOWED.reset(token)


@contextmanager
def ahead(items: Callable[[], Iterator[Item]], wanted: bool = True) -> Iterator[Iterator[Item]]:
    """The items of a generator, none of which is None. What the copy does not deliver is worked out here."""
    if not (wanted and _ALLOWED.get()):
        yield items()
        return
    ours, theirs = get_context("fork").Pipe(duplex=False)
    copy = get_context("fork").Process(target=_send, args=(items, theirs), daemon=True)
    with ours:
        try:
            with theirs, suppress(OSError):
                copy.start()
            yield _received(ours, items)
        finally:
            if copy.pid:
                copy.kill()
                copy.join()


def _send(items: Callable[[], Iterator[Item]], pipe: Connection) -> None:
    from concurrent.futures import ThreadPoolExecutor

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
        os._exit(0)

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # an error is met again by the parent, which reports it
    threading.Thread(target=end_with_parent, daemon=True).start()
    with ThreadPoolExecutor(1) as post:  # a full pipe must not hold up the work, which may be on a clock
        for item in items():
            post.submit(pipe.send, item)
        post.submit(pipe.send, None)


def _received(pipe: Connection, items: Callable[[], Iterator[Item]]) -> Iterator[Item]:
    for done in count():
        try:
            while not pipe.poll(0.02):  # a time limit cannot interrupt one long wait
                pass
            item = pipe.recv()
        except (EOFError, OSError):
            yield from islice(items(), done, None)
            return
        if item is None:
            return
        yield item
