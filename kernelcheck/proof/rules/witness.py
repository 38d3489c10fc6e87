"""Refutations."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.definedness import at_values, in_turn, is_defined, requirements
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.guards import Guard, Need
from kernelcheck.proof.statement import Defined, Fails, Span, Statement, WholeDefinition, negation, positive
from kernelcheck.proof.theorem import require, rule


@rule
def witness(goal: Statement, point: tuple[sp.Expr, ...]) -> Iterator[Statement]:
    """The claim fails at a point that lies in the spans and meets the hypotheses."""
    fails = goal.claim
    assert isinstance(fails, Fails)
    values = {span.variable: x for span, x in zip(fails.domain, point, strict=True)}
    require(not any(symbols_of(x) & set(values) for x in point), "the point is not explicit")
    whole = goal.kernel.whole if isinstance(goal.kernel, WholeDefinition) else frozenset()
    require(all(x.is_Integer for p, x in values.items() if p in whole), "a whole number has another value")
    there = Statement(fails.claim, (*goal.domain, *map(Span.at, values, point)), goal.given, goal.kernel)
    for span, x in zip(fails.domain, point, strict=True):
        is_a_value = positive(x) if span.variable.is_positive else Relation(x, "==", x)  # x = x: it is real
        yield Statement(is_a_value, goal.domain)
        yield from map(there.that, span.relations())
    yield from map(there.that, fails.given)
    yield there.that(negation(fails.claim) if isinstance(fails.claim, Relation) else Fails(fails.claim))


@rule
def undefined(goal: Statement, operation: int, requirement: int) -> Iterator[Need]:
    """At a point, one of the operations is given arguments that it does not take."""
    fails = goal.claim
    assert isinstance(fails, Fails) and isinstance(fails.claim, Defined)
    require(not fails.domain and not fails.given, "there is no point")
    require(all(span.is_point and not span.depends_on for span in goal.domain), "there is no point")
    only = Defined(frozenset({in_turn(fails.claim.operations)[operation]}))
    (found,) = at_values(only, {span.variable: span.lo for span in goal.domain}).operations
    require(found.name != "acot", "acot(0) is a matter of convention")
    u = found.arguments[0]
    power = found.arguments[1] if found.name == "Pow" else None
    if power is not None and not power.is_Rational:  # it may be whole or 0 in disguise
        require(sign(sp.sin(sp.pi * power)) and sign(power), "the exponent is not known")
        failed = positive(u, strict=sign(power) == -1)
    else:
        failed = requirements(found, ())[requirement]
    yield goal.that(negation(failed))
    # That one factor of a divisor is 0 says nothing, unless the others have values.
    yield Guard(goal.that(is_defined(u)))
