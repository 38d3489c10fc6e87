"""The one way to stop work in this process: a watching thread raises an exception in it.

It is a backstop: searches are budgeted by work, not by the clock. It needs no signal and no trace
hook, so it works in any thread, and under a debugger or coverage. It cannot interrupt one long call
into C; for that, the command ends its process (`processes.last_resort`).
"""

import _thread
import ctypes
import io
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial

_LOOK = 0.02  # seconds between looks at the clock
_AGAIN = 0.2  # in case the exception was raised where Python discards it


class OutOfTime(BaseException):
    """Not an Exception, so that no library on the way swallows it."""


def time_limit(
    seconds: float | None, clock: Callable[[], float] = time.monotonic, error: type[BaseException] = OutOfTime
) -> AbstractContextManager[object]:
    """`with time_limit(5):` raises `error` in the block after that long, and never after the block."""
    if seconds is None:
        return nullcontext()
    # Any __exit__ written in Python could itself be interrupted. A stream is closed in one step, in C.
    block, end = io.BytesIO(), clock() + seconds
    interrupt = partial(
        ctypes.pythonapi.PyThreadState_SetAsyncExc,
        ctypes.c_ulong(_thread.get_ident()),
        ctypes.py_object(error),
    )

    def watch() -> None:
        while not block.closed:
            late = clock() > end
            if late and not block.closed:  # Python changes threads after calls, so not before this one
                interrupt()
            time.sleep(_AGAIN if late else _LOOK)

    try:
        _thread.start_new_thread(watch, ())  # `threading` would wait until it runs
    except BaseException:  # on a busy machine the time may be up already, and then no `with` closes the block
        block.close()
        raise
    return block


def work_clock() -> Callable[[], float]:
    """This thread's processor time, which neither other programs nor a breakpoint use up."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    name = time.pthread_getcpuclockid(_thread.get_ident())

    def clock() -> float:
        try:
            return time.clock_gettime(name)
        except OSError:  # the thread has ended
            return 0

    return clock
