"""Sample points of a domain, and the values of a formula there in floats. They only guide a search."""

import math
import random
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from kernelcheck.formula.functions import TABLE
from kernelcheck.formula.symbols import X
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import in_basic_functions, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Domain, Span

Point = dict[sp.Symbol, sp.Expr]
_OFFSETS = [sp.Rational(1, k) for k in (2, 5, 10)] + [sp.Rational(3, 100)]
_OFFSETS += [sp.Rational(1, 10**k) for k in (2, 3, 4, 6)]
_NOISE = 1e-7  # of the size of a sum's terms
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_DIRECT = ("tan", "tanh", "coth")  # not by their basic forms, which lose digits or overflow
_FUNCTIONS = {name: f.floats for name, f in TABLE.items() if f.floats and (not f.basic or name in _DIRECT)}


def has_interior(span: Span) -> bool:
    """Whether the span may have inner points: False only if the ends certainly meet or cross."""
    return not all(end.finite for end in span.ends) or sign(span.hi - span.lo) not in (0, -1)


def simple_near(point: sp.Expr, tolerance: sp.Expr) -> sp.Rational:
    """A short decimal within the tolerance of the point."""
    if point.is_Rational and point.q < 100:
        return point
    with precision(4096 if as_float(tolerance) < 1e-30 * abs(as_float(point)) else 256):
        ball, slack = constant(point), constant(tolerance)
        for digits in (*range(1, 20), 40, 100, 1000):
            for guess in (round_down(ball.mid(), digits), round_up(ball.mid(), digits)):
                if abs(constant(guess) - ball) < slack:
                    return guess
    raise NotEnclosed


@lru_cache(maxsize=1024)
def middle(span: Span) -> sp.Expr:
    """A simple rational point inside constant ends. It is at least 1 in size if just one end is infinite."""
    below, above = span.ends
    if not has_interior(span):
        return span.lo
    if below.finite and above.finite:
        return simple_near((span.lo + span.hi) / 2, (span.hi - span.lo) / 4)
    if not (below.finite or above.finite):
        return ZERO
    end = below if below.finite else above
    with precision():
        return end.inward * max(ONE, round_up(2 * constant(end.inward * end.point), 2))


@lru_cache(maxsize=1024)
def samples(span: Span) -> tuple[sp.Expr, ...]:
    """Simple rational points inside constant ends, from the middle out to both."""
    points = [middle(span)]
    for offset in _OFFSETS if has_interior(span) else ():
        for end in span.ends:
            if end.finite:
                gap = (points[0] - end.point) * offset
                points.append(simple_near(end.point + gap, end.inward * gap / 4))
            else:
                points.append(-end.inward * max(abs(points[0]), 1) * sp.floor(1 / offset))
    return tuple(points)


def members(domain: Domain, most: int) -> list[Point]:
    """Points of a domain of parameters: closed ends first, then simple values, and some near the ends."""
    grid = Grid(domain, [_choices(span, 13) for span in domain], most)
    return [point for i in range(len(grid.picks)) if (point := grid.point(i)) is not None]


def centre(domain: Domain) -> Point:
    """The middle of each span in turn."""
    point: Point = {}
    for span in domain:
        point[span.variable] = middle(span.substitute(point))
    return point


def _unit(span: Span) -> Span:
    """The span itself, or where its ends move, that of the u in lo + u, hi - u or lo + (hi - lo)u."""
    if not span.depends_on:
        return (
            Span(span.variable, ZERO, span.hi) if span.variable.is_positive and span.lo.is_negative else span
        )
    if all(end.finite for end in span.ends):
        return Span(span.variable, ZERO, ZERO if span.is_point else ONE, span.lo_closed, span.hi_closed)
    return Span(span.variable, ZERO, sp.oo, bool(span.closed_ends))


@lru_cache(maxsize=1024)
def _choices(span: Span, most: int) -> list[sp.Expr]:
    """The values that a grid takes for one variable: its closed ends, and at most so many samples."""
    unit = _unit(span)
    inside = samples(unit)[:most]
    if most <= 13 and not abs(as_float(middle(unit))) > 10:  # a parameter is not tried far out
        inside = tuple(v for v in inside if not abs(as_float(v)) > 1000)
    return sorted(dict.fromkeys([*unit.closed_ends, *inside]), key=lambda v: not v.is_Rational)


class Floats(NamedTuple):
    """Values, and the sizes of the terms that may have cancelled in them."""

    value: Any
    size: Any

    def signs(self) -> Any:
        """1, -1, or 0 where rounding hides the sign."""
        with np.errstate(all="ignore"):
            return np.where(abs(self.value) > _NOISE * self.size, np.sign(self.value), 0)


@lru_cache(maxsize=256)
def _picks(sizes: tuple[int, ...], most: int) -> Any:
    """Rows of one index below each size: half of them the earliest, and half of them at random."""
    ranked = sorted(islice(product(*map(range, sizes)), 20_000), key=sum)
    rest = ranked[most // 2 :]
    rows = ranked[: most // 2] + random.Random(0).sample(rest, min(len(rest), most - most // 2))
    return np.array(rows, int).reshape(len(rows), len(sizes))


class Grid:
    """Some points of a domain, each a choice of one value for each span."""

    def __init__(self, domain: Domain, choices: Sequence[Sequence[sp.Expr]], most: int) -> None:
        self.domain, self._choices = domain, choices
        self.picks = _picks(tuple(map(len, choices)), most)
        self._of = _Values()

    @cached_property
    def _inside(self) -> Any:
        """Sets the variables, and tells the points that lie in the domain."""
        inside = np.ones(len(self.picks), bool)
        for span, values, picks in zip(self.domain, self._choices, self.picks.T, strict=True):
            x = np.array([as_float(v) for v in values])[picks]
            if span.depends_on:
                lo, hi = (self._of(end.point).value if end.finite else None for end in span.ends)
                if lo is None:
                    x = hi - x
                elif hi is None:
                    x = lo + x
                else:
                    x = lo + (hi - lo) * x
                inside &= np.isfinite(x) & (lo is None or hi is None or span.is_point or lo < hi)
            inside &= not span.variable.is_positive or x > 0
            self._of[span.variable] = Floats(x, abs(x))
        return inside

    def __call__(self, f: sp.Expr) -> Floats:
        """The values of f at the points, with nan where floats fail."""
        with np.errstate(all="ignore"):
            inside = self._inside
            found = self._of(f)
            return Floats(np.where(inside, found.value, np.nan), found.size)

    def side(self, f: sp.Expr) -> int | None:
        """1 or -1 if f is never seen to have the other sign, 0 if no sign is seen, None if both are."""
        seen = set(self(f).signs().tolist()) - {0}
        return None if len(seen) > 1 else int(sum(seen))

    def point(self, i: int) -> Point | None:
        """The i-th point in exact numbers, if it lies in the domain."""
        point: Point = {}
        for span, values, pick in zip(self.domain, self._choices, self.picks[i], strict=True):
            x, (below, above) = values[pick], span.substitute(point).ends
            if span.depends_on:
                if not below.finite:
                    start, width = above.point, -ONE
                elif above.finite:
                    start, width = below.point, above.point - below.point
                else:
                    start, width = below.point, ONE
                u = values[pick]
                x = start + width * u
                if not x.is_Rational and u != 0 and sign(width) and x.is_real:
                    room = min(u, abs(1 - u) or 1)
                    x = simple_near(x, sign(width) * width * room / 4)
                if not span.substitute(point).contains(x) or (span.variable.is_positive and sign(x) != 1):
                    return None
            point[span.variable] = x
        return point


class _Values(dict[sp.Expr, Floats]):
    """The values of the variables, and of each expression that has been asked for."""

    def __call__(self, g: sp.Expr) -> Floats:
        if g not in self:
            value, size = _evaluate(g, self)
            lost = np.isinf(value)
            if g.is_Mul or g.is_Pow or isinstance(g, sp.exp):  # it may underflow
                underflows = abs(value) < 1e-280
                for factor in _zero_with(g):
                    underflows = underflows & (self(factor).value != 0)
                lost = lost | underflows
            self[g] = Floats(np.where(lost, np.nan, value), size)
        return self[g]


def _zero_with(g: sp.Expr) -> tuple[sp.Expr, ...]:
    """The parts of a product, power or exponential with which it is exactly 0."""
    if g.is_Mul:
        return g.args
    return (g.base,) if g.is_Pow else ()


def _evaluate(g: sp.Expr, of: _Values) -> Floats:
    """The values of g, from those of its arguments."""
    if not symbols_of(g):
        value = np.float64(as_float(g))
        return Floats(value, abs(value))
    if g.is_Add or g.is_Mul:
        values, sizes = zip(*map(of, g.args), strict=True)
        return Floats(sum(values), sum(sizes)) if g.is_Add else Floats(math.prod(values), math.prod(sizes))
    if isinstance(g, sp.Integral):
        return _integral(g, of(g.limits[0][2]).value, of)
    name = type(g).__name__
    if not (g.is_Pow or name in _FUNCTIONS):
        basic = in_basic_functions(g)
        return Floats(np.float64("nan"), 0) if basic is None else of(basic)
    u = of(g.args[0])
    value = u.value ** of(g.exp).value if g.is_Pow else _FUNCTIONS[name](u.value)
    if g.is_Pow:  # the relative error of the base carries over
        return Floats(value, abs(value) * np.where(u.value == 0, 1, u.size / abs(u.value)))
    if name == "log":
        return Floats(value, abs(value) + u.size / abs(u.value))
    carried = 1 if name in ("sin", "cos") else 0  # near a zero, these keep the error of their argument
    return Floats(value, abs(value) + carried * u.size)


def _integral(g: sp.Integral, upper: Any, known: _Values) -> Floats:
    """The values of an integral, by Gauss's rule in log x. Where the integrand is too steep, they are nan."""
    length = np.log(upper)
    x = np.exp((_NODES[:, None] + 1) / 2 * length)
    of = _Values({symbol: known[symbol] for symbol in symbols_of(g.function) - {X}} | {X: Floats(x, x)})
    terms = _WEIGHTS[:, None] * of(g.function).value * x * length / 2
    size = abs(terms).sum(axis=0)
    return Floats(np.where(abs(terms).max(axis=0) < size / 4, terms.sum(axis=0), np.nan), 100 * size)


@lru_cache(maxsize=16384)
def as_float(c: sp.Expr) -> float:
    """A constant as a float, or nan if it cannot be evaluated."""
    try:
        with precision():
            return float(constant(c))
    except NotEnclosed:
        return math.nan


@lru_cache(maxsize=128)
def grid_of(domain: Domain) -> Grid:
    """The usual samples of a domain. The last variable is sampled further out than the parameters."""
    return Grid(domain, [_choices(span, 17 if span is domain[-1] else 13) for span in domain], 1200)


@lru_cache(maxsize=64)
def dense_grid(domain: Domain, reach: int) -> Grid:
    """A grid with many more points, out to 10^±reach, for estimates of constants. They need not be simple."""
    few = len(domain) > 2
    sizes = [sp.Integer(10) ** k for k in sorted({1, 2, 3, reach // 2, reach})]
    sizes += [sp.Rational(k, 4) for k in ((6, 12) if few else (5, 6, 7, 8, 10, 12, 16, 20, 28, 64, 128))]
    choices = []
    for span in map(_unit, domain):
        centre, inside = middle(span), []
        for end in span.ends if has_interior(span) else ():
            near = [size for size in sizes if size < 10**9 or end.point == 0]
            far = -end.inward * max(abs(centre), 1)
            inside += (
                [end.point + (centre - end.point) / k for k in near]
                if end.finite
                else [far * k for k in sizes]
            )
        choices.append([*span.closed_ends, centre, *inside])
    return Grid(domain, choices, 8000)
