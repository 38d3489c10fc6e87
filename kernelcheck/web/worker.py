"""A worker process, from the inside: it takes tasks on its input, and answers on its output.

A message is a pickle after its length. The worker sends (kind, content): `ready` once, and for each task
any number of `progress` and then one `answer`.
"""

import math
import os
import pickle
import queue
import signal
import struct
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, BinaryIO

from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import prepare_for_sympy
from kernelcheck.web.limits import MEGABYTE, Failure

Progress = Callable[[str], None]  # is told what a task is doing

LENGTH = struct.Struct("!Q")
LIMITS_MEMORY = sys.platform == "linux"  # Windows has no such limit, and macOS does not enforce it
_LATE = 5  # seconds past its limit at which a task ends its own process, as the server must be gone


def framed(message: object) -> bytes:
    content = pickle.dumps(message)
    return LENGTH.pack(len(content)) + content


def main(memory: int, *modules: str) -> None:
    """The modules are imported first, so that no task is charged for the time."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends us
    requests, answers = _private_pipes()
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    prepare_for_sympy()
    for module in modules:
        import_module(module)
    _limit_memory(memory)

    def send(kind: str, content: object) -> None:
        try:
            answers.write(framed((kind, content)))
            answers.flush()
        except OSError:  # the server is gone
            os._exit(0)

    send("ready", None)
    while True:
        task, seconds = pickle.loads(inbox.get())
        _alarm(math.ceil(seconds) + _LATE)
        send("answer", _answer(task, lambda message: send("progress", message), memory))
        _alarm(0)


def _answer(task: Callable[..., Any], progress: Progress, memory: int) -> Any:
    try:
        return task(progress)
    except InputError as error:
        return Failure(422, str(error))
    except MemoryError:
        return Failure(507, f"This needs more memory than the limit of {memory // MEGABYTE:,} MB.")
    except Exception as error:
        return Failure(500, f"This is a fault in kernelcheck. {type(error).__name__}: {str(error)[:500]}")


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """The pipes, moved to where no library prints into them or, on Windows, waits for them as it loads."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes


def _listen(requests: BinaryIO, inbox: "queue.SimpleQueue[bytes]") -> None:
    """However the server ends, the pipe closes. That ends this process, even in the middle of a task."""
    try:
        while True:
            (size,) = LENGTH.unpack(requests.read(LENGTH.size))
            inbox.put(requests.read(size))
    finally:
        os._exit(0)


def _alarm(seconds: int) -> None:
    """The listener cannot run during one long call into C. The alarm ends the process even then."""
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


def _limit_memory(memory: int) -> None:
    if sys.platform == "linux":
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (memory if most < 0 else min(memory, most), most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a library that aborts must not fill the disk
