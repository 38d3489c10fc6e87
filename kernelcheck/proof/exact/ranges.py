"""The range of an expression, read off its form: q - 1 > 0 for q > 1, and log(1 + s) ≥ 0 for s ≥ 0.

This is interval arithmetic whose ends are exact, and may be open or infinite. A range also shows that
the expression is defined.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, reduce
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from kernelcheck.formula.functions import TABLE, Function, PoleAtZero, Rising, Valley, Wave, entry_of
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import has, in_basic_functions, symbols_of
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along

Number = Fraction | float  # a float is ±∞
Edge = tuple[Number, bool]  # and whether the range may attain it
_INF = math.inf
_BITS = 1000  # numbers beyond 2^±1000 are rounded outwards


class Range(NamedTuple):
    """An interval with exact ends. By default it is the whole line."""

    lo: Number = -_INF
    hi: Number = _INF
    lo_closed: bool = False
    hi_closed: bool = False

    @staticmethod
    def around(*edges: Edge) -> "Range":
        """The least range with all these edges."""
        lo, hi = min(x for x, _ in edges), max(x for x, _ in edges)
        return Range(lo, hi, (lo, True) in edges, (hi, True) in edges)

    @property
    def edges(self) -> tuple[Edge, Edge]:
        return (self.lo, self.lo_closed), (self.hi, self.hi_closed)

    def above_zero(self, strictly: bool = True) -> bool:
        return self.lo > 0 or (self.lo == 0 and not (strictly and self.lo_closed))

    def plus(self, other: "Range") -> "Range":
        closed = self.lo_closed and other.lo_closed, self.hi_closed and other.hi_closed
        return Range(_sum(self.lo, other.lo), _sum(self.hi, other.hi), *closed)

    def times(self, other: "Range") -> "Range":
        if self.lo >= 0 and other.lo >= 0:
            return Range.around(*map(_product, self.edges, other.edges))
        return Range.around(*(_product(a, b) for a in self.edges for b in other.edges))

    def power(self, k: int) -> "Range":
        if k < 0:
            return self._reciprocal().power(-k)
        if k == 0:
            return exactly(1)
        if k > _BITS:
            return self.apply("log").times(exactly(k)).apply("exp")
        edges = [(x**k, closed) for x, closed in self.edges]
        if k % 2 == 0 and self.lo < 0 < self.hi:
            edges.append((Fraction(0), True))
        return Range.around(*edges)._short()

    def _reciprocal(self) -> "Range":
        if self.above_zero():
            at_zero = _INF
        elif self.times(MINUS).above_zero():
            at_zero = -_INF
        else:
            raise NotEnclosed

        def inverted(x: Number) -> Number:
            if x == 0:
                return at_zero
            return 1 / x if _finite(x) else Fraction(0)

        return Range.around(*((inverted(x), closed) for x, closed in self.edges))

    def apply(self, name: str) -> "Range":
        """The range of the elementary function of that name."""
        function = TABLE.get(name)
        if function is None:
            raise NotEnclosed
        bounded = _finite(self.lo) and _finite(self.hi)
        match function.shape:
            case Rising(start):
                if self.lo < start or (self.lo == start and self.lo_closed and _finite(self.lo)):
                    raise NotEnclosed
                below, above = self.edges
                lo, lo_closed = _image(function, below, upper=False)
                hi, hi_closed = _image(function, above, upper=True)
                return Range(lo, hi, lo_closed, hi_closed)
            case Valley(least):
                ceiling = self.power(2).apply("exp").plus(exactly(least))
                return Range(Fraction(least), ceiling.hi, lo_closed=True)
            case Wave() if not bounded:
                return Range(Fraction(-1), Fraction(1), True, True)
        if not bounded:
            raise NotEnclosed
        return _of(Interval.around(_ball(self.lo), _ball(self.hi)).apply(name))

    def _short(self) -> "Range":
        """The range with any end that has too many digits rounded outwards."""
        lo, hi, lo_closed, hi_closed = self
        if _finite(lo) and _size(lo) > _BITS:
            lo, lo_closed = _outwards(_ball(lo), upper=False), True
        if _finite(hi) and _size(hi) > _BITS:
            hi, hi_closed = _outwards(_ball(hi), upper=True), True
        return Range(lo, hi, lo_closed and _finite(lo), hi_closed and _finite(hi))


class Ranges(dict[sp.Expr, Range]):
    """The range of each variable, and of each expression in them that has been asked for."""

    def __missing__(self, g: sp.Expr) -> Range:
        found = self[g] = self._rule(g)
        return found

    def _rule(self, g: sp.Expr) -> Range:
        if g.is_Rational:
            return exactly(Fraction(int(g.p), int(g.q)))
        if g.is_Add or g.is_Mul:
            return reduce(Range.plus if g.is_Add else Range.times, (self[a] for a in g.args))
        if g.is_Pow and g.exp.is_Integer:
            return self[g.base].power(int(g.exp))
        if g.is_Pow:
            base, power = self[g.base], self[g.exp]
            if base.hi > base.lo == 0 and base.lo_closed and power.above_zero():  # 0^e is 0
                rest = base._replace(lo_closed=False).apply("log").times(power).apply("exp")
                return rest._replace(lo=Fraction(0), lo_closed=True)
            return base.apply("log").times(power).apply("exp")
        if not symbols_of(g) and not has(g, Along):
            return _of(Interval.around(constant(g)))
        if (function := entry_of(g)) is not None and function.shape is not None:
            argument = self[g.args[0]]
            if isinstance(function.shape, PoleAtZero) and function.reciprocal_of is not None:
                return argument.apply(function.reciprocal_of.__name__).power(
                    -1
                )  # this takes an open end at 0
            return argument.apply(function.name)
        if (basic := in_basic_functions(g)) is None:
            raise NotEnclosed
        _ = self[g.args[0]]  # the rewriting may cancel what makes the argument undefined, as in acot(1/s)
        return self[basic]


def range_of(f: sp.Expr, known: Mapping[sp.Expr, Range]) -> Range:
    """The range of f, given those of its symbols. Raises NotEnclosed unless f is evidently defined."""
    with precision():
        return (known if isinstance(known, Ranges) else Ranges(known))[f]


def exactly(x: int | Fraction) -> Range:
    return Range(Fraction(x), Fraction(x), True, True)


MINUS = exactly(-1)


def _finite(x: Number) -> bool:
    return not isinstance(x, float)


def _size(x: Number) -> int:
    return max(n.bit_length() for n in x.as_integer_ratio())


def _sum(x: Number, y: Number) -> Number:
    return x if not _finite(x) else y if not _finite(y) else x + y


def _product(a: Edge, b: Edge) -> Edge:
    """The product of two edges. With 0 it is 0, even for ∞, and is attained if that 0 is."""
    (x, x_closed), (y, y_closed) = a, b
    if x == 0 or y == 0:
        return Fraction(0), (x == 0 and x_closed) or (y == 0 and y_closed)
    if _finite(x) and _finite(y):
        return x * y, x_closed and y_closed
    return (_INF if (x > 0) == (y > 0) else -_INF), False


def _ball(x: Number) -> arb:
    return arb(fmpq(*x.as_integer_ratio()))


def _outwards(ball: arb, upper: bool) -> Number:
    """A number of moderate length at or beyond the ball's upper end, or else its lower one."""
    if not ball.is_finite():
        return _INF if upper else -_INF
    end = ball.upper() if upper else ball.lower()
    mantissa, exponent = map(int, end.man_exp())
    if mantissa == 0 or abs(exponent) <= _BITS:
        return mantissa * Fraction(2) ** exponent
    away_from_zero = (mantissa > 0) == upper
    size: Number
    if exponent > 0:  # it is huge
        size = _INF if away_from_zero else Fraction(2**_BITS)
    else:  # it is tiny
        size = Fraction(1, 2 ** (_BITS // 2)) if away_from_zero else Fraction(0)
    return size if mantissa > 0 else -size


def _of(interval: Interval) -> Range:
    lo, hi = _outwards(interval.lo, upper=False), _outwards(interval.hi, upper=True)
    return Range(lo, hi, _finite(lo), _finite(hi))


def _image(function: Function, edge: Edge, upper: bool) -> Edge:
    """A bound on a rising function at an edge. It rises strictly, so an open edge stays open."""
    assert isinstance(function.shape, Rising)
    x, closed = edge
    limit = _whole_beyond(function.shape.upper if upper else function.shape.lower, upper)
    if function.ball is not None and _finite(x) and x != function.shape.start:
        y = _outwards(function.ball(_ball(x)), upper)
        if (y < limit) if upper else (y > limit):
            return y, closed
    return limit, False


@cache
def _whole_beyond(limit: sp.Expr, upper: bool) -> Number:
    """A function's limit, rounded outwards to a whole number: 2 for the π/2 of atan."""
    if limit.is_infinite:
        return _INF if upper else -_INF
    return Fraction(int(sp.ceiling(limit) if upper else sp.floor(limit)))
