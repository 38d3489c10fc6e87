"""Tactics for f > 0 with parameters: move them to slacks, and leave goals in the main variable alone."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from kernelcheck.numeric.exact import has, put, symbols_of
from kernelcheck.proof.exact.ranges import range_of
from kernelcheck.proof.rules.algebra import function_of, part, relation_of
from kernelcheck.proof.statement import ZERO, Span, Statement, is_strict, ranges_of, substituted
from kernelcheck.proof.tactics.abstraction import LEVELS, Moved, by_coefficients, has_functions
from kernelcheck.proof.tactics.bisection import Touches, cover
from kernelcheck.proof.tactics.samples import middle
from kernelcheck.proof.tactics.search import Open, Result, Search

_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.atan)
_CASES = 5
_HALVINGS = 6
_NO_PROOF = "no proof for the whole family"


def at_once(search: Search, goal: Statement) -> Result:
    """Proves f > 0 in the plainest way: as a sum of terms that are visibly positive."""
    if has(function_of(goal), sp.Integral):
        return Open()
    return _try(search, goal, frozenset(span.variable for span in goal.domain), 0)


def by_scaling(search: Search, goal: Statement) -> Result:
    """Proves the goal in the variable u = qt or t/q, if q enters the circular functions only so."""
    f, (*parameters, span) = function_of(goal), goal.domain
    x, u = span.variable, sp.Symbol("u", real=True)
    calls = [g for g in f.atoms(*_CIRCULAR) if x in symbols_of(g)]
    inside = frozenset().union(*map(symbols_of, calls)) - {x}
    if len(inside) != 1 or any(s.variable == u for s in goal.domain) or has(f, sp.Integral):
        return Open()
    (q,) = inside
    for k in (q, 1 / q):
        if any(q in symbols_of(put(g, {x: u / k})) for g in calls):
            continue
        general = replace(relation_of(goal), lhs=put(f, {x: u / k}))
        ends = range_of(k * x, ranges_of(goal.domain))
        hull = Span(
            u, ZERO, sp.oo if ends.hi == math.inf else sp.Rational(ends.hi), False, ends.hi != math.inf
        )
        special = substituted(general, {u: k * x})
        if search.prove(Statement(general, (*parameters, hull))) and search.by(
            "instance", goal.that(special), general=general, spans=(hull,), terms=(k * x,)
        ):
            return search.recall(goal) or search.by("combination", goal, shape=part(0), parts=(special,))
    return Open()


def by_levels(search: Search, goal: Statement, deep: bool) -> Result:
    """Tries coefficients of one sign at the levels 0 and 1, or at the `deep` ones, which give many more
    goals.
    """
    for moved, level in _attempts(goal):
        if (level > 1) == deep and (found := _try(search, goal, moved, level)):
            return found
    return Open()


def _attempts(goal: Statement) -> Iterator[tuple[Moved, int]]:
    """Which variables to move to slacks, and at which level, the cheapest first."""
    f, everything = function_of(goal), frozenset(span.variable for span in goal.domain)
    parameters = everything - {goal.domain[-1].variable}
    plans = [(everything, 0), (everything, 1), *((parameters, level) for level in LEVELS), (everything, 2)]
    free = parameters - _stubborn(goal)
    if free and free != parameters:
        plans += [(free, level) for level in LEVELS]
    yield from ((moved, level) for moved, level in plans if level == 0 or has_functions(f, moved))


def _stubborn(goal: Statement) -> Moved:
    """The bounded parameters inside circular functions, which only boxes can follow."""
    calls = function_of(goal).atoms(*_CIRCULAR)
    inside = frozenset().union(*map(symbols_of, calls))
    return frozenset(s.variable for s in goal.domain[:-1] if s.variable in inside and _bounded(s))


def _bounded(span: Span) -> bool:
    return all(end.finite for end in span.ends)


def _try(search: Search, goal: Statement, moved: Moved, level: int) -> Result:
    """Tries coefficients of one sign, with these variables moved to slacks.

    A slack needs a finite end to start from, and for f > 0 an open one to go to. So a span may be cut first.
    """
    strict = is_strict(relation_of(goal))
    for span in (span for span in goal.domain if span.variable in moved):
        if not any(end.finite for end in span.ends):
            return search.split(goal, span.split(ZERO, True), lambda half: _try(search, half, moved, level))
        if strict and span.lo_closed and span.hi_closed:
            if not (found := _try(search, goal.on(replace(span, hi_closed=False)), moved, level)):
                return found
            return search.deeper.split(goal, span.split(span.hi, True))
    return by_coefficients(search.deeper, goal, moved, level) if search.spend(25) else Open()


def by_cases(search: Search, goal: Statement) -> Result:
    """Tries the last resorts: boxes in bounded parameters, and the slacks again on parts of the domain."""
    found: Result = Open()
    if not has(function_of(goal), sp.Integral):
        if all(map(_bounded, goal.domain[:-1])):
            found = _by_boxes(search, goal, _HALVINGS)
        if not found and found.point is None and search.depth == 0:
            found = _in_parts(search, goal, _CASES)
    if found or found.failed == goal:
        return found
    return Open(_NO_PROOF, (goal.domain,))


def _by_boxes(search: Search, goal: Statement, halvings: int) -> Result:
    """Proves the goal by boxes. If they fail, the widest parameter is halved, at most so many times over."""
    if not search.spend(20):
        return Open()
    try:
        found = cover(search, goal)
    except (Touches, ArithmeticError):
        return Open()
    if found or found.point is not None or not halvings:
        return found
    widest = max(goal.domain[:-1], key=lambda s: (s.hi - s.lo) / (abs(s.lo) + abs(s.hi)))
    return search.split(
        goal, widest.split(middle(widest), True), lambda half: _by_boxes(search, half, halvings - 1)
    )


def _in_parts(search: Search, goal: Statement, cases: int) -> Result:
    """Cuts off the far parts of the domain, where coefficients tend to work, and leaves the rest to boxes."""
    f, (*parameters, span) = function_of(goal), goal.domain
    moved = frozenset(p.variable for p in parameters) - _stubborn(goal)
    if not moved or not search.spend(100):
        return Open()
    if cases < _CASES:
        for level in LEVELS[:3] if has_functions(f, moved) else LEVELS[:1]:
            if found := _try(search, goal, moved, level):
                return found
    wide = [p for p in parameters if not _bounded(p)]
    if span.lo == 0 or not _bounded(span):
        wide.append(span)
    if not wide:
        return _by_boxes(search, goal, _HALVINGS) if cases < _CASES else Open()
    if not cases:
        return Open()
    lower, upper = wide[0].split(middle(wide[0]), True)
    far = upper if wide[0].hi == sp.oo else lower
    prove_half = partial(_in_parts, search, cases=cases - 1)
    if not (found := prove_half(goal.on(far))):  # first, as it is the likelier to fail, and boxes are dear
        return found
    return search.split(goal, (lower, upper), prove_half)
