"""f > 0 next to an end, where boxes cannot reach."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.proof.asymptotics.expansion import End, leading_term
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.rules.algebra import function_of
from kernelcheck.proof.rules.boxes import in_last_variable
from kernelcheck.proof.statement import Span, Statement
from kernelcheck.proof.theorem import require, rule


@rule
def tail(goal: Statement, lower: bool, k: int, length: int) -> Iterator[Statement]:
    """On y ≥ 2^k the dominant term of f's series is positive, and outweighs the rest and the remainder.

    The variable is its end ± 1/y, or ±y if that end is infinite.
    """
    f, span = in_last_variable(goal)
    end = span.end(lower)
    require(span == tail_of(span.variable, end, k), "the span is not that tail")
    require(not span.variable.is_positive or sign(span.lo) in (0, 1), "the tail reaches below 0")
    require(leading_term(f, span.variable, end, k, length, ()).lead.size.sign > 0, "the term is not positive")
    yield goal.that(is_defined(function_of(goal), smooth_in=span.variable))


def tail_of(variable: sp.Symbol, end: End, k: int) -> Span:
    """The span of the variable on which y ≥ 2^k."""
    start = end.at(sp.Integer(2) ** min(k, 10**5))
    if end.inward > 0:
        return Span(variable, end.point, start, hi_closed=True)
    return Span(variable, start, end.point, lo_closed=True)
