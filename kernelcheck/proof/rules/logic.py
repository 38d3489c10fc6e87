"""Rules that speak of domains and hypotheses, whatever the formulas.

They hand the whole claim on to other hypotheses, with all its operations. So they say `Shown` of those.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from kernelcheck.formula.symbols import Operation, Relation, X
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.definedness import at_values, is_defined, lost_under_integrals, operations
from kernelcheck.proof.guards import Guard, Need, Shown, operations_of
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
def sampled(goal: Statement) -> Iterator[Need]:
    """An assumption. Whatever rests on it lists it in `assumptions`, and is not proved."""
    yield Shown(operations_of(goal))


@rule
def hypothesis(goal: Statement) -> Iterator[Need]:
    """The claim is one of the hypotheses, or a bound of one of the spans."""
    known = (*goal.given, *(r for span in goal.domain for r in span.relations()))
    require(any(goal.that(r).implies(goal) for r in known), "it is not a hypothesis")
    yield Shown(operations_of(goal))


@rule
def split(goal: Statement, parts: Domain) -> Iterator[Need]:
    """The claim holds on each of some spans that join up to the whole."""
    first, last = parts[0], parts[-1]
    whole = goal.span(first.variable)
    require((first.lo, first.lo_closed) == (whole.lo, whole.lo_closed), "the lower end is left out")
    require((last.hi, last.hi_closed) == (whole.hi, whole.hi_closed), "the upper end is left out")
    for a, b in pairwise(parts):
        require(a.variable == b.variable and a.hi == b.lo and (a.hi_closed or b.lo_closed), "there is a gap")
    cuts = {part.lo for part in parts[1:] if operations(part.lo)} - {whole.lo, whole.hi}
    if cuts:
        yield goal.that(is_defined(*cuts))
    yield from map(goal.on, parts)
    yield Shown(operations_of(goal))


@rule
def widen(goal: Statement, span: Span) -> Iterator[Need]:
    """The claim holds on another span, in which the variable is shown to lie."""
    yield from map(goal.that, span.relations())
    yield goal.on(span)
    yield Shown(operations_of(goal))


@rule
def value(goal: Statement, variable: sp.Symbol, point: sp.Expr) -> Iterator[Need]:
    """The variable is equal to the point, so put that in. What then cancels must still be defined."""
    require(goal.kernel is None and variable != X, "the variable has no value")
    require(not symbols_of(point) & {variable, X}, "the value depends on the variable")
    if isinstance(goal.claim, Defined):
        moves = goal.claim.smooth_in & {variable, *symbols_of(point)}
        require(not moves, "smoothness is not a matter of one value")
    yield goal.that(Relation(variable, "==", point))
    others = tuple(span for span in goal.domain if span.variable != variable)
    yield from _with_values(goal, {variable: point}, others)


@rule
def shift(goal: Statement, variable: sp.Symbol, by: sp.Symbol) -> Iterator[Need]:
    """Write the variable as lo + u, as hi - u, or as lo + (hi - lo)u, so that u has constant ends."""
    span = goal.span(variable)
    require(goal.kernel is None and X not in (variable, by) and not by.is_positive, "it has no such shift")
    require(isinstance(goal.claim, Relation) and all(s.variable != by for s in goal.domain), "u is taken")
    below, above = span.ends
    if below.finite and above.finite:
        point = span.lo + (span.hi - span.lo) * by
        new = Span(by, ZERO, ONE, span.lo_closed, span.hi_closed)
    else:
        end = below if below.finite else above
        point = end.point + end.inward * by
        new = Span(by, ZERO, sp.oo, bool(span.closed_ends))
    yield from _with_values(goal, {variable: point}, tuple(new if s == span else s for s in goal.domain))


@rule
def rename(goal: Statement, variable: sp.Symbol, new: sp.Symbol) -> Iterator[Need]:
    """A variable under another name. A real one for a positive one lets a proof start from 0."""
    require(goal.kernel is None and new != X and all(s.variable != new for s in goal.domain), "it is taken")
    require(any(span.variable == variable for span in goal.domain), "there is no such variable")
    if new.is_positive:
        yield goal.that(positive(variable))
    values = {variable: new}
    domain = tuple(replace(s, variable=new) if s.variable == variable else s for s in goal.domain)
    if isinstance(goal.claim, Defined):
        moving = frozenset(put(x, values) for x in goal.claim.smooth_in)
        goal = goal.that(replace(goal.claim, smooth_in=moving))
    yield from _with_values(goal, values, domain)


def _with_values(goal: Statement, values: Values, spans: Domain) -> Iterator[Need]:
    """The goal with these values put in, and every operation that they cancel out of it."""
    domain = tuple(span.substitute(values) for span in spans)
    if isinstance(goal.claim, Defined):
        before = goal.claim
        yield Statement(at_values(before, values), domain)
    else:
        assert isinstance(goal.claim, Relation)
        before, claim = is_defined(*expressions(goal.claim)), substituted(goal.claim, values)
        if cancelled := at_values(before, values).operations - is_defined(*expressions(claim)).operations:
            yield Statement(Defined(cancelled), domain)
        yield Statement(claim, domain)
    yield from map(Guard, lost_under_integrals(before, values, domain))
    yield Shown(before.operations)


@rule
def instance(goal: Statement, general: Relation, spans: Domain, terms: tuple[sp.Expr, ...]) -> Iterator[Need]:
    """The claim is a general one, with terms that lie in these spans put for their variables."""
    values = {span.variable: term for span, term in zip(spans, terms, strict=True)}
    require(goal.kernel is None and not any(X in symbols_of(f) for f in (*values, *terms)), "x is bound")
    require(not any(x.is_positive for x in values), "a new variable must be real")
    require(goal.claim == substituted(general, values), "the claim is not this instance")
    yield Statement(general, (*goal.domain, *spans))
    yield goal.that(is_defined(*terms))
    for span, term in zip(spans, terms, strict=True):
        ends = is_defined(span.lo, span.hi)
        if cancelled := at_values(ends, values).operations:
            yield goal.that(Defined(cancelled))
        yield from map(Guard, lost_under_integrals(ends, values, goal.domain))
        yield from map(goal.that, span.substitute(values).relations(term))
    yield Shown(_inherited(general, values))


def _inherited(general: Relation, values: Values) -> frozenset[Operation]:
    """The operations that an instance has from the general claim. The others get guards.

    Left out are an integral to whose integrand SymPy adds an operation, and a power into whose exponent a
    term goes: (-2)^p is defined at p = 2, but no rule may take (-2)^c for defined unless c is plainly whole.
    """

    def is_inherited(operation: Operation) -> bool:
        if operation.name == "Pow":
            return not symbols_of(operation.arguments[1]) & set(values)
        if operation.name != "Integral":
            return True
        before, after = operation.arguments[0], put(operation.arguments[0], values)
        own = filter(is_inherited, operations(before.function))
        inherited = at_values(Defined(frozenset(own)), values).operations
        return not isinstance(after, sp.Integral) or operations(after.function) <= inherited

    kept = filter(is_inherited, is_defined(*expressions(general)).operations)
    return at_values(Defined(frozenset(kept)), values).operations
