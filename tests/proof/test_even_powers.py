"""Inequalities with a power of |u|, or with a tangent whose pole moves: true ones, and nearly true ones."""

import pytest
import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.proof.statement import ONE, ZERO, Span
from tests.cases import prove

P, U = sp.symbols("p u", real=True)
RANGES = (Span(P, ONE, sp.oo, True), Span(U, ONE / 10, ONE / 4, True, True))
BASE = 1 / T - 1
W, TANGENT = sp.Abs(BASE) ** (2 * P), sp.tan(sp.pi * U * (1 - T) / (T + 2 * U))
UP_TO_ONE, FROM_ONE = Span(T, ZERO, ONE, False, True), Span(T, ONE, sp.oo, True)


@pytest.mark.parametrize(
    ("f", "span", "holds"),
    [
        (2 + BASE * W / T, Span(T, ZERO), True),
        (1 - W, FROM_ONE, True),
        (1 - W, UP_TO_ONE, False),
        (1 - P * W / T, FROM_ONE, True),  # this needs a bound on W that falls with p
        (1 - 7 * P * W / T, FROM_ONE, False),
        (1 + TANGENT, FROM_ONE, True),
        (ONE * 99 / 100 + TANGENT, FROM_ONE, False),
        (10 * (1 + TANGENT) - 1 / T, UP_TO_ONE, True),
        (9 * (1 + TANGENT) - 1 / T, UP_TO_ONE, False),  # near 0 it needs 3π, at u = 1/10
    ],
    ids=str,
)
def test_only_the_true_ones_are_proved(f, span, holds):
    assert prove(f, span, RANGES, strict=False, effort=0.2).proved is holds
