"""Short decimal numbers on the safe side of a ball."""

import math
from fractions import Fraction

import sympy as sp
from flint import arb

from kernelcheck.numeric.intervals import finite, to_fraction


def round_up(ball: arb, digits: int) -> sp.Rational:
    """The least number of that many significant digits at or above the whole ball."""
    value = to_fraction(finite(ball).upper())
    if value == 0:
        return sp.S.Zero
    unit = Fraction(10) ** (_decade(abs(value)) + 1 - digits)
    return sp.Rational(*(math.ceil(value / unit) * unit).as_integer_ratio())


def round_down(ball: arb, digits: int) -> sp.Rational:
    return -round_up(-ball, digits)


def float_above(ball: arb, digits: int = 9) -> float:
    """A float that prints in that many digits, and is above the ball both as printed and in binary."""
    return float(round_up(ball.upper() + abs(ball).upper() * 1e-15, digits))


def exact_text(number: sp.Expr) -> str:
    """An exact number in its shortest form: 6, 5.27, 1/3 or 1e-31."""
    if not number.is_Rational or number == 0:
        return str(number)
    decade = _decade(abs(Fraction(number.p, number.q)))
    for places in range(40):
        scaled = abs(number) * sp.Integer(10) ** (places - decade)
        if scaled.is_Integer:
            return _with_point(number, str(scaled), decade)
    return str(number)


def _with_point(number: sp.Rational, digits: str, decade: int) -> str:
    """The number, from its significant digits, of which the first stands for 10^decade."""
    sign = "-" if number < 0 else ""
    first, rest = digits[0], digits[1:]
    if not -4 <= decade <= max(5, len(rest)):
        return f"{sign}{first}.{rest}e{decade}" if rest else f"{sign}{first}e{decade}"
    decimals = len(rest) - decade
    if decimals <= 0:
        return str(number)
    padded = digits.rjust(decimals + 1, "0")
    return f"{sign}{padded[:-decimals]}.{padded[-decimals:]}"


def _decade(value: Fraction) -> int:
    """⌊log₁₀ value⌋."""
    guess = math.floor(math.log10(value.numerator) - math.log10(value.denominator))
    return next(k for k in (guess + 1, guess, guess - 1) if Fraction(10) ** k <= value)
