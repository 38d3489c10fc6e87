"""The search's part for whole-number parameters: witnesses at whole values, and ties that are rounded up."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.statement import ONE, Fact, Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.decision import decide, is_refutation, refute
from kernelcheck.proof.tactics.estimates import Chain, NoBound
from kernelcheck.proof.tactics.samples import Point
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.goals.claimed_orders import ties_of
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.goals.whole import point_of
from kernelcheck.theory.search.scheme.groundwork import needed
from kernelcheck.theory.search.scheme.step8_orders import eventually

_MOST_POINTS = 4


def at_whole_numbers(search: Search, goal: Statement, found: Result, whole: frozenset[sp.Symbol]) -> Result:
    """What was found for real values, unless it is a failure between the whole numbers.

    Then a witness is sought at the whole numbers beside it.
    """
    point = (
        point_of(found)
        if isinstance(found, Theorem) and is_refutation(found)
        else getattr(found, "point", None)
    )
    between = {p: x for p, x in (point or {}).items() if p in whole and not x.is_Integer}
    if point is None or not between:
        return found
    for values in islice(_beside(goal, between), _MOST_POINTS):
        member = replace(goal, domain=tuple(_at(span, values) for span in goal.domain))
        there = decide(search.fresh(0.2), member)
        if (
            isinstance(there, Theorem)
            and is_refutation(there)
            and (lifted := refute(search, goal, point_of(there)))
        ):
            return lifted
    return Open("no proof for the whole family", (goal.domain,))


def _beside(goal: Statement, point: Point) -> Iterator[Point]:
    options = (
        [y for y in (sp.floor(x), sp.ceiling(x)) if goal.span(p).contains(y)] for p, x in point.items()
    )
    return (dict(zip(point, values, strict=True)) for values in product(*options))


def _at(span: Span, values: Point) -> Span:
    return Span.at(span.variable, values[span.variable]) if span.variable in values else span


def as_order_when_rounded(search: Search, theorem: Theorem) -> Theorem:
    """As `as_order`, on a domain in which some parameters lie between a tie and that tie plus 1."""
    known = theorem.statement
    assert isinstance(known.claim, Fact)
    (F, *rest), ties = known.claim.terms, ties_of(known.domain)
    free = tuple(span for span in known.domain if not span.is_point)
    tied = put(F, ties)
    largest = _above(Chain(search, Statement(positive(ONE), free)), tied)
    if (order := Order.of(largest * OUTER)) is None:
        raise NoBound("the bound has no order in powers and logarithms of n")
    simple = order.formula / OUTER
    C, sizes = eventually(search, largest, simple)
    goal = known.on(replace(sizes, lo=max(sizes.lo, known.span(N).lo)))
    Chain(search, Statement(positive(ONE), free).on(goal.span(N))).through(tied, largest, C * simple)
    return needed(
        search.fresh().by("at_most", goal.that(Fact(known.claim.name, (simple, *rest))), better=F, C=C)
    )


def _above(chain: Chain, f: sp.Expr) -> sp.Expr:
    """A bound on f in n alone: each rational function of a parameter is taken at its larger end."""
    own = symbols_of(f) - {N}
    if not own:
        return f
    if symbols_of(f) == own and len(own) == 1 and f.is_rational_function():
        span = chain.context.span(*own)
        at_lo, at_hi = (put(f, {span.variable: end.point}) for end in span.ends)
        largest = at_hi if supremum(chain.context.domain, at_hi - at_lo, ONE) > 0 else at_lo
        chain.prove(f, largest)
        return largest
    bounds = [_above(chain, argument) for argument in f.args]
    return chain.monotone(f, f.func(*bounds), type(f).__name__, *zip(f.args, bounds, strict=True))
