"""Which points a span holds."""

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.proof.statement import ONE, Span


def test_a_span_of_one_point_holds_no_other():
    assert [Span.at(T, ONE).contains(sp.Integer(x)) for x in (0, 1, 2)] == [False, True, False]


def test_only_a_closed_end_is_inside():
    span = Span(T, ONE, sp.Integer(3), lo_closed=True)
    assert [span.contains(sp.Integer(x)) for x in (0, 1, 2, 3)] == [False, True, True, False]
