"""The least constant C with small ≤ C·large: estimated from samples, rounded up, then proved."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed, precision, to_rational
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import End, dominant_term, tail_precision
from kernelcheck.proof.statement import Domain, Span, Statement
from kernelcheck.proof.tactics.samples import as_float, dense_grid, middle
from kernelcheck.proof.tactics.search import Open, Result, Search, trimmed
from kernelcheck.proof.theorem import Theorem

_DEPTHS = (*(j / 2 for j in range(13)), 7, 8, 10, 12, 15, 19, 24, 32, 44, 60, 80, 110, 150, 200, 300)
_MARGINS = (0.002, 0.03, 0.3, 3)  # by which an estimate is relaxed, in turn
_SHARP_MARGIN = 1e-5
_SIMPLE = [sp.Rational(k) for k in ("1", "5/4", "3/2", "2", "5/2", "3", "4", "5", "6", "8", "10")]
_HUGE = 1e5

Attempt = Callable[[Search, sp.Rational], Result]


class Fit(NamedTuple):
    """A constant, and the theorem that it will do."""

    constant: sp.Rational
    theorem: Theorem


def least_constant(
    search: Search,
    small: sp.Expr,
    large: sp.Expr,
    span: Span,
    attempt: Attempt,
    power: int = 1,
    sharp: bool = False,
) -> Fit | None:
    """A C close to sup small/large in one variable, for which `attempt` succeeds.

    C^(1/power) is a short number. With `sharp`, the nearest is tried first.
    None if the ratio is unbounded or no constant could be proved.
    """
    ratio = _Ratio(small, large, span)
    best = ratio.supremum()
    if best is None or not best > 0:
        return None
    with precision():
        simple = to_rational(best).limit_denominator(24)
        exact = 0 < simple.p < 1000 and abs(constant(simple) / best - 1) < 1e-7
    if exact and isinstance(found := attempt(search.fresh(0.1), simple), Theorem):
        return Fit(simple, found)
    tried = set()
    margins = (_SHARP_MARGIN, *_MARGINS) if sharp else _MARGINS
    rounded = round_up if power > 0 else round_down  # either way, C grows
    for margin in margins:
        with precision():
            c = rounded((best * (1 + margin)) ** (arb(1) / power), 3) ** power
        if c in tried:
            continue
        tried.add(c)
        if isinstance(found := attempt(search.fresh(0.5), c), Theorem):
            return Fit(c, found)
        if found.point is not None and span.variable in found.point:
            there = ratio.at(found.point[span.variable], 512)
            best = best if there is None else max(best, there)
    return None


def simple_constant(
    search: Search, domain: Domain, small: sp.Expr, large: sp.Expr, power: int = 1
) -> Fit | None:
    """A round C with small ≤ C·large on a domain with parameters; for the power -1, small/C ≤ large."""
    best = supremum(domain, small, large)
    if not -math.inf < best < _HUGE:
        return None
    tried = set()
    for margin in (1 - 1e-9, 1.2, 2.5):
        c = _round(max(best, 1e-9) * margin if best > 0 else margin)
        if c not in tried:
            tried.add(c)
            claim = Relation(small, "<=", c * large) if power > 0 else Relation(small / c, "<=", large)
            found = search.fresh(0.2).prove(Statement(claim, domain))
            if isinstance(found, Theorem):
                return Fit(c, found)
            if (
                isinstance(found, Open)
                and found.point is not None
                and set(found.point) >= symbols_of(small / large)
            ):
                best = max(best, as_float((small / large).xreplace(found.point)) / margin)
    return None


def supremum(domain: Domain, small: sp.Expr, large: sp.Expr, reach: int = 6) -> float:
    """The largest sample of small/large, out to 10^±reach. nan if there is none."""
    used = trimmed(Statement(Relation(small, "<=", large), domain)).domain
    if not used:
        return as_float(small / large)
    grid = dense_grid(used, reach)
    with np.errstate(all="ignore"):
        top, bottom = grid(small), grid(large)
        ratio = (top.value / bottom.value)[(bottom.signs() > 0) & (top.signs() != 0)]
    ratio = ratio[np.isfinite(ratio)]
    if ratio.size:
        return float(ratio.max())
    return math.nan if np.isnan(top.value).all() else 0


def _round(x: float) -> sp.Rational:
    """The least of the simple numbers, or of their reciprocals, that is at least x."""
    unit = sp.Integer(10) ** math.floor(math.log10(max(x, 1 / x)))
    if x > 1:
        return next(c * unit for c in _SIMPLE if c * unit >= x)
    return 1 / max(c * unit for c in _SIMPLE if c * unit * x <= 1)


class _Ratio:
    """The function small/large on a span, evaluated in balls."""

    def __init__(self, small: sp.Expr, large: sp.Expr, span: Span) -> None:
        self.small, self.large, self.span = small, large, span
        # Samples go to within 2^-deepest of an end: less far where they are dear.
        if has(small + large, sp.Integral):
            self.deepest = 44
        elif has(small + large, Along):
            self.deepest = 150
        else:
            self.deepest = 300

    def at(self, point: sp.Expr, bits: int) -> arb | None:
        """The value at a point, or None if it is not known to 12 bits."""
        try:
            with precision(bits):
                small, large = (
                    program(f, self.span.variable).ball(constant(point)) for f in (self.small, self.large)
                )
                value = small / large
        except NotEnclosed:
            return None
        return value.mid() if value.is_finite() and value.rel_accuracy_bits() > 12 else None

    def supremum(self) -> arb | None:
        """An estimate of the supremum, from samples and the limits at the ends. None if it is infinite."""
        values = [self.at(point, 128) for point in self.span.closed_ends]
        for end in self.span.ends:
            values.append(self._peak(end))
            if end.finite and self.at(end.point, 128) is not None:
                continue
            found = dominant_term(self.small / self.large, self.span.variable, end)
            if found is not None and found.lead.size.sign > 0:
                if trend(found) > 0:
                    return None
                if trend(found) == 0 and found.lead.coefficient is not None:
                    with precision():
                        values.append(constant(found.lead.coefficient).mid())
        return max((v for v in values if v is not None), default=None)

    def _peak(self, end: End) -> arb | None:
        """The largest sample between the middle and an end, improved by a ternary search."""
        start = end.y(self.span.variable).xreplace({self.span.variable: middle(self.span)})

        def sample(depth: float) -> arb:
            whole = math.floor(depth)
            y = start * sp.Rational(round(4096 * 2 ** (depth - whole)), 4096) * 2**whole
            value = self.at(end.at(y), tail_precision(whole))
            return arb("-inf") if value is None else value

        depths = [d for d in _DEPTHS if d <= self.deepest]
        values: list[arb] = []
        for depth in depths:
            values.append(sample(depth))
            if depth >= 8 and _settled(values):
                break
        i = max(range(len(values)), key=values.__getitem__)
        best, a, b = values[i], depths[max(i - 1, 0)], depths[min(i + 1, len(values) - 1)]
        if abs(values[i - 1] - best) < 1e-9 * abs(best):
            return best
        while b - a > 0.05:
            left, right = sample(a + 0.45 * (b - a)), sample(a + 0.55 * (b - a))
            a, b = (a, a + 0.55 * (b - a)) if left >= right else (a + 0.45 * (b - a), b)
            best = max(best, left, right)
        return best if best.is_finite() else None


def _settled(values: list[arb]) -> bool:
    """Whether the samples have all but reached a limit, or are falling far below their peak."""
    *_, a, b, c = values
    return abs(c - b) < 1e-9 * abs(c) or (a > b > c and c < max(values) / 16)
