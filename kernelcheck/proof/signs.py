"""The exact sign of a constant."""

from functools import lru_cache

import sympy as sp

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision, to_rational
from kernelcheck.proof.algebra import is_zero


@lru_cache(maxsize=16384)
def sign(c: sp.Expr) -> int | None:
    """1, 0 or -1, or None if neither balls nor algebra can tell."""
    if c.is_Rational:
        return (c.p > 0) - (c.p < 0)
    for bits in (128, 512, 4096):
        try:
            with precision(bits):
                found = Interval.around(constant(c)).sign
        except NotEnclosed:
            continue
        if found:
            return found
        if is_zero(c):
            return 0
        if bits > 128 and c.has(sp.Integral):
            break
    return None


def plainest(c: sp.Expr) -> sp.Expr:
    """A simple rational number that is proved equal to c, or else c."""
    if c.is_Rational or c.free_symbols:
        return c
    try:
        with precision():
            guess = to_rational(constant(c)).limit_denominator(1000)
    except NotEnclosed:
        return c
    return guess if sign(c - guess) == 0 else c
