"""Closed intervals with exact ends, rounded outwards by Arb.

A wide ball around positive numbers reaches below 0. An interval such as [1e-40, 1e+40] does not.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

PRECISION = 128
LONGEST_SERIES = 16
_MONOTONE = ("exp", "log", "sinh", "tanh", "coth", "atan", "erf", "erfi")  # coth on each side of 0


class NotEnclosed(ArithmeticError):
    """No finite enclosure: the expression is undefined here, or too large, or the input too wide."""


@contextmanager
def precision(bits: int = PRECISION) -> Iterator[None]:
    """Arb's precision and series length are global, so set them for a block and restore them."""
    saved = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = bits, LONGEST_SERIES
    try:
        yield
    finally:
        ctx.prec, ctx.cap = saved


def finite(ball: arb) -> arb:
    if not ball.is_finite():
        raise NotEnclosed
    return ball


def to_ball(number: sp.Rational) -> arb:
    return arb(fmpq(int(number.p), int(number.q)))


def to_fraction(point: arb) -> Fraction:
    """The exact value of a ball's midpoint."""
    mantissa, exponent = map(int, finite(point).mid().man_exp())
    if abs(exponent) > 100_000:
        raise NotEnclosed
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def to_rational(point: arb) -> sp.Rational:
    return sp.Rational(*to_fraction(point).as_integer_ratio())


class Between(sp.AtomicExpr):
    """A parameter as a constant of which only rational bounds are known. Its ball holds every such value."""

    is_commutative = is_real = True
    name: str
    lo: sp.Rational
    hi: sp.Rational

    def __new__(cls, name: str, lo: sp.Rational, hi: sp.Rational) -> "Between":
        unknown = super().__new__(cls)
        unknown.name, unknown.lo, unknown.hi = name, lo, hi
        return unknown

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, self.lo, self.hi

    def _sympystr(self, _: object) -> str:
        return self.name


class Interval(NamedTuple):
    lo: arb
    hi: arb

    @staticmethod
    def around(*balls: arb) -> "Interval":
        """The least interval that holds all the balls."""
        if len(balls) == 1:
            return Interval(finite(balls[0]).lower(), balls[0].upper())
        return Interval(min(map(arb.lower, map(finite, balls))), max(map(arb.upper, balls)))

    @property
    def ball(self) -> arb:
        return self.lo.union(self.hi)

    @property
    def sign(self) -> int:
        """1 or -1 if every point has that sign, otherwise 0."""
        return 1 if self.lo > 0 else -1 if self.hi < 0 else 0

    def plus(self, other: "Interval") -> "Interval":
        return Interval((self.lo + other.lo).lower(), (self.hi + other.hi).upper())

    def times(self, other: "Interval") -> "Interval":
        a, b = self
        c, d = other
        if c >= 0:
            return Interval((a * (c if a >= 0 else d)).lower(), (b * (d if b >= 0 else c)).upper())
        if a >= 0:
            return other.times(self)
        return Interval.around(a * c, a * d, b * c, b * d)

    def meet(self, other: "Interval") -> "Interval":
        return Interval(max(self.lo, other.lo), min(self.hi, other.hi))

    def power(self, k: int) -> "Interval":
        if k < 0 and not self.sign:
            raise NotEnclosed
        ends = integer_power(self.lo, k), integer_power(self.hi, k)
        return Interval.around(*ends) if self.sign or k % 2 or not k else Interval.around(arb(0), *ends)

    def real_power(self, p: "Interval") -> "Interval":
        return self.apply("log").times(p).apply("exp")

    def apply(self, name: str) -> "Interval":
        """The range of the elementary function of that name."""
        if name not in (*_MONOTONE, "cosh", "sin", "cos", "tan", "cot"):
            raise NotEnclosed
        if (name == "log" and not self.lo > 0) or (name == "coth" and not self.sign):
            raise NotEnclosed
        values = [getattr(end, name)() for end in self]
        if name == "cosh" and not self.sign:
            values.append(arb(1))
        if name in ("sin", "cos", "tan", "cot"):
            # Each is monotone between neighbouring points (k - shift)π.
            shift = arb(0.5 if name in ("sin", "tan") else 0)
            first = (self.lo / arb.pi() + shift).lower().ceil()
            last = (self.hi / arb.pi() + shift).upper().floor()
            if not first > last:
                if name in ("tan", "cot"):
                    raise NotEnclosed
                turns = [((first - shift) * arb.pi())] if first == last else []
                values += [getattr(x, name)() for x in turns] or [arb(-1), arb(1)]
        result = Interval.around(*values)
        return Interval(max(result.lo, arb(0)), result.hi) if name == "exp" else result


def integer_power(x: arb, k: int) -> arb:
    """x**k. Arb's own power is nan on a ball centred on 0."""
    if k < 0:
        x, k = 1 / x, -k
    result = x if k & 1 else None
    while k := k >> 1:
        x = x * x
        if k & 1:
            result = x if result is None else result * x
    return arb(1) if result is None else result


ZERO = Interval(arb(0), arb(0))
UNIT = Interval(arb(1), arb(1))
