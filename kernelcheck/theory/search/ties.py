"""The values and ties to n among which the best order is sought."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import Domain, Span
from kernelcheck.proof.tactics.samples import Point

_GROWING = (sp.log(N), sp.log(sp.log(N)), N)


def ties_to_try(ranges: Domain, given: Point) -> Iterator[Point]:
    """Each choice of one option for each parameter. Where ranges are coupled, some may lie outside them."""
    if not ranges:
        yield given
        return
    *earlier, span = ranges
    for ties in ties_to_try(tuple(earlier), given):
        options = (put(option, ties) for option in _options(span))
        for value in dict.fromkeys((given[span.variable], *options)):
            yield ties | {span.variable: value}


def _options(span: Span) -> Iterator[sp.Expr]:
    if span.is_point:
        return
    yield from span.closed_ends
    if span.hi == sp.oo or span.hi.free_symbols:
        yield from _GROWING
    if span.depends_on:  # a value that moves along with the ends
        finite = [end for end in span.ends if end.finite]
        yield (span.lo + span.hi) / 2 if finite[1:] else finite[0].point + finite[0].inward
