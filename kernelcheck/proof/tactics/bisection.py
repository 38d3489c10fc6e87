"""Covers a span: a dominant term at each end where f is not plainly positive, and boxes in between."""

import heapq
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has
from kernelcheck.numeric.intervals import Between, NotEnclosed, precision, to_ball, to_fraction
from kernelcheck.proof.asymptotics.expansion import End, dominant_term, tail_precision
from kernelcheck.proof.rules.boxes import bits_for, enclosure, in_last_variable
from kernelcheck.proof.rules.forms import divided
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import Span, Statement
from kernelcheck.proof.tactics.samples import centre, middle
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.tactics.witnesses import first_negative, shortened, sign_at, towards, zero_between

_FINEST = 300  # a box is at least 2^-300 of its distance from the end
Box = tuple[Fraction, Fraction]


class Touches(Exception):
    """f is exactly 0 at this point inside the span, so no box around it can succeed."""

    def __init__(self, point: sp.Expr) -> None:
        self.point = point


class _Stop(Exception):
    """Ends the search early, with what it has found."""

    def __init__(self, found: Open) -> None:
        self.found = found


class _Leaf(NamedTuple):
    """A box on which f is positive: whether a Taylor form shows it, and where steep factors are chosen."""

    lo: sp.Rational
    hi: sp.Rational
    taylor: bool
    guide: sp.Rational | None

    def way(self, guides: tuple[sp.Rational, ...]) -> int:
        """How the rule `boxes` is to enclose f: twice the guide's number from 1, plus 1 for a Taylor form."""
        number = 0 if self.guide is None else guides.index(self.guide) + 1
        return 2 * number + int(self.taylor)


class _Tail(NamedTuple):
    """The part y ≥ 2^k next to an end, and the length of the series that settles it: 0 if one box does."""

    k: int
    length: int


def cover(search: Search, goal: Statement) -> Result:
    """Proves f > 0 by tails and boxes. Parameters must be bounded.

    Raises Touches for the caller to cut the span there.
    """
    try:
        return _Cover(search, goal).result()
    except _Stop as stop:
        return stop.found


class _Cover:
    """The tails and the boxes of one goal, as they are found."""

    def __init__(self, search: Search, goal: Statement) -> None:
        self.search, self.goal = search, goal
        self.f, self.span = in_last_variable(goal)
        self.x, self.middle = self.span.variable, middle(self.span)
        self.rough = has(self.f, Between)  # then a failure is a matter of the parameters' width: give up
        self.leaves: list[_Leaf] = []
        self.guides: dict[int, sp.Rational] = {}
        self.unsettled: list[Open] = []
        self.tested = 0

    def result(self) -> Result:
        """Finds the tails and the boxes, and has the rules check them."""
        tails = [(end, self._end(end)) for end in self.span.ends]
        for end, tail in tails:
            self._half(end, tail.k)
        if self.unsettled:
            return replace(self.unsettled[0], unsettled=tuple(d for o in self.unsettled for d in o.unsettled))
        below, above, inner = [], [], self.span
        for end, tail in tails:
            if not tail.length:
                continue
            span = tail_of(self.x, end, tail.k)
            point = [Span.at(self.x, end.point)] if end.point in self.span.closed_ends else []
            self.search.by("tail", self.goal.on(span), lower=end.inward > 0, k=tail.k, length=tail.length)
            if end.inward > 0:
                below = [*point, span]
                inner = replace(inner, lo=span.hi, lo_closed=True)
            else:
                above = [span, *point]
                inner = replace(inner, hi=span.lo, hi_closed=True)
        boxes = self._by_boxes(inner)
        if not boxes or not (below or above):
            return boxes
        return self.search.split(self.goal, (*below, inner, *above), self._known)

    def _by_boxes(self, inner: Span) -> Result:
        """Proves the goal between the tails, from the boxes that were found."""
        leaves = sorted(self.leaves)
        guides = tuple(dict.fromkeys(leaf.guide for leaf in leaves if leaf.guide is not None))
        ways = tuple(leaf.way(guides) for leaf in leaves)
        cuts = (leaves[0].lo, *(leaf.hi for leaf in leaves))
        return self.search.by("boxes", self.goal.on(inner), cuts=cuts, ways=ways, guides=guides)

    def _known(self, need: Statement) -> Result:
        """Proves the goal at a closed end. Any other part must have been proved before."""
        return (
            self.search.prove(need)
            if need.span(self.x).is_point
            else Open("a tail is not smooth", (need.domain,))
        )

    def _open(self, why: str, span: Span, sampled: bool = True) -> None:
        """Notes a part that stays unsettled."""
        self.unsettled.append(Open(why, (self.goal.on(span).domain,), sampled=sampled))
        if self.rough:
            raise _Stop(self.unsettled[0])

    def _fails(self, point: sp.Expr) -> _Stop:
        """The exception that reports this point as a witness."""
        where = {**centre(self.goal.domain[:-1]), self.x: point}
        return _Stop(Open("it is negative at a point", (self.goal.domain,), where, self.goal))

    def _end(self, end: End) -> _Tail:
        """Settles the part next to an end, by one box or by a dominant term; or else looks for a witness
        there.
        """
        with precision():
            start = constant(end.y(self.x).xreplace({self.x: self.middle}))
            least = max(2, int(float(start.log_base(2).upper())) + 2)
        for k in (least, least + 4, least + 12) if end.finite else ():
            anchor, reach = _anchor(end, k)
            outer = anchor if end.point.is_Rational else anchor - end.inward * reach / 4
            lo, hi = sorted(map(sp.Rational, (outer, anchor + end.inward * reach)))
            if (found := enclosure(self.f, self.x, lo, hi, True, None)) is not None and found.sign > 0:
                self.leaves.append(_Leaf(lo, hi, True, None))
                return _Tail(k, 0)
        dominant = dominant_term(self.f, self.x, end, least)
        if dominant is not None and dominant.lead.size.sign > 0:
            return _Tail(dominant.k, dominant.length)
        last = 300 if dominant is None else dominant.k * 31 // 100 + 1  # 10^last > 2^k
        decades = [k for k in (*range(1, 40), *range(40, 300, 10)) if k < last] + [last]
        if dominant is None and has(self.f, sp.Integral, Between):
            decades = [] if self.rough else [8, 12, 20]
        point = first_negative(self.f, self.span, towards(end, decades), hard=dominant is not None)
        if point is not None:
            raise self._fails(point)
        if dominant is None:
            self._open("no dominant term was found at an end", tail_of(self.x, end, least + 10))
        else:
            why = "negative near an end, where no witness can be evaluated"
            self._open(why, tail_of(self.x, end, dominant.k), sampled=False)
        return _Tail(least + 10, 0)

    def _half(self, end: End, k: int) -> None:
        """Covers the span from one tail to the middle. A box is two distances from the end, or from 0."""
        anchor, reach = _anchor(end, k)
        direction = end.inward if end.finite else -end.inward

        def at(distance: Fraction) -> sp.Rational:
            return sp.Rational(anchor + direction * distance)

        queue, stuck = _Queue(), []
        near, far = sorted((reach, abs(_fraction(self.middle) - anchor)))
        queue.push((near, far), 0)
        cost = max(1, len(program(self.f, self.x)) / 100)
        while queue.boxes and self.search.spend(cost):
            a, b = queue.pop()
            c, (lo, hi) = _between(a, b), sorted((at(a), at(b)))
            if (doubt := self._test(lo, hi, at(c), b <= 2 * a)) is None:
                continue
            fineness = _log2(b / (b - a))
            if fineness in (24, 60) and (zero := zero_between(self.f, self.span, lo, hi)) is not None:
                raise Touches(zero)
            if fineness >= (8 if self.rough else _FINEST):
                stuck.append((a, b))
                if self.rough:
                    break
            else:
                queue.push((a, c), doubt)
                queue.push((c, b), doubt)
        if left := [*stuck, *queue.boxes]:
            lo, hi = sorted(map(at, (min(a for a, _ in left), max(b for _, b in left))))
            evaluated = sign_at(self.f, self.x, self.middle) is not None
            self._open("the search ran out of budget", Span(self.x, lo, hi, True, True), evaluated)

    def _test(self, lo: sp.Rational, hi: sp.Rational, inside: sp.Rational, narrow: bool) -> float | None:
        """None if f is positive on the box, or else how far its enclosure reaches below 0."""
        self.tested += 1
        doubt, guides = math.inf, [None]
        with precision(bits_for(lo, hi)):
            point = to_ball(inside)
            if self.tested > 12:
                cell = math.floor(float((point.asinh() if inside <= 0 else point.log()).mid()))
                guides.append(self.guides.setdefault(cell, inside))
            for guide in guides:
                try:
                    function = (
                        program(self.f, self.x) if guide is None else divided(self.f, self.x, guide).rest
                    )
                    value = function.ball(point)
                except NotEnclosed:
                    continue
                if value < 0 and self.span.contains(inside):
                    raise self._fails(shortened(self.f, self.span, inside))
                if self.rough and guide is None and not value > 0:
                    self._open("the parameters' balls are too wide", self.span)
                found = enclosure(self.f, self.x, lo, hi, narrow, guide)
                if found is not None and found.sign > 0:
                    self.leaves.append(_Leaf(lo, hi, narrow, guide))
                    return None
                if found is not None and value > 0:
                    doubt = min(doubt, float((abs(found.lo) / value).log1p().mid()))
        return doubt


class _Queue:
    """Takes in turn the oldest box, to cover the span, and the most doubtful, to find witnesses."""

    def __init__(self) -> None:
        self.boxes: dict[Box, None] = {}
        self._by_doubt: list[tuple[float, Box]] = []
        self._turn = 0

    def push(self, box: Box, doubt: float) -> None:
        self.boxes[box] = None
        heapq.heappush(self._by_doubt, (-doubt, box))

    def pop(self) -> Box:
        self._turn += 1
        box = next(iter(self.boxes)) if self._turn % 2 else heapq.heappop(self._by_doubt)[1]
        while box not in self.boxes:
            box = heapq.heappop(self._by_doubt)[1]
        del self.boxes[box]
        return box


def _anchor(end: End, k: int) -> tuple[Fraction, Fraction]:
    """A rational point for the end, and the distance from it at which the boxes start."""
    reach = Fraction(2) ** (-k if end.finite else k)
    if end.point.is_Rational or not end.finite:
        return _fraction(end.point) if end.finite else Fraction(0), reach
    with precision(2 * tail_precision(k)):  # overlap the tail by more than the error in the end
        return round(to_fraction(constant(end.point)) * 8 / reach) * reach / 8, reach / 2


def _fraction(number: sp.Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _log2(number: Fraction) -> int:
    """⌊log₂ number⌋."""
    guess = number.numerator.bit_length() - number.denominator.bit_length()
    return guess if Fraction(2) ** guess <= number else guess - 1


def _between(a: Fraction, b: Fraction) -> Fraction:
    """Where to cut a box: at a power of 2 near the geometric mean if it is wide, and else in the middle."""
    if b > 2 * a:
        geometric = Fraction(2) ** ((_log2(a) + _log2(b) + 1) // 2)
        if a < geometric < b:
            return geometric
    return (a + b) / 2
