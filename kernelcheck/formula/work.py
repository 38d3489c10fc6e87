"""A bound on the work that SymPy may do while a formula is read.

SymPy asks itself about signs as it builds, and for some short formulas, such as ten nested tanh,
that takes minutes. No rule on the text foresees them all, so its processor time is limited.
"""

import traceback
from collections.abc import Callable
from typing import TypeVar

from kernelcheck.formula.symbols import T
from kernelcheck.support.deadline import time_limit, work_clock
from kernelcheck.support.errors import InputError

Value = TypeVar("Value")

SECONDS = 2  # a formula from a paper takes a hundredth of it


class _Spent(BaseException):
    """Not OutOfTime, which belongs to the caller's own limit."""


def bounded(read: Callable[[], Value], seconds: float = SECONDS) -> Value:
    _ = T + 1  # SymPy's first sum imports much of SymPy
    try:
        with time_limit(seconds, work_clock(), _Spent):
            return read()
    except (_Spent, RecursionError):
        raise InputError("The formula is past the limit on the work of reading it. Simplify it.") from None
    except Exception as error:
        innermost = [frame for frame, _ in traceback.walk_tb(error.__traceback__)][-1]
        if not innermost.f_globals.get("__name__", "").startswith(("sympy.", "mpmath.")):
            raise
        # Seeking the sign of an odd constant, SymPy may divide by zero or miss one of its own methods.
        raise InputError(f"SymPy cannot evaluate this formula ({type(error).__name__}).") from error
