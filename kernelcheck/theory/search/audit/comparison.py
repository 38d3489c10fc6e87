"""Compares a claimed order with ours by dominant terms, at sample values of the parameters.

This gives the words `loose` and `unsupported`. They have no proof, so `verify` compares again.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, dominant_term
from kernelcheck.proof.statement import Span, Statement, gap
from kernelcheck.proof.tactics.samples import Point, members
from kernelcheck.proof.theorem import Proof, Theorem
from kernelcheck.results.findings import Outgrown
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claimed_orders import moving_with_n, ties_of, without_n
from kernelcheck.theory.goals.claims import meets
from kernelcheck.theory.goals.orders import OUTER, ROOT_N, without_outer
from kernelcheck.theory.search.scheme.growth import Growth

_HUGE = {N: sp.Integer(2) ** 100}  # stands for "all large n"


class Comparison:
    """One claimed order, under the hypotheses `asked`."""

    def __init__(self, claim: Claim, asked: Statement) -> None:
        assert claim.order is not None
        self.kind, self.asked = claim.kind, asked
        self.claimed: sp.Expr = without_outer(claim.order)

    @cached_property
    def points(self) -> list[Point]:
        """Some values of the parameters that the claim allows. One that moves with n is a formula in n."""
        moving = moving_with_n(self.asked)
        spans = (_at_moving_end(span, moving) for span in without_n(self.asked).domain)
        domain = tuple(spans)
        ties = ties_of(domain)
        free = tuple(span.substitute(ties) for span in domain if not span.is_point)
        with suppress(NotEnclosed):
            samples = members(tuple(span.substitute(_HUGE) for span in free), 8) if free else [{}]
            whole = getattr(self.asked.kernel, "whole", ())
            samples = [{p: sp.ceiling(x) if p in whole else x for p, x in one.items()} for one in samples]
            points = ({p: put(tie, sample) for p, tie in ties.items()} | sample for sample in samples)
            return [point for point in points if self._is_allowed(point)]
        return []

    def _is_allowed(self, point: Point) -> bool:
        """For all large n: q ≤ 100 does not allow q = log n, though it does at a huge n."""
        bounds = (*(r for span in self.asked.domain for r in span.relations()), *self.asked.given)
        gaps = (put(gap(r), point) for r in bounds if r.op != "==")
        stay_positive = all(_is_positive_for_large_n(f) for f in gaps if N in symbols_of(f))
        return stay_positive and meets(self.asked, _at_huge_n(point))

    @property
    def example(self) -> Point | None:
        return _at_huge_n(self.points[0]) if self.points else None

    @cached_property
    def _telling_points(self) -> list[Point]:
        """Without those that hold a parameter fixed which must move with n."""
        moving = moving_with_n(self.asked)
        free = [s.variable for s in without_n(self.asked).domain if not s.is_point and s.variable in moving]
        return [point for point in self.points if all(N in symbols_of(point[p]) for p in free)]

    def is_loose(self, confirmation: Theorem) -> bool:
        """Whether the order from which the claimed one was deduced is a better one."""
        step: Proof = confirmation
        while step.rule == "at_most":
            if 1 in self._trends(step.data["better"]):
                return True
            step = step.premises[0]
        return False

    def outgrown_by(self, ours: sp.Expr) -> Outgrown | None:
        return Outgrown(ours * OUTER) if -1 in self._trends(ours) else None

    def outgrown_by_member(self, kernel: Kernel) -> Outgrown | None:
        """At fixed parameters the dominant terms give the order of the integral of 1/D, from both sides."""
        for point in self._telling_points:
            if any(symbols_of(value) for value in point.values()):
                continue
            with suppress(InputError, NotEnclosed):
                own = (
                    Growth.of(kernel.substitute(point)).large_update
                    if self.kind == "large_update"
                    else ROOT_N
                )
                if own is not None and _trend(put(self.claimed, point) * OUTER / own.formula, N) == -1:
                    return Outgrown(own.formula, FrozenMap((p.name, value) for p, value in point.items()))
        return None

    def _trends(self, ours: sp.Expr) -> Iterator[int | None]:
        """Of the claim over our order: as n grows, and as each parameter that the claim names does."""
        ratio, points = put(self.claimed / ours, ties_of(self.asked.domain)), self._telling_points
        yield from (_trend(put(ratio, point), N) for point in points[:3])
        if not points or any(not self.asked.span(p).is_point for p in moving_with_n(self.asked) - {N}):
            return
        for span in without_n(self.asked).domain:
            if span.hi == sp.oo and (p := span.variable) in symbols_of(self.claimed):
                others = {x: value for x, value in points[0].items() if x != p}
                if not self._is_allowed({**others, p: N}):  # p cannot grow alone, as in p ≤ q
                    continue
                yield _trend(put(put(ratio, others), _HUGE), p)
                yield _trend(put(ratio, {**others, p: sp.log(N)}), N)


def _at_moving_end(span: Span, moving: frozenset[sp.Symbol]) -> Span:
    """A span with an end that moves with n, as one value that moves along."""
    for end, closed in zip(span.ends, (span.lo_closed, span.hi_closed), strict=True):
        if not span.is_point and symbols_of(end.point) & moving:
            return Span.at(span.variable, end.point if closed else end.point + end.inward)
    return span


def _is_positive_for_large_n(f: sp.Expr) -> bool:
    """False if that is not known. With n = exp(exp(y)), even log log n overtakes a constant within reach."""
    y = sp.Dummy(positive=True)
    for g, variable in ((f, N), (put(f, {N: sp.exp(sp.exp(y))}), y)):
        with suppress(NotEnclosed):
            if symbols_of(g) == {variable} and (found := dominant_term(g, variable, INFINITY)) is not None:
                return found.lead.size.sign > 0
    return False


def _at_huge_n(point: Point) -> Point:
    return {p: put(value, _HUGE) for p, value in point.items()} | _HUGE


def _trend(ratio: sp.Expr, variable: sp.Symbol) -> int | None:
    """1 if the ratio is unbounded as the variable grows, -1 if it tends to 0, and else 0. None if unknown."""
    with suppress(NotEnclosed):
        found = None if symbols_of(ratio) - {variable} else dominant_term(ratio, variable, INFINITY)
        return None if found is None else trend(found)
    return None
