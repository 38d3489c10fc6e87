"""Closed intervals with exact ends, rounded outwards by Arb.

A wide ball around positive numbers reaches below 0. An interval such as [1e-40, 1e+40] does not.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from kernelcheck.formula.functions import TABLE, PoleAtZero, Poles, Rising, Valley, Wave

PRECISION = 128
LONGEST_SERIES = 16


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
    """[lo, hi], where each end is a ball of radius 0."""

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
        """The intersection of two enclosures of one value."""
        return Interval(max(self.lo, other.lo), min(self.hi, other.hi))

    def power(self, k: int) -> "Interval":
        if k < 0 and not self.sign:
            raise NotEnclosed
        ends = integer_power(self.lo, k), integer_power(self.hi, k)
        turns_at_zero = k > 0 and k % 2 == 0 and not self.sign
        return Interval.around(arb(0), *ends) if turns_at_zero else Interval.around(*ends)

    def real_power(self, p: "Interval") -> "Interval":
        return self.apply("log").times(p).apply("exp")

    def apply(self, name: str) -> "Interval":
        """The range of the elementary function of that name: its values at the ends and where it turns."""
        function = TABLE.get(name)
        if function is None or function.ball is None:
            raise NotEnclosed
        at_ends = function.ball(self.lo), function.ball(self.hi)
        match function.shape:
            case Rising(start, lower) if self.lo > start:
                found = Interval.around(*at_ends)
                # The ball of a tiny positive value may reach below 0.
                return Interval(max(found.lo, arb(0)), found.hi) if lower is sp.S.Zero else found
            case PoleAtZero() if self.sign:
                return Interval.around(*at_ends)
            case Valley(least):
                return Interval.around(*at_ends) if self.sign else Interval.around(*at_ends, arb(least))
            case Wave(shift):
                first, last = self._multiples_of_pi(shift)
                if first > last:
                    return Interval.around(*at_ends)
                if first == last:
                    return Interval.around(*at_ends, function.ball((first - arb(shift)) * arb.pi()))
                return Interval.around(*at_ends, arb(-1), arb(1))
            case Poles(shift):
                first, last = self._multiples_of_pi(shift)
                if first > last:
                    return Interval.around(*at_ends)
        raise NotEnclosed

    def _multiples_of_pi(self, shift: float) -> tuple[arb, arb]:
        """The first and the last whole k for which (k - shift)π may lie in the interval."""
        first = (self.lo / arb.pi() + arb(shift)).lower().ceil()
        last = (self.hi / arb.pi() + arb(shift)).upper().floor()
        return first, last


def integer_power(x: arb, k: int) -> arb:
    """x**k by repeated squaring. Arb's own power is nan on a ball centred on 0."""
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
