"""Makes SymPy take the sign and the digits of a constant from balls.

SymPy rewrites as it builds: √(c²) becomes c or -c, by a float of c that may have no correct digit. No
check afterwards can tell, so inside `certain()` its two sources of such floats are answered by Arb.
It also skips two searches: for the sign of a sum by calculus, which is for the rules to prove, and for an
infinite term in a base. And it refuses to write out a power such as 9^(10^10), which would never end.
Outside, and in other threads, SymPy behaves as it always does.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

import sympy as sp
from flint import arb
from mpmath.libmp import from_man_exp
from sympy.core.cache import clear_cache

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import has, is_undefined
from kernelcheck.numeric.intervals import NotEnclosed, precision

_ACTIVE: ContextVar[bool] = ContextVar("certain", default=False)
_EVALF: Any = import_module("sympy.core.evalf")
_own_sign, _own_digits = sp.Expr._eval_is_extended_positive_negative, _EVALF.evalf
_own_power_of_integer, _own_power_of_fraction = sp.Integer._eval_power, sp.Rational._eval_power
_TOOLS: Any = import_module("sympy.core.exprtools")
_own_calculus, _own_power_of_sum = _TOOLS._monotonic_sign, sp.Add._eval_power
_LONGEST = 4_000_000  # bits


@contextmanager
def certain() -> Iterator[None]:
    if not _ACTIVE.get():
        clear_cache()  # its expressions remember the signs that floats gave them
    token = _ACTIVE.set(True)
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def _ball(c: sp.Expr, bits: int) -> arb | None:
    """A ball with that many correct bits if there is one, or else the last that was found."""
    found = None
    for extra in (0,) if c.has(sp.Integral) else (0, 512, 4096):
        try:
            with precision(128 * (1 + bits // 96) + extra):
                found = constant(c)
        except NotEnclosed:
            continue
        if found.rel_accuracy_bits() >= bits:
            break
    return found


def _sign(c: sp.Expr, positive: bool) -> bool | None:
    """Whether c is positive, or else whether it is negative. None if its ball holds 0."""
    if not _ACTIVE.get() or not c.is_number:
        return _own_sign(c, positive)
    ball = _ball(c, 2)
    return None if ball is None or ball.contains(0) else (ball > 0) == positive


def _digits(c: sp.Expr, bits: int, options: dict[str, Any]) -> Any:
    """c as SymPy's `evalf` gives it: the real and imaginary parts, and the correct bits of each."""
    if not (_ACTIVE.get() and c.args and c.is_number) or is_undefined(c) or has(c, sp.Float):
        return _own_digits(c, bits, options)
    if (ball := _ball(c, bits)) is None or ball.contains(0):
        return from_man_exp(1, -4096), None, -1, None  # SymPy's form for a number with no correct digit
    mantissa, exponent = ball.mid().man_exp()
    return from_man_exp(int(mantissa), int(exponent)), None, min(bits, ball.rel_accuracy_bits()), None


def _power(base: sp.Rational, e: sp.Expr) -> sp.Expr | None:
    """A power of a rational number, unless it is too long to write out."""
    size = max(abs(base.p), base.q).bit_length() - 1
    if _ACTIVE.get() and e.is_Rational and size * abs(e.p) > _LONGEST * e.q:
        raise NotEnclosed
    own = _own_power_of_integer if base.is_Integer else _own_power_of_fraction
    return own(base, e)


def _power_of_sum(base: sp.Add, e: sp.Expr) -> sp.Expr | None:
    """A power of a sum is left as it is. SymPy rewrites only those that are infinite or complex."""
    return None if _ACTIVE.get() and not is_undefined(base) else _own_power_of_sum(base, e)


_TOOLS._monotonic_sign = lambda f: None if _ACTIVE.get() else _own_calculus(f)
sp.Add._eval_power = _power_of_sum
sp.Rational._eval_power = sp.Integer._eval_power = _power
sp.Expr._eval_is_extended_positive_negative = _sign
_EVALF.evalf = _digits
