"""Rules that speak of domains and hypotheses, whatever the formulas."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.rules.definedness import at_values, is_defined, operations
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Domain,
    Span,
    Statement,
    Values,
    expressions,
    positive,
    substituted,
)
from kernelcheck.proof.theorem import require, rule


@rule
def sampled(goal: Statement) -> Iterator[Statement]:
    """An assumption. Whatever rests on it lists it in `assumptions`, and is not proved."""
    yield from ()


@rule
def hypothesis(goal: Statement) -> Iterator[Statement]:
    """The claim is one of the hypotheses, or a bound of one of the spans."""
    known = (*goal.given, *(r for span in goal.domain for r in span.relations()))
    require(any(goal.that(r).implies(goal) for r in known), "it is not a hypothesis")
    yield from ()


@rule
def split(goal: Statement, parts: Domain) -> Iterator[Statement]:
    """The claim holds on each of some spans that join up to the whole."""
    whole = goal.span(parts[0].variable)
    require((parts[0].lo, parts[0].lo_closed) == (whole.lo, whole.lo_closed), "the lower end is left out")
    require((parts[-1].hi, parts[-1].hi_closed) == (whole.hi, whole.hi_closed), "the upper end is left out")
    for a, b in pairwise(parts):
        require(a.variable == b.variable and a.hi == b.lo and (a.hi_closed or b.lo_closed), "there is a gap")
    if cuts := {part.lo for part in parts[1:] if operations(part.lo)} - {whole.lo, whole.hi}:
        yield goal.that(is_defined(*cuts))
    yield from map(goal.on, parts)


@rule
def widen(goal: Statement, span: Span) -> Iterator[Statement]:
    """The claim holds on another span, in which the variable is shown to lie."""
    yield from map(goal.that, span.relations())
    yield goal.on(span)


@rule
def value(goal: Statement, variable: sp.Symbol, point: sp.Expr) -> Iterator[Statement]:
    """The variable is equal to the point, so put that in. What then cancels must still be defined."""
    require(goal.kernel is None and variable != X, "the variable has no value")
    require(not symbols_of(point) & {variable, X}, "the value depends on the variable")
    moving: frozenset[sp.Symbol] = getattr(goal.claim, "smooth_in", frozenset())
    require(not moving & {variable, *symbols_of(point)}, "smoothness is not a matter of one value")
    yield goal.that(Relation(variable, "==", point))
    yield from _moved(goal, {variable: point}, tuple(s for s in goal.domain if s.variable != variable))


@rule
def shift(goal: Statement, variable: sp.Symbol, by: sp.Symbol) -> Iterator[Statement]:
    """Write the variable as lo + u, as hi - u, or as lo + (hi - lo)u, so that u has constant ends."""
    span = goal.span(variable)
    require(goal.kernel is None and X not in (variable, by) and not by.is_positive, "it has no such shift")
    require(isinstance(goal.claim, Relation) and all(s.variable != by for s in goal.domain), "u is taken")
    below, above = span.ends
    if below.finite and above.finite:
        point, new = span.lo + (span.hi - span.lo) * by, Span(by, ZERO, ONE, span.lo_closed, span.hi_closed)
    else:
        end = below if below.finite else above
        point, new = end.point + end.inward * by, Span(by, ZERO, sp.oo, bool(span.closed_ends))
    yield from _moved(goal, {variable: point}, tuple(new if s == span else s for s in goal.domain))


def _moved(goal: Statement, values: Values, domain: Domain) -> Iterator[Statement]:
    domain = tuple(span.substitute(values) for span in domain)
    if isinstance(goal.claim, Defined):
        yield Statement(at_values(goal.claim, values), domain)
        return
    assert isinstance(goal.claim, Relation)
    claim = substituted(goal.claim, values)
    typed = at_values(is_defined(*expressions(goal.claim)), values).operations
    if cancelled := typed - is_defined(*expressions(claim)).operations:
        yield Statement(Defined(cancelled), domain)
    yield Statement(claim, domain)


@rule
def instance(
    goal: Statement, general: Relation, spans: Domain, terms: tuple[sp.Expr, ...]
) -> Iterator[Statement]:
    """The claim is a general one, with terms that lie in these spans put for their variables."""
    values = {span.variable: term for span, term in zip(spans, terms, strict=True)}
    require(goal.kernel is None and not any(X in symbols_of(f) for f in (*values, *terms)), "x is bound")
    require(not any(x.is_positive for x in values), "a new variable must be real")
    require(goal.claim == substituted(general, values), "the claim is not this instance")
    yield Statement(general, (*goal.domain, *spans))
    yield goal.that(is_defined(*terms))
    for span, term in zip(spans, terms, strict=True):
        if cancelled := at_values(is_defined(*(end.point for end in span.ends)), values).operations:
            yield goal.that(Defined(cancelled))
        yield from map(goal.that, span.substitute(values).relations(term))


@rule
def rename(goal: Statement, variable: sp.Symbol, new: sp.Symbol) -> Iterator[Statement]:
    """A variable under another name. A real one for a positive one lets a proof start from 0."""
    require(goal.kernel is None and new != X and all(s.variable != new for s in goal.domain), "it is taken")
    if new.is_positive:
        yield goal.that(positive(variable))
    values = {variable: new}
    domain = tuple(replace(s, variable=new) if s.variable == variable else s for s in goal.domain)
    if isinstance(goal.claim, Defined):
        goal = goal.that(
            replace(goal.claim, smooth_in=frozenset(put(x, values) for x in goal.claim.smooth_in))
        )
    yield from _moved(goal, values, domain)
