"""Asymptotic series with exact coefficients and a remainder that holds on the whole tail.

A series says: for every y >= y₀, f(y) = Σ c·m(y) + Σ r(y)·m(y), with each c an exact constant and each
r(y) inside a known interval. Exact coefficients let leading terms cancel; the intervals make it a proof.
"""

from collections.abc import Callable, Iterable
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from kernelcheck.numeric.intervals import ZERO, Interval, NotEnclosed
from kernelcheck.proof.asymptotics.scales import ONE, NeedsTerms, Scale, Tail, tidy
from kernelcheck.proof.exact.signs import sign

Term = tuple[Scale, sp.Expr]  # m and c
Remainder = tuple[Scale, Interval]  # m and the interval of r


class Series(NamedTuple):
    terms: tuple[Term, ...] = ()  # the largest first
    remainders: tuple[Remainder, ...] = ()

    @property
    def is_zero(self) -> bool:
        return not (self.terms or self.remainders)

    @property
    def first_scale(self) -> Scale | None:
        """The scale of the largest exact term, if there is one."""
        return next((m for m, _ in self.terms), None)

    @property
    def first_coefficient(self) -> sp.Expr:
        _, c = self.terms[0]
        return c

    def without_first(self) -> "Series":
        return Series(self.terms[1:], self.remainders)


class Leading(NamedTuple):
    """f(y)/scale(y) lies in `size` on the whole tail, and tends to `coefficient` if that is known."""

    scale: Scale
    coefficient: sp.Expr | None
    size: Interval


class Arithmetic:
    """Sums and products of series. It keeps `length` terms for each of `length` exponential factors."""

    def __init__(self, tail: Tail, length: int) -> None:
        self.tail = tail
        self.length = length
        self._largest_first = cmp_to_key(self._reversed)

    def _reversed(self, a: Scale, b: Scale) -> int:
        return self.tail.compare(b, a)

    def series(self, terms: Iterable[Term] = (), remainders: Iterable[Remainder] = ()) -> Series:
        """The sum of these parts, in order. Terms past the `length` go into a remainder."""
        tail = self.tail
        exact: dict[Scale, list[sp.Expr]] = {}
        rough: dict[Scale, Interval] = {}
        for m, c in terms:
            exact.setdefault(m, []).append(c)
        for m, size in remainders:
            if not (size.lo.is_zero() and size.hi.is_zero()):
                rough[m] = rough[m].plus(size) if m in rough else size
        ordered = sorted({**exact, **rough}, key=self._largest_first)
        for m, before in pairwise(reversed(ordered)):
            if tail.compare(m, before) == 0:  # one scale, written in two ways
                exact.setdefault(before, []).extend(exact.pop(m, []))
                if m in rough:
                    rough[before] = rough.get(before, ZERO).plus(rough.pop(m))

        kept: list[Term] = []
        counts: dict[object, int] = {}  # the terms kept for each exponential factor
        sinks: dict[object, Remainder] = {}  # one remainder for each exponential factor
        for m in ordered:
            # The factors past the first `length` share the group None, which keeps no term.
            group = m.exponents if m.exponents in counts or len(counts) < self.length else None
            r = rough.get(m)
            c = sp.Add(*exact.get(m, ()))
            if group not in sinks and r is None:
                known = sign(c.xreplace(tail.values) if tail.values else c)
                if known == 0:
                    continue
                if known is not None and group is not None and counts.get(group, 0) < self.length:
                    kept.append((m, c))
                    counts[group] = counts.get(group, 0) + 1
                    continue
            if group is not None:
                counts.setdefault(group, 0)
            r = tail.size(c) if r is None else r.plus(tail.size(c))
            top, total = sinks.get(group, (m, ZERO))
            sinks[group] = top, total.plus(r.times(tail.range(m.over(top))))
        return Series(tuple(kept), tuple(sinks.values()))

    def constant(self, c: sp.Expr) -> Series:
        return self.series([(ONE, tidy(c))])

    def add(self, *parts: Series) -> Series:
        return self.series((t for p in parts for t in p.terms), (r for p in parts for r in p.remainders))

    def multiply(self, a: Series, b: Series) -> Series:
        size = self.tail.size
        rough = [(m.times(k), r.times(s)) for m, r in a.remainders for k, s in b.remainders]
        for one, other in ((a, b), (b, a)):
            rough += [(m.times(k), r.times(size(c))) for m, r in one.remainders for k, c in other.terms]
        # A product that a remainder will swallow needs no exact coefficient.
        floors: dict[object, Scale] = {}
        for m, _ in rough:
            if m.exponents not in floors or self.tail.compare(m, floors[m.exponents]) > 0:
                floors[m.exponents] = m
        exact = []
        for m, c in a.terms:
            for k, d in b.terms:
                scale = m.times(k)
                if scale.exponents in floors and self.tail.compare(scale, floors[scale.exponents]) <= 0:
                    rough.append((scale, size(c).times(size(d))))
                else:
                    exact.append((scale, tidy(c * d)))
        return self.series(exact, rough)

    def shifted(self, a: Series, m: Scale, c: sp.Expr = sp.S.One) -> Series:
        """c·m·a, for a constant c that is not 0."""
        size = self.tail.size(c)
        return Series(
            tuple((k.times(m), tidy(d * c)) for k, d in a.terms),
            tuple((k.times(m), r.times(size)) for k, r in a.remainders),
        )

    def top(self, a: Series) -> Scale | None:
        """The largest scale, or None for the series 0."""
        scales = [m for m, _ in (*a.terms[:1], *a.remainders)]
        return min(scales, key=self._largest_first) if scales else None

    def range(self, a: Series) -> Interval:
        """The range of a bounded series."""
        total = ZERO
        for m, r in (*((m, self.tail.size(c)) for m, c in a.terms), *a.remainders):
            total = total.plus(r.times(self.tail.range(m)))
        return total

    def leading(self, a: Series) -> Leading:
        """The dominant term. The size it gives may still hold 0 if the tail starts too early."""
        top = self.top(a)
        if top is None:
            raise NeedsTerms
        coefficient = a.first_coefficient if a.first_scale == top else None
        if coefficient is None and not dict(a.remainders)[top].sign:
            raise NeedsTerms(top)
        return Leading(top, coefficient, self.range(self.shifted(a, ONE.over(top))))

    def factored(self, a: Series) -> tuple[Leading, Series | None]:
        """a = c·m·(1 + u), with u → 0 and 1 + u > 0. There is no u if c is not known exactly."""
        lead = self.leading(a)
        if not lead.size.sign:
            raise NotEnclosed
        if lead.coefficient is None:
            return lead, None
        return lead, self.shifted(a.without_first(), ONE.over(lead.scale), 1 / lead.coefficient)

    def taylor(
        self, u: Series, coefficient: Callable[[int], sp.Expr], last: Callable[[int, Interval], Interval]
    ) -> Series:
        """g(u) for u → 0, from g's Taylor coefficients at 0 and the range of the last one between 0 and u."""
        if u.is_zero:
            return self.constant(coefficient(0))
        reach = self.range(u)
        result = Series((), ((ONE, last(self.length, Interval.around(ZERO.lo, *reach))),))
        for k in reversed(range(self.length)):
            result = self.add(self.multiply(u, result), self.constant(coefficient(k)))
        return result
