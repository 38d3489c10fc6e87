"""Proves a claim, refutes it, or says what is left open."""

import math
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import has, put
from kernelcheck.numeric.intervals import NotEnclosed, to_rational
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.statement import Defined, Fails, Span, Statement, gap, is_strict
from kernelcheck.proof.tactics.samples import Point, centre, members, samples
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.tactics.witnesses import crossing, sign_at, zero_between


def decide(search: Search, goal: Statement) -> Result:
    """A theorem that implies the goal, or one that says that it fails; or else Open."""
    found = search.prove(goal)
    if not isinstance(found, Open):
        return found
    for point in _suspects(search, goal, found):
        if refuted := refute(search, goal, point):
            return refuted
    return found


def is_refutation(found: Result) -> bool:
    """Whether `decide` has proved that the goal fails."""
    return not isinstance(found, Open) and found.rule == "witness" and not found.statement.domain


def refute(search: Search, goal: Statement, point: Point) -> Result:
    """Proves that the goal fails at the point. Variables that it leaves out get the middle of their spans."""
    whole: Point = {}
    try:
        for span in goal.domain:
            if span.variable in point:
                whole[span.variable] = put(point[span.variable], whole)
            else:
                whole |= centre((span.substitute(whole),))
    except NotEnclosed:
        return Open()
    fails = Statement(Fails(goal.claim, goal.domain, goal.given), kernel=goal.kernel)
    return search.fresh(0.2).by("witness", fails, point=tuple(whole.values()))


def _suspects(search: Search, goal: Statement, found: Open) -> Iterator[Point]:
    """The point at which the proof failed, and then those at which members of a family fail."""
    if found.point is not None:
        yield found.point
    if isinstance(goal.claim, Defined):
        yield from _zeros(found)
        return
    if isinstance(goal.claim, Relation):
        parameters, rest = goal.domain[:-1], goal.domain[-1:]
        most = 2 if goal.kernel is not None or has(gap(goal.claim), sp.Integral, Along) else 6
    else:
        parameters, rest = goal.domain, ()
        most = 6 if found.failed is None and not found.unsettled else 2
    if all(span.is_point for span in parameters):
        if not rest:  # the domain is a single point, which `refute` fills in
            yield {}
        elif isinstance(goal.claim, Relation) and is_strict(goal.claim):  # as g² > 0 fails where g is 0
            yield from _zeros(found)
        return
    for values in members(parameters, math.ceil(most * search.effort)):
        member = replace(goal, domain=(*map(Span.at, values, values.values()), *rest))
        tried = search.fresh(0.1).prove(member)
        if isinstance(tried, Open) and (tried.point is not None or not rest):
            yield {**(tried.point or {}), **values}


def _zeros(found: Open) -> Iterator[Point]:
    """Where a divisor or a factor changes sign, the points at which it is exactly 0."""
    if found.failed is None or found.point is None or not isinstance(found.failed.claim, Relation):
        return
    for span in found.failed.domain[::-1]:
        x, others = span.variable, {name: v for name, v in found.point.items() if name != span.variable}
        g, span = put(gap(found.failed.claim), others), span.substitute(others)
        good = next((p for p in samples(span) if sign_at(g, x, p) == 1), None)
        if good is not None and x in found.point:
            edge = to_rational(crossing(g, x, good, found.point[x]))
            radius = abs(edge) / 10**9 + sp.Rational(1, 10**12)
            if (zero := zero_between(g, span, edge - radius, edge + radius)) is not None:
                yield {**others, x: zero}
