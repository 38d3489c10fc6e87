"""The mean value theorem, and the sign of an integral."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.numeric.exact import differentiate, has
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.exact.polynomials import distribute, is_plainly_zero
from kernelcheck.proof.rules.algebra import function_of, relation_of
from kernelcheck.proof.statement import ZERO, Span, Statement, is_strict, positive
from kernelcheck.proof.theorem import require, rule


@rule
def derivative(goal: Statement, variable: sp.Symbol, lower: bool, steep: bool) -> Iterator[Statement]:
    """f ≥ 0 at the lower or the upper end, and f grows away from there.

    For f > 0, either f is positive at that end, or it is `steep`: the end is left out, and f′ is not 0.
    """
    f, strict, span = function_of(goal), is_strict(relation_of(goal)), goal.span(variable)
    end, other_end = span.end(lower), span.end(not lower)
    require(
        end.finite and not (steep and span.is_closed_at(end)) and not has(f, Along), "there is no such end"
    )
    require(all(variable not in s.depends_on for s in goal.domain), "another span moves with the variable")
    whole = Statement(goal.claim, goal.domain)
    if variable.is_positive:
        yield whole.that(positive(end.point))
    slope = end.inward * differentiate(f, variable)
    slope = distribute(slope) if has(f, sp.Integral) else slope  # so that integrals cancel
    yield whole.on(Span.at(variable, end.point)).that(positive(f, strict and not steep))
    yield whole.on(span.interior).that(positive(slope, strict and steep))
    yield whole.on(span.interior).that(is_defined(f, smooth_in=variable))
    if span.is_closed_at(other_end):  # f must be continuous up to it
        yield whole.on(replace(span, lo_closed=not lower, hi_closed=lower)).that(is_defined(f))


@rule
def integral(goal: Statement, integrand: sp.Expr, a: sp.Expr, b: sp.Expr, side: int) -> Iterator[Statement]:
    """f ≥ 0, where f is ± the integral from a to b ≥ a of a function that has that sign there."""
    f = function_of(goal)
    below, above = (ZERO if end == 1 else sp.Integral(integrand, (X, 1, end)) for end in (a, b))
    require(not is_strict(relation_of(goal)) and side in (1, -1), "it is strict")
    require(is_plainly_zero(f - side * (above - below)), "f is not that integral")
    yield goal.that(Relation(a, "<=", b))
    yield Statement(positive(side * integrand, False), (*goal.domain, Span(X, a, b, True, True)))
    yield goal.that(is_defined(f, below, above))
