"""Where an inequality that fails somewhere does hold."""

import sympy as sp

from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.samples import has_interior, samples
from kernelcheck.proof.tactics.witnesses import crossing, sign_at


def part_before(f: sp.Expr, span: Span, failure: sp.Expr) -> Span | None:
    """The part of a span of positive numbers, next to 1, that ends short of where f stops being positive."""
    x = span.variable
    inside = sorted(samples(span), key=lambda p: abs(p - 1))
    between = (p for p in inside if (p - 1) * (failure - p) > 0 and sign_at(f, x, p) == 1)
    good = next(between, (1 + failure) / 2 if span.contains(sp.S.One) else 1 + (failure - 1) / 1000)
    if failure == 1 or sign_at(f, x, good, hard=True) != 1:
        return None
    edge = crossing(f, x, good, failure)
    with precision(512):
        if failure < 1:
            _, part = span.split(round_up(edge * (1 + 1e-9), 4), closed=True)
        else:
            part = Span(x, span.lo, round_down(edge * (1 - 1e-9), 4), span.lo_closed, True)
    return part if has_interior(part) else None
