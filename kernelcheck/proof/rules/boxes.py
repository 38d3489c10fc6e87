"""f > 0 by ball arithmetic: at a point, or on each of the boxes that cover a bounded span.

Parameters with bounded spans enter as balls.
"""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, put
from kernelcheck.numeric.intervals import Between, Interval, NotEnclosed, precision, to_ball
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.asymptotics.expansion import tail_precision
from kernelcheck.proof.definedness import in_turn, is_defined, operations
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.guards import Need
from kernelcheck.proof.rules.algebra import enclosed, function_of
from kernelcheck.proof.rules.definedness import invertible
from kernelcheck.proof.rules.forms import divided
from kernelcheck.proof.statement import ONE, Span, Statement, ranges_of
from kernelcheck.proof.theorem import require, rule
from kernelcheck.support.memo import memo

MOST_BITS = 16384


@rule
def ball(goal: Statement, bits: int) -> Iterator[Need]:
    """f is a constant, or its one variable has one value, and its ball is positive."""
    f = function_of(goal)
    (span,) = goal.domain or (Span.at(Y, ONE),)  # a constant gets a variable that it does not use
    require(span.is_point and 64 <= bits <= MOST_BITS, "the span is not a point")
    with precision(bits):
        require(program(f, span.variable).ball(constant(span.lo)) > 0, "the ball is not positive")
    yield from _inverse_functions(f)
    yield enclosed(goal)


@rule
def boxes(
    goal: Statement, cuts: tuple[sp.Rational, ...], ways: tuple[int, ...], guides: tuple[sp.Rational, ...]
) -> Iterator[Need]:
    """f is positive between each two cuts of the last span.

    An odd way uses Taylor forms. A way of 2i + 2 or 2i + 3 first divides out what is steep at guide i.
    """
    f, span = in_last_variable(goal)
    require(all(c.is_Rational for c in (*cuts, *guides)) and len(cuts) > 1, "the cuts are not numbers")
    require({sign(span.lo - cuts[0]), sign(cuts[-1] - span.hi)} <= {0, 1}, "the boxes do not cover the span")
    for (a, b), way in zip(pairwise(cuts), ways, strict=True):
        guide_number, taylor = divmod(way, 2)  # guides count from 1 here, and 0 is none
        guide = guides[guide_number - 1] if guide_number > 0 else None
        found = enclosure(f, span.variable, a, b, taylor == 1, guide)
        require(a < b and found is not None and found.sign > 0, f"a box is not positive, at {float(a):.6g}")
    yield from _inverse_functions(function_of(goal))
    if guides or len(goal.domain) > 1:
        yield goal.that(is_defined(function_of(goal)))
    else:  # f was enclosed just as it stands
        yield enclosed(goal)


def in_last_variable(goal: Statement) -> tuple[sp.Expr, Span]:
    """f with each parameter as an unknown number between its bounds, and the span of its variable."""
    *parameters, span = goal.domain
    require(not span.depends_on, "the span has no constant ends")
    bounds = ranges_of(goal.domain)
    unknowns = {}
    for i, parameter in enumerate(parameters):
        found = bounds[parameter.variable]
        lo, hi = (sp.Rational(*x.as_integer_ratio()) for x in (found.lo, found.hi))
        unknowns[parameter.variable] = Between(f"{i}", lo, hi)
    return put(function_of(goal), unknowns), span


@memo(8192)  # the search has just computed them
def enclosure(
    f: sp.Expr, x: sp.Symbol, a: sp.Rational, b: sp.Rational, taylor: bool, guide: sp.Rational | None
) -> Interval | None:
    """An interval that has the sign of f on [a, b], if it has one."""
    try:
        form, bases = (program(f, x), ()) if guide is None else divided(f, x, guide)
        with precision(bits_for(a, b)):
            box = Interval.around(to_ball(a), to_ball(b))
            return form.range(box, taylor) if all(g.range(box, taylor).sign > 0 for g in bases) else None
    except NotEnclosed:
        return None


def bits_for(a: sp.Rational, b: sp.Rational) -> int:
    """The precision for [a, b]: more for a narrow box, for one close to 0, and for one far out."""
    # Both are about log₂ of what they measure.
    sizes = [abs(x.p).bit_length() - x.q.bit_length() for x in (a, b) if x.p]
    width = abs(b.p * a.q - a.p * b.q).bit_length() - (a.q * b.q).bit_length()
    return min(MOST_BITS, tail_precision(max(max(sizes) - width, *(abs(size) // 2 for size in sizes))))


def _inverse_functions(f: sp.Expr) -> Iterator[Statement]:
    """That each inverse function in f is well defined, so that the root in its ball is the only one."""
    if not has(f, Along):
        return
    for operation in in_turn(operations(f)):
        if operation.name == "Along":
            (along,) = operation.arguments
            yield from invertible(*along.args)
