"""A bound on the work that SymPy may do while a formula is read.

SymPy asks itself about signs as it builds, and for some short formulas, such as ten nested tanh,
that takes minutes. No rule on the text foresees them all, and a thread cannot be interrupted. So
Python's calls are counted: unlike a clock, the count does not depend on the machine or its load.
"""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import T

CALLS = 600_000  # about a second; a formula from a paper takes a tenth of it
_SECONDS = 10  # a backstop, for calls that are each slow


class _Spent(BaseException):
    """Not an Exception, which SymPy might catch and carry on."""


@contextmanager
def bounded(calls: int = CALLS) -> Iterator[None]:
    if sys.gettrace() is not None:  # a debugger, a coverage tool, or an outer bound
        yield
        return

    deadline = time.thread_time() + _SECONDS * calls / CALLS

    def count(*_: object) -> None:
        nonlocal calls
        calls -= 1
        if calls < 0 or (calls % 64 == 0 and time.thread_time() > deadline):
            raise _Spent

    _ = T + 1  # SymPy's first sum imports much of SymPy, which is slower when counted
    try:
        sys.settrace(count)
        yield
    except (_Spent, RecursionError):
        raise InputError("The formula is past the limit on the work of reading it. Simplify it.") from None
    except Exception as error:
        innermost = [frame for frame, _ in traceback.walk_tb(error.__traceback__)][-1]
        if not innermost.f_globals.get("__name__", "").startswith(("sympy.", "mpmath.")):
            raise
        # Seeking the sign of an odd constant, SymPy may divide by zero or miss one of its own methods.
        raise InputError(f"SymPy cannot evaluate this formula ({type(error).__name__}).") from error
    finally:
        sys.settrace(None)
