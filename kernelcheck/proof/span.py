"""The range of one variable."""

from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import exact_text, round_down, round_up
from kernelcheck.proof.expansion import End
from kernelcheck.proof.signs import sign

_OFFSETS = [
    sp.Rational(d) for d in ("1/2", "1/5", "1/10", "3/100", "1/100", "1/1000", "1/10000", "1/1000000")
]


@dataclass(frozen=True)
class Span:
    """An interval with exact ends, which may be infinite or depend on parameters."""

    variable: sp.Symbol
    lo: sp.Expr = -sp.oo
    hi: sp.Expr = sp.oo
    lo_closed: bool = False
    hi_closed: bool = False

    @staticmethod
    def of(variable: sp.Symbol, interval: sp.Interval) -> "Span":
        return Span(variable, interval.start, interval.end, not interval.left_open, not interval.right_open)

    @property
    def ends(self) -> tuple[End, End]:
        return End(self.lo, 1), End(self.hi, -1)

    @property
    def closed_ends(self) -> list[sp.Expr]:
        return [point for point, closed in ((self.lo, self.lo_closed), (self.hi, self.hi_closed)) if closed]

    @property
    def interior(self) -> "Span":
        return replace(self, lo_closed=False, hi_closed=False)

    @property
    def has_interior(self) -> bool:
        """False only if the ends certainly meet or cross."""
        return not all(end.finite for end in self.ends) or sign(self.hi - self.lo) not in (0, -1)

    def contains(self, point: sp.Expr) -> bool:
        """True only if the point is certainly inside."""
        return all(
            not end.finite or sign(end.inward * (point - end.point)) in ((0, 1) if closed else (1,))
            for end, closed in zip(self.ends, (self.lo_closed, self.hi_closed), strict=True)
        )

    def split(self, point: sp.Expr, closed: bool = False) -> tuple["Span", "Span"]:
        """The parts below and above the point, which goes to the upper one if `closed`."""
        return replace(self, hi=point, hi_closed=False), replace(self, lo=point, lo_closed=closed)

    def substitute(self, values: dict[sp.Symbol, sp.Expr]) -> "Span":
        return replace(self, lo=self.lo.xreplace(values), hi=self.hi.xreplace(values))

    def middle(self) -> sp.Rational:
        """A simple rational point inside. It is at least 1 in size if just one end is infinite."""
        return _middle(self)

    @staticmethod
    def simple_near(point: sp.Expr, tolerance: sp.Expr) -> sp.Rational:
        """A short decimal within the tolerance of the point."""
        with precision(4096):
            ball, slack = constant(point), constant(tolerance)
            for digits in (*range(1, 20), 40, 100, 1000):
                for guess in (
                    point if point.is_Rational and point.q < 100 else round_down(ball.mid(), digits),
                    round_up(ball.mid(), digits),
                ):
                    if abs(constant(guess) - ball) < slack:
                        return guess
        raise NotEnclosed

    def samples(self) -> tuple[sp.Rational, ...]:
        """Simple rational points inside, from the middle out to both ends."""
        return _samples(self)

    def relations(self) -> tuple[Relation, ...]:
        below = Relation(self.variable, ">=" if self.lo_closed else ">", self.lo)
        above = Relation(self.variable, "<=" if self.hi_closed else "<", self.hi)
        return tuple(r for r, end in zip((below, above), self.ends, strict=True) if end.finite)

    def __str__(self) -> str:
        lo, hi = number_text(self.lo), number_text(self.hi)
        if self.hi == sp.oo:
            return (
                f"all {self.variable}"
                if self.lo == -sp.oo
                else f"{self.variable} {'≥' if self.lo_closed else '>'} {lo}"
            )
        upper = f"{self.variable} {'≤' if self.hi_closed else '<'} {hi}"
        return upper if self.lo == -sp.oo else f"{lo} {'≤' if self.lo_closed else '<'} {upper}"


def number_text(number: sp.Expr) -> str:
    """An exact number for a sentence; the ends of boxes are shortest as powers of 2."""
    text = exact_text(number)
    if len(text) > 9 and number.is_Rational:
        for whole in (0, sp.floor(number + sp.S.Half)):
            rest = number - whole
            if rest != 0 and not (size := abs(rest.p) * rest.q) & (size - 1):
                power = f"2^{(size.bit_length() - 1) * (1 if rest.q == 1 else -1)}"
                return (
                    f"{whole} {'+' if rest > 0 else '-'} {power}" if whole else "-" * bool(rest < 0) + power
                )
    return min(text, str(number), key=len) if len(text) > 9 else text


@lru_cache(maxsize=1024)
def _middle(span: Span) -> sp.Rational:
    below, above = span.ends
    if not span.has_interior:
        return span.lo
    if below.finite and above.finite:
        return span.simple_near((span.lo + span.hi) / 2, (span.hi - span.lo) / 4)
    if not (below.finite or above.finite):
        return sp.S.Zero
    end = below if below.finite else above
    with precision():
        return end.inward * max(sp.S.One, round_up(2 * constant(end.inward * end.point), 2))


@lru_cache(maxsize=1024)
def _samples(span: Span) -> tuple[sp.Rational, ...]:
    middle = span.middle()
    points = [middle]
    for offset in _OFFSETS:
        for end in span.ends:
            if end.finite:
                gap = (middle - end.point) * offset
                points.append(span.simple_near(end.point + gap, end.inward * gap / 4))
            else:
                points.append(-end.inward * max(abs(middle), 1) * sp.floor(1 / offset))
    return tuple(points)
