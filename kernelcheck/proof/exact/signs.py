"""The exact sign of a constant."""

import sympy as sp

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import has, symbols_of
from kernelcheck.numeric.intervals import Between, Interval, NotEnclosed, precision, to_rational
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.support.memo import memo


@memo(16384)
def sign(c: sp.Expr) -> int | None:
    """1, 0 or -1, or None if neither balls nor algebra can tell."""
    if c.is_Rational:
        return 1 if c.p > 0 else -1 if c.p < 0 else 0
    if symbols_of(c):
        return None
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
        if has(c, Between) or (bits > 128 and has(c, sp.Integral)):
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
